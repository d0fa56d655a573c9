package mpm

import (
	"testing"
	"time"

	"piclab/sim/geom"
	"piclab/sim/internal/solid/step"
	"piclab/sim/internal/solid/tension"
	"piclab/sim/material"
	"piclab/sim/solver"
)

// BenchmarkDropImpact steps a drop of 200,000 particles as it hits a floor at a Weber number of 8, and
// reports the share of the time that sampling takes. An implicit step is ten times StableDt.
// Give -benchtime a count, since the steps differ.
func BenchmarkDropImpact(b *testing.B) {
	for _, c := range []struct {
		name      string
		tension   float64
		tolerance float64 // zero for explicit steps
		options   Capillarity
	}{
		{"no tension", 0, 0, Capillarity{}},
		{"explicit", 1, 0, Capillarity{}},
		{"implicit 0.1", 1, 0.1, Capillarity{}},
		{"implicit 1e-2", 1, 1e-2, Capillarity{}},
		{"implicit 1e-2 spheres", 1, 1e-2, Capillarity{Spheres: true, Random: 20}},
	} {
		b.Run(c.name, func(b *testing.B) {
			setup := Setup{
				Domain: geom.Box{Min: geom.Vec{-4, 0, -4}, Max: geom.Vec{4, 4, 4}}, Cells: 146, Walls: Separating(), Capillarity: c.options,
				Bodies: []Body{{Material: material.Fluid(1, 400, 0.01), Tension: c.tension, Shape: geom.Ball(geom.Vec{0, 1.02}, 1), Velocity: geom.Vec{0, -2}}},
			}
			s, err := New(setup)
			if err == nil && c.tolerance > 0 {
				setup.Integrator, setup.Tolerance, setup.Dt = solver.BackwardEuler(), c.tolerance, 10*s.StableDt()
				s, err = New(setup)
			}
			for err == nil && s.Steps() < 2 {
				err = s.Step(b.Context())
			}
			surface := step.Find[*tension.Term](s.state())
			var sampling time.Duration
			from, iterations := s.Time(), 0
			for err == nil && b.Loop() {
				if start := time.Now(); surface != nil {
					err = surface.Prepare(b.Context())
					sampling += time.Since(start)
				}
				if err == nil {
					err = s.Step(b.Context())
				}
				iterations += s.LastSolve().Linear
			}
			if err != nil {
				b.Fatal(err)
			}
			b.ReportMetric(sampling.Seconds()/b.Elapsed().Seconds(), "sampling/step")
			b.ReportMetric(float64(iterations)/float64(b.N), "CG/step")
			b.ReportMetric(b.Elapsed().Seconds()/(s.Time()-from), "s/time")
			b.ReportMetric(float64(s.Len()), "particles")
		})
	}
}
