package mac

import (
	"context"
	"math"

	"piclab/sim/grid"
	"piclab/sim/internal/numerics/rigid"
	"piclab/sim/internal/stepping/run"
	"piclab/sim/spline"
)

// motion is the constraint that obstacles are where their Motion, or their own velocity, takes them. Like the
// particles, they move at the start of a step. The projection then holds the fluid to u·n = u_solid·n.
type motion struct {
	*Solver
	passive
}

// longestTravel is the most cells that a surface may cross in a step. Beyond it, particles could not be
// pushed out on the side that they came in.
const longestTravel = 2

func (c motion) begin(ctx context.Context, t float64) error {
	n, travel := c.next, 0.0
	copy(n.Bodies, c.Now.Bodies)
	n.Shake = 0
	for k := range c.solids.bodies {
		b, from, to := &c.solids.bodies[k], &c.Now.Bodies[k], &n.Bodies[k]
		switch {
		case b.free():
			mean := *from
			if lead := c.multistep.lead(); lead > 0 {
				b.kick(&mean, c.Now.history.bodies[0][k].scale(lead))
			}
			b.Move(from, to, mean.Velocity, mean.Spin, n.dt)
		case b.Motion != nil:
			state, rates, err := b.follow(t+n.dt, n.dt/64, c.dim)
			if err != nil {
				return err
			}
			*to, n.Shake = state, max(n.Shake, c.fastest(k, &rates))
		default:
			continue
		}
		cells := c.travel(k, from, to)
		if !(cells <= longestTravel) {
			return run.TooLong("obstacle %d would cross %.3g cells in a step of %.4g, and the limit is %d; use a Dt under %.3g, or set CFL",
				k, cells, n.dt, longestTravel, n.dt/cells)
		}
		travel = max(travel, cells)
	}
	c.displaced = true
	if err := c.shiftSolids(ctx, n.Bodies, travel); err != nil {
		return err
	}
	c.followSolids(n)
	return nil
}

func (motion) enforce(*grid.Field, fieldKind) {}

// travel returns how many cells the surface of an obstacle crosses between two states.
func (s *Solver) travel(k int, from, to *rigid.State) float64 {
	mean := from.Follow(to.Center, to.Turn, s.next.dt)
	return max(s.fastest(k, &mean), s.fastest(k, to)/2) * s.next.dt / s.Grid.Dx() // a whole turn has no mean
}

func (s *Solver) shakeAtStart() (shake float64) {
	for k := range s.solids.bodies {
		if b := &s.solids.bodies[k]; b.Motion != nil {
			_, rates, _ := b.follow(0, -firstSpan, s.dim) // it has been tried
			shake = max(shake, s.fastest(k, &rates))
		}
	}
	if shake < 1e-13*s.Inner.Domain().Size().Norm()/(firstSpan*firstSpan) { // that is rounding
		return 0
	}
	return shake
}

// followSolids brings up to date all that depends on the cut cells.
func (s *Solver) followSolids(n *State) {
	s.markWalls()
	s.findChambers()
	s.markHidden()
	s.prepared = false
	if s.liquid {
		s.followCapacity(s.solids.tracker.band)
	} else {
		s.fillRoom(n.Level)
	}
}

// putBack puts the obstacles where the last whole step left them.
func (s *Solver) putBack(ctx context.Context) error {
	if err := s.placeSolids(ctx, s.Now.Bodies); err != nil {
		return err
	}
	s.followSolids(s.Now)
	s.displaced = false
	return nil
}

// Abandon undoes a step that has not been committed, if there is one.
func (s *Solver) Abandon() {
	if s.displaced {
		_ = s.putBack(context.Background()) // they have been there before
	}
}

// Resample makes the obstacles' level right everywhere, and not only near their surfaces.
func (s *Solver) Resample() {
	s.displaced = s.Moving()
	s.Abandon()
}

// spreadOf tabulates how the particles that fill a cell share their mass, along one axis, among the cells from
// -reach to reach: at their centres, and as the mean of their two faces.
func (f *surface) spreadOf(kernel spline.Kernel, reach int) {
	share := func(d float64) float64 { return (kernel.Weight(d-0.25) + kernel.Weight(d+0.25)) / 2 }
	for d := float64(-reach); d <= float64(reach); d++ {
		f.centred, f.staggered = append(f.centred, share(d)), append(f.staggered, (share(d-0.5)+share(d+0.5))/2)
	}
}

// followCapacity is [Solver.measureCapacity] from the cells' open volumes, for those that have changed.
func (s *Solver) followCapacity(changed []int32) {
	f, full := &s.surface, 2*float64(s.dim)*s.cellMass
	for _, i := range changed {
		f.capacity[i] = full * math.Ceil(s.solids.volume[i])
	}
	for _, i := range s.solids.tracker.near {
		if f.capacity[i] > 0 {
			f.capacity[i] = full * max(0.02, 1-s.solidRound(int(i)))
		}
	}
}

// solidRound returns the share of a cell's capacity that the obstacles take.
func (s *Solver) solidRound(cell int) (share float64) {
	const most = 2*4 + 1 // a margin is at most 4 cells
	var offsets [3][most]int
	c, width, f := s.cell(cell), len(s.surface.centred), &s.surface
	for a := range s.dim {
		for d := range width {
			at := c[a] + d - s.margin
			if !s.Walled[a] {
				at = (at + s.margin*s.n[a]) % s.n[a]
			}
			for at < s.lo[a] || at >= s.hi[a] {
				at = max(2*s.lo[a]-1-at, min(at, 2*s.hi[a]-1-at))
			}
			offsets[a][d] = at * s.stride[a]
		}
	}
	for k := 0; k == 0 || s.dim == 3 && k < width; k++ {
		centred, staggered := 1.0, 0.0
		if s.dim == 3 {
			centred, staggered = f.centred[k], f.staggered[k]
		}
		for j := range width {
			across, others := f.centred[j]*centred, f.staggered[j]*centred+f.centred[j]*staggered
			volume := s.solids.volume[offsets[1][j]+offsets[2][k]:]
			for i, offset := range offsets[0][:width] {
				share += (1 - volume[offset]) * (f.staggered[i]*across + f.centred[i]*others)
			}
		}
	}
	return share / float64(s.dim)
}
