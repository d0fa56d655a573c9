package mac

import (
	"math"

	"piclab/sim/cases"
	"piclab/sim/geom"
)

// overshoot is how far past an opening a particle may get before it is removed, in
// cells. The margin has room for its stencil.
const overshoot = 0.49

// confine is a [system.Region]'s. A particle that has crossed a wall or a surface
// changes places with its mirror image.
func (s *Domain) confine(x, from [3][]float64) (added float64) {
	for a := range s.dim {
		if !s.Walled[a] {
			continue
		}
		lo, hi := float64(s.lo[a]), float64(s.hi[a])
		for p, y := range x[a] {
			if y < lo || y >= hi {
				x[a][p] = s.bounce(s.at(x, p), a)
				added = max(added, math.Abs(x[a][p]-from[a][p])-math.Abs(y-from[a][p]))
			}
		}
	}
	atWalls := added
	for p := 0; p < len(x[0]) && s.solids.level != nil; p++ {
		if y := s.at(x, p); s.InSolid(y) {
			y, push := s.pushOut(y)
			if push > 0 {
				added = max(added, atWalls+push)
			} else {
				y = s.at(from, p)
			}
			for a := range s.dim {
				x[a][p] = y[a]
			}
		}
	}
	return added
}

func (l *Lattice) at(x [3][]float64, p int) (y geom.Vec) {
	if y[0], y[1] = x[0][p], x[1][p]; l.dim == 3 {
		y[2] = x[2][p]
	}
	return y
}

// bounce returns the coordinate along an axis of a particle that is beyond its walls.
func (s *Domain) bounce(x geom.Vec, axis int) float64 {
	lo, hi := float64(s.lo[axis]), float64(s.hi[axis])
	side, wall := s.walls.sideOf[axis][0], lo
	if x[axis] >= hi {
		side, wall = s.walls.sideOf[axis][1], hi
	}
	f := s.wallAt(side, [3]int{int(x[0]), int(x[1]), int(x[2])})
	if f.kind == cases.Outlet || f.velocity[axis]*side.inward < 0 {
		return max(lo-overshoot, min(hi+overshoot, x[axis]))
	}
	return max(lo, min(math.Nextafter(hi, 0), 2*wall-x[axis]))
}

// Outside returns a position, or its mirror image if it is a little way into an obstacle.
func (s *Domain) Outside(x geom.Vec) geom.Vec {
	if s.InSolid(x) {
		if y, push := s.pushOut(x); push > 0 {
			return y
		}
	}
	return x
}

// pushOut returns a position in the fluid and how far away it is, or zero if it finds none.
func (s *Domain) pushOut(x geom.Vec) (y geom.Vec, push float64) {
	for range 3 {
		level, gradient := s.Interpolate(s.solids.level, geom.Vec{}, x)
		slope := gradient.Norm()
		distance := 1e-6 - 2*level/slope
		if push += distance; !(push < 2) {
			break
		}
		x = x.Add(gradient.Scale(distance / slope))
		for a := range s.dim {
			if hi := float64(s.hi[a]); s.Walled[a] {
				inside := max(float64(s.lo[a]), min(math.Nextafter(hi, 0), x[a]))
				x[a], push = inside, push+math.Abs(inside-x[a])
			} else {
				x[a] = wrap(x[a], hi)
			}
		}
		if !s.InSolid(x) {
			return x, push
		}
	}
	return x, 0
}

func wrap(x, period float64) float64 { return x - period*math.Floor(x/period) }
