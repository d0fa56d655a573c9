package bslqb_test

import (
	"fmt"
	"testing"

	"piclab/sim/cases"
	"piclab/sim/fluid"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/particles"
	"piclab/sim/transfer"
)

// BenchmarkStep gives the time of each phase, in ms, once the flow is under way.
func BenchmarkStep(b *testing.B) {
	deep := func(c cases.Case, cells, modes, side int, band float64) fluid.Setup {
		s := setupOf(c, cells)
		s.Scheme, s.Layout, s.Method.Band = transfer.PolyPIC(modes), particles.Regular(side), band
		return s
	}
	for _, c := range []struct {
		name  string
		setup fluid.Setup
		from  float64
	}{
		{"smoke", setupOf(cases.SmokePastCircle(), 128), 0.5}, {"jet", setupOf(cases.SmokeJet(), 32), 0.3},
		{"splash/full", deep(cases.Splash2D(), 128, 9, 4, 0), 0.95}, {"splash/band", deep(cases.Splash2D(), 128, 9, 4, 7), 0.95},
		{"sparse/full", deep(cases.Splash2D(), 128, 3, 2, 0), 0.95}, {"sparse/band", deep(cases.Splash2D(), 128, 3, 2, 7), 0.95},
		{"3D/full", deep(cases.Splash3D(), 24, 8, 3, 0), 0.95}, {"3D/band", deep(cases.Splash3D(), 24, 8, 3, 5), 0.95},
	} {
		b.Run(c.name, func(b *testing.B) {
			c.setup.CFL, c.setup.Tolerance = 2, 1e-4
			flow := run(b, c.setup, c.from)
			s := reference.Must(flow.Stats())
			for b.Loop() {
				reference.Must(0, flow.Step(b.Context()))
			}
			e := reference.Must(flow.Stats())
			for unit, total := range map[string]float64{
				"advection": e.Seconds.Advection - s.Seconds.Advection, "fit": e.Seconds.Fit - s.Seconds.Fit, "assembly": e.Seconds.Assembly - s.Seconds.Assembly,
				"projection": e.Seconds.Projection - s.Seconds.Projection, "other": e.Seconds.Other - s.Seconds.Other,
				"iterations": 1e-3 * float64(e.PressureIterations-s.PressureIterations),
			} {
				b.ReportMetric(1e3*total/float64(b.N), unit)
			}
			b.ReportMetric(float64(flow.Len()), "particles")
		})
	}
}

// BenchmarkIterations counts those of a first pressure solve, to 1e-8.
func BenchmarkIterations(b *testing.B) {
	for _, c := range []cases.Case{cases.SpinningDisc(), cases.Circle(), cases.SmokePastCircle(), bowl(2), cases.TwoDams2D(), cases.SmokeJet()} {
		for _, cells := range [][]int{2: {32, 64, 128, 256}, 3: {16, 32, 64}}[c.Domain.Dim()] {
			b.Run(fmt.Sprint(c, "/", cells), func(b *testing.B) {
				for b.Loop() {
					b.ReportMetric(float64(iterations(b, c, cells)), "iterations")
				}
			})
		}
	}
}
