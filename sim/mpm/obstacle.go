package mpm

import (
	"errors"
	"fmt"

	"piclab/sim/geom"
	"piclab/sim/internal/solid/constraint"
	"piclab/sim/internal/solid/obstacle"
	"piclab/sim/internal/solid/step"
	"piclab/sim/internal/stepping/describe"
)

// An Obstacle is rigid. It stops the material at its surface, and holds any that starts inside it.
// Its functions are called from one goroutine at a time.
type Obstacle struct {
	Name string // for errors; it may be empty
	// Shape is sampled once at each node that the material comes near.
	Shape   geom.Shape
	Surface Surface
	// Motion, unless nil, gives the pose of the shape at each time.
	Motion func(t float64) geom.Pose
}

// addObstacles plugs in the set-up's, and then the walls.
func (a *assembly) addObstacles() error {
	var list []obstacle.Obstacle
	for i, o := range a.setup.Obstacles {
		name := describe.Item("obstacle", i, o.Name)
		if o.Shape == nil || !o.Surface.solid() {
			return errors.New(name + " needs a Shape, and a Surface: mpm.Sticky(), Slip(), Separating() or Friction(μ)")
		}
		if err := o.Surface.check(name); err != nil {
			return err
		}
		list = append(list, obstacle.Obstacle{Name: name, Shape: o.Shape, Rule: o.Surface.rule, Motion: o.Motion})
	}
	for side, surface := range a.setup.surfaces() {
		if a.Edges[side/2][side%2] != step.Walled {
			continue
		}
		list = append(list, obstacle.Obstacle{Name: "a wall", Shape: a.wall(side), Rule: surface.rule, Wall: true})
	}
	a.obstacles = obstacle.Add(a.State, list, a.margins())
	return nil
}

// wall returns the space beyond a side of the domain.
func (a *assembly) wall(side int) geom.Shape {
	var normal geom.Vec
	normal[side/2] = float64(1 - 2*(side%2))
	return geom.HalfSpace([]geom.Vec{a.Domain.Min, a.Domain.Max}[side%2], normal)
}

// margins allows for the roughness of the material's surface. That is slight only for a solid that a regular layout
// fills, and a liquid's changes all the time.
func (a *assembly) margins() constraint.Margins {
	m := constraint.Smooth
	for kind := range a.Kinds {
		switch k := &a.Kinds[kind]; {
		case k.Liquid:
			return constraint.Margins{Touch: 0.25, Grip: 0.3}
		case kind >= len(a.setup.Bodies) || a.perSide(a.setup.Bodies[kind]) == 0 || k.Law.Plastic:
			m.Grip = 0.3
		}
	}
	return m
}

// Force returns the material's force on an obstacle, averaged over the last step. In 2D it is per
// unit depth.
func (s *Sim) Force(obstacle int) (geom.Vec, error) {
	l, err := s.load(obstacle)
	return l[0], err
}

// Torque returns that of [Sim.Force] about a point.
func (s *Sim) Torque(obstacle int, about geom.Vec) (geom.Vec, error) {
	l, err := s.load(obstacle)
	return l[1].Sub(about.Cross(l[0])), err
}

func (s *Sim) loads() []constraint.Load { return step.Find[*obstacle.Set](s.state()).Loads }

func (s *Sim) load(i int) (constraint.Load, error) {
	if count := len(s.given().Obstacles); i < 0 || i >= count {
		return constraint.Load{}, fmt.Errorf("there is no obstacle %d; the set-up has %d, numbered from 0", i, count)
	}
	return s.loads()[i], nil
}

// WallForce returns the material's force on all the walls together, averaged over the last step.
func (s *Sim) WallForce() (force geom.Vec) {
	for _, l := range s.loads()[len(s.given().Obstacles):] {
		force = force.Add(l[0])
	}
	return force
}
