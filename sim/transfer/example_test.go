package transfer_test

import (
	"context"
	"fmt"

	"piclab/sim/cases"
	"piclab/sim/fluid"
	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/particles"
	"piclab/sim/spectrum"
	"piclab/sim/transfer"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// sameFlow reports whether two schemes give the same vortex after 32 steps.
func sameFlow(a, b transfer.Scheme) bool {
	run := func(scheme transfer.Scheme) *grid.Field {
		flow := must(fluid.New(fluid.Setup{Case: cases.TaylorGreen(), Scheme: scheme, Cells: 32}))
		if err := flow.RunUntil(context.Background(), 1); err != nil {
			panic(err)
		}
		return flow.Velocity()
	}
	return run(a).Add(-1, run(b)).MaxAbs() < 1e-12
}

// XPIC, from whole-array operators.
func ExampleScheme_operators() {
	const r = 3
	xpic := transfer.Scheme{Name: "my XPIC", ToParticles: func(s *transfer.State) {
		lost, back, onParticles := s.Old(), s.GridTemp(), s.ParticleTemp()
		for k := 1; k < r; k++ {
			s.Scatter(back, s.Gather(onParticles, lost))
			lost.Add(-1, back) // what k round trips fail to return
			s.New().Add(1, lost)
		}
		s.Gather(s.V(), s.New())
	}}
	fmt.Println(sameFlow(xpic, transfer.XPIC(r)))
	// Output: true
}

// APIC with the two pure quadratics as well.
func ExampleScheme_modes() {
	scheme := transfer.Scheme{Name: "APIC + squares", Modes: []transfer.Mode{
		transfer.Affine(), transfer.Monomial(2, 0, 0), transfer.Monomial(0, 2, 0),
	}}
	s := must(spectrum.RoundTrip(spectrum.Setup{Scheme: scheme}))
	fmt.Printf("%.6f along an axis, order %.0f on the diagonal\n", s.At(0.25, 0), s.Order())
	// Output: 1.000000 along an axis, order 4 on the diagonal
}

// FMPM(1), which keeps a field of its own to move with the mean of two velocities.
func ExampleState_Keep() {
	remember := func(s *transfer.State) { s.Keep("before").Set(s.V()) }
	scheme := transfer.Scheme{
		Name:        "trapezoid PIC",
		Start:       remember,
		ToParticles: func(s *transfer.State) { remember(s); s.Gather(s.V(), s.New()) },
		Move: func(s *transfer.State, velocity *particles.Field) {
			velocity.Add(0.5, s.Keep("before")).Add(0.5, s.V())
		},
	}
	fmt.Println(sameFlow(scheme, transfer.FMPM(1)))
	// Output: true
}

// RPIC in 2D, as APIC and a compiled loop over the particles' arrays.
func ExampleState_ForEach() {
	rigid := transfer.APIC()
	rigid.ToParticles = func(s *transfer.State) {
		s.GatherModes(s.New())
		ux, vx := s.Slope(0).Component(0), s.Slope(0).Component(1)
		uy, vy := s.Slope(1).Component(0), s.Slope(1).Component(1)
		s.ForEach(func(lo, hi int) {
			for p := lo; p < hi; p++ {
				spin := (vx[p] - uy[p]) / 2
				ux[p], uy[p], vx[p], vy[p] = 0, -spin, spin, 0
			}
		})
	}
	a, b := must(spectrum.RoundTrip(spectrum.Setup{Scheme: rigid})), must(spectrum.RoundTrip(spectrum.Setup{Scheme: transfer.RPIC()}))
	fmt.Printf("%.10f %.10f\n", a.At(0.25, 0), b.At(0.25, 0))
	// Output: 0.7192382812 0.7192382812
}

// A lone particle keeps its spin under APIC, and hands it to the grid.
func ExampleSystem() {
	ctx := context.Background()
	s := must(transfer.NewContext(ctx, transfer.Setup{
		Grid: must(grid.New(geom.Square(-4, 4), 8, grid.MAC)), Scheme: transfer.APIC(), Layout: particles.Points(geom.Vec{0.3, 0.1}),
	}))
	s.Slope(0).SetAt(0, geom.Vec{0, 1})
	s.Slope(1).SetAt(0, geom.Vec{-1, 0})
	if err := s.Start(ctx); err != nil {
		panic(err)
	}
	fmt.Printf("%.12g %.12g\n", s.ParticleTotals().Angular[2], s.GridTotals(s.New()).Angular[2])
	// Output: 32 32
}
