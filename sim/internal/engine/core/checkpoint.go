package core

import (
	"errors"
	"fmt"
	"slices"

	"piclab/sim/internal/base/checkpoint"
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
	checkpoint.Value(f, "travelled", &c.blocks.travelled)
	if c.tiles == nil {
		checkpoint.Slice(f, "blocks", c.blocks.start)
	}
	if f.Loading() {
		f.Fail(c.checkLoaded())
	}
	if c.tiles != nil {
		c.exchangeTiles(f)
	}
}

// checkLoaded refuses what would take the inner loops, which check no bounds, off their arrays.
func (c *Core) checkLoaded() error {
	for a := range c.dim {
		cells, beyond := float64(c.grid.Cells()[a]), 0.0
		if c.tiles != nil {
			beyond = Beyond
		}
		if p := slices.IndexFunc(c.x[a], func(x float64) bool { return !(x >= -beyond && x <= cells+beyond) }); p >= 0 {
			return fmt.Errorf("particle %d is not on the grid", c.id[p])
		}
	}
	start := c.blocks.start
	if c.tiles == nil && (start[0] != 0 || start[len(start)-1] != c.n || !slices.IsSorted(start)) || slices.ContainsFunc(c.id, func(id int32) bool { return id < 0 || id >= c.born }) {
		return errors.New("its particles' order or identities are not valid")
	}
	return nil
}

// exchangeTiles keeps the tiles as the last sort made them, from which the nodes follow.
func (c *Core) exchangeTiles(f checkpoint.File) {
	t := c.tiles
	records := make([][9]int, len(t.List))
	for i, tile := range t.List {
		copy(records[i][:], slices.Concat([]int{tile.Kind, tile.Lo, tile.Hi}, tile.first[:], tile.last[:]))
	}
	if checkpoint.Resizing(f, "tiles", &records); !f.Loading() || f.Err() != nil {
		return
	}
	t.List = t.List[:0]
	end, valid := 0, true
	for _, r := range records {
		tile := Tile{Kind: r[0], Lo: r[1], Hi: r[2], first: [3]int(r[3:6]), last: [3]int(r[6:])}
		valid, end = valid && tile.Kind >= 0 && tile.Kind < MaxKinds && tile.Lo == end && tile.Hi > end, tile.Hi
		for a, first := range tile.first {
			switch span := tile.last[a] - first + 1; {
			case a < c.dim:
				valid = valid && first >= -bias && tile.last[a] <= c.grid.Cells()[a]+bias && span >= c.width && span <= t.reach
			default:
				valid = valid && first == 0 && span == 1
			}
		}
		t.List = append(t.List, tile)
	}
	if !valid || end != c.n {
		f.Fail(errors.New("its particles' tiles are not valid"))
		return
	}
	f.Fail(t.connect())
}
