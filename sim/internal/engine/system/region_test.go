package system_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/engine/adapt"
	"piclab/sim/internal/engine/system"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/particles"
	"piclab/sim/transfer"
)

// In a rigid rotation, a rule of order n multiplies x + iy by the first n terms after 1
// of the series of exp(i dt).
func TestAdvectionRules(t *testing.T) {
	const dt = 0.4
	g := reference.Must(grid.New(geom.Square(-8, 8), 16, grid.MAC))
	spin := func(k float64) *grid.Field {
		return grid.NewField(g).Fill(func(x geom.Vec) geom.Vec { return geom.Vec{-k * x[1], k * x[0]} })
	}
	for _, scheme := range []transfer.Scheme{transfer.APIC(), transfer.XPIC(2), transfer.ASFLIP(0.9, 0, 1)} {
		want, term := complex(2, 1), complex(2, 1)
		for order, rule := range []system.Advection{system.Euler, system.RK2, system.RK3, system.RK4} {
			term *= complex(0, dt/float64(order+1))
			want += term
			s := reference.Must(system.New(t.Context(), system.Setup{Grid: g, Scheme: adapt.Scheme(scheme), Layout: particles.Points(geom.Vec{2, 1}), Advection: rule}))
			err := errors.Join(
				s.Start(t.Context()),
				s.Step(t.Context(), 0, func(u *grid.Field) error { u.Set(spin(0.75)); return nil }),
				s.StepWith(t.Context(), dt, spin(0.25), nil),
			)
			if err != nil {
				t.Fatal(err)
			}
			reference.Near(t, scheme.Name+" by "+rule.String(), s.Position(0).Sub(geom.Vec{real(want), imag(want)}).Norm(), 0, 1e-13)
		}
	}
}

// Whatever the hidden nodes hold, the others give back an affine field.
func TestGatherLeavesOutHiddenNodes(t *testing.T) {
	gradient := geom.Mat{{0.3, -1, 0.2}, {2, 0.5, -0.7}, {1, 0.1, 0.4}}
	for _, box := range []geom.Box{geom.Square(0, 6), geom.Cube(0, 6)} {
		g := reference.Must(grid.New(box, 12, grid.MAC))
		solid := geom.HalfSpace(geom.Vec{3, 3, box.Max[2] / 2}, geom.Vec{1, 0.6, 0.3})
		region, u := &system.Region{Mass: 1}, grid.NewField(g).Fill(gradient.Apply)
		for _, x := range reference.Must(particles.Jittered(1, 1).Seed(t.Context(), g)) {
			if at := x.Scale(g.Dx()); solid(at) > 0.2 && (geom.Box{Min: box.Max.Scale(0.3), Max: box.Max.Scale(0.7)}).Shape()(at) < 0 {
				region.Positions = append(region.Positions, x)
			}
		}
		for a := range g.Dim() {
			for i := range g.Len() {
				if region.Hidden[a] = append(region.Hidden[a], solid(g.Position(a, i)) < -0.2); region.Hidden[a][i] {
					u.Component(a)[i] = 1e6
				}
			}
		}
		for _, scheme := range []transfer.Scheme{transfer.PIC(), transfer.APIC(), transfer.PolyPIC(6)} {
			s := reference.Must(system.New(t.Context(), system.Setup{Grid: g, Scheme: adapt.Scheme(scheme), Region: region}))
			if s.GatherModes(u); s.Len() < 5 || s.Gather(s.ParticleTemp(), u).Add(-1, s.V()).MaxAbs() > 1e-12 {
				t.Errorf("%v on %v: Gather and GatherModes differ on %d particles", scheme, g, s.Len())
			}
			for p := range s.Len() {
				for a := range g.Dim() {
					reference.Near(t, "velocity", s.V().At(p)[a], gradient.Apply(s.Position(p))[a], 1e-8)
					if slope := s.Slope(1); slope != nil {
						reference.Near(t, "slope", slope.At(p)[a], gradient[a][1], 1e-6)
					}
				}
			}
		}
	}
}

func TestChange(t *testing.T) {
	g := reference.Must(grid.New(geom.Square(0, 4), 4, grid.MAC))
	tagged := transfer.FLIP(1)
	tagged.Start = func(s *transfer.State) {
		for p := range s.Len() {
			s.KeepScalar("tag").Component(0)[p] = float64(100 + s.ID(p))
		}
	}
	region := &system.Region{Positions: []geom.Vec{{0.5, 0.5}, {1.5, 1.5}, {2.5, 2.5}}, Mass: 2}
	s := reference.Must(system.New(t.Context(), system.Setup{Grid: g, Scheme: adapt.Scheme(tagged), Region: region}))
	if err := errors.Join(
		s.Start(t.Context()),
		s.Step(t.Context(), 0, func(u *grid.Field) error { u.Fill(func(geom.Vec) geom.Vec { return geom.Vec{1, 0} }); return nil }),
		s.Change(system.Change{Add: []geom.Vec{{3, 0.2}, {1, 3.5}}, Like: []int32{1, -1}, Remove: []int32{1}}),
		s.Step(t.Context(), 0.25, nil),
	); err != nil {
		t.Fatal(err)
	}
	want := map[int]geom.Vec{0: {0.75, 0.5, 100}, 2: {2.75, 2.5, 102}, 3: {3.25, 0.2, 101}, 4: {1.25, 3.5, 0}}
	for p := range s.Len() {
		got := s.Position(p)
		got[2] = s.KeepScalar("tag").Component(0)[p]
		reference.Near(t, "position and tag", got.Sub(want[s.ID(p)]).Norm(), 0, 1e-14)
	}
	reference.Near(t, "momentum", s.GridTotals(s.New()).Momentum[0], 8, 1e-14)

	snapshot := func() []float64 {
		return slices.Concat(s.Coordinates()[0], s.Coordinates()[1], s.V().Component(0), s.KeepScalar("tag").Component(0))
	}
	before := snapshot()
	for want, change := range map[string]system.Change{
		"Like must have":   {Add: []geom.Vec{{}}},
		"Remove must rise": {Remove: []int32{1, 1}},
		"is not on the":    {Add: []geom.Vec{{math.NaN()}}, Like: []int32{0}},
	} {
		reference.Refused(t, s.Change(change), want)
	}
	if !slices.Equal(snapshot(), before) {
		t.Error("a refused change has changed the system")
	}
}
