package transfer_test

import (
	"math"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/particles"
	"piclab/sim/spline"
	"piclab/sim/transfer"
)

func TestBadSetups(t *testing.T) {
	g := reference.Must(grid.New(geom.Square(0, 1), 8, grid.MAC))
	modes := func(m transfer.Mode) transfer.Setup {
		return transfer.Setup{Grid: g, Scheme: transfer.Scheme{Name: "mine", Modes: []transfer.Mode{m}}}
	}
	// Keys' cubic interpolates, and reproduces quadratics, so its inertia is zero.
	keys := reference.Must(spline.Func(2, func(x float64) float64 {
		if x < 1 {
			return 1 - 2.5*x*x + 1.5*x*x*x
		}
		return 0.5 * (2 - x) * (2 - x) * (1 - x)
	}))
	for want, setup := range map[string]transfer.Setup{
		"no scheme is set":         {Grid: g},
		"has no Name":              {Grid: g, Scheme: transfer.Scheme{Modes: []transfer.Mode{transfer.Affine()}}},
		"grid is empty":            {Scheme: transfer.PIC()},
		"FLIP(1.5): the share":     {Grid: g, Scheme: transfer.FLIP(1.5)},
		"AFLIP(NaN): the share":    {Grid: g, Scheme: transfer.AFLIP(math.NaN())},
		"both betas":               {Grid: g, Scheme: transfer.ASFLIP(1, -1, 1)},
		"XPIC(0): the order":       {Grid: g, Scheme: transfer.XPIC(0)},
		"FMPM(-1): the order":      {Grid: g, Scheme: transfer.FMPM(-1)},
		"0 modes were asked for":   {Grid: g, Scheme: transfer.PolyPIC(0)},
		"from 1 to 4 in 2D":        {Grid: g, Scheme: transfer.PolyPIC(5), Kernel: spline.Linear()},
		"allows up to 2":           modes(transfer.Monomial(3, 0, 0)),
		"degrees of 0 or more":     modes(transfer.Monomial(0, -1, 0)),
		"a mode is empty":          modes(transfer.Mode{}),
		"Vector mode is empty":     modes(transfer.Vector()),
		"component from 0 to 2":    modes(transfer.Vector(transfer.Term{Component: 3, Weight: 1})),
		"their inertia is":         {Grid: g, Scheme: transfer.APIC(), Kernel: keys},
		"layout is empty":          {Grid: g, Scheme: transfer.PIC(), Layout: particles.At()},
		"density is -1":            {Grid: g, Scheme: transfer.PIC(), Density: -1},
		"fewer particles in a cel": {Grid: g, Scheme: transfer.PIC(), Layout: particles.Regular(1 << 20)},
	} {
		_, err := transfer.NewContext(t.Context(), setup)
		reference.Refused(t, err, want)
	}
	t.Setenv("PICLAB_SIMD", "sse")
	_, err := transfer.NewContext(t.Context(), transfer.Setup{Grid: g, Scheme: transfer.PIC(), Kernel: keys})
	reference.Refused(t, err, "PICLAB_SIMD=sse")
}

func TestBadSteps(t *testing.T) {
	ctx, cells := t.Context(), geom.Vec{8, 8}
	s := newSystem(t, cells, grid.MAC, transfer.Setup{Scheme: transfer.APIC()})
	reference.Refused(t, s.Step(ctx, 0.1, nil), "call Start")
	reference.Refused(t, s.SetVelocity(ctx, nil, nil), "function is nil")
	reference.Refused(t, s.SetVelocity(ctx, func(x geom.Vec) geom.Vec { return geom.Vec{math.Sqrt(x[0])} }, nil), "is [NaN 0]")

	for _, scheme := range []transfer.Scheme{transfer.APIC(), transfer.FLIP(1)} {
		s = started(t, cells, transfer.Setup{Scheme: scheme})
		reference.Refused(t, s.Step(ctx, math.NaN(), nil), "time step is NaN")
		reference.Refused(t, s.Step(ctx, -1, nil), "time step is -1")
		reference.Refused(t, s.Step(ctx, 1e300, nil), "would move it one cell")
		s.V().Component(0)[0] = math.NaN()
		reference.Refused(t, s.Step(ctx, 0.1, nil), "particle 0 at")
		s.V().Component(0)[0] = 0
		advance(t, s, 1)
	}

	other := started(t, geom.Vec{8, 9}, transfer.Setup{Scheme: transfer.PIC()})
	for want, hook := range map[string]func(*transfer.State){
		"another grid":        func(s *transfer.State) { s.Gather(s.V(), other.New()) },
		"and needs 2 on 256":  func(s *transfer.State) { s.Scatter(s.Old(), s.Mass()) },
		"inside ForEach":      func(s *transfer.State) { s.ForEach(func(int, int) { s.Gather(s.V(), s.New()) }) },
		"before the loop":     func(s *transfer.State) { s.ForEach(func(int, int) { s.Keep("new") }) },
		"Keep and KeepScalar": func(s *transfer.State) { s.Keep("a"); s.KeepScalar("a") },
		"before its loop": func(s *transfer.State) {
			for {
				s.GridTemp()
			}
		},
		"after the scheme's To": func(s *transfer.State) { s.V().Scale(math.Inf(1)) },
	} {
		s = started(t, cells, transfer.Setup{Scheme: transfer.Scheme{Name: "mine", ToParticles: hook}})
		reference.Refused(t, s.Step(ctx, 0.1, nil), want)
	}
}
