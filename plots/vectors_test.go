package plots

import (
	"math"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/grid"
)

// vortex returns one in the unit square, on the faces that a MAC grid of n cells stores.
func vortex(n int) (u, v grid.Samples) {
	h := 1 / float64(n)
	stream := func(i, j int) float64 { return math.Sin(math.Pi*float64(i)*h) * math.Sin(math.Pi*float64(j)*h) }
	u = grid.Samples{Axes: [3]string{"x", "y", "z"}, Size: [3]int{n, n, 1}, Step: h}
	v = u
	u.First, v.First = geom.Vec{0, h / 2}, geom.Vec{h / 2, 0}
	for k := range n * n {
		i, j := k%n, k/n
		u.Values, v.Values = append(u.Values, stream(i, j+1)-stream(i, j)), append(v.Values, stream(i, j)-stream(i+1, j))
	}
	return u, v
}

func TestAClosedFlowCrossesNoWall(t *testing.T) {
	u, v := vortex(8)
	w, err := newVectors("the", u, v)
	if err != nil {
		t.Fatal(err)
	}
	w = w.closed()
	for s := 0.0; s <= 1; s += 0.05 {
		if right, top := w.u.interpolate(1, s), w.v.interpolate(s, 1); math.Hypot(right, top) > 1e-15 {
			t.Errorf("at %.2f along them, %g flows through the right wall and %g through the top", s, right, top)
		}
	}
}

func TestArrowsStandEvenlyClearOfTheFrame(t *testing.T) {
	for _, c := range []struct{ cells, stride int }{{2, 1}, {16, 1}, {64, 3}, {100, 5}} {
		a, xs := arrows{cells: Area{0, 1, 0, 1}.divide(c.cells, c.cells), stride: c.stride}, emptySpan()
		u, v := vortex(c.cells)
		a.u, a.v = copyField(u), copyField(v)
		a.visit(func(x, _, _, _ float64) { xs = xs.with(x) })
		left, right := xs.lo*float64(c.cells), (1-xs.hi)*float64(c.cells)
		if half := float64(c.stride) / 2; min(left, right) < half-1e-9 || math.Abs(left-right) > 1+1e-9 {
			t.Errorf("%+v: the arrows are %g cells from the left, and %g from the right", c, left, right)
		}
	}
}
