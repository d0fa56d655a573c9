package adjoint

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"piclab/sim/formula"
	"piclab/sim/geom"
	"piclab/sim/material"
	"piclab/sim/mpm"
	"piclab/sim/particles"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestGradientOfAFormula(t *testing.T) {
	const x, y = 0.7, 1.9
	got := must(Gradient(func(p []formula.Scalar) formula.Scalar {
		return p[0].Mul(p[1]).Exp().Add(p[0].Div(p[1]).Sqrt()).Add(p[0].Max(p[1]).Log())
	}, []float64{x, y, 5}))
	want := []float64{y*math.Exp(x*y) + 0.5/math.Sqrt(x*y), x*math.Exp(x*y) - 0.5*math.Sqrt(x/y)/y + 1/y, 0}
	if !floats.EqualApprox(got.ByParameters, want, 1e-13) || math.Abs(got.Value-math.Exp(x*y)-math.Sqrt(x/y)-math.Log(y)) > 1e-13 {
		t.Errorf("got %v, want %v", got, want)
	}
}

// ball is thrown with a squeeze and a shear, onto a soft floor. Its parameters are μ, λ, the floor's stiffness, a drag and a wind.
func ball(dim, cells, steps int, stretches bool) (setup Setup, p []float64, v []geom.Vec) {
	z := float64(dim - 2)
	centre := geom.Vec{0.5, 0.45, 0.5 * z}
	scene := mpm.Setup{
		Domain: geom.Box{Max: geom.Vec{1, 1, z}}, Cells: cells, Dt: 0.03 / float64(cells), Gravity: geom.Vec{0, -2},
		Bodies: []mpm.Body{{Material: material.NeoHookean(2, 30, 0.3), Shape: geom.Ball(centre, 0.18), Layout: particles.Jittered(2, 1)}},
	}
	x, _ := must(mpm.New(scene)).Particles()
	for _, at := range x {
		d := at.Sub(centre)
		v = append(v, geom.Vec{0.3 - 2*d[0] + 9*d[1]*d[1], -0.5 + 3*d[0], z * (d[0] - d[2])})
	}
	setup = Setup{Scene: scene, Steps: steps, Parameters: 5, Targets: x}
	setup.Energy = func(F formula.Matrix, p []formula.Scalar) formula.Scalar {
		shear := F.Dot(F).Sub(F.StretchSum().Scale(2))
		if stretches {
			shear = formula.Scalar{}
			for _, s := range F.Stretches() {
				shear = shear.Add(s.Log().Pow(2))
			}
		}
		return p[0].Mul(shear).Add(p[1].Mul(F.Det().Plus(-1).Pow(2)).Scale(0.5))
	}
	setup.Force = func(at Particle, p []formula.Scalar) formula.Vector {
		depth := formula.Const(0.3).Sub(at.Place[1]).Max(formula.Scalar{})
		return formula.Vector{p[4].Mul(at.Time).Mul(at.FirstPlace[1]), p[2].Mul(depth.Pow(3))}.Sub(at.Velocity.Times(p[3]))
	}
	setup.Loss = func(at Particle, p []formula.Scalar) formula.Scalar {
		miss := at.Place.Sub(at.Target)
		return miss.Dot(miss).Add(at.Velocity.Dot(at.Velocity).Scale(0.1)).Add(p[4].Pow(2).Scale(1e-3))
	}
	return setup, []float64{12, 17, 3e4, 0.4, 3}, v
}

func TestGradientMatchesFiniteDifferences(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for i, steps := range []int{1, 37, 100, 16, 50, 23} {
		dim := 2 + i/3
		setup, p, v := ball(dim, 28-6*dim, steps, i%2 == 1)
		r := must(New(setup))
		got := must(r.Gradient(t.Context(), p, v))
		compare := func(what string, got float64, loss func(h float64) Outcome) {
			const h = 1e-5
			want := (loss(h).Loss - loss(-h).Loss) / (2 * h)
			if math.Abs(got-want) > 1e-6*math.Abs(want)+1e-11 {
				t.Errorf("%dD, %d steps, by %s: got %.9g, want %.9g", dim, steps, what, got, want)
			}
		}
		for k := range p {
			compare(fmt.Sprint("parameter ", k), got.ByParameters[k]*p[k], func(h float64) Outcome {
				moved := slices.Clone(p)
				moved[k] *= 1 + h
				return must(r.Forward(t.Context(), moved, v))
			})
		}
		direction, slope := make([]geom.Vec, len(v)), 0.0
		for k := range v {
			direction[k] = geom.Vec{random.NormFloat64(), random.NormFloat64(), float64(dim-2) * random.NormFloat64()}
			slope += direction[k].Dot(got.ByVelocities[k])
		}
		compare("the velocities", slope, func(h float64) Outcome {
			moved := slices.Clone(v)
			for k := range v {
				moved[k] = v[k].Add(direction[k].Scale(h))
			}
			return must(r.Forward(t.Context(), p, moved))
		})
		if again := must(r.Gradient(t.Context(), p, v)); again.Value != got.Value || !slices.Equal(again.ByVelocities, got.ByVelocities) {
			t.Error("a second gradient differs from the first")
		}
	}
}

func TestForwardIsPackageMPMsRun(t *testing.T) {
	for dim := 2; dim <= 3; dim++ {
		setup, p, v := ball(dim, 28-6*dim, 60, false)
		setup.Energy, setup.Force = nil, nil
		setup.Scene.Bodies[0] = mpm.Body{
			Material: material.Corotated(2, 30, 0.3), Points: setup.Targets, Volumes: []float64{1e-3}, Velocities: v,
		}
		got, sim := must(must(New(setup)).Forward(t.Context(), p, nil)), must(mpm.New(setup.Scene))
		for range setup.Steps {
			if err := sim.Step(t.Context()); err != nil {
				t.Fatal(err)
			}
		}
		x, v := sim.Particles()
		for i := range x {
			if x[i].Sub(got.Places[i]).Norm()+v[i].Sub(got.Velocities[i]).Norm() > 1e-10 {
				t.Fatalf("%dD: particle %d is at %v, and mpm's at %v", dim, i, got.Places[i], x[i])
			}
		}
	}
}

func TestMemoryGrowsAsTheRootOfTheSteps(t *testing.T) {
	allocated := func(steps int) float64 {
		setup, p, _ := ball(2, 32, steps, false)
		setup.Scene.Dt /= 10
		r := must(New(setup))
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		must(r.Gradient(t.Context(), p, nil))
		runtime.ReadMemStats(&after)
		return float64(after.TotalAlloc - before.TotalAlloc)
	}
	if ratio := allocated(400) / allocated(25); ratio > 4.5 {
		t.Errorf("16 times the steps take %.1f times the memory", ratio)
	}
}

func TestRefusals(t *testing.T) {
	stopped, stop := context.WithCancel(t.Context())
	stop()
	try := func(ctx context.Context, change func(s *Setup, b *mpm.Body)) error {
		setup, p, v := ball(3, 10, 40, false)
		change(&setup, &setup.Scene.Bodies[0])
		r, err := New(setup)
		if err == nil {
			_, err = r.Gradient(ctx, p, v)
		}
		return err
	}
	largestStretch := func(s formula.Scalar) formula.Scalar { return formula.Identity(3).Times(s).Stretches()[0] }
	for want, change := range map[string]func(s *Setup, b *mpm.Body){
		"the scene's Walls":        func(s *Setup, _ *mpm.Body) { s.Scene.Walls = mpm.Sticky() },
		"the scene's CFL":          func(s *Setup, _ *mpm.Body) { s.Scene.CFL = 0.4 },
		"the body's Tension":       func(_ *Setup, b *mpm.Body) { b.Tension = 1 },
		"the material's History":   func(_ *Setup, b *mpm.Body) { b.Material = material.Snow(1, 10, 0.2) },
		"the material's Viscosity": func(_ *Setup, b *mpm.Body) { b.Material = b.Material.Viscous(1) },
		"2 Bodies":                 func(s *Setup, b *mpm.Body) { s.Scene.Bodies = append(s.Scene.Bodies, *b) },
		"needs a Dt":               func(s *Setup, _ *mpm.Body) { s.Scene.Dt = 0 },
		"3 Targets":                func(s *Setup, _ *mpm.Body) { s.Targets = s.Targets[:3] },
		"the set-up has 6":         func(s *Setup, _ *mpm.Body) { s.Parameters++ },
		"unstable":                 func(s *Setup, _ *mpm.Body) { s.Scene.Dt *= 20 },
		"left the domain":          func(s *Setup, _ *mpm.Body) { s.Scene.Gravity[0] = 100 },
		"the Loss: it takes Stretches": func(s *Setup, _ *mpm.Body) {
			s.Loss = func(at Particle, _ []formula.Scalar) formula.Scalar { return largestStretch(at.Place[0]) }
		},
		"the value is NaN": func(s *Setup, _ *mpm.Body) {
			s.Loss = func(at Particle, _ []formula.Scalar) formula.Scalar { return at.Place[0].Plus(-2).Sqrt() }
		},
	} {
		if err := try(t.Context(), change); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	_, iterated := Gradient(func(p []formula.Scalar) formula.Scalar { return largestStretch(p[0]) }, []float64{1})
	_, steep := Gradient(func(p []formula.Scalar) formula.Scalar { return p[0].Sqrt() }, []float64{0})
	interrupted := try(stopped, func(*Setup, *mpm.Body) {})
	for want, err := range map[string]error{"Stretches": iterated, "by parameter 0": steep, "canceled": interrupted} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// BenchmarkRun times a run, its gradient, and package mpm's run of the same body with no force.
func BenchmarkRun(b *testing.B) {
	for dim := 2; dim <= 3; dim++ {
		setup, p, v := ball(dim, 160-48*dim, 200, false)
		setup.Scene.Dt /= 4
		r := must(New(setup))
		b.Run(fmt.Sprintf("%dD/%d/forward", dim, len(v)), func(b *testing.B) {
			for b.Loop() {
				must(r.Forward(b.Context(), p, v))
			}
		})
		b.Run(fmt.Sprintf("%dD/%d/gradient", dim, len(v)), func(b *testing.B) {
			for b.Loop() {
				must(r.Gradient(b.Context(), p, v))
			}
		})
		b.Run(fmt.Sprintf("%dD/%d/mpm", dim, len(v)), func(b *testing.B) {
			for b.Loop() {
				if err := must(mpm.New(setup.Scene)).RunUntil(b.Context(), float64(setup.Steps)*setup.Scene.Dt); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
