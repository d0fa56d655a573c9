package mac

import (
	"context"
	"math"

	"piclab/sim/cases"
	"piclab/sim/grid"
)

// wallConstraint holds the fluid between the walls, inlets and outlets, by mirror images.
type wallConstraint struct {
	*Solver
	passive
}

func (c wallConstraint) begin(ctx context.Context, t float64) error {
	n := c.next
	if err := c.SetWalls(ctx, t+n.dt/2, t+n.dt); err != nil {
		return err
	}
	n.inflow = 0
	for _, side := range c.walls.sides {
		for i := range side.faces {
			n.inflow += math.Abs(side.faces[i].velocity[side.axis])
			if c.kind[side.axis][side.faces[i].face] == outlet {
				n.inflow += c.walls.speed
			}
		}
	}
	// The pressure of a sudden start is an impulse, which the next step will not repeat.
	n.settled = c.Now.dt > 0 && math.Abs(n.inflow-c.Now.inflow) <= 0.1*n.inflow
	return nil
}

func (c wallConstraint) prepare(stage Stage)                   { c.foldMass(c.next.Mass, stage.Mass) }
func (c wallConstraint) enforce(u *grid.Field, kind fieldKind) { c.fillGhosts(u, kind) }

// A ghost is a face beyond a wall, whose value is sign times its image's, plus shift.
type ghost struct {
	at, image   int32
	sign, shift float64
}

// traceGhosts mirrors each ghost until it is in the domain (Ding 2019, §3.4.1). The
// normal direction goes first, so that walls stay tight into the corners.
func (s *Domain) traceGhosts() {
	for a, ghosts := range s.walls.ghosts {
		for i := range ghosts {
			g, c := &ghosts[i], s.cell(int(ghosts[i].at))
			g.sign, g.shift = 1, 0
			for turn := range s.dim {
				s.mirror(g, &c, a, (a+turn)%s.dim)
			}
			g.image = int32(s.index(c))
		}
	}
}

// mirror brings the face c of component a between the walls of an axis.
func (s *Domain) mirror(g *ghost, c *[3]int, a, axis int) {
	lo, hi, half := s.lo[axis], s.hi[axis], 1
	if axis == a {
		half = 0
	}
	for c[axis] < lo || c[axis] > hi-half {
		side := s.walls.sideOf[axis][0]
		if c[axis] < lo {
			c[axis] = 2*lo - half - c[axis]
		} else {
			c[axis], side = 2*hi-half-c[axis], s.walls.sideOf[axis][1]
		}
		if v, held := s.wallVelocity(side, a, *c); held {
			g.sign, g.shift = -g.sign, g.shift+2*g.sign*v
		}
	}
	if axis == a && s.Walled[a] && (c[a] == lo || c[a] == hi) {
		if v, held := s.wallVelocity(s.walls.sideOf[a][min(1, c[a]-lo)], a, *c); held {
			g.sign, g.shift = 0, g.shift+g.sign*v
		}
	}
}

// wallVelocity returns what a side holds component a to, beside its face c, if it does.
func (s *Domain) wallVelocity(side *side, a int, c [3]int) (v float64, held bool) {
	if a == side.axis {
		f := s.wallAt(side, c)
		return f.velocity[a], f.kind != cases.Outlet && !f.loose
	}
	// A tangential component lies between two of the side's faces.
	count := 0.0
	for range 2 {
		if f := s.wallAt(side, c); f.kind == cases.NoSlipWall || f.kind == cases.Inlet {
			v, count = v+f.velocity[a], count+1
		}
		c[a]--
	}
	return v / max(1, count), count > 0
}

// Reflect is a [system.Region]'s: it merges each ghost's momentum with its image's.
func (s *Domain) Reflect(velocity, mass *grid.Field, moving bool) {
	for a := range s.dim {
		u, m := velocity.Component(a), mass.Component(a)
		for ghosts := s.walls.ghosts[a]; len(ghosts) > 0; {
			image, count, still := ghosts[0].image, 0, true
			momentum, total := m[image]*u[image], m[image]
			for ; count < len(ghosts) && ghosts[count].image == image; count++ {
				g := &ghosts[count]
				momentum, total = momentum+m[g.at]*g.sign*(u[g.at]-g.shift), total+m[g.at]
				still = still && g.shift == 0
			}
			if moving || still {
				if total != 0 {
					u[image] = momentum / total
				}
				fill(u, ghosts[:count])
			}
			ghosts = ghosts[count:]
		}
	}
	s.holdWalls(velocity, moving)
}

func fill(u []float64, ghosts []ghost) {
	for _, g := range ghosts {
		u[g.at] = g.sign*u[g.image] + g.shift
	}
}

// holdWalls sets the velocity through the walls: all of them, or only where it is zero.
func (s *Domain) holdWalls(velocity *grid.Field, moving bool) {
	for _, side := range s.walls.sides {
		u := velocity.Component(side.axis)
		for i := range side.faces {
			if f := &side.faces[i]; f.kind != cases.Outlet && !f.loose && (moving || f.velocity[side.axis] == 0) {
				u[f.face] = f.velocity[side.axis]
			}
		}
	}
}

// fillGhosts makes the margins follow from the domain.
func (s *Domain) fillGhosts(field *grid.Field, kind fieldKind) {
	for a := range s.dim {
		u := field.Component(a)
		if kind == wholeVelocity {
			fill(u, s.walls.ghosts[a])
			continue
		}
		for _, g := range s.walls.ghosts[a] {
			u[g.at] = g.sign * u[g.image]
		}
	}
}

// foldMass sets dst to the mass that the particles and their mirror images put on
// the domain's faces, with zero in the margins.
func (s *Domain) foldMass(dst, mass *grid.Field) {
	dst.Set(mass)
	for a := range s.dim {
		m := dst.Component(a)
		for _, g := range s.walls.ghosts[a] {
			m[g.image], m[g.at] = m[g.image]+m[g.at], 0
		}
	}
	for _, side := range s.walls.sides { // a face on a wall is its own image
		m := dst.Component(side.axis)
		for i := range side.faces {
			m[side.faces[i].face] *= 2
		}
	}
}
