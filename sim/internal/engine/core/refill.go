package core

import "piclab/sim/geom"

// Refill replaces the particles of a sparse grid with ones of a single kind, whose identities are
// their indices in the list, and regroups them. Their order then depends on the list alone.
func (c *Core) Refill(positions []geom.Vec) error {
	c.resize(0)
	c.born, c.tiles.List = 0, c.tiles.List[:0]
	c.AppendKinds([][]geom.Vec{positions})
	return c.Regroup()
}
