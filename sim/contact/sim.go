package contact

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/compute/lanes"
	"piclab/sim/internal/compute/vec"
	"piclab/sim/internal/numerics/boxtree"
	"piclab/sim/internal/numerics/collide"
	"piclab/sim/internal/numerics/rigid"
	"piclab/sim/internal/solid/step"
	"piclab/sim/internal/stepping/describe"
	"piclab/sim/internal/stepping/run"
	"piclab/sim/mpm"
	"piclab/sim/solver"
)

// A Sim is a running scene. It is not for use from two goroutines at once.
type Sim struct {
	given, setup Setup // as the user wrote it, and with its defaults
	dim          int
	size         float64 // of all that moves, at the start
	highest      float64 // a bound on the square of the bodies' frequencies, at the start

	bodies []body    // the Bodies, then the Obstacles
	mass   []float64 // of each vertex; 0 unless its body deforms
	owner  []int32
	pinned []bool
	faces  [][3]int32 // facing out; a segment has the solid on its left, and -1 for its third corner
	across [][3]int32 // the face opposite each corner of a face, or -1
	mpm    *mpm.Sim   // nil if there is none

	machine  lanes.Machine
	detector *collide.Detector
	system   system
	stepper  stepper
	loop     run.Loop

	now     state
	time    float64
	steps   int
	last    solver.Solve
	records run.Recorder

	warnedOfEnergy bool

	// The step in hand.
	next    state
	dt, end float64
	work    solver.Solve
}

// A state has all the vertices, with those of rigid bodies and obstacles, and a frame and a ledger for each body.
type state struct {
	x, v    []geom.Vec
	frames  []rigid.State
	ledgers []run.Ledger
}

func (st *state) set(from *state) {
	st.x, st.v, st.frames = append(st.x[:0], from.x...), append(st.v[:0], from.v...), append(st.frames[:0], from.frames...)
	st.ledgers = append(st.ledgers[:0], from.ledgers...)
}

// New builds the scene.
func New(setup Setup) (*Sim, error) { return NewContext(context.Background(), setup) }

// NewContext is [New] for set-ups so large that one may want to interrupt them.
func NewContext(ctx context.Context, setup Setup) (*Sim, error) {
	if err := setup.check(); err != nil {
		return nil, err
	}
	setup.Bodies, setup.Obstacles = slices.Clone(setup.Bodies), slices.Clone(setup.Obstacles)
	s := &Sim{given: setup, setup: setup.filled(), dim: setup.dim(), dt: setup.Dt}
	s.system.Sim, s.loop = s, run.Loop{Noun: "scene", Clock: s, Advance: s.advance, Retries: true}
	if setup.OnStep != nil {
		s.loop.OnStep = func() error { return setup.OnStep(s) }
	}
	for _, stage := range []func(context.Context) error{s.populate, s.embed, s.start} {
		if err := stage(ctx); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func (s *Sim) populate(ctx context.Context) (err error) {
	elements := 0
	for _, b := range s.setup.Bodies {
		elements += b.Mesh.Len()
	}
	if err := check.Room(1500*float64(elements), fmt.Sprintf("a scene of %d elements", elements), "use coarser meshes"); err != nil {
		return err
	}
	if s.machine.Path, err = vec.Choose(); err != nil {
		return err
	}
	for i := range len(s.setup.Bodies) + len(s.setup.Obstacles) {
		b := body{lo: len(s.now.x), hi: len(s.now.x), firstFace: len(s.faces), endFace: len(s.faces), slot: s.system.slots}
		s.now.frames = append(s.now.frames, rigid.State{Turn: geom.Identity()})
		if k := i - len(s.setup.Bodies); k < 0 {
			given := s.setup.Bodies[i]
			b.name, b.kind, b.friction, b.motion = describe.Item("body", i, given.Name), given.Kind, given.Friction, given.Motion
			err = s.addBody(&b, given)
		} else {
			given := s.setup.Obstacles[k]
			b.name, b.kind, b.friction, b.motion = describe.Item("obstacle", k, given.Name), scripted, given.Friction, given.Motion
			err = s.addObstacle(&b, given)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", b.name, err)
		}
		if s.bodies = append(s.bodies, b); b.kind == Rigid {
			s.system.slots += 2
		} else if b.elastic != nil {
			s.system.slots += b.hi - b.lo
		}
		if err := run.Stopped(ctx, "the scene"); err != nil {
			return err
		}
	}
	return s.script(&s.now, 0, math.Inf(1))
}

// embed makes the MPM's simulation.
func (s *Sim) embed(ctx context.Context) (err error) {
	if !s.setup.hasMPM() {
		return nil
	}
	s.setup.MPM.Gravity = s.setup.Gravity
	s.mpm, err = s.newMPM(ctx, s.setup.MPM)
	return err
}

// newMPM gives the bodies the scene's friction with each other. That is no part of the MPM's own set-up, by which a series
// of its frames is known again.
func (s *Sim) newMPM(ctx context.Context, setup mpm.Setup) (*mpm.Sim, error) {
	given := setup.Contact
	if !setup.Plain {
		setup.Contact = cmp.Or(given, mpm.Friction(s.setup.Friction))
	}
	made, err := mpm.NewContext(ctx, setup)
	if err != nil {
		return nil, fmt.Errorf("the MPM: %w", err)
	}
	setup = made.Setup()
	setup.Contact = given
	return (*mpm.Sim)(step.NewFront(stateOf(made), setup)), nil
}

func (s *Sim) start(context.Context) (err error) {
	var parts []collide.Part
	s.now.ledgers = make([]run.Ledger, len(s.bodies))
	moving := boxtree.Around()
	if s.mpm != nil {
		moving = s.setup.MPM.Domain
	}
	for i := range s.bodies {
		b := &s.bodies[i]
		parts = append(parts, collide.Part{Points: b.points, Faces: s.faces[b.firstFace:b.endFace], FirstFace: b.firstFace, Rigid: b.elastic == nil, Fixed: b.kind == scripted})
		if box := boxtree.Around(s.now.x[b.lo:b.hi]...); b.kind != scripted {
			boxtree.Join(&moving, &box)
		}
		if b.elastic == nil {
			continue
		}
		if b.elastic.place(s.now.x[b.lo:b.hi]); b.faulty() != "" {
			return fmt.Errorf("%s has no finite force at the start", b.faulty())
		}
		s.highest, s.now.ledgers[i] = max(s.highest, b.elastic.frequency()), run.OpenLedger(s.kinetic(&s.now, b), b.elastic.energy())
	}
	s.size, s.detector = moving.Size().Norm(), collide.New(parts, s.now.x)
	s.next.set(&s.now)
	if s.setup.Integrator == solver.SymplecticEuler() {
		if err := s.checkExplicit(s.dt); err != nil {
			return err
		}
	}
	if s.stepper, err = s.setup.Method.start(s); err != nil {
		return err
	}
	s.records.Every = s.setup.Record
	s.records.Note(s.time, s.Totals)
	return nil
}

// Step advances the scene by one time step. A step that fails or is interrupted leaves it as it was.
func (s *Sim) Step(ctx context.Context) error { return s.loop.Step(ctx) }

// RunUntil steps to time t, shortening the last step to land on it. If it returns an error, the scene
// is at its last whole step.
func (s *Sim) RunUntil(ctx context.Context, t float64) error {
	return s.loop.RunUntil(ctx, t, fmt.Sprintf("%v, %v", s.setup.Method, s.setup.Integrator))
}

// advance takes a step of dt, which ends at the given time but for rounding.
func (s *Sim) advance(ctx context.Context, dt, end float64) error {
	if err := run.Stopped(ctx, "the scene"); err != nil {
		return err
	}
	if s.loop.Halvings == 0 { // the work of a step includes that of its failed tries
		s.work = solver.Solve{}
	}
	if s.setup.Integrator == solver.SymplecticEuler() && s.steps%checkEvery == checkEvery-1 {
		if err := s.checkExplicit(s.setup.Dt); err != nil {
			return err
		}
	}
	s.dt, s.end, s.work.Halvings = dt, end, s.loop.Halvings
	s.next.set(&s.now)
	if err := s.script(&s.next, end, dt); err != nil {
		return err
	}
	if err := s.stepper.step(ctx); err != nil {
		return err
	}
	s.stepper.commit()
	s.now, s.next = s.next, s.now
	s.time, s.steps, s.last = s.end, s.steps+1, s.work
	s.records.Note(s.time, s.Totals)
	return nil
}

func (s *Sim) format(x geom.Vec) string { return fmt.Sprintf("%.4g", slices.Clone(x[:s.dim])) }

// nameVertex describes a vertex, and an element that it is in.
func (s *Sim) nameVertex(v int) string {
	b, e := &s.bodies[s.owner[v]], 0
	for !slices.Contains(b.mesh.Element(e), v-b.lo) {
		e++
	}
	return fmt.Sprintf("vertex %d, in element %d of %s, at %s", v-b.lo, e, b.name, s.format(s.now.x[v]))
}
