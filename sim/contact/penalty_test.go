package contact

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"piclab/sim/geom"
	"piclab/sim/material"
	"piclab/sim/mesh"
	"piclab/sim/mpm"
	"piclab/sim/solver"
)

// slope is the angle of Ding's incline, between those at which his two frictions hold.
const slope = 0.11

// tilted returns gravity on an incline that falls along x.
func tilted(angle float64) geom.Vec { return geom.Vec{9.81 * math.Sin(angle), -9.81 * math.Cos(angle)} }

// put adds a body of one of three kinds to a scene.
func put(s *Setup, kind string, m mesh.Mesh, shape geom.Shape, v geom.Vec) {
	switch kind {
	case "rigid":
		s.Bodies = append(s.Bodies, Body{Kind: Rigid, Mesh: m, Density: 1000, Velocity: v})
	case "solid":
		s.Bodies = append(s.Bodies, Body{Mesh: m, Material: rubber, Velocity: v})
	default:
		s.MPM.Bodies, s.MPM.Integrator = append(s.MPM.Bodies, mpm.Body{Shape: shape, Material: rubber, Velocity: v}), solver.BackwardEuler()
	}
}

func cubeOf(dim int, lo, hi float64) geom.Box {
	if dim == 2 {
		return geom.Square(lo, hi)
	}
	return geom.Cube(lo, hi)
}

// tally logs the work of a run.
func tally(t *testing.T, s *Setup) func(name string) {
	var steps, newton, gmres, halvings, flat int
	began, theirs := time.Now(), s.OnStep
	s.OnStep = func(s *Sim) error {
		steps, newton, gmres, halvings = steps+1, newton+s.last.Newton, gmres+s.last.Linear, halvings+s.last.Halvings
		flat += s.last.Flattened
		if theirs != nil {
			return theirs(s)
		}
		return nil
	}
	return func(name string) {
		t.Logf("%s: %d steps, %.2f Newton and %.1f GMRES a step, %d halvings, %d flattened, %v", name, steps, float64(newton)/float64(steps), float64(gmres)/float64(steps), halvings, flat, time.Since(began))
	}
}

// inCone fails a run in which a contact force leaves the friction cone.
func inCone(s *Sim) error {
	for _, c := range must(s.Contacts()) {
		if !(c.Shear() <= s.setup.Friction*c.Pressure()*(1+1e-6)+1e-9) {
			return fmt.Errorf("%+v is outside the cone", c)
		}
	}
	return nil
}

func TestBlocksOnAnInclineFollowTheAnalyticSpeed(t *testing.T) {
	for _, dim := range []int{2, 3} {
		slab := blockBox(dim, geom.Vec{0.1, -1, 0.06 * float64(dim-2)}, 1)
		floors := map[string]Obstacle{"plane": ground, "level set": {Shape: slab.Shape()}, "mesh": {Mesh: must(mesh.Box(slab, 7))}}
		for name, floor := range floors {
			for _, kind := range []string{"rigid", "solid", "mpm"} {
				for _, mu := range []float64{0.1, 0.125} {
					if dim == 3 && kind != "rigid" && name != "mesh" {
						continue
					}
					setup := Setup{Obstacles: []Obstacle{floor}, Gravity: tilted(slope), Friction: mu, Dt: 0.005, OnStep: inCone}
					setup.MPM.Domain, setup.MPM.Cells = cubeOf(dim, -0.4, 0.4), 16
					raised := geom.Vec{0, 0.0125 - 1e-6} // so that the lowest particles touch
					put(&setup, kind, block(dim, geom.Vec{}, 0.1, 2), blockBox(dim, geom.Vec{}, 0.1).Shape(), geom.Vec{0.1})
					if kind == "mpm" {
						setup.Obstacles[0].Motion = func(float64) geom.Pose { return geom.Pose{Offset: raised} }
					}
					name := fmt.Sprintf("%dD %s on a %s, μ = %g", dim, kind, name, mu)
					s := must(New(setup))
					for _, until := range []float64{0.2, 0.5, 0.9} {
						_, v := centreOf(runTo(t, s, until), len(setup.MPM.Bodies))
						want := max(0, 0.1+9.81*(math.Sin(slope)-mu*math.Cos(slope))*until)
						within(t, name+": the speed", v[0], want, 0.01*max(want, 0.1))
					}
				}
			}
		}
	}
}

func TestABallRollsAtFiveSevenths(t *testing.T) {
	const angle = 0.3
	for _, c := range []struct {
		ball      mesh.Mesh
		mu, share float64
	}{
		{must(mesh.Ball(geom.Vec{0, 0.1}, 0.1, 10)), 0.3, 5.0 / 7},
		{must(mesh.Ball(geom.Vec{0, 0.1}, 0.1, 10)), 0.01, 1 - 0.01/math.Tan(angle)},
		{must(mesh.Disc(geom.Vec{0, 0.1}, 0.1, 20)), 0.3, 2.0 / 3},
	} {
		setup := Setup{Bodies: []Body{{Kind: Rigid, Mesh: c.ball, Density: 1000}}, Obstacles: []Obstacle{ground}, Gravity: tilted(angle), Friction: c.mu, Dt: 0.005, OnStep: inCone}
		_, v := centreOf(runTo(t, must(New(setup)), 0.5), 0)
		within(t, "the speed over the analytic", v[0]/(c.share*9.81*math.Sin(angle)*0.5), 1, 0.01)
	}
}

func ball(dim int, centre geom.Vec, radius float64, cells int) mesh.Mesh {
	if dim == 2 {
		return must(mesh.Disc(centre, radius, cells))
	}
	return must(mesh.Ball(centre, radius, cells))
}

// heap has every kind of point against every kind of object, overlapping and in motion.
func heap(dim int) Setup {
	at := func(x, y float64) geom.Vec { return geom.Vec{x, y, 0.013 * x * float64(dim-2)} }
	sheet := rope(at(-0.4, 0.285), at(0.41, 0.285), 9)
	if dim == 3 {
		sheet = must(mesh.Sheet(geom.Vec{-0.4, 0.285, -0.11}, geom.Vec{0.81}, geom.Vec{0, 0, 0.23}, 9))
	}
	spin := geom.Vec{0, 2 * float64(dim-2), 3}
	return Setup{
		Bodies: []Body{
			{Mesh: ball(dim, at(0, 0.095), 0.1, 2), Material: rubber, Spin: spin, Damping: Damping{0.1, 0.002}},
			{Kind: Rigid, Mesh: ball(dim, at(0.18, 0.1), 0.1, 2), Density: 500, Spin: spin},
			{Kind: Rigid, Shape: geom.Ball(at(-0.19, 0.1), 0.1), Mesh: ball(dim, at(-0.19, 0.1), 0.1, 2), Density: 500, Spin: spin},
			{Kind: Cloth, Mesh: sheet, Density: 20, Stretch: 1000, Bend: 0.01, Velocity: geom.Vec{0.1, -2}},
		},
		Obstacles: []Obstacle{ground, {Shape: geom.Ball(at(0.37, 0.1), 0.1), Motion: geom.Steady(geom.Vec{-0.1}, geom.Vec{0, 0, 1}, at(0.37, 0.1))}},
		MPM: mpm.Setup{Domain: cubeOf(dim, -0.6, 0.6), Cells: 24, Integrator: solver.BackwardEuler(),
			Bodies: []mpm.Body{{Shape: geom.Ball(at(0.09, 0.2), 0.06), Material: material.Corotated(1000, 1e4, 0.3)}}},
		Gravity: down, Friction: 0.3, Dt: 0.005, Record: 0.01,
	}
}

func TestTheContactsDerivativesMatchDifferences(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, dim := range []int{2, 3} {
		s := must(New(heap(dim)))
		p, walked := s.stepper.(*penalty), 0
		for range 20 {
			if err := s.Step(t.Context()); err != nil {
				t.Fatal(err)
			}
			if err := p.particles.begin(t.Context(), s.dt, s.Time()+s.dt); err != nil {
				t.Fatal(err)
			}
			p.resetLinks()
			s.system.begin(p, nil)
			for _, shake := range []float64{0.01, 1, 4} {
				within(t, "the derivative's error", derivativeError(&s.system, random, shake), 0, 1e-5)
				for i := range p.links {
					if l := &p.links[i]; l.pressed && l.face != l.from.face {
						walked++
					}
				}
			}
		}
		if walked < 5 {
			t.Errorf("only %d attachments left their faces", walked)
		}
	}
}

func TestAnAttachmentWalksToItsRest(t *testing.T) {
	// A square pit, y = max(|x|, |z|), whose creases are edges of the mesh.
	pit := must(mesh.Sheet(geom.Vec{-1, 0, 1}, geom.Vec{2}, geom.Vec{0, 0, -2}, 8))
	for e, c := range pit.Triangles {
		if x := pit.Vertices[c[0]]; e%2 == 0 && (x[0]+0.1)*(x[2]-0.1) > 0 {
			other := pit.Triangles[e+1]
			pit.Triangles[e], pit.Triangles[e+1] = [3]int{c[0], c[1], other[2]}, [3]int{c[1], c[2], other[2]}
		}
	}
	pit = pit.Map(func(x geom.Vec) geom.Vec { return geom.Vec{x[0], max(math.Abs(x[0]), math.Abs(x[2])), x[2]} })
	s := must(New(Setup{Bodies: []Body{{Kind: Rigid, Mesh: block(3, geom.Vec{0, 9}, 1, 1), Density: 1}}, Obstacles: []Obstacle{{Mesh: pit}}, Dt: 1}))
	p, random := s.stepper.(*penalty), rand.New(rand.NewPCG(5, 6))
	relax := func(face int32, at, z geom.Vec, mu float64) relaxation {
		return p.relax(&link{from: attachment{face: face, side: 1, at: at}, mu: mu}, &s.bodies[1], lift(z, geom.Vec{}), nil)
	}
	for range 300 {
		face, middle := int32(s.bodies[1].firstFace+random.IntN(pit.Len())), geom.Vec{0.3, 0.3, 0.4}
		// With no friction it finds the nearest point: the bottom, a crease, or a side.
		for z, want := range map[geom.Vec]geom.Vec{{0.01, -0.5, 0.02}: {}, {0.45, 0.3, 0.45}: {0.4, 0.4, 0.4}, {0.6, 0.4, 0.1}: {0.5, 0.5, 0.1}, {0.1, 0.6, 0.5}: {0.1, 0.55, 0.55}} {
			if r := relax(face, middle, z, 0); z[1] < 0.6 && (!r.pressed || r.pull.value().Add(z).Sub(want).Norm() > 1e-12) || z[1] == 0.6 && r.pressed {
				t.Fatalf("from face %d towards %v, it ends at %v: %+v", face, z, r.pull.value().Add(z), r)
			}
		}
		z, mu := geom.Vec{random.Float64() - 0.5, -0.1, random.Float64() - 0.5}, random.Float64()
		r := relax(face, middle, z, mu)
		c := Contact{Normal: r.normal, Force: r.pull.value()}
		if !r.pressed || c.Shear() > mu*c.Pressure()+1e-12 {
			t.Fatalf("with μ = %g, %+v is outside the cone", mu, c)
		}
		within(t, "the move of a second relaxation", relax(r.face, r.at.value(), z, mu).pull.value().Sub(c.Force).Norm(), 0, 1e-9)
	}
}
