package fluid_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"piclab/sim/cases"
	"piclab/sim/converge"
	"piclab/sim/fluid"
	"piclab/sim/geom"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/particles"
	"piclab/sim/solver"
	"piclab/sim/spline"
	"piclab/sim/transfer"
)

// byStencil is a user's PIC that reads and writes the grid itself, and knows nothing of walls.
var byStencil = transfer.Scheme{Name: "by stencil", ToGrid: func(s *transfer.State) {
	var nodes []transfer.Node
	for a := range s.Grid().Dim() {
		u, mass := s.Old().Component(a), s.GridMass().Component(a)
		for p, m := range s.Mass().Component(0) {
			nodes = s.Stencil(nodes[:0], p, a)
			for _, n := range nodes {
				if mass[n.Index] += m * n.Weight; mass[n.Index] != 0 {
					u[n.Index] += m * n.Weight / mass[n.Index] * (s.V().Component(a)[p] - u[n.Index])
				}
			}
		}
	}
}, ToParticles: func(s *transfer.State) {
	var nodes []transfer.Node
	for a := range s.Grid().Dim() {
		v := s.V().Component(a)
		for p := range v {
			v[p], nodes = 0, s.Stencil(nodes[:0], p, a)
			for _, n := range nodes {
				v[p] += n.Weight * s.New().Component(a)[n.Index]
			}
		}
	}
}}

var everyScheme = []transfer.Scheme{
	transfer.PIC(), transfer.RPIC(), transfer.APIC(), transfer.PolyPIC(4), transfer.FLIP(1), transfer.XPIC(3),
	transfer.FMPM(2), transfer.AFLIP(0.97), transfer.ASFLIP(0.97, 0, 1), byStencil,
}

// variants returns a set-up with every scheme, and with APIC under each other option.
func variants(setup fluid.Setup) (all []fluid.Setup) {
	for _, setup.Scheme = range everyScheme {
		all = append(all, setup)
	}
	setup.Scheme = transfer.APIC()
	all = append(all, setup, setup, setup, setup)
	options := all[len(everyScheme):]
	options[0].Kernel, options[1].Kernel, options[2].Advection, options[3].Reflection = spline.Linear(), spline.Cubic(), transfer.RK3, true
	return all
}

func describe(s fluid.Setup) string {
	return fmt.Sprintf("%v in %dD, %v, %v, %v, reflection %v", s.Case, s.Case.Domain.Dim(), s.Scheme, s.Kernel, s.Advection, s.Reflection)
}

func probe(flow *fluid.Sim, x ...float64) geom.Vec {
	var at geom.Vec
	copy(at[:], x)
	return reference.Must(flow.VelocityAt(at))
}

func largest(values []float64) (top float64) {
	for _, v := range values {
		if math.Abs(v) > top { // NaN marks a cell with no fluid
			top = math.Abs(v)
		}
	}
	return top
}

// Taylor-Green vortices are their own mirror images in the planes at 0 and π, so slip
// walls there must give what the FFT gives in the whole periodic box.
func TestSlipWallsAreMirrors(t *testing.T) {
	for _, c := range []cases.Case{cases.TaylorGreen(), cases.TaylorGreen3D()} {
		dim := c.Domain.Dim()
		for _, whole := range variants(fluid.Setup{Case: c, Cells: 28 - 6*dim, Dt: 0.1}) {
			part := whole
			part.Case.Domain.Min, part.Case.Boundaries = geom.Vec{}, []cases.Boundary{cases.Slip(cases.AllSides)}
			part.Cells, part.Reseeding, part.Tolerance = whole.Cells/2, fluid.ReseedNever, 1e-12
			want, got := run(t, whole, 0.8), run(t, part, 0.8)
			for _, x := range [][]float64{{0.1, 0.2, 3}, {1, 3.1, 0.05}, {math.Pi, 2, 1}} {
				near(t, describe(whole), probe(got, x[:dim]...).Sub(probe(want, x[:dim]...)).Norm(), 0, 1e-10)
			}
			near(t, describe(whole)+" energy", got.Energy()*math.Exp2(float64(dim))/want.Energy(), 1, 1e-10)
			near(t, describe(whole)+" enstrophy", got.Enstrophy()/want.Enstrophy(), 1, 1e-10)
		}
	}
}

// An oblique uniform stream, along each axis and either way, is exact for every scheme.
func TestUniformStreamPassesThrough(t *testing.T) {
	for i, setup := range slices.Concat(variants(fluid.Setup{Cells: 8}), variants(fluid.Setup{Cells: 4})) {
		domain, dim := geom.Square(0, 1), 2
		if setup.Cells == 4 {
			domain, dim = geom.Cube(0, 1), 3
		}
		axis, end := i%dim, i/dim%2
		var v geom.Vec
		v[axis], v[(axis+1)%dim] = float64(1-2*end), 0.3
		setup.Case = cases.Case{
			Domain: domain, Exact: true, Velocity: func(geom.Vec, float64) geom.Vec { return v },
			Boundaries: []cases.Boundary{cases.Inflow(1<<(2*axis+end), v), cases.Outflow(1 << (2*axis + 1 - end))},
		}
		before, flow := run(t, setup, 0).Len(), run(t, setup, 1.5)
		near(t, describe(setup), reference.Must(flow.Error(fluid.GridLinf))+reference.Must(flow.Error(fluid.ParticleLinf)), 0, 1e-12)
		near(t, describe(setup)+" particles", float64(flow.Len())/float64(before), 1, 0.1)
		if ids := flow.IDs(); ids[0] < before || !slices.IsSorted(ids) || len(slices.Compact(ids)) != flow.Len() {
			t.Errorf("%s: the identities start at %d, after all %d first particles should have left", describe(setup), ids[0], before)
		}
	}
}

func TestSquareAndCircleConverge(t *testing.T) {
	for _, c := range []cases.Case{cases.Square(), cases.Circle()} {
		study := reference.Must(fluid.Convergence(t.Context(), fluid.Setup{Case: c, Scheme: transfer.APIC(), Layout: particles.Poisson(0.39, 1)}, 32, 64))
		for _, norm := range []converge.Norm{fluid.GridL2, fluid.GridLinf, fluid.ParticleL2, fluid.ParticleLinf} {
			if order := study.FinestOrder(norm); !(order >= 0.85) {
				t.Errorf("%v converges in %s with order %g", c, norm, order)
			}
		}
	}
	for _, setup := range variants(fluid.Setup{Case: cases.Circle()}) {
		// On grids this coarse, PIC's loss is not yet in proportion to the cell size.
		if study := reference.Must(fluid.Convergence(t.Context(), setup, 20, 40)); !(study.Order(fluid.GridL2) >= 0.5) {
			t.Errorf("%s converges with order %g", describe(setup), study.Order(fluid.GridL2))
		}
	}
}

// Circle, drawn out along each axis of a 3D box, must give the 2D numbers.
func TestCutCellsIn3D(t *testing.T) {
	flat := fluid.Setup{Case: cases.Circle(), Scheme: transfer.APIC(), Cells: 20, Reseeding: fluid.ReseedNever, Tolerance: 1e-11}
	want := run(t, flat, 2)
	for normal := range 3 {
		a, b := (normal+1)%3, (normal+2)%3
		lift := func(f func(geom.Vec, float64) geom.Vec) func(geom.Vec, float64) geom.Vec {
			return func(x geom.Vec, t float64) (v geom.Vec) {
				w := f(geom.Vec{x[a], x[b]}, t)
				v[a], v[b] = w[0], w[1]
				return v
			}
		}
		setup, c := flat, flat.Case
		var axis geom.Vec
		axis[normal] = 1
		c.Domain, c.Velocity, c.Force, c.Gradient = geom.Cube(-2, 2), lift(c.Velocity), lift(c.Force), nil
		c.Domain.Max[normal], c.Obstacles = -1.8, []cases.Obstacle{{Shape: geom.Cylinder(geom.Vec{}, axis, 1)}}
		setup.Case, setup.Cells = c, []int{1, 20, 20}[normal]
		got := run(t, setup, 2)
		near(t, "energy", got.Energy()/0.2/want.Energy(), 1, 1e-7)
		near(t, "volume", got.Volume()/0.2, 16-math.Pi, 0.03)
		near(t, "divergence", largest(got.Divergence().Values), 0, 1e-10)
	}
}

// Outside a sphere of radius a, a uniform stream is the potential flow with a dipole.
func TestPotentialFlowRoundASphere(t *testing.T) {
	const a = 0.5
	exact := func(x geom.Vec, _ float64) geom.Vec {
		r := x.Norm()
		k := a * a * a / (2 * r * r * r)
		return geom.Vec{1 + k}.Sub(x.Scale(3 * k * x[0] / (r * r)))
	}
	c := cases.Case{
		Domain: geom.Cube(-1, 1), Velocity: func(geom.Vec, float64) geom.Vec { return geom.Vec{1} },
		Boundaries: []cases.Boundary{cases.Inflow(cases.AllSides, geom.Vec{}).With(exact)}, Obstacles: []cases.Obstacle{{Shape: geom.Ball(geom.Vec{}, a)}},
	}
	flow := run(t, fluid.Setup{Case: c, Scheme: transfer.APIC(), Cells: 24, Dt: 1e-4}, 1e-4)
	for _, x := range []geom.Vec{{0, 0.6}, {-0.65}, {0.4, 0.3, 0.4}} {
		near(t, fmt.Sprint("velocity at ", x), probe(flow, x[:]...).Sub(exact(x, 0)).Norm(), 0, 0.025)
	}
	near(t, "volume", flow.Volume(), 8-4*math.Pi*a*a*a/3, 0.01)
}

func TestPatchesChangeInTime(t *testing.T) {
	for _, c := range []cases.Case{cases.Inlet2D(1), cases.Inlet3D(1)} {
		dim := c.Domain.Dim()
		flow := run(t, fluid.Setup{Case: c, Scheme: transfer.APIC(), Cells: 8}, 1)
		floor := func(x float64) float64 { return probe(flow, []float64{x, 0, x}[:dim]...)[1] }
		near(t, "source", floor(7./16), 0.2, 1e-15)
		near(t, "wall", floor(5./16), 0, 0)
		near(t, "sink", floor(1./16), -0.2, 0.02) // the sinks have the source's area
		near(t, "divergence", largest(flow.Divergence().Values), 0, 1e-8)
		if err := flow.RunUntil(t.Context(), 1.5); err != nil {
			t.Fatal(err)
		}
		near(t, "after sealing", math.Abs(floor(7./16))+math.Abs(floor(1./16)), 0, 0)
		near(t, "divergence after sealing", largest(flow.Divergence().Values), 0, 1e-8)
	}
}

// A piston of fluid that an inlet speeds up has p = ρ a (L - x).
func TestInletProfileAndPressure(t *testing.T) {
	c := cases.Case{Domain: geom.Box{Max: geom.Vec{2, 1}}, Density: 3, Boundaries: []cases.Boundary{
		cases.Inflow(cases.Left, geom.Vec{}).With(func(_ geom.Vec, t float64) geom.Vec { return geom.Vec{0.5 * t} }), cases.Outflow(cases.Right),
	}}
	flow := run(t, fluid.Setup{Case: c, Scheme: transfer.APIC(), Cells: 32, Dt: 0.02}, 0.5)
	near(t, "velocity", probe(flow, 2, 0.3)[0], 0.25, 1e-8)
	near(t, "pressure", reference.Must(flow.PressureAt(geom.Vec{0.7, 0.4})), 3*0.5*1.3, 1e-5)
}

func TestSealedChambers(t *testing.T) {
	shell := geom.Ball(geom.Vec{0.5, 0.5}, 0.3).Minus(geom.Ball(geom.Vec{0.5, 0.5}, 0.2))
	c := cases.Case{
		Domain: geom.Square(0, 1), Gravity: geom.Vec{0, -2}, Obstacles: []cases.Obstacle{{Shape: shell}},
		Boundaries: []cases.Boundary{cases.Slip(cases.AllSides), cases.Inflow(cases.Left, geom.Vec{1}), cases.Outflow(cases.Right)},
	}
	flow := run(t, fluid.Setup{Case: c, Scheme: transfer.APIC(), Cells: 48}, 0.05)
	near(t, "velocity inside", probe(flow, 0.45, 0.55).Norm(), 0, 1e-7)
	near(t, "pressure inside", reference.Must(flow.PressureAt(geom.Vec{0.5, 0.4})), 0.2, 1e-5)
	near(t, "divergence", largest(flow.Divergence().Values), 0, 1e-6)
}

func TestReseedingBoundsTheCount(t *testing.T) {
	setup := taylorGreen(transfer.APIC(), 16)
	setup.Dt, setup.Reseeding = 0.2, fluid.ReseedAlways
	flow := run(t, setup, 20)
	x, _ := flow.Particles()
	counts := make([]int, 256)
	for _, at := range x {
		counts[flow.Grid().Index(int((at[0]+math.Pi)/flow.Grid().Dx()), int((at[1]+math.Pi)/flow.Grid().Dx()), 0)]++
	}
	if slices.Min(counts) != 2 || slices.Max(counts) != 8 {
		t.Errorf("cells hold from %d to %d particles", slices.Min(counts), slices.Max(counts))
	}
}

func TestVorticesShed(t *testing.T) {
	c := cases.Shedding()
	c.Domain = geom.Box{Min: geom.Vec{-1.5, -2}, Max: geom.Vec{3.5, 2}}
	var times, signal []float64
	flow := run(t, fluid.Setup{Case: c, Scheme: transfer.APIC(), Cells: 60, CFL: 1, Layout: particles.Poisson(0.39, 1), OnStep: func(f *fluid.Sim) error {
		if f.Time() > 20 {
			times, signal = append(times, f.Time()), append(signal, probe(f, 1.5, 0)[1])
		}
		return nil
	}}, 35)
	// The wake is chaotic, so over a few periods the number depends on rounding.
	near(t, "Strouhal number", reference.Must(solver.Frequency(times, signal))/2, 0.24, 0.07)
	x, _ := flow.Particles()
	if i := slices.IndexFunc(x, func(at geom.Vec) bool { return at.Norm() < 0.24 || at[0] > 3.5 }); i >= 0 || largest(signal) < 0.05 {
		t.Errorf("particle %d is out of the fluid, or the wake's swing of %g is too weak", i, largest(signal))
	}
}
