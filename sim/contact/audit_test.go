package contact

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"piclab/sim/formula"
	"piclab/sim/geom"
	"piclab/sim/material"
	"piclab/sim/mesh"
	"piclab/sim/mpm"
	"piclab/sim/progress"
	"piclab/sim/solver"
)

// squeezed is a free square whose sides rush together. Sound crosses it at 11.6.
func squeezed(speed float64, integrator solver.Integrator, dt float64) Setup {
	b := Body{Mesh: must(mesh.Box(geom.Square(0, 1), 6)), Material: material.NeoHookean(1000, 1e5, 0.3)}
	b.Flow = func(x geom.Vec) geom.Vec { return geom.Vec{speed * math.Cos(math.Pi*x[0])} }
	return Setup{Bodies: []Body{b}, Integrator: integrator, Dt: dt}
}

// watch returns the most energy that any step left, over that at the start, and how the run ended.
// It fails if a step returned half as much again with no warning.
func watch(t *testing.T, s *Sim, steps int) (most float64, err error) {
	t.Helper()
	warnings := 0
	ctx, first := progress.WithWarnings(t.Context(), func(m string) { warnings += strings.Count(m, "from nowhere") }), s.Energy()
	for range steps {
		if err := s.Step(ctx); err != nil {
			return most, err
		}
		if most = max(most, s.Energy()/first); !(most < 1.51) && warnings == 0 {
			t.Fatalf("step %d left %.3g times the energy", s.Steps(), most)
		}
	}
	return most, nil
}

// Each explicit step here is stable at the start, and not once the body has been squeezed.
func TestNoStepReturnsEnergyFromNowhere(t *testing.T) {
	for _, setup := range []Setup{
		squeezed(3, solver.SymplecticEuler(), 0.0096),
		squeezed(4, solver.SymplecticEuler(), 0.0096),
		squeezed(4, solver.Midpoint(), 0.05),
	} {
		s := must(New(setup))
		if most, err := watch(t, s, 2000); err == nil || !(most < 4.01) {
			t.Errorf("%v, %g: %d steps left up to %.3g times the energy, with the error %v", setup.Integrator, setup.Dt, s.Steps(), most, err)
		}
	}
}

func TestAResumedRunIsRefusedWhereTheWholeOneIs(t *testing.T) {
	setup, path := squeezed(4, solver.Midpoint(), 0.05), filepath.Join(t.TempDir(), "square")
	s := must(New(setup))
	_, err := watch(t, s, 2000)
	wantError(t, err, "unstable", "from nowhere")
	must(0, s.Save(path))
	wantError(t, must(Load(t.Context(), path, setup)).Step(t.Context()), err.Error())
}

func TestEnergyThatHasASourceIsNotReported(t *testing.T) {
	square := Body{Mesh: block(2, geom.Vec{}, 1, 4), Material: material.NeoHookean(1000, 1e5, 0.3)}
	shaken, rope := square, Body{Kind: Cloth, Mesh: mesh.Mesh{Vertices: []geom.Vec{{}, {0.5}, {1}}, Segments: [][2]int{{0, 1}, {1, 2}}}, Density: 1, Stretch: 100}
	shaken.Pin, shaken.Motion = geom.HalfSpace(geom.Vec{0, 0.01}, geom.Vec{0, 1}), geom.Steady(geom.Vec{0.3}, geom.Vec{}, geom.Vec{})
	rope.Pin = geom.Ball(geom.Vec{}, 0.1)
	bat := Obstacle{Normal: geom.Vec{1}, Point: geom.Vec{-0.6}, Motion: geom.Steady(geom.Vec{1}, geom.Vec{}, geom.Vec{})}
	for name, setup := range map[string]Setup{
		"at rest":  {Bodies: []Body{square}},
		"standing": {Bodies: []Body{square}, Obstacles: []Obstacle{ground}, Gravity: down, Friction: 0.5},
		"struck":   {Bodies: []Body{square}, Obstacles: []Obstacle{bat}},
		"dragged":  {Bodies: []Body{shaken}},
		"swinging": {Bodies: []Body{rope}, Gravity: down},
	} {
		for _, setup.Integrator = range []solver.Integrator{solver.SymplecticEuler(), solver.Midpoint()} {
			t.Run(fmt.Sprint(name, "/", setup.Integrator), func(t *testing.T) {
				setup.Dt = 0.005
				ctx := progress.WithWarnings(t.Context(), func(m string) { t.Error(m) })
				if err := must(New(setup)).RunUntil(ctx, 1.5); err != nil {
					t.Error(err)
				}
			})
		}
	}
}

func TestAnImplicitMPMIsAuditedToo(t *testing.T) {
	pumped := material.Corotated(1000, 1e5, 0.3)
	pumped.Return = func(F formula.Matrix, _ []formula.Scalar) formula.Matrix { return F.Mul(F) }
	jelly := mpm.Body{Shape: geom.Square(0.25, 0.75).Shape(), Material: pumped, Flow: func(x geom.Vec) geom.Vec { return x.Sub(geom.Vec{0.5, 0.5}).Scale(1e-3) }}
	setup := Setup{Dt: 0.002, MPM: mpm.Setup{Domain: geom.Square(-2, 3), Cells: 80, Bodies: []mpm.Body{jelly}, Integrator: solver.Midpoint()}}
	wantError(t, must(New(setup)).RunUntil(t.Context(), 0.02), "unstable", "from nowhere")

	setup.MPM.Bodies[0].Material, setup.MPM.Bodies[0].Flow = rubber, nil
	setup.Obstacles = []Obstacle{{Normal: geom.Vec{1}, Point: geom.Vec{0.25}, Motion: geom.Steady(geom.Vec{1}, geom.Vec{}, geom.Vec{})}}
	if s := runTo(t, must(New(setup)), 0.1); !(s.Totals().Momentum[0] > s.Totals().Mass/2) {
		t.Errorf("a block at rest that a bat strikes has %+v", s.Totals())
	}
}
