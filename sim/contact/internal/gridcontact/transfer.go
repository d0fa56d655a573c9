package gridcontact

import (
	"context"
	"fmt"
	"math"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/engine/grids"
	"piclab/sim/internal/numerics/boxtree"
	"piclab/sim/spline"
)

// A transfer takes points to a sparse grid and back, by APIC with quadratic splines. The grid has a node
// at the origin, and follows the points wherever they go.
type transfer struct {
	dim   int
	dx    float64
	core  *core.Core
	plan  *core.Plan
	cells []geom.Vec

	mass  []float64 // in the core's order, as are modes
	modes []core.Vector
	field core.Vector
}

func newTransfer(dim int, dx float64) (*transfer, error) {
	domain := geom.Square(0, 1)
	if dim == 3 {
		domain = geom.Cube(0, 1)
	}
	g, err := core.NewTiles().Grid(domain, 1) // the core counts in cells, so only the basis needs dx
	if err != nil {
		return nil, err
	}
	kernel := spline.Quadratic()
	c, err := core.New(context.Background(), g, kernel.Width(), nil)
	if err != nil {
		return nil, err
	}
	basis, err := core.NewBasis(kernel, 1, dx)
	if err != nil {
		return nil, err
	}
	degrees := []core.Degrees{{}, {1}, {0, 1}, {0, 0, 1}}[:1+dim]
	return &transfer{dim: dim, dx: dx, core: c, plan: c.Compile(basis, degrees), modes: make([]core.Vector, len(degrees))}, nil
}

// place puts points of the given masses on the grid.
func (t *transfer) place(x []geom.Vec, mass []float64) error {
	box, first := boxtree.Around(x...), geom.Vec{}
	for a := range t.dim {
		first[a] = math.Floor(box.Min[a] / t.dx)
		if span := box.Max[a]/t.dx - first[a]; !(span < grids.MaxSparseCells) {
			return fmt.Errorf("the bodies span %.3g cells of the contact grid, and the limit is %d; use a larger Dx", span, grids.MaxSparseCells)
		}
	}
	t.cells = array.Resized(t.cells, len(x), 0)
	for i := range x {
		for a := range t.dim {
			t.cells[i][a] = x[i][a]/t.dx - first[a]
		}
	}
	if err := t.core.Refill(t.cells); err != nil {
		return err
	}
	t.core.Tiles().Empty = max(2e-16*slices.Min(mass), 1e-300) // the rounding of a weight
	t.mass = array.Resized(t.mass, len(x), 0)
	for p, id := range t.core.ID() {
		t.mass[p] = mass[id]
	}
	for a := range t.dim {
		t.field[a] = array.Resized(t.field[a], t.core.Tiles().Len(), 0)
		for m := range t.modes {
			t.modes[m][a] = array.Resized(t.modes[m][a], len(x), 0)
		}
	}
	return nil
}

// roundTrip sets after to what the grid makes of before. If ctx is cancelled it stops part way.
func (t *transfer) roundTrip(ctx context.Context, after, before []motion) {
	t.eachChannel(func(values []float64, ids []int32, place int) {
		for p, id := range ids {
			values[p] = before[id][place]
		}
	})
	t.core.Scatter(ctx, t.plan, t.field, core.Vector{}, t.modes, t.mass)
	t.core.Gather(ctx, t.plan, t.modes, t.field)
	t.eachChannel(func(values []float64, ids []int32, place int) {
		for p, id := range ids {
			after[id][place] = values[p]
		}
	})
}

// eachChannel visits each of the core's arrays, with its place in a motion, in runs whose motions stay
// in the cache.
func (t *transfer) eachChannel(visit func(values []float64, ids []int32, place int)) {
	ids := t.core.ID()
	pool.Each(len(ids), 128, func(lo, hi int) {
		for m := range t.modes {
			for a, values := range t.modes[m][:t.dim] {
				visit(values[lo:hi], ids[lo:hi], 3*m+a)
			}
		}
	})
}
