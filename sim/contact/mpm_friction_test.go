package contact_test

import (
	"fmt"
	"testing"

	"piclab/sim/contact"
	"piclab/sim/geom"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/material"
	"piclab/sim/mpm"
	"piclab/sim/solver"
)

// An MPM block slides at 1 on an MPM slab, and slows by μ g t.
func TestMPMBodiesRubWithTheScenesFriction(t *testing.T) {
	m := material.Corotated(1000, 1e6, 0.3)
	for _, c := range []struct {
		method     contact.Method
		integrator solver.Integrator
		dt         float64
	}{
		{contact.Penalty{}, solver.SymplecticEuler(), 2e-4}, {contact.Penalty{}, solver.BackwardEuler(), 2e-3},
		{contact.CPIC{Surface: mpm.Sticky()}, solver.SymplecticEuler(), 2e-4},
	} {
		sim := reference.Must(contact.New(contact.Setup{
			Gravity: geom.Vec{0, -9.81}, Friction: 0.1, Dt: c.dt, Method: c.method,
			Obstacles: []contact.Obstacle{{Point: geom.Vec{0, 0.1}, Normal: geom.Vec{0, 1}, Friction: 1}},
			MPM: mpm.Setup{Domain: geom.Box{Max: geom.Vec{1, 0.5}}, Cells: 40, Integrator: c.integrator, Bodies: []mpm.Body{
				{Shape: geom.Box{Min: geom.Vec{0.1, 0.1}, Max: geom.Vec{0.8, 0.2}}.Shape(), Material: m},
				{Shape: geom.Box{Min: geom.Vec{0.2, 0.2}, Max: geom.Vec{0.4, 0.275}}.Shape(), Material: m, Velocity: geom.Vec{1}},
			}},
		}))
		if err := sim.RunUntil(t.Context(), 0.2); err != nil {
			t.Fatal(err)
		}
		_, v, _ := sim.MPM().Center(1)
		reference.Near(t, fmt.Sprintf("%T, %v: the speed", c.method, c.integrator), v[0], 1-0.1*9.81*0.2, 0.02)
	}
}
