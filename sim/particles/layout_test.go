package particles_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/particles"
)

func ExampleLayout_Seed() {
	g, _ := grid.New(geom.Square(0, 1), 1, grid.MAC)
	for _, layout := range []particles.Layout{{}, particles.At(geom.Vec{-0.25, 3}), particles.At()} {
		fmt.Println(layout.Seed(context.Background(), g))
	}
	// Output:
	// [[0.25 0.25 0] [0.25 0.75 0] [0.75 0.25 0] [0.75 0.75 0]] <nil>
	// [[0.75 0 0]] <nil>
	// [] the layout is empty; give it at least one offset, such as geom.Vec{0.5, 0.5}
}

func ExampleField() {
	v, k := particles.NewField(2, 2), particles.NewField(1, 2)
	v.SetAt(0, geom.Vec{1, -2})
	v.SetAt(1, geom.Vec{3, 4})
	copy(k.Component(0), []float64{10, 0.5})
	w := v.Clone().Mul(k).Add(-2, v)
	fmt.Println(w.At(0), w.At(1), w.MaxAbs(), w.Dot(v))
	// Output: [8 -16 0] [-4.5 -6 0] 16 2.5
}

func box(cells geom.Vec) grid.Grid {
	return reference.Must(grid.New(geom.Box{Max: cells.Scale(0.5)}, int(cells[0]), grid.MAC))
}

func seed(t *testing.T, l particles.Layout, cells geom.Vec) []geom.Vec {
	points := reference.Must(l.Seed(t.Context(), box(cells)))
	for _, x := range points {
		for a := range x {
			if x[a] < 0 || x[a] >= max(cells[a], 1e-300) {
				t.Fatalf("%v puts %v outside %v", l, x, cells)
			}
		}
	}
	return points
}

func TestSeedsRepeat(t *testing.T) {
	for _, layout := range []func(int) particles.Layout{
		func(s int) particles.Layout { return particles.Jittered(2, s) },
		func(s int) particles.Layout { return particles.Poisson(0.5, s) },
	} {
		l, cells := layout(1), geom.Vec{4, 3, 2}
		if first := seed(t, l, cells); !slices.Equal(first, seed(t, l, cells)) || slices.Equal(first, seed(t, layout(2), cells)) {
			t.Errorf("%v does not follow its seed", l)
		}
	}
}

func TestJitteredHasOneInEachPart(t *testing.T) {
	parts := map[geom.Vec]bool{}
	for _, x := range seed(t, particles.Jittered(3, 1), geom.Vec{4, 3, 2}) {
		parts[geom.Vec{math.Floor(3 * x[0]), math.Floor(3 * x[1]), math.Floor(3 * x[2])}] = true
	}
	reference.Near(t, "parts filled", float64(len(parts)), 24*27, 0)
}

func TestPoissonKeepsItsDistance(t *testing.T) {
	for cells, separation := range map[geom.Vec]float64{{12, 9}: 0.39, {1, 1}: 0.39, {2, 1}: 0.9, {3, 3}: 7, {4, 3, 3}: 0.5} {
		points := seed(t, particles.Poisson(separation, 1), cells)
		for i, x := range points {
			for _, y := range points[:i] {
				r := x.Sub(y)
				for a, n := range cells {
					r[a] = math.Remainder(r[a], max(n, 1))
				}
				if r.Norm() < separation {
					t.Fatalf("%v and %v are closer than %g", x, y, separation)
				}
			}
		}
	}
	for separation, want := range map[float64]float64{0.39: 4.1, 0.5: 2.5} {
		l, cells := particles.Poisson(separation, 1), geom.Vec{40, 40}
		reference.Near(t, "particles a cell", float64(len(seed(t, l, cells)))/1600, want, 0.04*want)
		reference.Near(t, "estimate", l.Count(box(cells))/1600, want, 0.04*want)
	}
}

func TestTilesRepeat(t *testing.T) {
	inner := particles.Poisson(0.5, 3)
	tile, l := seed(t, inner, geom.Vec{3, 3}), particles.Tiled(inner, 3)
	points := seed(t, l, geom.Vec{6, 9})
	if len(points) != 6*len(tile) || l.Period() != 3 || inner.Period() != 0 {
		t.Fatalf("%d points with period %d, from a tile of %d", len(points), l.Period(), len(tile))
	}
	for p, x := range points {
		n := p / len(tile)
		reference.Near(t, "offset", x.Sub(tile[p%len(tile)]).Sub(geom.Vec{float64(n % 2 * 3), float64(n / 2 * 3)}).Norm(), 0, 1e-14)
	}
}

func TestRefusals(t *testing.T) {
	for want, l := range map[string]particles.Layout{
		"Regular(0) is empty":   particles.Regular(0),
		"Jittered(-1) is empty": particles.Jittered(-1, 0),
		"separation NaN":        particles.Poisson(math.NaN(), 0),
		"separation 0":          particles.Tiled(particles.Poisson(0, 0), 2),
		"of memory":             particles.Poisson(1e-9, 0),
		"fewer particles":       particles.Regular(math.MaxInt),
		"must be finite":        particles.At(geom.Vec{math.Inf(1)}),
		"the grid is 2D":        particles.At(geom.Vec{0, 0, 0.5}),
		"tile of 0 cells":       particles.Block(0, geom.Vec{}),
		"multiple of 3 cells":   particles.Tiled(particles.Layout{}, 3),
		"one position":          particles.Points(),
		"outside the domain":    particles.Points(geom.Vec{1, 2.5}),
	} {
		_, err := l.Seed(t.Context(), box(geom.Vec{4, 4}))
		reference.Refused(t, err, want)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, l := range []particles.Layout{particles.Jittered(2, 0), particles.Poisson(0.5, 0)} {
		if _, err := l.Seed(ctx, box(geom.Vec{4, 4})); !errors.Is(err, context.Canceled) {
			t.Errorf("cancelling %v gives %v", l, err)
		}
	}
}
