package mpm_test

import (
	"context"
	"errors"
	"math"
	"regexp"
	"strconv"
	"testing"

	"piclab/sim/formula"
	"piclab/sim/geom"
	"piclab/sim/material"
	"piclab/sim/mesh"
	"piclab/sim/mpm"
	"piclab/sim/particles"
	"piclab/sim/progress"
	"piclab/sim/solver"
	"piclab/sim/spline"
	"piclab/sim/transfer"
)

func TestBadSetUpsAreNamed(t *testing.T) {
	nan, square := math.NaN(), must(mesh.Box(geom.Square(0, 1), 2, 2))
	interpolating := must(spline.Func(2, func(x float64) float64 {
		if x < 1 {
			return 1 - 2.5*x*x + 1.5*x*x*x
		}
		return 2 - 4*x + 2.5*x*x - 0.5*x*x*x
	}))
	for want, spoil := range map[string]func(s *mpm.Setup, b *mpm.Body){
		`body 1: material "Neo-Hookean": Poisson's ratio is 0.5`: func(_ *mpm.Setup, b *mpm.Body) { b.Material = material.NeoHookean(1, 1, 0.5) },
		`body 1 ("rock"): material "sand": the density is -3`:    func(_ *mpm.Setup, b *mpm.Body) { b.Name, b.Material = "rock", material.Sand(-3, 1, 0.3, 30) },
		"body 1: no material":         func(_ *mpm.Setup, b *mpm.Body) { b.Material = material.Material{} },
		"body 1: it reaches [3.":      func(_ *mpm.Setup, b *mpm.Body) { b.Shape = geom.Ball(geom.Vec{2.9, 1}, 0.3) },
		"body 1: its Shape holds no":  func(_ *mpm.Setup, b *mpm.Body) { b.Shape = geom.Ball(geom.Vec{9, 1}, 0.3) },
		"its Shape is NaN":            func(_ *mpm.Setup, b *mpm.Body) { b.Shape = func(geom.Vec) float64 { return nan } },
		"point 1, at [4 0 0], is out": func(_ *mpm.Setup, b *mpm.Body) { b.Shape, b.Points, b.Volumes = nil, []geom.Vec{{}, {4}}, []float64{1} },
		"volume 0 is -1":              func(_ *mpm.Setup, b *mpm.Body) { b.Shape, b.Points, b.Volumes = nil, []geom.Vec{{}}, []float64{-1} },
		"1 Points and 0 Volumes":      func(_ *mpm.Setup, b *mpm.Body) { b.Shape, b.Points = nil, []geom.Vec{{}} },
		"it has 2 of Shape":           func(_ *mpm.Setup, b *mpm.Body) { b.Mesh = square },
		"must be elastic":             func(_ *mpm.Setup, b *mpm.Body) { b.Shape, b.Mesh, b.Material = nil, square, material.Snow(1, 1, 0) },
		"Pin holds no vertex": func(_ *mpm.Setup, b *mpm.Body) {
			b.Shape, b.Mesh, b.Pin, b.PinStiffness = nil, square, geom.Ball(geom.Vec{9}, 1), 1
		},
		"can appear late":         func(_ *mpm.Setup, b *mpm.Body) { b.Shape, b.Mesh, b.From = nil, square, 1 },
		"its Spin is [1 0 0]":     func(_ *mpm.Setup, b *mpm.Body) { b.Spin = geom.Vec{1} },
		"body 1: its velocity at": func(_ *mpm.Setup, b *mpm.Body) { b.Flow = func(geom.Vec) geom.Vec { return geom.Vec{nan} } },
		"the determinant -1":      func(_ *mpm.Setup, b *mpm.Body) { b.Deformation = geom.Mat{{-1}, {0, 1}} },
		"as the body's Points":    func(_ *mpm.Setup, b *mpm.Body) { b.Layout = particles.Points(geom.Vec{}) },
		"of body 1 (root, at": func(_ *mpm.Setup, b *mpm.Body) {
			b.Material = material.Material{Name: "root", Density: 1, Energy: func(F formula.Matrix, _ []formula.Scalar) formula.Scalar { return F.Det().Plus(-1).Sqrt() }}
		},
		"no Domain":               func(s *mpm.Setup, _ *mpm.Body) { s.Domain = geom.Box{} },
		"0 cells across":          func(s *mpm.Setup, _ *mpm.Body) { s.Cells = 0 },
		"the limit is 250000":     func(s *mpm.Setup, _ *mpm.Body) { s.Cells = 1e6 },
		"particles or more needs": func(s *mpm.Setup, b *mpm.Body) { s.Domain, s.Cells, s.Bodies = geom.Cube(0, 3), 9000, []mpm.Body{*b} },
		"no Bodies":               func(s *mpm.Setup, _ *mpm.Body) { s.Bodies = nil },
		"Dt is -1":                func(s *mpm.Setup, _ *mpm.Body) { s.Dt = -1 },
		"λ is 2":                  func(s *mpm.Setup, _ *mpm.Body) { s.Integrator = solver.Lambda(2) },
		"Gravity is [0 0 -1]":     func(s *mpm.Setup, _ *mpm.Body) { s.Gravity = geom.Vec{0, 0, -1} },
		"the share of FLIP":       func(s *mpm.Setup, _ *mpm.Body) { s.Scheme = transfer.FLIP(2) },
		"a negative mass": func(s *mpm.Setup, _ *mpm.Body) {
			s.Kernel, s.Scheme, s.Method = interpolating, transfer.PIC(), mpm.Classic
		},
		"of the Walls is -1":      func(s *mpm.Setup, _ *mpm.Body) { s.Walls = mpm.Friction(-1) },
		"obstacle 0 needs":        func(s *mpm.Setup, b *mpm.Body) { s.Obstacles = []mpm.Obstacle{{Shape: b.Shape}} },
		"emitter 0: its Velocity": func(s *mpm.Setup, _ *mpm.Body) { s.Emitters = []mpm.Emitter{{Material: jelly, Radius: 0.1}} },
	} {
		setup := impact(2)
		spoil(&setup, &setup.Bodies[1])
		_, err := mpm.New(setup)
		wantError(t, err, want)
	}
}

// failure runs until a step fails, and checks that it left the last state.
func failure(t *testing.T, setup mpm.Setup, end float64) (*mpm.Sim, error) {
	t.Helper()
	sim := start(t, setup)
	err := sim.RunUntil(t.Context(), end)
	twin := start(t, setup)
	for twin.Steps() < sim.Steps() {
		if err := twin.Step(t.Context()); err != nil {
			t.Fatal(err)
		}
	}
	if state(sim) != state(twin) || !(sim.Energy() < math.Inf(1)) {
		t.Errorf("%s: after the error %v, the state is not that of step %d", label(setup), err, sim.Steps())
	}
	return sim, err
}

func advised(t *testing.T, err error) float64 {
	t.Helper()
	wantError(t, err, "unstable", "particle ", "is stable")
	return must(strconv.ParseFloat(regexp.MustCompile(`a Dt of (\S+) is stable`).FindStringSubmatch(err.Error())[1], 64))
}

func TestAnUnstableStepIsRefusedWithOneThatWorks(t *testing.T) {
	for dim := 2; dim <= 3; dim++ {
		setup := impact(dim)
		setup.Dt = 2 * start(t, setup).StableDt()
		_, err := mpm.New(setup)
		setup.Dt = advised(t, err)
		runTo(t, start(t, setup), 0.5)
	}

	// Snow passes the limit only once it has hardened.
	setup := impact(2)
	setup.Bodies[1].Material, setup.Bodies[1].Velocity, setup.Dt = material.Snow(1, 30, 0.2), geom.Vec{-3}, 0.01
	warned, sim := 0, start(t, setup)
	err := sim.RunUntil(progress.WithWarnings(t.Context(), func(string) { warned++ }), 1)
	if wantError(t, err, "of body 1 (snow"); advised(t, err) > 0.005 || sim.Steps() == 0 || warned > 1 {
		t.Errorf("after %d steps and %d warnings: %v", sim.Steps(), warned, err)
	}

	// A lone particle just past its limit is warned of, and then found out by its energy.
	lone := mpm.Setup{Domain: geom.Square(0, 1), Cells: 10, Bodies: []mpm.Body{{
		Material: jelly, Points: []geom.Vec{{0.52, 0.47}}, Volumes: []float64{1e-3}, Deformation: geom.Identity().Scale(1 + 1e-6),
	}}}
	lone.Dt = 0.8 * start(t, lone).StableDt()
	runTo(t, start(t, lone), 100*lone.Dt)
	lone.Dt *= 1.05 / 0.8
	sim, err = failure(t, lone, 100*lone.Dt)
	if advised(t, err); sim.Steps() > 10 {
		t.Errorf("it took %d steps to notice: %v", sim.Steps(), err)
	}

	// A mesh much finer than the grid passes the first check.
	setup = meshed(impact(2))
	setup.Bodies[0].Material, setup.Dt = material.NeoHookean(1, 2000, 0.3), 0.01
	_, err = failure(t, setup, 1)
	wantError(t, err, "body 0", "Dt")
}

func TestAParticleThatLeavesIsNamed(t *testing.T) {
	for i, scheme := range []transfer.Scheme{transfer.APIC(), transfer.PolyPIC(4), transfer.FMPM(2)} {
		setup := impact(2)
		setup.Scheme, setup.Bodies[1].Velocity, setup.Dt, setup.Integrator = scheme, geom.Vec{4}, 0.01, solver.Lambda(0.5*float64(i%2))
		sim, err := failure(t, setup, 1)
		wantError(t, err, "of body 1 (fixed corotated, at [2.9", "would leave the domain")
		if x, _ := sim.Particles(); x[must(strconv.Atoi(regexp.MustCompile(`particle (\d+)`).FindStringSubmatch(err.Error())[1]))][0] < 2.96 {
			t.Errorf("the particle in %q is not at the edge", err)
		}
	}
}

func TestOtherFailuresKeepTheState(t *testing.T) {
	gent := material.Material{Name: "Gent", Density: 1, Energy: func(F formula.Matrix, _ []formula.Scalar) formula.Scalar {
		return F.Det().Plus(-0.98).Log().Scale(-1e-6).Add(F.Det().Scale(1e-6 / 0.02))
	}}
	for want, spoil := range map[string]func(*mpm.Setup){
		"would have no finite state": func(s *mpm.Setup) { s.Bodies[1].Material = gent },
		"inside out":                 func(s *mpm.Setup) { s.Bodies[0].Velocity, s.Bodies[1].Velocity = geom.Vec{14}, geom.Vec{-14} },
		"would cross over 2 cells":   func(s *mpm.Setup) { s.Bodies = s.Bodies[:1]; s.Bodies[0].Velocity = geom.Vec{20} },
		"Newton's method failed":     func(s *mpm.Setup) { s.Integrator, s.Bodies[1].Material, s.Dt = solver.BackwardEuler(), kinked, 0.05 },
		"Motion of obstacle 0": func(s *mpm.Setup) {
			s.Obstacles = []mpm.Obstacle{{Shape: geom.Ball(geom.Vec{}, 0.2), Surface: mpm.Slip(), Motion: func(t float64) geom.Pose { return geom.Pose{Rotation: geom.Identity().Scale(max(1, 20*t))} }}}
		},
		"has velocity [NaN": func(s *mpm.Setup) {
			s.Scheme = transfer.Scheme{Name: "broken", ToParticles: func(s *transfer.State) {
				age := s.KeepScalar("age").Component(0)
				s.Gather(s.V(), s.New())
				if age[3]++; age[3] > 2 {
					s.V().Component(0)[3] = math.NaN()
				}
			}}
		},
	} {
		setup := impact(2)
		setup.Dt = 0.01
		spoil(&setup)
		_, err := failure(t, setup, 0.5)
		wantError(t, err, want)
	}
}

// kinked has a force that jumps, so that a step has no point of balance.
var kinked = material.Material{Name: "kinked", Density: 1, Energy: func(F formula.Matrix, _ []formula.Scalar) formula.Scalar {
	return F.Det().Plus(-1).Abs().Scale(30)
}}

// A context that is cancelled on its nth look stops a step at every point in turn.
type countdown struct {
	context.Context
	left chan struct{}
}

func (c countdown) Err() error {
	select {
	case <-c.left:
		return nil
	default:
		return context.Canceled
	}
}

func TestAnInterruptedRunGoesOnToTheSameBits(t *testing.T) {
	for i, scheme := range []transfer.Scheme{transfer.APIC(), transfer.ASFLIP(0.9, 0, 1), transfer.PolyPIC(4)} {
		setup := meshed(impact(2))
		setup.Scheme, setup.Walls, setup.Dt, setup.Tolerance = scheme, mpm.Friction(0.2), 0.005, 1e-3
		if setup.Bodies[1].Material = material.Sand(1, 20, 0.3, 30); i == 1 {
			setup.Integrator = solver.Midpoint()
		}
		sim, stops := start(t, setup), 0
		for looks := 0; sim.Steps() < 12; looks += 1 + looks/8 {
			ctx := countdown{t.Context(), make(chan struct{}, looks)}
			for range looks {
				ctx.left <- struct{}{}
			}
			if err := sim.Step(ctx); err == nil {
				looks = sim.Steps() % 3
			} else if stops++; !errors.Is(err, context.Canceled) {
				t.Fatal(err)
			}
		}
		twin := start(t, setup)
		for twin.Steps() < 12 && twin.Step(t.Context()) == nil {
		}
		if state(sim) != state(twin) || stops < 30 {
			t.Errorf("%s: the state differs after %d interrupts", label(setup), stops)
		}
	}
}

func TestShapesThatAreNoDistancesAreFilled(t *testing.T) {
	centre := geom.Vec{0.31, 0.62}
	for name, c := range map[string]struct {
		shape geom.Shape
		area  float64
	}{
		"squared":      {func(x geom.Vec) float64 { return 900*x.Sub(centre).Dot(x.Sub(centre)) - 9 }, math.Pi * 0.01},
		"indicator":    {func(x geom.Vec) float64 { return math.Copysign(5, x.Sub(centre).Norm()-0.1) }, math.Pi * 0.01},
		"a steep hole": {geom.Square(0.05, 0.95).Shape().Minus(func(x geom.Vec) float64 { return x.Sub(centre).Norm()/0.03 - 1 }), 0.81 - math.Pi*0.0009},
	} {
		sim := start(t, mpm.Setup{Domain: geom.Square(0, 1), Cells: 200, Bodies: []mpm.Body{{Material: jelly, Shape: c.shape}}})
		if got := sim.Totals().Mass; !(math.Abs(got-c.area) < 2e-4) {
			t.Errorf("%s: the area is %v, not %v", name, got, c.area)
		}
	}
}

func TestAHookSeesTheSparseGrid(t *testing.T) {
	worst, setup := 0.0, impact(3)
	setup.Scheme = transfer.Scheme{Name: "looking", ToParticles: func(s *transfer.State) {
		s.Gather(s.V(), s.New())
		picture := s.New().Samples(1)
		for p := 0; p < s.Len(); p += 17 {
			sum := 0.0
			for _, node := range s.Stencil(nil, p, 1) {
				i, j, k := s.Grid().Cell(node.Index)
				x := s.Grid().Position(1, node.Index)
				at := x.Sub(picture.First).Scale(1 / picture.Step).Add(geom.Vec{0.5, 0.5, 0.5})
				sum += node.Weight * s.New().At(1, i, j, k)
				worst = max(worst, x.Sub(s.Position(p)).Sub(node.Offset).Norm(), math.Abs(picture.At(int(at[0]), int(at[1]), int(at[2]))-s.New().At(1, i, j, k)))
			}
			worst = max(worst, math.Abs(sum-s.V().At(p)[1]), math.Abs(s.New().At(0, 0, 0, 0)))
		}
	}}
	if runTo(t, start(t, setup), 0.02); !(worst > 0 && worst < 1e-13) {
		t.Errorf("stencils, positions and samples disagree by %v", worst)
	}
}
