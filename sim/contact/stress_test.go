package contact

import (
	"math"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/material"
	"piclab/sim/mesh"
	"piclab/sim/solver"
)

// One step of a uniform stretching, too short for forces to act, gives Hooke's stress everywhere.
func TestASolidsStress(t *testing.T) {
	const rate, dt = 100.0, 1e-6
	mu, lambda := material.Lame(1e3, 0.3)
	for _, box := range []geom.Box{geom.Square(0, 1), geom.Cube(0, 1)} {
		block, d := must(mesh.Box(box, 2)), float64(box.Dim())
		setup := Setup{Dt: dt, Integrator: solver.SymplecticEuler(), Bodies: []Body{
			{Kind: Rigid, Density: 1, Mesh: block.Move(geom.Vec{-5})},
			{Mesh: block, Material: material.Corotated(1, 1e3, 0.3), Flow: func(x geom.Vec) geom.Vec { return geom.Vec{rate * x[0]} }},
		}}
		s := must(New(setup))
		if err := s.Step(t.Context()); err != nil {
			t.Fatal(err)
		}
		stress, pressure, vonMises, first := s.Stress(), s.Pressure(), s.VonMises(), s.Len()-len(block.Vertices)
		if !math.IsNaN(pressure[0]+vonMises[first-1]) || len(stress) != s.Len() {
			t.Errorf("the rigid body has the stress %v", stress[0])
		}
		for p := first; p < s.Len(); p++ {
			for _, pair := range [][2]float64{
				{stress[p][0][0], 2*mu + lambda}, {stress[p][1][1], lambda}, {pressure[p], -lambda - 2*mu/d}, {vonMises[p], 2 * mu * math.Sqrt(1.5*(1-1/d))},
			} {
				reference.Near(t, "a stress over Hooke's", pair[0]/(pair[1]*rate*dt), 1, 1e-3)
			}
		}
		setup.Bodies[1].Flow = func(geom.Vec) geom.Vec { return geom.Vec{math.NaN()} }
		_, err := New(setup)
		wantError(t, err, "body 1", "its Flow at")
	}
}
