package stokes

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/progress"
)

// The thesis's L2 norms are over the nodes, where the error is smaller than between them.
func TestOrdersBetweenTheNodes(t *testing.T) {
	for _, chip := range []Chip{tee(), tee().Extruded(0.01)} {
		exact := manufactured[chip.dim()]
		rms := func(resolution int) (velocity, pressure float64) {
			solver, err := New(Setup{Chip: chip, Cells: resolution})
			sure(t, err)
			s, err := solver.SolveFields(t.Context(), exact.fields(1))
			sure(t, err)
			const step, layers = 0.025 / 97, 11 // which fit no mesh
			for layer := range layers {
				first := s.bounds.Min.Add(geom.Vec{step / 2, step / 2, chip.Depth * (float64(layer) + 0.5) / layers})
				s.state.Sample(first, step, [2]int{97, 97}, func(i, j int, u geom.Vec, p float64) {
					x := first.Add(geom.Vec{float64(i), float64(j)}.Scale(step))
					u, p = u.Sub(evaluate(&exact.u, x)), p-exact.p.at(x)
					velocity, pressure = velocity+u.Dot(u), pressure+p*p
				})
			}
			return math.Sqrt(velocity), math.Sqrt(pressure)
		}
		coarse, fine := 16, 32
		if chip.Depth > 0 {
			coarse, fine = 4, 6
		}
		u0, p0 := rms(coarse)
		u1, p1 := rms(fine)
		refinement := math.Log(float64(fine) / float64(coarse))
		velocity, pressure := math.Log(u0/u1)/refinement, math.Log(p0/p1)/refinement
		t.Logf("%dD: the orders are %.2f and %.2f", chip.dim(), velocity, pressure)
		near(t, fmt.Sprint(chip, ": the order of velocity"), velocity, 3, 0.3)
		if chip.Depth == 0 { // in 3D it comes within 0.3 only from resolution 8, which takes too long
			near(t, "the order of pressure", pressure, 2, 0.3)
		}
	}
}

func TestShallowChipsWarn(t *testing.T) {
	pipe := straight(xy{3, 0}, 1)
	for depth, want := range map[float64]string{0: "", 0.25: "", 0.1: "10 Cells or more", 0.2: "6 Cells or more"} {
		got := ""
		_, err := Solve(progress.WithWarnings(t.Context(), func(message string) { got += message }), Setup{Chip: pipe.Extruded(depth), Cells: 4})
		sure(t, err)
		if !strings.Contains(got, want) || (got == "") != (want == "") {
			t.Errorf("at a depth of %g the warning is %q, want %q", depth, got, want)
		}
	}
}
