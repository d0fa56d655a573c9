package mpm

import (
	"errors"
	"fmt"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/numerics/rigid"
	"piclab/sim/internal/solid/cpic"
	"piclab/sim/internal/solid/obstacle"
	"piclab/sim/internal/solid/step"
	"piclab/sim/internal/solid/volume"
	"piclab/sim/internal/stepping/describe"
	"piclab/sim/mesh"
	"piclab/sim/solver"
)

// MaxBlades is the most that a set-up may have.
const MaxBlades = cpic.MaxBlades

// A Blade is a rigid surface of no thickness, which keeps the material on its two sides apart, by
// the compatible particle-in-cell method (CPIC) of Hu et al. 2018. It is fixed, or follows a Motion,
// or has a Mass and is free. It acts on the material alone, and passes through walls, obstacles and
// other blades.
type Blade struct {
	Name string // for errors; it may be empty
	// Mesh has segments in 2D or triangles in 3D, open or closed. Of a solid mesh the boundary is taken.
	Mesh    mesh.Mesh
	Surface Surface // on both sides
	// Motion, unless nil, gives the pose of the mesh at each time.
	Motion func(t float64) geom.Pose

	// Mass, if set, is spread evenly over the mesh's elements, and gravity and the material move the blade.
	Mass float64
	// Inertia, if set, is about Center, and the two then say how the mass is spread. In 2D only its
	// last entry is read.
	Inertia geom.Mat
	Center  geom.Vec
	// Velocity and Spin are a free blade's at the start. Spin is about its centre of mass.
	Velocity, Spin geom.Vec
}

func (b Blade) check(dim int) error {
	m := b.Mesh
	switch err := m.Check(); {
	case err != nil:
		return err
	case dim == 2 && (len(m.Tetrahedra) > 0 || slices.ContainsFunc(m.Vertices, func(x geom.Vec) bool { return x[2] != 0 })), dim == 3 && len(m.Segments) > 0:
		return fmt.Errorf("its Mesh is a %v; a blade needs segments or triangles at z = 0 in 2D, and triangles or tetrahedra in 3D", m)
	case !b.Surface.solid():
		return errors.New("it needs a Surface: mpm.Sticky(), Slip(), Separating() or Friction(μ)")
	case b.Mass != 0 && b.Motion != nil:
		return errors.New("it has a Mass and a Motion; give it a Mass to be free, or a Motion to follow")
	case b.Mass == 0 && (b.Velocity != geom.Vec{} || b.Spin != geom.Vec{} || b.Inertia != geom.Mat{}):
		return errors.New("it has a Velocity, a Spin or an Inertia, but no Mass; give it one to be free, or a Motion such as geom.Steady")
	case (b.Inertia != geom.Mat{} || b.Center != geom.Vec{}) && !definite(b.inertia(dim)):
		return fmt.Errorf("its Inertia is %v; make it symmetric and positive definite, or leave it and the Center unset", b.Inertia)
	}
	return errors.Join(b.Surface.check("its Surface"), check.Optional("its Mass", b.Mass), check.Vec("its Velocity", b.Velocity, dim), check.Spin(b.Spin, dim),
		check.Vec("its Center", b.Center, dim))
}

func (b Blade) inertia(dim int) geom.Mat {
	if dim == 2 {
		return geom.Identity().Scale(b.Inertia[2][2])
	}
	return b.Inertia
}

func definite(m geom.Mat) bool {
	skew := m.Sub(m.T())
	return m.Finite() && skew.Dot(skew) <= 1e-20*m.Dot(m) && m[0][0] > 0 && m[0][0]*m[1][1] > m[0][1]*m[1][0] && m.Det() > 0
}

// A BladeState is a blade at one time.
type BladeState struct {
	Mesh   mesh.Mesh // where it is now
	Pose   geom.Pose // which takes the set-up's mesh there
	Center geom.Vec  // of mass
	// Velocity is the centre's. For a blade with a Motion, it and Spin are the means over the last step.
	Velocity, Spin geom.Vec
	// Force and Torque are the material's, averaged over the last step. Torque is about the centre at its start.
	Force, Torque geom.Vec

	// These are a free blade's part of the totals, which [Sim.Totals] leaves out.
	Momentum, Angular  geom.Vec // the second about the origin
	Kinetic, Potential float64
}

// addBlades plugs in the set-up's, if it has any.
func (a *assembly) addBlades() error {
	if len(a.setup.Blades) == 0 {
		return nil
	}
	if err := a.checkBlades(); err != nil {
		return err
	}
	var list []*cpic.Blade
	for i, b := range a.setup.Blades {
		made := &cpic.Blade{
			Body: rigid.Body{Mass: b.Mass, Inertia: b.inertia(a.Dim)}, Center: b.Center,
			Name: describe.Item("blade", i, b.Name), Mesh: b.Mesh.Move(geom.Vec{}), Rule: b.Surface.rule, Motion: b.Motion,
		}
		err := b.check(a.Dim)
		if err == nil {
			err = made.Start(a.Dim, a.Time, obstacle.Touching*a.Dx, b.Velocity, b.Spin)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", made.Name, err)
		}
		list = append(list, made)
	}
	blades := cpic.Add(a.State, list, a.obstacles, a.setup.Gravity)
	a.averaging.Avoid(func() volume.Solids { return blades.Solids })
	return nil
}

// checkBlades refuses what cannot go with blades.
func (a *assembly) checkBlades() error {
	switch setup := &a.setup; {
	case len(setup.Blades) > MaxBlades:
		return fmt.Errorf("the set-up has %d Blades, and the limit is %d; join those that move alike and are far apart", len(setup.Blades), MaxBlades)
	case setup.Integrator != solver.SymplecticEuler():
		return fmt.Errorf("a set-up with Blades cannot use the integrator %v; use symplectic Euler", setup.Integrator)
	case setup.Method != MLS:
		return fmt.Errorf("a set-up with Blades cannot use %v; use mpm.MLS", setup.Method)
	case !a.Plain:
		return fmt.Errorf("a set-up with Blades cannot use %v; use APIC, RPIC or PIC", setup.Scheme)
	case a.Stencil.Kinked:
		return fmt.Errorf("a set-up with Blades cannot use the %v kernel; use a quadratic or cubic one", setup.Kernel)
	case a.HasPeriodicAxis():
		return errors.New("a set-up with Blades cannot have periodic sides")
	case setup.hasTension():
		return errors.New("a set-up with Blades cannot have surface tension")
	case len(a.meshes) > 0:
		return fmt.Errorf("%s has a Mesh, whose elements Blades cannot cut; fill the mesh's Shape with particles", a.Kinds[a.meshes[0].Kind].Name)
	}
	return nil
}

// Blade returns the state of one of the set-up's Blades.
func (s *Sim) Blade(blade int) (BladeState, error) {
	blades, err := s.bladesWith(blade)
	if err != nil {
		return BladeState{}, err
	}
	b := blades.List[blade]
	now, momentum := &b.Now, b.Now.Velocity.Scale(b.Mass)
	return BladeState{
		Mesh: b.Mesh.Map(now.Pose.Apply), Pose: now.Pose, Center: now.Center, Velocity: now.Velocity, Spin: now.Spin,
		Force: now.Load[0], Torque: now.Load[1], Momentum: momentum, Angular: now.Angular.Add(now.Center.Cross(momentum)),
		Kinetic: b.Kinetic(&now.State), Potential: 0 - b.Mass*s.given().Gravity.Dot(now.Center),
	}, nil
}

// Sides returns each particle's colour for a blade in the last step: 1 in front, -1 behind, and 0 if
// it was not near, or past the rim. The front is to the right of a segment, and where a triangle is seen anticlockwise.
func (s *Sim) Sides(blade int) ([]int, error) {
	blades, err := s.bladesWith(blade)
	if err != nil {
		return nil, err
	}
	return step.ByID(s.state(), func(p, _ int) int { return blades.Side(p, blade) }), nil
}

// bladesWith returns the blades, if one has the given number.
func (s *Sim) bladesWith(blade int) (*cpic.Set, error) {
	if count := len(s.given().Blades); blade < 0 || blade >= count {
		return nil, fmt.Errorf("there is no blade %d; the set-up has %d, numbered from 0", blade, count)
	}
	return step.Find[*cpic.Set](s.state()), nil
}
