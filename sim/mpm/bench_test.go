package mpm_test

import (
	"math"
	"runtime"
	"slices"
	"testing"
	"time"

	"piclab/sim/formula"
	"piclab/sim/geom"
	"piclab/sim/material"
	"piclab/sim/mpm"
	"piclab/sim/solver"
	"piclab/sim/spline"
	"piclab/sim/transfer"
)

// block is the scene of "piclab bench mpm" in 3D.
func block(cells int) mpm.Setup {
	return mpm.Setup{Domain: geom.Cube(0, 1), Cells: cells, Dt: 0.02 / float64(cells), Bodies: []mpm.Body{{
		Shape: geom.Cube(0.25, 0.75).Shape(), Material: material.Corotated(1, 100, 0.3),
		Flow: func(x geom.Vec) geom.Vec { return geom.Vec{0.5 - x[1] + math.Sin(4*math.Pi*(x[1]-0.5))/2, x[0] - 0.5} }, ZeroSlopes: true,
	}}}
}

// cost returns the nanoseconds of some steps, for each particle and step.
func cost(b *testing.B, sim *mpm.Sim, steps int) float64 {
	begun := time.Now()
	for range steps {
		if err := sim.Step(b.Context()); err != nil {
			b.Fatal(err)
		}
	}
	return float64(time.Since(begun)) / float64(steps*sim.Len())
}

// ratio steps two simulations in turn, and returns the median of the second's cost over the first's.
func ratio(b *testing.B, first, second *mpm.Sim, rounds, steps int) float64 {
	var ratios []float64
	for range rounds {
		own := cost(b, first, max(1, steps*second.Len()/first.Len()/4))
		ratios = append(ratios, cost(b, second, steps)/own)
	}
	slices.Sort(ratios)
	return ratios[rounds/2]
}

// BenchmarkTenMillion gives the memory of 10,077,696 particles, and their rate over that of 262,144.
func BenchmarkTenMillion(b *testing.B) {
	heap := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	for b.Loop() {
		small, before := start(b, block(64)), heap()
		large := start(b, block(216))
		b.ReportMetric(1/ratio(b, small, large, 5, 2), "rate/small")
		b.ReportMetric((heap()-before)/float64(large.Len()), "B/particle")
		runtime.KeepAlive(small)
	}
}

// BenchmarkVariants gives the time of a step over that of the plain scene.
func BenchmarkVariants(b *testing.B) {
	mu, lambda := material.Lame(100, 0.3)
	own := material.Material{Name: "own", Density: 1, Energy: func(F formula.Matrix, _ []formula.Scalar) formula.Scalar {
		return F.Dot(F).Sub(F.StretchSum().Scale(2)).Plus(3).Scale(mu).Add(F.Det().Plus(-1).Pow(2).Scale(lambda / 2))
	}}
	for _, v := range []struct {
		name   string
		change func(*mpm.Setup)
	}{
		{"chosen step", func(s *mpm.Setup) { s.CFL = 0.5 }},
		{"own material", func(s *mpm.Setup) { s.Bodies[0].Material = own }},
		{"viscous fluid", func(s *mpm.Setup) { s.Bodies[0].Material = material.Fluid(1, 100, 0.01) }},
		{"a Go force", func(s *mpm.Setup) { s.Force = func(x geom.Vec, _ float64) geom.Vec { return geom.Vec{-x[0]} } }},
		{"a term", func(s *mpm.Setup) { s.Terms = terms(drag(1)) }},
		{"classic", func(s *mpm.Setup) { s.Method = mpm.Classic }},
		{"cubic", func(s *mpm.Setup) { s.Kernel = spline.Cubic() }},
		{"FLIP", func(s *mpm.Setup) { s.Scheme = transfer.FLIP(0.95) }},
		{"XPIC(2)", func(s *mpm.Setup) { s.Scheme = transfer.XPIC(2) }},
	} {
		b.Run(v.name, func(b *testing.B) {
			setup := block(64)
			v.change(&setup)
			for b.Loop() {
				b.ReportMetric(ratio(b, start(b, block(64)), start(b, setup), 5, 4), "time/plain")
			}
		})
	}
}

// BenchmarkImplicit gives the time of a midpoint step, for each CG iteration, over an explicit step.
func BenchmarkImplicit(b *testing.B) {
	setup := block(64)
	setup.Integrator, setup.Dt = solver.Midpoint(), 40*setup.Dt
	for b.Loop() {
		explicit, implicit := start(b, block(64)), start(b, setup)
		cost(b, implicit, 1)
		b.ReportMetric(cost(b, implicit, 1)/float64(implicit.LastSolve().Linear)/cost(b, explicit, 10), "iteration/explicit")
		b.ReportMetric(float64(implicit.LastSolve().Linear), "CG")
		b.ReportMetric(float64(implicit.LastSolve().Newton), "Newton")
	}
}

// BenchmarkCorrections gives the time of a step over that of the plain method.
func BenchmarkCorrections(b *testing.B) {
	for _, c := range []struct {
		name     string
		material material.Material
		inTank   bool
	}{
		{"sand", material.Sand(1000, 1e5, 0.3, 30), true}, {"water", material.Fluid(1000, 4e5, 1e-3), true},
		{"inviscid water", material.Fluid(1000, 4e5, 0), true}, {"rubber", material.NeoHookean(1000, 1e5, 0.49), false},
		{"von Mises", material.VonMises(1000, 1e5, 0.3, 1e3, 0), false},
	} {
		b.Run(c.name, func(b *testing.B) {
			setup := mpm.Setup{Domain: geom.Cube(0, 1), Cells: 48, Gravity: geom.Vec{0, -9.81}}
			setup.Bodies = []mpm.Body{{Shape: geom.Cube(0.2, 0.8).Shape(), Material: c.material}}
			if c.inTank {
				setup.Walls, setup.Bodies[0].Shape = mpm.Separating(), geom.Box{Max: geom.Vec{0.5, 0.5, 1}}.Shape()
			}
			plain := setup
			plain.Plain = true
			for b.Loop() {
				b.ReportMetric(ratio(b, start(b, plain), start(b, setup), 5, 8), "time/plain")
			}
		})
	}
}
