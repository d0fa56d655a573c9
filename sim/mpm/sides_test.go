package mpm_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/material"
	"piclab/sim/mesh"
	"piclab/sim/mpm"
	"piclab/sim/solver"
)

// A spinning ball that flies through periodic sides is the same as one in open space.
func TestPeriodicSidesHaveNoSeam(t *testing.T) {
	for dim := 2; dim <= 3; dim++ {
		velocity := flat(dim, geom.Vec{2, -1.5, 1})
		free := mpm.Setup{Domain: box(dim, -3, 3), Cells: 72, Dt: 4e-3, Integrator: []solver.Integrator{solver.Midpoint(), solver.SymplecticEuler()}[dim-2], Bodies: []mpm.Body{{
			Shape: geom.Ball(flat(dim, geom.Vec{0.5, 0.45, 0.4}), 0.24), Material: jelly, Velocity: velocity, Spin: geom.Vec{0, 0, 3},
		}}}
		looped := free
		looped.Domain, looped.Cells, looped.Walls = geom.Box{Max: flat(dim, geom.Vec{1, 11.0 / 12, 10.0 / 12})}, 12, mpm.Periodic()
		want, _ := runTo(t, start(t, free), 0.8).Particles()
		sim := runTo(t, start(t, looped), 0.8)
		got, _ := sim.Particles()
		for _, x := range want {
			for a, side := range looped.Domain.Max[:dim] {
				x[a] -= side * math.Floor(x[a]/side)
			}
			if !slices.ContainsFunc(got, func(y geom.Vec) bool { return y.Sub(x).Norm() < 1e-8 }) {
				t.Fatalf("%dD: no particle is at %v", dim, x)
			}
		}
	}
}

// A layer of depth H flows down a slope. Where the stress ρ g (H - y) is over the yield, Herschel and Bulkley's law gives the
// rate of shear, and the plug above moves at n/(n + 1) (ρ g/k)^(1/n) h^(1 + 1/n), with h = H - yield/(ρ g).
func TestALayerFlowsDownASlope(t *testing.T) {
	const g, yield, consistency = 1.0, 0.3, 2.0
	for _, n := range []float64{1, 0.6} {
		sim := runTo(t, start(t, mpm.Setup{
			Domain: geom.Box{Max: geom.Vec{0.25, 1.5}}, Cells: 4, Gravity: geom.Vec{g},
			Sides:  mpm.Sides{Left: mpm.Periodic(), Right: mpm.Periodic(), Bottom: mpm.Sticky()},
			Bodies: []mpm.Body{{Shape: rectangle(0, 0, 0.25, 1), Material: material.HerschelBulkley(1, 300, 0.3, yield, consistency, n)}},
		}), 4)
		_, v := sim.Particles()
		fastest, want := slices.MaxFunc(v, func(a, b geom.Vec) int { return int(math.Copysign(1, a[0]-b[0])) }), n/(n+1)*math.Pow(g/consistency, 1/n)*math.Pow(1-yield/g, 1+1/n)
		reference.Near(t, fmt.Sprint("the plug's speed at an index of ", n), fastest[0], want, 0.03*want)
	}
}

func TestMaterialLeavesThroughSinksAndOpenSides(t *testing.T) {
	jet := mpm.Setup{Domain: geom.Square(0, 1), Cells: 32, Emitters: []mpm.Emitter{{
		Material: material.Fluid(1, 100, 0), Center: geom.Vec{0.25, 0.5}, Radius: 0.125, Velocity: geom.Vec{1},
	}}}
	open, drained := jet, jet
	open.Sides.Right, drained.Sinks = mpm.Open(), []geom.Shape{geom.HalfSpace(geom.Vec{0.75}, geom.Vec{-1})}
	for length, setup := range map[float64]mpm.Setup{0.75: open, 0.5: drained} {
		sim := runTo(t, start(t, setup), 2)
		reference.Near(t, "the mass", sim.Totals().Mass, 0.25*length, 1e-12)
		x, _ := sim.Particles()
		if ids := sim.IDs(); !slices.IsSorted(ids) || ids[0] == 0 || x[0][0] < x[len(x)-1][0] || len(must(sim.Smooth(sim.Volumes()))) != len(x) {
			t.Errorf("the particles run from %d at %v to %d at %v", ids[0], x[0], ids[len(ids)-1], x[len(x)-1])
		}
	}
	open.Emitters[0].Until = 0.5
	if sim := runTo(t, start(t, open), 2); sim.Len() != 0 || sim.Totals().Mass != 0 {
		t.Errorf("%d particles are left", sim.Len())
	}
}

func TestBadSidesAreRefused(t *testing.T) {
	for want, change := range map[string]func(s *mpm.Setup){
		"the Left side is periodic, and the Right one is not": func(s *mpm.Setup) { s.Sides.Left = mpm.Periodic() },
		"a multiple of 4":     func(s *mpm.Setup) { s.Walls, s.Cells = mpm.Periodic(), 30 },
		"periodic along y":    func(s *mpm.Setup) { s.Walls, s.Domain.Max[1] = mpm.Periodic(), 3.9 },
		"the Domain is 2D":    func(s *mpm.Setup) { s.Sides.Front = mpm.Slip() },
		"needs a Shape":       func(s *mpm.Setup) { s.Obstacles = []mpm.Obstacle{{Shape: rectangle(0, 0, 1, 1), Surface: mpm.Open()}} },
		"the Contact is open": func(s *mpm.Setup) { s.Contact = mpm.Open() },
		"the Sinks is nil":    func(s *mpm.Setup) { s.Sinks = []geom.Shape{nil} },
		"cannot lose particles": func(s *mpm.Setup) {
			s.Bodies[0].Shape, s.Bodies[0].Mesh, s.Sinks = nil, must(mesh.Disc(geom.Vec{}, 0.3, 4)), []geom.Shape{rectangle(0, 0, 1, 1)}
		},
	} {
		setup := pebble(2)
		change(&setup)
		_, err := mpm.New(setup)
		wantError(t, err, want)
	}
}
