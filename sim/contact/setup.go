package contact

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/base/checkpoint"
	"piclab/sim/material"
	"piclab/sim/mesh"
	"piclab/sim/mpm"
	"piclab/sim/solver"
)

// A Setup describes a scene. It needs a Dt, and a body of some kind. It is 2D if all in it lies in
// the plane z = 0.
//
// Everything in a scene has a number: the Bodies come first, then the Obstacles, then the MPM's bodies
// and emitters.
type Setup struct {
	Bodies    []Body
	Obstacles []Obstacle
	// MPM, if it has bodies or emitters, adds them to the scene. It takes the scene's Gravity and Dt,
	// and keeps its own Integrator. Its bodies rub on each other with the scene's Friction, unless it has
	// a Contact of its own or is Plain.
	MPM     mpm.Setup
	Gravity geom.Vec

	// Friction is Coulomb's coefficient, where neither side of a contact has its own. Of two, the
	// smaller holds.
	Friction float64

	Method     Method            // Penalty{} by default
	Integrator solver.Integrator // BackwardEuler by default; or Midpoint or SymplecticEuler

	// Dt is the length of a step. One whose solve fails is tried again at half the length.
	Dt float64
	// Tolerance is the relative residual of a step's solve: 1e-6 by default.
	Tolerance float64

	// Record, if set, is the time between the entries of [Sim.History].
	Record float64
	// OnStep, unless nil, is called after every whole step. It may read the simulation but not step
	// it. If it returns an error, the run ends with that error.
	OnStep func(sim *Sim) error
}

// A Kind says what a body's mesh is made of.
type Kind int

const (
	Solid Kind = iota // finite elements: triangles in 2D, tetrahedra in 3D
	Rigid             // the inside of a closed surface
	Cloth             // masses and springs: triangles in 3D, segments in 2D
	scripted
)

// String returns the kind in a word.
func (k Kind) String() string {
	if k < Solid || k > scripted {
		return fmt.Sprint("kind ", int(k))
	}
	return [...]string{"solid", "rigid", "cloth", "scripted"}[k]
}

// A Body moves under gravity and contact. Its functions are called from one goroutine at a time.
type Body struct {
	Name string // for errors and legends; it may be empty
	Kind Kind
	Mesh mesh.Mesh

	// Material is a Solid's. It must be elastic and inviscid.
	Material material.Material
	// Density is the mass of a unit of a Rigid body's volume, or of a Cloth's area.
	Density float64

	// Shape is a Rigid body's level set, which the penalty method then uses in place of its faces. With
	// no Mesh, it is contoured within Bounds, on 16 cells.
	Shape  geom.Shape
	Bounds geom.Box

	// Stretch is the stiffness of the spring along each edge of a Cloth; in 2D, that of a unit of
	// length. Bend is its flexural rigidity.
	Stretch, Bend float64

	Damping  Damping // of a Solid or a Cloth
	Friction float64 // if set, in place of the set-up's

	// Pin holds the vertices of a Solid or a Cloth that start in it. Motion, unless nil, moves them.
	Pin    geom.Shape
	Motion func(t float64) geom.Pose

	// The initial velocity is the sum of these. Spin is about the centre of mass, and in 2D is
	// geom.Vec{0, 0, ω}. A Solid or a Cloth may have a Flow, which is a function of place, and
	// Velocities, with one for each vertex.
	Velocity, Spin geom.Vec
	Flow           func(x geom.Vec) geom.Vec
	Velocities     []geom.Vec
}

// Damping is Rayleigh's: a mode of frequency ω has the damping ratio Mass/(2ω) + Stiffness ω/2.
// The second part acts on the rate of strain, so it leaves rigid motion alone.
type Damping struct{ Mass, Stiffness float64 }

// An Obstacle stands still or follows a script. It has a Normal, a Shape or a Mesh. Its functions are
// called from one goroutine at a time.
type Obstacle struct {
	Name string
	// Point and Normal give a plane, which is solid behind.
	Point, Normal geom.Vec
	// Shape should be smooth where it is touched, and near to the signed distance.
	Shape geom.Shape
	// Mesh is a solid, or a surface, which may be open and then has two sides.
	Mesh mesh.Mesh

	// Motion, unless nil, gives the pose at each time.
	Motion   func(t float64) geom.Pose
	Friction float64 // if set, in place of the set-up's
}

// A Method is a way to treat contact, with its options.
type Method interface {
	fmt.Stringer
	start(s *Sim) (stepper, error)
}

// A stepper is a method at work in one simulation.
type stepper interface {
	// step fills Sim.next from Sim.now, and changes nothing else that lasts.
	step(ctx context.Context) error
	// commit keeps what the last step found.
	commit()
	exchange(f checkpoint.File)
}

// An amender is a stepper that holds momentum or energy of its own.
type amender interface{ amend(t *solver.Totals) }

func (s Setup) hasMPM() bool { return len(s.MPM.Bodies)+len(s.MPM.Emitters) > 0 }

func (s Setup) dim() int {
	deep := func(x geom.Vec) bool { return x[2] != 0 }
	space := deep(s.Gravity) || s.hasMPM() && s.MPM.Domain.Dim() == 3
	for _, b := range s.Bodies {
		space = space || slices.ContainsFunc(b.Mesh.Vertices, deep) || b.Bounds.Dim() == 3 || b.Kind == Cloth && len(b.Mesh.Triangles) > 0
	}
	for _, o := range s.Obstacles {
		space = space || slices.ContainsFunc(o.Mesh.Vertices, deep) || deep(o.Normal)
	}
	if space {
		return 3
	}
	return 2
}

func (s Setup) check() error {
	switch m := s.MPM; {
	case len(s.Bodies) == 0 && !s.hasMPM():
		return errors.New("the set-up has no Bodies, and none in its MPM; give it one")
	case !check.Positive(s.Dt):
		return fmt.Errorf("the set-up's Dt is %g; give it the length of a step", s.Dt)
	case !slices.Contains([]solver.Integrator{{}, solver.BackwardEuler(), solver.Midpoint(), solver.SymplecticEuler()}, s.Integrator):
		return fmt.Errorf("the Integrator is %v; in a scene, use solver.BackwardEuler(), Midpoint() or SymplecticEuler()", s.Integrator)
	case m.Gravity != geom.Vec{} && m.Gravity != s.Gravity || m.Dt != 0 || m.CFL != 0 || m.OnStep != nil || m.Tolerance != 0 || m.StopNewtonAfter != 0:
		return errors.New("the MPM has its own Gravity, Dt, CFL, Tolerance, StopNewtonAfter or OnStep; leave them unset, since the scene takes its steps")
	case s.hasMPM() && m.Domain.Dim() != s.dim():
		return errors.New("the MPM's Domain is 2D, and the rest of the scene is 3D; give it a depth")
	}
	return errors.Join(check.Vec("Gravity", s.Gravity, 3), check.Optional("Friction", s.Friction), check.Tolerance("the Tolerance", s.Tolerance), check.Optional("Record", s.Record))
}

// filled returns the set-up with its defaults.
func (s Setup) filled() Setup {
	if s.Method == nil {
		s.Method = Penalty{}
	}
	s.Integrator = cmp.Or(s.Integrator, solver.BackwardEuler())
	if s.Tolerance == 0 {
		s.Tolerance = 1e-6
	}
	return s
}
