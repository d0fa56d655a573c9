package fluid_test

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"piclab/sim/cases"
	"piclab/sim/fluid"
	"piclab/sim/geom"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/spline"
	"piclab/sim/transfer"
)

func BenchmarkStep(b *testing.B) {
	quadraticCopy := reference.Must(spline.Func(1.5, func(x float64) float64 {
		if x < 0.5 {
			return 0.75 - x*x
		}
		return 0.5 * (1.5 - x) * (1.5 - x)
	}))
	// This blend has a knot at every half cell, and an inertia that varies.
	blend := reference.Must(spline.Func(1.5, func(x float64) float64 {
		return (spline.Linear().Weight(x) + spline.Quadratic().Weight(x)) / 2
	}))
	// Peskin's four-point kernel is no polynomial, so its table has many pieces.
	peskin := reference.Must(spline.Func(2, func(x float64) float64 {
		if x < 1 {
			return (3 - 2*x + math.Sqrt(1+4*x-4*x*x)) / 8
		}
		return (5 - 2*x - math.Sqrt(-7+12*x-4*x*x)) / 8
	}))
	for _, c := range []struct {
		name  string
		setup fluid.Setup
	}{
		{"APIC", fluid.Setup{Scheme: transfer.APIC()}},
		{"APIC-func", fluid.Setup{Scheme: transfer.APIC(), Kernel: quadraticCopy}},
		{"APIC-blend", fluid.Setup{Scheme: transfer.APIC(), Kernel: blend}},
		{"APIC-linear", fluid.Setup{Scheme: transfer.APIC(), Kernel: spline.Linear()}},
		{"APIC-cubic", fluid.Setup{Scheme: transfer.APIC(), Kernel: spline.Cubic()}},
		{"APIC-Peskin", fluid.Setup{Scheme: transfer.APIC(), Kernel: peskin}},
		{"PIC", fluid.Setup{Scheme: transfer.PIC()}},
		{"RPIC", fluid.Setup{Scheme: transfer.RPIC()}},
		{"RPIC-linear", fluid.Setup{Scheme: transfer.RPIC(), Kernel: spline.Linear()}},
		{"PolyPIC9", fluid.Setup{Scheme: transfer.PolyPIC(9)}},
		{"FLIP", fluid.Setup{Scheme: transfer.FLIP(1)}},
		{"AFLIP", fluid.Setup{Scheme: transfer.AFLIP(0.97)}},
		{"ASFLIP", fluid.Setup{Scheme: transfer.ASFLIP(0.97, 0, 1)}},
		{"XPIC2", fluid.Setup{Scheme: transfer.XPIC(2)}},
		{"XPIC5", fluid.Setup{Scheme: transfer.XPIC(5)}},
		{"FMPM2", fluid.Setup{Scheme: transfer.FMPM(2)}},
		{"APIC-3D", fluid.Setup{Scheme: transfer.APIC(), Case: cases.TaylorGreen3D(), Cells: 32}},
	} {
		b.Run(c.name, func(b *testing.B) {
			if c.setup.Cells == 0 {
				c.setup.Case, c.setup.Cells = cases.TaylorGreen(), 256
			}
			flow := reference.Must(fluid.New(c.setup))
			step := func() {
				if err := flow.Step(b.Context()); err != nil {
					b.Fatal(err)
				}
			}
			step()
			b.ReportAllocs()
			for b.Loop() {
				step()
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*flow.Len()), "ns/particle")
		})
	}
}

// BenchmarkDamBreak times the first 200 steps of a collapse. The liquid covers 39% of the
// tank, which at 256 cells is 102,400 particles.
func BenchmarkDamBreak(b *testing.B) {
	for _, cells := range []int{256, 816} {
		for _, tolerance := range []float64{1e-4, 1e-8} {
			b.Run(fmt.Sprintf("%d/%g", cells, tolerance), func(b *testing.B) {
				setup := fluid.Setup{
					Case: cases.Tank(geom.Square(0, 1), geom.Square(0, 0.625).Shape()), Scheme: transfer.APIC(),
					Cells: cells, Dt: 0.512 / float64(cells), Tolerance: tolerance,
				}
				var iterations, steps, energy float64
				setup.OnStep = func(f *fluid.Sim) error {
					count := f.LastSolve().Linear
					iterations, steps = iterations+float64(count), steps+1
					return nil
				}
				for b.Loop() {
					b.StopTimer()
					flow := reference.Must(fluid.New(setup))
					b.StartTimer()
					if err := flow.RunUntil(b.Context(), 200*setup.Dt); err != nil {
						b.Fatal(err)
					}
					energy = flow.Totals().Kinetic
				}
				b.ReportMetric(b.Elapsed().Seconds()*1e3/steps, "ms/step")
				b.ReportMetric(b.Elapsed().Seconds()*1e9/steps/float64(cells*cells), "ns/cell")
				b.ReportMetric(iterations/steps, "iterations")
				b.ReportMetric(energy, "energy")
			})
		}
	}
}

// BenchmarkFeatures steps two set-ups in turn, and gives the median of the second's time over the first's.
func BenchmarkFeatures(b *testing.B) {
	ball := func(dim int, noSlip, wet bool, o cases.Obstacle) fluid.Setup {
		o.Shape, o.NoSlip = geom.Ball(geom.Vec{}, 0.25), noSlip
		c := cases.Case{Domain: centred(dim, 1), Boundaries: slipWalls, Obstacles: []cases.Obstacle{o}, Velocity: func(x geom.Vec, _ float64) geom.Vec {
			return cases.TaylorGreen().Velocity(x.Scale(math.Pi), 0).Scale(0.3)
		}}
		if noSlip {
			c.KinematicViscosity = 0.002
		}
		if wet {
			c.Liquid, c.Gravity = below(0), geom.Vec{0, -1}
		}
		cells := []int{256, 48}[dim-2]
		return fluid.Setup{Case: c, Cells: cells, Dt: 1 / float64(cells)}
	}
	type pair struct {
		name          string
		first, second fluid.Setup
	}
	var pairs []pair
	for dim := 2; dim <= 3; dim++ {
		for i, name := range []string{"slip", "viscous", "surface"} {
			with := func(o cases.Obstacle) fluid.Setup { return ball(dim, i == 1, i == 2, o) }
			pairs = append(pairs,
				pair{fmt.Sprintf("motion/%dD/%s", dim, name), with(cases.Obstacle{}), with(cases.Obstacle{Motion: gliding(geom.Vec{0.3})})},
				pair{fmt.Sprintf("free/%dD/%s", dim, name), with(cases.Obstacle{}), with(cases.Obstacle{Density: 0.5})})
		}
	}
	for _, first := range []fluid.Setup{
		{Case: cases.TaylorGreen(), Cells: 256}, {Case: cases.ABC(), Cells: 48}, {Case: cases.Cavity(1000), Cells: 256}, {Case: cases.DamBreak(), Cells: 512},
	} {
		second := first
		second.SecondOrder = true
		pairs = append(pairs, pair{"second order/" + first.Case.Name, first, second})
	}
	for _, p := range pairs {
		b.Run(p.name, func(b *testing.B) {
			flows, ratios := []*fluid.Sim{reference.Must(fluid.New(p.first)), reference.Must(fluid.New(p.second))}, []float64{}
			for b.Loop() {
				var times [2]float64
				for i, flow := range flows {
					start := time.Now()
					reference.Must(0, flow.Step(b.Context()))
					times[i] = time.Since(start).Seconds()
				}
				ratios = append(ratios, times[1]/times[0])
			}
			slices.Sort(ratios)
			b.ReportMetric(ratios[len(ratios)/2], "ratio")
		})
	}
}
