package contact

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/base/checkpoint"
	"piclab/sim/internal/numerics/rigid"
	"piclab/sim/internal/solid/step"
	"piclab/sim/mpm"
)

// CPIC is the method of Hu et al. 2018, in which thin rigid surfaces cut the MPM's material and are
// pushed by it. Rigid bodies and the obstacles' meshes become the MPM's [mpm.Blade]s, and planes and
// Shapes its obstacles. It takes no solids or cloth. It has no contact but with the MPM, so a run
// ends with an error if a rigid body reaches another, or an obstacle.
type CPIC struct {
	// Surface, if set, is that of every body and obstacle. By default they separate, with their friction.
	Surface mpm.Surface
}

// String names the method.
func (CPIC) String() string { return "CPIC" }

type cpicStepper struct {
	*Sim
	state *step.State // of the MPM
	ahead []geom.Vec  // where the vertices would be after the step, with no forces
}

func (c CPIC) start(s *Sim) (_ stepper, err error) {
	setup := s.setup.MPM
	switch {
	case s.mpm == nil:
		return nil, errors.New("CPIC acts on an MPM, and the set-up has none; give its MPM a body, or use another Method")
	case len(setup.Blades) > 0:
		return nil, errors.New("the MPM has its own Blades; make them the scene's rigid Bodies or Obstacles")
	}
	setup.Dt, setup.Obstacles = s.setup.Dt, slices.Clone(setup.Obstacles)
	for i := range s.bodies {
		b, f := &s.bodies[i], &s.now.frames[i]
		switch surface := cmp.Or(c.Surface, mpm.Friction(s.friction(i, len(s.bodies)))); {
		case b.elastic != nil:
			return nil, fmt.Errorf("%s is %v, and CPIC takes only rigid bodies; make it one of the MPM's, or use another Method", b.name, b.kind)
		case b.kind == Rigid:
			setup.Blades = append(setup.Blades, mpm.Blade{
				Name: b.name, Mesh: b.mesh.Move(f.Center), Surface: surface, Mass: b.Mass, Inertia: b.Inertia, Center: f.Center, Velocity: f.Velocity, Spin: f.Spin,
			})
		case b.level == nil:
			setup.Blades = append(setup.Blades, mpm.Blade{Name: b.name, Mesh: b.mesh, Surface: surface, Motion: b.motion})
		default:
			setup.Obstacles = append(setup.Obstacles, mpm.Obstacle{Shape: b.level, Surface: surface, Motion: b.motion})
		}
	}
	if s.mpm, err = s.newMPM(context.Background(), setup); err != nil {
		return nil, err
	}
	return &cpicStepper{Sim: s, state: stateOf(s.mpm)}, nil
}

func (c *cpicStepper) step(ctx context.Context) error {
	if err := c.checkClear(); err != nil {
		return err
	}
	// An error after a whole step, when memory runs out, comes again from the next.
	if err := c.state.Step(ctx, c.dt, c.end); err != nil && c.mpm.Steps() == c.steps {
		return fmt.Errorf("the MPM: %w", err)
	}
	for i := range c.setup.Bodies {
		b, f := &c.bodies[i], &c.next.frames[i]
		blade, _ := c.mpm.Blade(i) // the Bodies are the first blades
		*f = rigid.State{Center: blade.Center, Turn: blade.Pose.Rotation, Velocity: blade.Velocity, Spin: blade.Spin}
		f.Angular = b.InertiaAt(f).Apply(f.Spin)
		c.next.follow(b, f)
	}
	return nil
}

// checkClear refuses a step in which a rigid body would meet anything but the material.
func (c *cpicStepper) checkClear() error {
	if len(c.setup.Bodies) == 0 || len(c.bodies) == 1 {
		return nil
	}
	meets := func(a, b int32) error {
		return fmt.Errorf("%s meets %s, and CPIC has no contact between them; keep them apart, or use another Method", c.bodies[a].name, c.bodies[b].name)
	}
	c.ahead = c.ahead[:0]
	for v, x := range c.now.x {
		c.ahead = append(c.ahead, x.Add(c.next.v[v].Scale(c.dt)))
	}
	margin := c.mpm.Grid().Dx() / 20 // for what the step's forces add
	for _, pair := range c.detector.Pairs(c.now.x, c.ahead, margin, c.dim == 3) {
		if _, crosses := pair.Cross(c.now.x, c.ahead, margin); crosses || pair.Closest(c.now.x).Distance < margin {
			return meets(c.owner[pair.Vertices[0]], c.owner[pair.Vertices[pair.Count-1]])
		}
	}
	for i := len(c.setup.Bodies); i < len(c.bodies); i++ {
		for k := 0; c.bodies[i].level != nil && k < len(c.setup.Bodies); k++ {
			if slices.ContainsFunc(c.bodies[k].points, func(v int32) bool { return c.bodies[i].level(c.next.frames[i].Undo(c.ahead[v])) < 0 }) {
				return meets(int32(k), int32(i))
			}
		}
	}
	return nil
}

func (*cpicStepper) commit() {}

func (c *cpicStepper) exchange(f checkpoint.File) { c.state.Checkpoint(f) }
