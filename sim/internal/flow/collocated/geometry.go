package collocated

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"piclab/internal/contour"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/flow/mac"
	"piclab/sim/internal/stepping/run"
)

// geometry is the cut cells (§6.2.5), and all else that the obstacles fix for a whole run.
type geometry struct {
	*mesh
	domain *mac.Domain

	level     []float64 // the obstacles', at each node, positive in the fluid
	elements  []element // the whole cell, and then the cut ones
	elementOf []int32
	room      []float64 // each cell's share that is not solid; zero beyond the walls
	patches   [][]int   // for each multiplier, its nodes, the root first

	chambers mac.Chambers // of the nodes
}

// leastRoom is where a cut cell's volume is lost in rounding.
const leastRoom = 1e-13

func newGeometry(ctx context.Context, m *mesh, domain *mac.Domain) (*geometry, error) {
	g := &geometry{mesh: m, domain: domain, elementOf: make([]int32, m.cells), room: make([]float64, m.cells)}
	var whole contour.Cell
	whole.Cut(m.dim, &[8]float64{-1, -1, -1, -1, -1, -1, -1, -1})
	g.elements = []element{m.integrate(&whole)}
	if domain.Obstacles() != nil {
		g.snap()
	}
	var cut []int
	for i := range g.room {
		if m.beyond(m.cell(i)) > 0 {
			continue
		}
		if g.room[i] = 1; g.level == nil {
			continue
		}
		switch level := g.corners(i); {
		case slices.Max(level[:1<<m.dim]) <= 0:
			g.room[i] = 0
		case slices.Min(level[:1<<m.dim]) <= 0:
			cut = append(cut, i)
		}
	}
	// Each has its own integrals, and about four coefficients with a row, a column and a tile's share.
	if err := check.Room(float64(len(cut)*len(m.box[4])*600), fmt.Sprintf("integrating %d cut cells", len(cut)), "use fewer cells"); err != nil {
		return nil, err
	}
	g.elements = append(g.elements, make([]element, len(cut))...)
	pool.Run(len(cut), pool.Func(func(_, k int) {
		if ctx.Err() == nil {
			g.cut(cut[k], k+1)
		}
	}))
	if err := run.Stopped(ctx, "cutting the cells"); err != nil {
		return nil, err
	}
	g.findPatches()
	g.findChambers()
	return g, nil
}

// thinnest is the least share of an edge that is left open beside an obstacle. Thinner slivers
// would make the pressure's matrix singular to rounding.
const thinnest = 0.005

// snap moves the surface on to any node of fluid that it all but touches.
func (g *geometry) snap() {
	sampled := g.domain.Obstacles()
	g.level = slices.Clone(sampled)
	for i, level := range sampled {
		for a, c := 0, g.cell(i); a < 2*g.dim && level > 0; a++ {
			var step [3]int
			if step[a/2] = a%2*2 - 1; level < thinnest*(level-sampled[g.near(c, step, 0)]) {
				g.level[i] = 0
			}
		}
	}
}

func (g *geometry) corners(cell int) (level [8]float64) {
	c := g.cell(cell)
	for a, corner := range g.box[2] {
		level[a] = g.level[g.near(c, corner, 0)]
	}
	return level
}

func (g *geometry) cut(cell, k int) {
	var c contour.Cell
	level := g.corners(cell)
	for corner := range level {
		level[corner] = -level[corner]
	}
	c.Cut(g.dim, &level)
	e := g.integrate(&c)
	_, e.obstacle = g.domain.Corners(cell)
	e.cell = cell
	g.elements[k], g.elementOf[cell], g.room[cell] = e, int32(k), max(leastRoom, min(1, e.volume))
}

// leastRoot is the ∫ χ over the surface with which a node may start a patch beside another.
const leastRoot = 0.2

// findPatches gives the multipliers their basis: each is the sum of the hats of a patch of
// nodes, round a root. Roots are the nodes nearest the surface, two or more cells apart.
//
// The thesis has one multiplier a node. Those are more than the velocity can meet while it
// slides along a curved wall, and the projection then does not converge under refinement.
func (g *geometry) findPatches() {
	area := map[int]float64{}
	for _, e := range g.elements[1:] {
		for a, corner := range g.box[2] {
			area[g.near(g.cell(e.cell), corner, 0)] += e.area[a]
		}
	}
	var nodes []int
	for node, a := range area {
		if a > 1e-14 { // rounded, so that ties fall alike on every processor
			nodes, area[node] = append(nodes, node), math.Round(a*1e9)/1e9
		}
	}
	slices.SortFunc(nodes, func(p, q int) int { return cmp.Or(cmp.Compare(area[q], area[p]), cmp.Compare(p, q)) })
	patchOf := map[int]int{}
	for _, node := range nodes {
		patch, best := len(g.patches), 8
		for _, step := range g.box[3] {
			near, distance := g.near(g.cell(node), step, -1), g.away(step)
			p, taken := patchOf[near]
			if taken && g.patches[p][0] != near {
				taken, distance = area[node] < leastRoot, distance+4
			}
			if taken && distance < best {
				patch, best = p, distance
			}
		}
		if patch == len(g.patches) {
			g.patches = append(g.patches, nil)
		}
		patchOf[node], g.patches[patch] = patch, append(g.patches[patch], node)
	}
	for k := 1; k < len(g.elements); k++ {
		e := &g.elements[k]
		for a, corner := range g.box[2] {
			e.patch[a] = -1
			if p, ok := patchOf[g.near(g.cell(e.cell), corner, 0)]; ok {
				e.patch[a] = int32(g.cells + p)
			}
		}
	}
}

// findChambers joins the corners of each cell that has room, through the lowest, which has its index.
func (g *geometry) findChambers() {
	g.chambers = mac.FindChambers(g.cells, func(cell int) bool { return g.room[cell] > 0 }, func(node int, join func(int)) {
		c := g.cell(node)
		for _, step := range g.box[2] {
			if cell := g.near(c, step, -1); g.room[cell] > 0 {
				join(cell)
			}
			if g.room[node] > 0 {
				join(g.near(c, step, 0))
			}
		}
	})
}

// touches reports whether a cell has fluid on its low face (end 0) or high face along an axis.
func (g *geometry) touches(cell, axis, end int) bool {
	if g.elementOf[cell] == 0 {
		return g.room[cell] > 0
	}
	level := g.corners(cell)
	for a, corner := range g.box[2] {
		if corner[axis] == end && level[a] > 0 {
			return true
		}
	}
	return false
}
