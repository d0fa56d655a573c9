package fluid

import (
	"errors"
	"fmt"

	"piclab/sim/cases"
	"piclab/sim/geom"
)

// A Body is the state of an obstacle.
type Body struct {
	Pose geom.Pose // takes the obstacle's Shape to where it is now
	// Center is the centre of the volume that it had in the domain at t = 0, as that has moved. It does not
	// wrap round a periodic side. Velocity is that point's.
	Center, Velocity, Spin geom.Vec
	Mass                   float64 // of a free body; in 2D, per unit depth
}

func (f *Sim) checkObstacle(obstacle int) error {
	if n := len(f.problem.Obstacles); obstacle < 0 || obstacle >= n {
		return fmt.Errorf("there is no obstacle %d; the case has %d Obstacles, and the first is number 0", obstacle, n)
	}
	return nil
}

// Body returns the state of one of the case's obstacles. One at rest has the Pose that moves nothing, and
// zero for the rest.
func (f *Sim) Body(obstacle int) (Body, error) {
	m, ok := f.method.(*staggered)
	if err := f.checkObstacle(obstacle); err != nil || !ok {
		return Body{Pose: geom.Pose{Rotation: geom.Identity()}}, err
	}
	mass, state, pose := m.Body(obstacle)
	return Body{pose, state.Center, state.Velocity, state.Spin, mass}, nil
}

// Force returns the fluid's force on one of the case's obstacles, averaged over the last step, or at its end
// if it was SecondOrder. In 2D it is per unit depth.
func (f *Sim) Force(obstacle int) (geom.Vec, error) {
	if err := f.checkObstacle(obstacle); err != nil {
		return geom.Vec{}, err
	}
	return f.method.Force(obstacle), nil
}

var errLoads = errors.New("the collocated solver measures only the Force on an obstacle; leave Method unset to use the MAC solver")

// Torque returns the moment of [Sim.Force] about a point. In 2D it is along z.
func (f *Sim) Torque(i int, about geom.Vec) (geom.Vec, error) {
	if err := f.checkObstacle(i); err != nil {
		return geom.Vec{}, err
	}
	m, ok := f.method.(*staggered)
	if !ok {
		return geom.Vec{}, errLoads
	}
	if !about.Finite() {
		return geom.Vec{}, fmt.Errorf("the point to take the torque about is %v; make it finite", about)
	}
	torque := m.Torque(i, about)
	if !torque.Finite() {
		return geom.Vec{}, errors.New("the checkpoint that this flow came from holds no torques; take a step first")
	}
	return torque, nil
}

// WallForce returns the force of the pressure and of viscous shear on the walls of some sides, but not on their
// inlets and outlets. In a full and sealed domain the pressure is taken to have a mean of zero.
func (f *Sim) WallForce(sides cases.Sides) (geom.Vec, error) {
	m, ok := f.method.(*staggered)
	if !ok {
		return geom.Vec{}, errLoads
	}
	var walled cases.Sides
	for a := range f.Dim() {
		if f.domain.Walled[a] {
			walled |= 3 << (2 * a)
		}
	}
	if sides&walled == 0 || sides != cases.AllSides && sides&^walled != 0 {
		return geom.Vec{}, fmt.Errorf("the case has no wall on some of %v; ask for sides along an axis that its Boundaries name", sides)
	}
	force := m.WallForce(sides, m.values(), f.problem.Gravity)
	for i, side := range f.slabs {
		if sides&side != 0 {
			force = force.Add(m.Force(len(f.problem.Obstacles) + i))
		}
	}
	return force, nil
}
