package mac

import (
	"piclab/sim/cases"
	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/numerics/rigid"
)

// stress is the viscous force ∇·(ν (∇u + ∇uᵀ)), as the gradient of the dissipation (Batty and Bridson 2008).
//
// The strain rate is sampled where the MAC grid has it: the normal parts in cells, and the shear on edges. A
// sample counts only if all its faces hold a velocity. So a rigid motion meets no force, and a free surface
// or a slip obstacle, beyond which there are no samples, is free of viscous traction.
//
// Faces within a no-slip obstacle move with it, and a [tie] puts its surface at its true place. Coefficients are
// ν dt/dx², and forces are in the units of a face's velocity.
type stress struct {
	*Solver
	role          [3][]role
	normal, shear [3][]float64 // coefficients: in cells by axis, and on a cell's lowest edges by [edge]
	bulk          []float64    // of the sum of a cell's normal parts
	ties          []tie
	grips         []grip

	w              *grid.Field // the velocity to find the stress of
	tension, twist [3][]float64
}

// A role is what a face is to the samples.
type role uint8

const (
	absent role = iota
	fixed       // a wall or a no-slip obstacle gives its velocity
	mirror      // of an unknown
	unknown
)

// A tie draws an unknown face towards the velocity of an obstacle, continued to that face. With the sample that
// reaches into the obstacle, that makes the one-sided difference of Gibou et al. 2002.
type tie struct {
	axis, face, owner int
	arm               geom.Vec
	stiffness         float64
}

// A grip is a face within a no-slip obstacle, through which the samples act on it.
type grip struct {
	axis, face, owner int
	arm               geom.Vec
	near              [3][2]int
	stiffness         float64
}

// edge returns the index of the edges that lie across two axes.
func edge(a, b int) int { return a + b - 1 }

// needsStress reports whether a case's viscous force is other than ν ∇²u, or acts on a free body.
func needsStress(c cases.Case) bool {
	for _, o := range c.Obstacles {
		if Viscous(c) && (!o.NoSlip || isFree(o)) {
			return true
		}
	}
	return c.KinematicViscosityAt != nil || Viscous(c) && c.Liquid != nil
}

func (s *Solver) newStress() *stress {
	n := s.Grid.Len()
	t := &stress{Solver: s, bulk: make([]float64, n), w: grid.NewField(s.Grid)}
	for a := range s.dim {
		t.role[a], t.normal[a], t.tension[a] = make([]role, n), make([]float64, n), make([]float64, n)
		for b := range a {
			t.shear[edge(a, b)], t.twist[edge(a, b)] = make([]float64, n), make([]float64, n)
		}
	}
	return t
}

func (t *stress) findRoles(r *row) {
	for a := range t.dim {
		role, kind, held := t.role[a], t.kind[a], t.solids.held[a]
		for i := r.start; i < r.end; i++ {
			switch {
			case t.diffuses(a, i):
				role[i] = unknown
			case kind[i] == given || held != nil && held[i] != 0:
				role[i] = fixed
			default:
				role[i] = absent
			}
		}
	}
}

func (t *stress) mirrorRoles() {
	for a, ghosts := range t.walls.ghosts {
		for _, g := range ghosts {
			t.role[a][g.at] = min(mirror, t.role[a][g.image])
		}
	}
}

// weighSamples sets a row's coefficients, for a rate of dt/dx².
func (t *stress) weighSamples(r *row, rate float64) {
	for a := range t.dim {
		clear(t.tension[a][r.start:r.end])
		for b := range a {
			u, v, shear := t.role[a], t.role[b], t.shear[edge(a, b)]
			clear(t.twist[edge(a, b)][r.start:r.end])
			for i := r.start; i < r.end; i++ {
				j, k := r.below(i, a), r.below(i, b)
				shear[i] = 0
				if min(u[i], u[k], v[i], v[j]) > absent && max(u[i], u[k], v[i], v[j]) == unknown {
					shear[i] = rate * t.viscosityBetween(i, j, k, j+k-i)
				}
			}
		}
	}
	for i := r.start; i < r.end; i++ {
		t.weighCell(r, i, 2*rate*t.viscosityAt(i))
	}
}

func (t *stress) weighCell(r *row, i int, coefficient float64) {
	var sampled [3]bool
	count, gripped := 0, false
	for a := 0; a < t.dim && t.next.Level[i] < 0; a++ {
		j, held := r.above(i, a), t.solids.held[a]
		sampled[a] = t.role[a][i] > absent && t.role[a][j] > absent
		gripped = gripped || held != nil && held[i]|held[j] != 0
		if sampled[a] {
			count++
		}
	}
	t.bulk[i] = 0
	if gripped { // the obstacle's faces give the cell a divergence that the flow has not
		t.bulk[i] = -coefficient / float64(t.dim)
	} else {
		coefficient *= t.OpenShare(i)
	}
	if !gripped && count == t.dim-1 { // the missing part is minus the sum of the others
		t.bulk[i] = coefficient
	}
	for a := range t.dim {
		t.normal[a][i] = 0
		if sampled[a] {
			t.normal[a][i] = coefficient
		}
	}
}

// link returns the coefficient of the sample between a face and its neighbour, which is below it (end 0) or above
// along the axis b.
func (t *stress) link(a, face, b, end, near int) float64 {
	if a == b {
		return t.normal[a][[2]int{near, face}[end]]
	}
	return t.shear[edge(a, b)][[2]int{face, near}[end]]
}

// submerged is the stiffness, over ν dt/dx², that ties an open face whose centre is within a no-slip obstacle.
const submerged = 16

func (t *stress) findTies(rate float64) {
	t.ties, t.grips = t.ties[:0], t.grips[:0]
	for a := range t.dim {
		for _, f := range t.solids.skin[a] {
			if t.solids.held[a][f.face] == 0 {
				continue
			}
			if t.weight[a][f.face] > 0 {
				t.ties = append(t.ties, tie{a, f.face, f.owner, f.arm, submerged * rate * t.viscosityAt(f.face) * t.open[a][f.face]})
			}
			g := grip{axis: a, face: f.face, owner: f.owner, arm: f.arm, near: t.around(f.face)}
			for b, pair := range g.near[:t.dim] {
				for end, near := range pair {
					link := t.link(a, f.face, b, end, near)
					g.stiffness += link
					if link == 0 || t.role[a][near] != unknown {
						continue
					}
					if a == b {
						link /= 2 // the other half is the divergence's
					}
					arm := f.arm
					arm[b] += float64(2*end-1) * t.Grid.Dx()
					t.ties = append(t.ties, tie{a, near, f.owner, arm, link * (t.contact(a, near, f.face) - 1)})
				}
			}
			if g.stiffness > 0 {
				t.grips = append(t.grips, g)
			}
		}
	}
}

// hold gives w the obstacles' motions within them, and its mirror images beyond the walls.
func (t *stress) hold(motions []rigid.State, kind fieldKind) {
	for i := range t.grips {
		g := &t.grips[i]
		t.w.Component(g.axis)[g.face] = motions[g.owner].VelocityAt(g.arm)[g.axis]
	}
	t.fillGhosts(t.w, kind)
}

// strain sets the samples' stress from w, in a part of a row.
func (t *stress) strain(r *row, lo, hi int) {
	var w [3][]float64
	for a := range t.dim {
		w[a] = t.w.Component(a)
		u, normal, tension := w[a], t.normal[a], t.tension[a]
		for i := lo; i < hi; i++ {
			tension[i] = normal[i] * (u[r.above(i, a)] - u[i])
		}
		for b := range a {
			v, shear, twist := w[b], t.shear[edge(a, b)], t.twist[edge(a, b)]
			for i := lo; i < hi; i++ {
				twist[i] = shear[i] * (u[i] - u[r.below(i, b)] + v[i] - v[r.below(i, a)])
			}
		}
	}
	for i := lo; i < hi; i++ {
		if t.bulk[i] == 0 {
			continue
		}
		sum := 0.0
		for a := range t.dim {
			if t.normal[a][i] > 0 {
				sum += w[a][r.above(i, a)] - w[a][i]
			}
		}
		for a := range t.dim {
			if t.normal[a][i] > 0 {
				t.tension[a][i] += t.bulk[i] * sum
			}
		}
	}
}

// subtractForce subtracts that on a component's faces from dst, which starts at index lo. A face on an outlet
// has half a cell, and so half of the shear.
func (t *stress) subtractForce(dst []float64, a int, r *row, lo int) {
	tension, kind := t.tension[a], t.kind[a]
	for p := range dst {
		dst[p] -= tension[lo+p] - tension[r.below(lo+p, a)]
	}
	for b := range t.dim {
		if b == a {
			continue
		}
		twist := t.twist[edge(a, b)]
		for p := range dst {
			force := twist[r.above(lo+p, b)] - twist[lo+p]
			if kind[lo+p] == outlet {
				force /= 2
			}
			dst[p] -= force
		}
	}
}

// gripForce returns the samples' force on a grip.
func (t *stress) gripForce(g *grip) float64 {
	force := t.tension[g.axis][g.face] - t.tension[g.axis][g.near[g.axis][0]]
	for b := range t.dim {
		if b != g.axis {
			twist := t.twist[edge(g.axis, b)]
			force += twist[g.near[b][1]] - twist[g.face]
		}
	}
	return force
}
