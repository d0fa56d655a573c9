package mpm_test

import (
	"math"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/material"
	"piclab/sim/mpm"
)

func TestSmoothKeepsALinearFieldAndRemovesNoise(t *testing.T) {
	for _, box := range []geom.Box{geom.Square(0, 1), geom.Cube(0, 1)} {
		jelly := material.Corotated(1, 1, 0.3)
		setup := mpm.Setup{Domain: box, Cells: 16, Gravity: geom.Vec{0, -1}, Bodies: []mpm.Body{{Shape: geom.Cube(0.125, 0.875).Shape(), Material: jelly}}}
		if box.Dim() == 2 {
			setup.Bodies[0].Shape = geom.Square(0.125, 0.875).Shape()
		}
		sim, twin := start(t, setup), start(t, setup)
		x, _ := sim.Particles()
		noisy, holed := make([]float64, len(x)), make([]float64, len(x))
		for p := range x {
			noisy[p], holed[p] = 3*x[p][0]+math.Sin(32*math.Pi*x[p][1]), []float64{math.NaN(), 7, 7}[p%3]
		}
		smooth, filled, inside := must(sim.Smooth(noisy)), must(sim.Smooth(holed)), geom.Square(0.3, 0.7).Shape()
		for p := range x {
			if inside(x[p]) < 0 {
				reference.Near(t, "the smoothed value", smooth[p], 3*x[p][0], 1e-12)
			}
			if math.IsNaN(filled[p]) != (p%3 == 0) || math.Abs(filled[p]-7) > 1e-12 {
				t.Fatalf("%g became %g", holed[p], filled[p])
			}
		}
		if runTo(t, sim, 0.1).Totals() != runTo(t, twin, 0.1).Totals() {
			t.Error("smoothing changed the run")
		}
		_, err := sim.Smooth(noisy[1:])
		reference.Refused(t, err, "one for each")
	}
}
