package core

import (
	"errors"
	"fmt"
	"slices"

	"piclab/sim/internal/checkpoint"
)

// Exchange saves or loads the particles' positions, identities and order, which decides how sums
// round. Each particle has the given bytes outside the core, in arrays that are their owner's to
// resize and exchange.
func (c *Core) Exchange(f checkpoint.File, bytes float64) {
	if n := f.Len("count", c.n, bytes+Bytes(c.grid, c.width, 1)-Bytes(c.grid, c.width, 0)); n != c.n {
		c.resize(n)
	}
	for a := range c.dim {
		checkpoint.Slice(f, fmt.Sprintf("x/%d", a), c.x[a])
	}
	checkpoint.Slice(f, "id", c.id)
	checkpoint.Value(f, "born", &c.born)
	checkpoint.Slice(f, "blocks", c.blocks.start)
	checkpoint.Value(f, "travelled", &c.blocks.travelled)
	if f.Loading() {
		f.Fail(c.checkLoaded())
	}
}

// checkLoaded refuses what would take the inner loops, which check no bounds, off their arrays.
func (c *Core) checkLoaded() error {
	for a := range c.dim {
		cells := float64(c.grid.Cells()[a])
		if p := slices.IndexFunc(c.x[a], func(x float64) bool { return !(x >= 0 && x <= cells) }); p >= 0 {
			return fmt.Errorf("particle %d is not on the grid", c.id[p])
		}
	}
	start := c.blocks.start
	if start[0] != 0 || start[len(start)-1] != c.n || !slices.IsSorted(start) || slices.ContainsFunc(c.id, func(id int32) bool { return id < 0 || id >= c.born }) {
		return errors.New("its particles' order or identities are not valid")
	}
	return nil
}
