package mac

import (
	"math"

	"piclab/sim/cases"
	"piclab/sim/geom"
	"piclab/sim/grid"
)

// A load is a force and its torque about a body's centre, or their impulses.
type load struct{ force, torque geom.Vec }

// add adds a force along an axis, at an arm from the centre.
func (l *load) add(arm geom.Vec, axis int, size float64) {
	var force geom.Vec
	force[axis] = size
	l.addAt(arm, force)
}

func (l *load) addAt(arm, force geom.Vec) {
	l.force, l.torque = l.force.Add(force), l.torque.Add(arm.Cross(force))
}

func (l load) scale(k float64) load { return load{l.force.Scale(k), l.torque.Scale(k)} }

func (n *State) clearLoads() {
	clear(n.Impulse)
	clear(n.moment)
}

// take counts an impulse on an obstacle.
func (n *State) take(k int, impulse load) {
	n.Impulse[k], n.moment[k] = n.Impulse[k].Add(impulse.force), n.moment[k].Add(impulse.torque)
}

// pressureLoad returns the last whole step's on an obstacle.
func (s *Solver) pressureLoad(obstacle int) (l load) {
	area := math.Pow(s.Grid.Dx(), float64(s.dim-1))
	for _, cut := range s.solids.cut {
		if cut.owner == obstacle {
			l.addAt(cut.arm, cut.area.Scale(area*s.Pressure(cut.cell)))
		}
	}
	return l
}

// Force returns the fluid's force on an obstacle, averaged over the last whole step.
func (s *Solver) Force(obstacle int) geom.Vec {
	if s.Now.dt == 0 {
		return geom.Vec{}
	}
	return s.pressureLoad(obstacle).force.Add(s.Now.Impulse[obstacle].Scale(1 / s.Now.dt))
}

// Torque returns that of [Solver.Force] about a place. It is not finite if the step was not recorded with one.
func (s *Solver) Torque(obstacle int, about geom.Vec) geom.Vec {
	if s.Now.dt == 0 {
		return geom.Vec{}
	}
	own := s.pressureLoad(obstacle).torque.Add(s.Now.moment[obstacle].Scale(1 / s.Now.dt))
	return own.Add(s.Now.Bodies[obstacle].Center.Sub(about).Cross(s.Force(obstacle)))
}

// WallForce returns the fluid's force on the walls of some sides, but not on their openings, for the velocity
// u after the last whole step. Gravity continues the pressure over the last half cell.
func (s *Solver) WallForce(sides cases.Sides, u *grid.Field, gravity geom.Vec) (force geom.Vec) {
	dx := s.Grid.Dx()
	area := math.Pow(dx, float64(s.dim-1))
	for _, side := range s.walls.sides {
		for _, f := range side.faces {
			if sides&side.name == 0 || f.kind >= cases.Inlet || !s.Wet(f.cell) || s.Now.dt == 0 {
				continue
			}
			open, outward := area*s.open[side.axis][f.face], -side.inward
			force[side.axis] += outward * open * (s.Pressure(f.cell) + outward*s.density*gravity[side.axis]*dx/2)
			if f.kind != cases.NoSlipWall {
				continue
			}
			nu, near := s.viscosityAt(f.cell), s.around(f.cell)
			for a := range s.dim {
				if v := u.Component(a); a != side.axis {
					force[a] += open * s.density * nu * ((v[f.cell]+v[near[a][1]])/2 - f.velocity[a]) / (dx / 2)
				}
			}
		}
	}
	return force
}
