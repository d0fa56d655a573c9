package mac

import (
	"bytes"
	"math"

	"piclab/sim/grid"
)

// What a face is to an extrapolation.
const (
	ignored byte = iota
	source
	target
	queued
)

// extension is the scratch space of spread, for one component.
type extension struct {
	mark        []byte
	front, next []int32
	values      []float64
}

// spreading runs spread on the components at the same time.
type spreading struct {
	*Domain
	field   *grid.Field
	layers  int
	narrow  bool
	turning *[3][]float64 // if set, the faces with a weight here are the fluid, whose rotation goes on past them
}

// Extend carries a field from the known cells into the others within a cell of the domain,
// for some layers, and marks those that it reaches as known.
func (s *Domain) Extend(field *grid.Field, known []bool, layers int) {
	mark := s.extension[0].mark
	clear(mark)
	for i := range s.lines {
		r := &s.lines[i]
		if c := s.cell(r.start); min(c[1]-s.lo[1], c[2]-s.lo[2], s.hi[1]-1-c[1], s.hi[2]-1-c[2]) < -1 {
			continue
		}
		for cell := r.start + max(0, s.lo[0]-1); cell < min(r.end, r.start+s.hi[0]+1); cell++ {
			if mark[cell] = target; known[cell] {
				mark[cell] = source
			}
		}
	}
	for a := 1; a < s.dim; a++ {
		copy(s.extension[a].mark, mark)
	}
	s.spread(field, layers, false)
	for cell, m := range mark {
		known[cell] = m == source
	}
}

// spread gives each target the mean of the sources beside it, and so makes it one,
// for some layers. If narrow, the last layer does not grow along the component's own axis.
func (s *Domain) spread(field *grid.Field, layers int, narrow bool) {
	s.spreading = spreading{Domain: s, field: field, layers: layers, narrow: narrow}
	s.run(s.dim, &s.spreading)
}

func (s *spreading) Do(_, a int) {
	e, u := &s.extension[a], s.field.Component(a)
	s.findFront(e)
	for layer := 1; layer <= s.layers && len(e.front) > 0; layer++ {
		e.values, e.next = e.values[:0], e.next[:0]
		for _, face := range e.front {
			sum, count := 0.0, 0.0
			around := s.around(int(face))
			for axis, pair := range around[:s.dim] {
				for end, near := range pair {
					switch e.mark[near] {
					case source:
						sum, count = sum+u[near], count+1
						if s.turning != nil && layer == 1 && axis != a {
							sum += float64(1-2*end) * s.rotation(a, axis, near, end)
						}
					case target:
						if !s.narrow || layer+1 < s.layers || axis != a {
							e.mark[near], e.next = queued, append(e.next, int32(near))
						}
					}
				}
			}
			e.values = append(e.values, sum/count)
		}
		for i, face := range e.front {
			u[face], e.mark[face] = e.values[i], source
		}
		e.front, e.next = e.next, e.front
	}
}

// rotation returns (∂u_a/∂b - ∂u_b/∂a)/2, per cell, on the edge below a face (end 0) or above it along b. It is
// zero unless that edge is in the fluid.
func (s *spreading) rotation(a, b, face, end int) float64 {
	if end == 1 {
		face = s.around(face)[b][1]
	}
	near, weight := s.around(face), s.turning
	j, k := near[a][0], near[b][0]
	if min(weight[a][face], weight[a][k], weight[b][face], weight[b][j]) == 0 {
		return 0
	}
	u, v := s.field.Component(a), s.field.Component(b)
	return (u[face] - u[k] - v[face] + v[j]) / 2
}

func (s *Domain) findFront(e *extension) {
	e.front = e.front[:0]
	mark := e.mark
	for i := range s.lines {
		r := &s.lines[i]
		has := func(offset int, what byte) bool { return bytes.IndexByte(mark[r.start+offset:r.end+offset], what) >= 0 }
		if !has(0, target) || !has(0, source) && !has(r.down[1], source) && !has(r.up[1], source) && !has(r.down[2], source) && !has(r.up[2], source) {
			continue
		}
		for face := r.start; face < r.end; face++ {
			if mark[face] == target && (mark[r.below(face, 0)] == source || mark[r.above(face, 0)] == source ||
				mark[face+r.down[1]] == source || mark[face+r.up[1]] == source ||
				s.dim == 3 && (mark[face+r.down[2]] == source || mark[face+r.up[2]] == source)) {
				mark[face], e.front = queued, append(e.front, int32(face))
			}
		}
	}
}

// fillHoles gives a velocity to the faces in the fluid that no particle reaches.
func (s *Solver) fillHoles(u *grid.Field) {
	s.each((*Solver).markHoles)
	s.spread(u, math.MaxInt, false)
}

func (s *Solver) markHoles(r *row) {
	for a := range s.dim {
		mark, kind, weight, mass := s.extension[a].mark[r.start:r.end], s.kind[a][r.start:r.end], s.weight[a][r.start:r.end], s.next.Mass.Component(a)[r.start:r.end]
		for i := range mark {
			switch {
			case weight[i] > 0 && mass[i] == 0:
				mark[i] = target
			case weight[i] > 0 || kind[i] == given:
				mark[i] = source
			default:
				mark[i] = ignored
			}
		}
	}
}

// extrapolation is the innermost constraint. It carries a projected field into the solids and the air, as
// far as a particle in the fluid reaches. Further out, spray keeps its own velocity.
//
// Ding's is constant along the normal. That shears a turning surface, so where the surface's stress or its
// order matters, the first layer turns with the fluid.
type extrapolation struct {
	*Solver
	passive
	turns bool
}

func (c extrapolation) enforce(u *grid.Field, kind fieldKind) {
	c.each((*Solver).markBeyond)
	// With no narrowing, spray would hover two cells above the surface.
	c.spreading = spreading{Domain: c.Domain, field: u, layers: c.margin, narrow: c.liquid}
	if c.turns && kind == wholeVelocity {
		c.spreading.turning = &c.weight
	}
	c.run(c.dim, &c.spreading)
}

func (s *Solver) markBeyond(r *row) {
	for a := range s.dim {
		mark, kind, weight := s.extension[a].mark[r.start:r.end], s.kind[a][r.start:r.end], s.weight[a][r.start:r.end]
		for i := range mark {
			switch {
			case weight[i] > 0:
				mark[i] = source
			case kind[i] <= hidden:
				mark[i] = target
			default:
				mark[i] = ignored
			}
		}
	}
}
