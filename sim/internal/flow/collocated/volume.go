package collocated

import (
	"context"
	"math"

	"piclab/sim/cases"
	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/flow/mac"
)

// One particle makes a whole cell incompressible, so a splash that spreads them out gains volume,
// and none is ever lost again. The thesis leaves that be. Here the volume that the liquid should
// have is kept account of, and from time to time the particles are displaced, with no change to
// their velocity, by the gradient field that shrinks or swells the liquid evenly to match.

const (
	// A correction is due each time that the flow may have gone this many cells.
	restoreEvery = 2
	// It moves the surface by at most this many cells, and strains the liquid by at most so much.
	mostShift, mostStrain = 0.25, 0.1
)

// atSurface reports whether a wet cell has air beyond one of its faces.
func atSurface(level float64) bool { return level == -0.5 }

// shareLine finds how much liquid each cell holds: at the surface, that of its particles.
func (s *Solver) shareLine(_, l int) {
	for i := l * s.n[0]; i < (l+1)*s.n[0]; i++ {
		if s.share[i] = s.projection.fill[i]; atSurface(s.next.Level[i]) {
			s.share[i] = min(s.share[i], float64(s.liquid.count[i])/s.PerCell())
		}
	}
}

// keepVolume updates the account, and finds the displacement if one is due.
func (s *Solver) keepVolume(ctx context.Context) error {
	n, h := s.next, s.next.dt/s.Grid.Dx()
	n.target, n.travelled, n.shifted = s.Now.target, s.Now.travelled+n.Speed*h, false
	for _, p := range s.projection.pairs {
		u := n.U.Component(p.axis)
		switch inward := h * float64(1-2*p.end) * (u[p.inner] + u[p.ghost]) / 2; {
		case entering(p.velocity, p.axis, p.end):
			n.target += inward * s.room[p.inner]
		case p.kind >= cases.Inlet:
			n.target = max(0, n.target+inward*s.share[p.inner])
		}
	}
	if n.travelled < restoreEvery {
		return nil
	}
	n.travelled = 0
	return s.findShift(ctx, n.Volume/s.cellVolume-n.target)
}

// findShift finds the displacement that takes away so many cells of volume.
func (s *Solver) findShift(ctx context.Context, excess float64) error {
	p, n := s.projection, s.next
	rhs, potential, surface, free := p.rhs[:s.cells], p.preconditioner.once, 0.0, 0.0
	for i, volume := range p.preconditioner.volume {
		if rhs[i] = 0; !s.chambers.List[s.chambers.Of[i]].Sealed {
			rhs[i], free = volume, free+volume
		}
		if atSurface(n.Level[i]) {
			surface += s.share[i]
		}
	}
	if surface == 0 {
		return nil
	}
	strain := math.Copysign(min(mostStrain, min(math.Abs(excess), mostShift*surface)/free), excess)
	clear(potential)
	if _, err := p.preconditioner.smooth.Solve(ctx, potential, rhs, 0.01); err != nil {
		return mac.SolveFailed(ctx, "volume", err)
	}
	shift, scale := componentsOf(n.shift.Zero()), strain*s.Grid.Dx()*2/float64(len(s.box[2]))
	for i, fill := range p.fill {
		if s.known[i] = fill > 0; !s.known[i] {
			continue
		}
		var gradient geom.Vec
		c := s.cell(i)
		for _, corner := range s.box[2] {
			for a, v := 0, scale*potential[s.near(c, corner, 0)]; a < s.dim; a++ {
				gradient[a] += float64(2*corner[a]-1) * v
			}
		}
		shift.set(i, gradient)
	}
	s.Extend(n.shift, s.known, s.dim)
	n.shifted = true
	return nil
}

// Shift returns the velocity, beyond the grid's, with which the particles' move in this step
// restores a liquid's volume. It is nil if none is due, and lasts until Advance.
func (s *Solver) Shift() *grid.Field {
	if !s.Now.shifted {
		return nil
	}
	return s.carrier.Set(s.Now.shift).Scale(1 / s.next.dt)
}
