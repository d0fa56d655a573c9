package contact

import (
	"fmt"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/numerics/rigid"
	"piclab/sim/internal/stepping/run"
	"piclab/sim/mesh"
	"piclab/sim/mpm"
	"piclab/sim/solver"
	"piclab/sim/table"
)

// Setup returns what the simulation was made from.
func (s *Sim) Setup() Setup { return s.given }

// Dim returns 2 or 3.
func (s *Sim) Dim() int { return s.dim }

// Time returns that of the last whole step.
func (s *Sim) Time() float64 { return s.time }

// Steps returns the number taken.
func (s *Sim) Steps() int { return s.steps }

// Dt returns the length of the next step.
func (s *Sim) Dt() float64 { return s.setup.Dt }

// LastSolve describes the work of the last step.
func (s *Sim) LastSolve() solver.Solve { return s.last }

// MPM returns the simulation of the MPM's bodies, or nil if there are none. Read it, but do not step it.
func (s *Sim) MPM() *mpm.Sim { return s.mpm }

// Particles returns the places and velocities of the Bodies' vertices, in the order of their meshes
// as [Sim.Mesh] gives them, and then those of the MPM's particles.
func (s *Sim) Particles() (x, v []geom.Vec) {
	n := s.vertices()
	if s.mpm != nil {
		x, v = s.mpm.Particles()
	}
	return slices.Concat(s.now.x[:n], x), slices.Concat(s.now.v[:n], v)
}

// Extent returns the least box that holds the [Sim.Particles]. With none, it is the zero box.
func (s *Sim) Extent() geom.Box {
	x, _ := s.Particles()
	return mesh.Mesh{Vertices: x}.Bounds()
}

// Len returns the number of [Sim.Particles].
func (s *Sim) Len() int {
	if s.mpm != nil {
		return s.vertices() + s.mpm.Len()
	}
	return s.vertices()
}

// vertices counts those of the Bodies, which come before the Obstacles'.
func (s *Sim) vertices() int {
	if k := len(s.setup.Bodies); k > 0 {
		return s.bodies[k-1].hi
	}
	return 0
}

func (s *Sim) find(number int) (*body, error) {
	if number < 0 || number >= len(s.bodies) {
		return nil, fmt.Errorf("there is no body or obstacle %d; the scene has %d Bodies and then %d Obstacles, numbered from 0", number, len(s.setup.Bodies), len(s.setup.Obstacles))
	}
	return &s.bodies[number], nil
}

// Mesh returns that of a body or an obstacle, where it is now. Of a rigid body or an obstacle it is
// only the surface, and it is empty for a plane or a Shape.
func (s *Sim) Mesh(number int) (mesh.Mesh, error) {
	b, err := s.find(number)
	if err != nil {
		return mesh.Mesh{}, err
	}
	m := b.mesh
	return mesh.Mesh{Vertices: slices.Clone(s.now.x[b.lo:b.hi]), Segments: slices.Clone(m.Segments), Triangles: slices.Clone(m.Triangles), Tetrahedra: slices.Clone(m.Tetrahedra)}, nil
}

// Pose returns what takes a rigid body or an obstacle from where the set-up has it to where it is now.
func (s *Sim) Pose(number int) (geom.Pose, error) {
	b, err := s.find(number)
	if err != nil {
		return geom.Pose{}, err
	}
	if b.elastic != nil {
		return geom.Pose{}, fmt.Errorf("%s is %v, and only a rigid body or an obstacle has a pose; use Center or Mesh", b.name, b.kind)
	}
	return s.now.frames[number].Pose(b.origin), nil
}

// Velocities returns those of the vertices of [Sim.Mesh].
func (s *Sim) Velocities(number int) ([]geom.Vec, error) {
	b, err := s.find(number)
	if err != nil {
		return nil, err
	}
	return slices.Clone(s.now.v[b.lo:b.hi]), nil
}

// Center returns the place and velocity of a body's centre of mass, or of an obstacle's origin. The
// MPM's bodies are numbered after the obstacles.
func (s *Sim) Center(number int) (x, v geom.Vec, err error) {
	if s.mpm != nil && number >= len(s.bodies) {
		if x, v, err = s.mpm.Center(number - len(s.bodies)); err != nil {
			err = fmt.Errorf("number %d is in the MPM: %w", number, err)
		}
		return x, v, err
	}
	if _, err := s.find(number); err != nil {
		return x, v, err
	}
	f := s.bulk(number)
	return f.Center, f.Velocity, nil
}

// Spin returns the angular velocity of a body or an obstacle. For a body that deforms, it is that of
// the rigid motion with the same angular momentum.
func (s *Sim) Spin(number int) (geom.Vec, error) {
	if _, err := s.find(number); err != nil {
		return geom.Vec{}, err
	}
	return s.bulk(number).Spin, nil
}

// bulk returns a body's frame, or the rigid part of its motion, with no turn.
func (s *Sim) bulk(number int) (f rigid.State) {
	b := &s.bodies[number]
	if b.elastic == nil {
		return s.now.frames[number]
	}
	for v := b.lo; v < b.hi; v++ {
		f.Center, f.Velocity = f.Center.Add(s.now.x[v].Scale(s.mass[v]/b.Mass)), f.Velocity.Add(s.now.v[v].Scale(s.mass[v]/b.Mass))
	}
	var second geom.Mat
	for v := b.lo; v < b.hi; v++ {
		r := s.now.x[v].Sub(f.Center)
		f.Angular, second = f.Angular.Add(r.Cross(s.now.v[v]).Scale(s.mass[v])), second.Add(r.Outer(r.Scale(s.mass[v])))
	}
	if f.Spin = f.Angular.Scale(1 / second.Trace()); s.dim == 3 {
		f.Spin = geom.Identity().Scale(second.Trace()).Sub(second).Inverse().Apply(f.Angular)
	}
	return f
}

// Totals sums over the bodies, with the MPM's. Elastic has what the contacts store too.
func (s *Sim) Totals() (t solver.Totals) {
	if s.mpm != nil {
		t = s.mpm.Totals()
	}
	t.Time = s.time
	for i := range s.setup.Bodies {
		b, f := &s.bodies[i], s.bulk(i)
		kinetic := 0.0
		if b.kind == Rigid {
			kinetic = b.Kinetic(&f)
		} else {
			kinetic = s.kinetic(&s.now, b)
			b.elastic.place(s.now.x[b.lo:b.hi])
			t.Elastic += b.elastic.energy()
		}
		momentum := f.Velocity.Scale(b.Mass)
		t.Mass, t.Momentum, t.Angular = t.Mass+b.Mass, t.Momentum.Add(momentum), t.Angular.Add(f.Angular).Add(f.Center.Cross(momentum))
		t.Kinetic, t.GridKinetic, t.Potential = t.Kinetic+kinetic, t.GridKinetic+kinetic, t.Potential-b.Mass*s.setup.Gravity.Dot(f.Center)
	}
	if a, ok := s.stepper.(amender); ok {
		a.amend(&t)
	}
	t.ParticleKinetic = t.Kinetic
	return t
}

// Energy returns the sum of the kinetic, elastic and gravitational energies.
func (s *Sim) Energy() float64 { return s.Totals().Energy() }

// History returns the totals at the start, and after the first step to reach each multiple of the
// set-up's Record. It is empty if that is not set.
func (s *Sim) History() solver.History { return s.records.History() }

// Table sums up the scene's state.
func (s *Sim) Table() table.Table {
	return run.Table(fmt.Sprintf("%v, %v", s.setup.Method, s.setup.Integrator), s)
}

// String returns the scene's table as text.
func (s *Sim) String() string { return s.Table().String() }
