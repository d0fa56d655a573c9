package mac

import (
	"math"

	"piclab/sim/geom"
	"piclab/sim/internal/numerics/poisson"
)

// blocks is the block triangular preconditioner of [stokes]. With A = M + K,
//
//	φ = -S⁻¹ r_φ,  u = A⁻¹ (r_u - G φ).
//
// S⁻¹, for S = Gᵀ A⁻¹ G, is taken as the sum of its limits with no viscosity and with no mass (Cahouet and
// Chabard 1988): a cycle of the pressure's multigrid, and a diagonal. A⁻¹ is a cycle for each component alone.
type blocks struct {
	multigrid [3]*poisson.Multigrid
	mass      [3][]float64 // of the unknown faces, over a cell's
	stiffness [3][]float64 // K's diagonal
	scale     [3][]float64 // fits the multigrid, all of whose masses are 1, to A's diagonal
	viscous   []float64    // S⁻¹'s diagonal part
	scratch   []float64
	drag      []drag
}

// A drag bounds K's diagonal for a body.
type drag struct{ linear, angular float64 }

func (s *Solver) newBlocks() blocks {
	n := s.Grid.Len()
	b := blocks{viscous: make([]float64, n), scratch: make([]float64, n), drag: make([]drag, len(s.solids.bodies))}
	for a := range s.dim {
		b.multigrid[a] = poisson.NewMultigrid(s.dim, s.n)
		b.mass[a], b.stiffness[a], b.scale[a] = make([]float64, n), make([]float64, n), make([]float64, n)
	}
	return b
}

func (t *stokes) prepareBlocks() {
	b := &t.blocks
	clear(b.drag)
	add := func(owner, axis int, arm geom.Vec, stiffness float64) {
		b.drag[owner].linear += stiffness / float64(t.dim)
		b.drag[owner].angular += stiffness * (arm.Dot(arm) - arm[axis]*arm[axis]) / float64(2*t.dim-3)
	}
	for _, g := range t.grips {
		add(g.owner, g.axis, g.arm, g.stiffness)
	}
	for a := range t.dim {
		t.each((*stokes).assembleBlock, operands{axis: a})
		for _, tie := range t.ties {
			if tie.axis == a {
				t.matrix.Leak[tie.face] += tie.stiffness
				b.stiffness[a][tie.face] += tie.stiffness
				add(tie.owner, a, tie.arm, tie.stiffness)
			}
		}
		t.matrix.Mass = 1
		b.multigrid[a].Prepare(t.matrix)
	}
	t.each((*stokes).weighBlocks, operands{})
}

func (t *stokes) assembleBlock(r *row, s *span, o *operands) {
	a, m := o.axis, t.matrix
	role, mass, stiffness := t.role[a], t.blocks.mass[a], t.blocks.stiffness[a]
	clear(m.Leak[r.start:r.end])
	clear(mass[r.start:r.end])
	for b := range t.dim {
		clear(m.Link[b][r.start:r.end])
	}
	for i := s.lo; i < s.hi; i++ {
		if t.weight[a][i] == 0 {
			continue
		}
		leak, links := 1e-12, 0.0 // with no leak or link, the multigrid would see no unknown
		for b := 0; b < t.dim && role[i] == unknown; b++ {
			for end, j := range [2]int{r.below(i, b), r.above(i, b)} {
				switch link := t.link(a, i, b, end, j); {
				case role[j] == unknown:
					links += link
					if end == 0 {
						m.Link[b][i] = link
					}
				case t.kind[a][j] == oddGhost:
					leak += 2 * link
				case t.kind[a][j] != evenGhost:
					leak += link
				}
			}
		}
		m.Leak[i], stiffness[i], mass[i] = leak, leak+links, t.open[a][i]/t.weight[a][i]
	}
}

func (t *stokes) weighBlocks(r *row, s *span, _ *operands) {
	b, dim := &t.blocks, float64(t.dim)
	for i := s.lo; i < s.hi; i++ {
		mobility := 0.0
		for a := range t.dim {
			b.scale[a][i] = 0
			if b.mass[a][i] > 0 {
				b.scale[a][i] = math.Sqrt((1 + b.stiffness[a][i]) / (b.mass[a][i] + b.stiffness[a][i]))
			}
			for _, j := range [2]int{i, r.above(i, a)} {
				if b.mass[a][j] > 0 {
					mobility += t.open[a][j] * t.open[a][j] / b.stiffness[a][j]
				}
			}
		}
		b.viscous[i] = 0
		if t.next.Level[i] < 0 && mobility > 0 {
			b.viscous[i] = 2 * dim / (dim + 1) / mobility // in the open it is 2 ν dt/dx²
		}
	}
}

func (t *stokes) precondition(dst, residual []float64) {
	b, both := &t.blocks, operands{dst: dst, src: residual}
	t.each(func(t *stokes, _ *row, s *span, o *operands) { copy(t.blocks.scratch[s.lo:s.hi], s.of(o.src, t.dim)) }, both)
	t.pressure.multigrid.Cycle(b.scratch, b.scratch)
	t.each(func(t *stokes, _ *row, s *span, o *operands) {
		for p, r := range s.of(o.src, t.dim) {
			i := s.lo + p
			t.potential[i] = -(t.blocks.scratch[i] + t.blocks.viscous[i]*r) / t.balance
		}
		copy(s.of(o.dst, t.dim), t.potential[s.lo:s.hi])
	}, both)

	for a := range t.dim {
		both.axis = a
		t.each(func(t *stokes, r *row, s *span, o *operands) {
			open, scale := t.open[o.axis], t.blocks.scale[o.axis]
			for p, residual := range s.of(o.src, o.axis) {
				i := s.lo + p
				t.blocks.scratch[i] = scale[i] * (residual - open[i]*(t.potential[i]-t.potential[r.below(i, o.axis)]))
			}
		}, both)
		b.multigrid[a].Cycle(b.scratch, b.scratch)
		t.each(func(t *stokes, _ *row, s *span, o *operands) {
			dst := s.of(o.dst, o.axis)
			for p := range dst {
				dst[p] = t.blocks.scale[o.axis][s.lo+p] * t.blocks.scratch[s.lo+p]
			}
		}, both)
	}
	t.preconditionBodies(dst, residual)
}

func (t *stokes) preconditionBodies(dst, residual []float64) {
	clear(dst[t.fluidLen:])
	t.pressureImpulses(t.impulses, t.potential)
	for k, drag := range t.blocks.drag {
		b := &t.solids.bodies[k]
		if !b.free() {
			continue
		}
		force, torque, radius := t.bodyPart(residual, k)
		velocity, spin, _ := t.bodyPart(dst, k)
		pushed := t.impulses[k].scale(1 / t.cellMass)
		inertia := b.InertiaAt(&t.solids.states[k]).Scale(1 / t.cellMass).Add(geom.Identity().Scale(drag.angular))
		*velocity = force.Add(pushed.force).Scale(1 / (b.Mass/t.cellMass + drag.linear))
		*spin = inertia.Inverse().Apply(torque.Scale(radius).Add(pushed.torque)).Scale(radius)
	}
}
