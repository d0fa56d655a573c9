package contact

import (
	"math"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/material"
	"piclab/sim/mesh"
	"piclab/sim/mpm"
	"piclab/sim/solver"
)

// The highest mode of such a mesh is a corner's, a little above thousands of others. A step that is too
// long for it need not blow up: it can rattle on, with a thousand times the energy.
func TestTheLongestExplicitStepThatIsAcceptedIsStable(t *testing.T) {
	for name, b := range map[string]Body{
		"square": {Mesh: must(mesh.Box(geom.Square(0, 1), 40)), Material: material.Corotated(1000, 1e5, 0.3)},
		"cloth":  {Kind: Cloth, Mesh: must(mesh.Sheet(geom.Vec{}, geom.Vec{1}, geom.Vec{0, 0, 1}, 30)), Density: 1, Stretch: 100},
	} {
		for _, x := range b.Mesh.Vertices {
			b.Velocities = append(b.Velocities, geom.Vec{math.Sin(3 * x[0]), x[0] * x[1]}.Scale(1e-3))
		}
		setup, accepted := Setup{Bodies: []Body{b}, Integrator: solver.SymplecticEuler()}, 1e-3
		for gap := 1e-3; gap > 1e-6; gap /= 2 {
			setup.Dt = accepted + gap
			if _, err := New(setup); err == nil {
				accepted = setup.Dt
			}
		}
		setup.Dt = 0.999 * accepted // since the limit moves with the strain
		s := must(New(setup))
		before := s.Energy()
		if err := s.RunUntil(t.Context(), 200*setup.Dt); err != nil || !(s.Energy() < 1.05*before) {
			t.Errorf("%s: steps of %g multiply the energy by %.3g, with the error %v", name, setup.Dt, s.Energy()/before, err)
		}
	}
}

// Such a step is too short to be refused outright. Energy that the contacts give must not count as the fault.
func TestAnUnstableMPMIsReportedAndOneThatIsStruckIsNot(t *testing.T) {
	jelly := mpm.Body{Shape: geom.Square(0.25, 0.75).Shape(), Material: material.Corotated(1000, 1e5, 0.3)}
	setup := Setup{MPM: mpm.Setup{Domain: geom.Square(-2, 3), Cells: 160, Bodies: []mpm.Body{jelly}}}
	stable := must(mpm.New(setup.MPM)).StableDt()

	setup.Dt, setup.Obstacles = 0.8*stable, []Obstacle{{Normal: geom.Vec{1}, Point: geom.Vec{0.2}, Motion: geom.Steady(geom.Vec{1}, geom.Vec{}, geom.Vec{})}}
	s := must(New(setup))
	if err := s.RunUntil(t.Context(), 0.3); err != nil || !(s.Totals().Momentum[0] > s.Totals().Mass) {
		t.Errorf("a block at rest that a bat strikes has %+v, and the error %v", s.Totals(), err)
	}

	setup.Dt, setup.Obstacles = 1.38*stable, nil
	setup.MPM.Bodies[0].Flow = func(x geom.Vec) geom.Vec { return geom.Vec{math.Sin(9 * x[0]), x[0] * x[1]}.Scale(1e-3) }
	s = must(New(setup))
	before := s.Energy()
	wantError(t, s.RunUntil(t.Context(), 200*setup.Dt), "unstable", "from nowhere")
	if gain := s.Energy() / before; !(gain < 10) {
		t.Errorf("the energy was multiplied by %.3g before the run ended", gain)
	}
}
