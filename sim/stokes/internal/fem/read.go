package fem

import (
	"math"
	"math/cmplx"

	"piclab/sim/geom"
	simmesh "piclab/sim/mesh"
)

// velocity returns that at a node of a piece, in the piece's frame.
func (s *State) velocity(k int, node int32) (v geom.Vec) {
	p := &s.pieces[k]
	slot, at, _ := p.unknowns(node)
	if at >= 0 {
		copy(v[:s.dim], s.System.Part(s.X, p.blocks[slot])[at:])
		return turn(v, cmplx.Conj(p.turns[slot]))
	}
	if s.given[k] != nil {
		return geom.Vec(s.given[k][3*node:])
	}
	return v
}

// index returns where a node's velocity and pressure are in a vector, or -1.
func (s *State) index(p *piece, node int32) (velocity, pressure int) {
	slot, v, q := p.unknowns(node)
	at := func(offset int32) int {
		if offset < 0 {
			return -1
		}
		return s.System.Blocks[p.blocks[slot]].Start + int(offset)
	}
	return at(v), at(q)
}

// pressure returns that at a vertex of a piece.
func (s *State) pressure(p *piece, node int32) float64 {
	_, at := s.index(p, node)
	return s.Datum + s.X[at]*s.viscosity/s.cell
}

// Port returns the flow into the chip through a port, and the mean pressure over it.
func (s *State) Port(k int) (flow, pressure float64) {
	port, facet := s.ports[k], simplices[s.dim-1]
	area := 0.0
	for _, f := range port.facets {
		for i, node := range f.nodes[:len(facet.ends)] {
			for j := range facet.ends {
				flow += f.measure * facet.mass[i][j] * s.velocity(port.piece, node)[0]
			}
			if i < facet.corners {
				pressure, area = pressure+f.measure*s.pressure(&s.pieces[port.piece], node), area+f.measure
			}
		}
	}
	return flow * s.area() * float64(1-2*port.side), pressure / area
}

// Unknowns visits each node once for its velocity if that is unknown, and once for its pressure if it has one.
func (s *State) Unknowns(velocity func(x, u geom.Vec), pressure func(x geom.Vec, p float64)) {
	seen := make([]bool, len(s.X))
	for k := range s.pieces {
		p := &s.pieces[k]
		for node := range int32(p.size()) {
			u, q := s.index(p, node)
			if u >= 0 && !seen[u] {
				seen[u] = true
				velocity(s.where(p, node), turn(s.velocity(k, node), p.Along))
			}
			if q >= 0 && !seen[q] {
				seen[q] = true
				pressure(s.where(p, node), s.pressure(p, node))
			}
		}
	}
}

// Mesh returns the whole mesh, with the solution at its vertices.
func (s *State) Mesh() (m simmesh.Mesh, velocity []geom.Vec, pressure []float64) {
	numbers := make([]int32, len(s.X)) // 1 + the vertex of each pressure
	for k := range s.pieces {
		p := &s.pieces[k]
		for i := range p.elements {
			var corners [4]int
			edges := geom.Identity()
			for c, node := range p.elements[i].nodes[:p.corners] {
				_, at := s.index(p, node)
				if numbers[at] == 0 {
					m.Vertices, pressure = append(m.Vertices, s.where(p, node)), append(pressure, s.pressure(p, node))
					velocity, numbers[at] = append(velocity, turn(s.velocity(k, node), p.Along)), int32(len(m.Vertices))
				}
				if corners[c] = int(numbers[at]) - 1; c > 0 {
					edges[c-1] = m.Vertices[corners[c]].Sub(m.Vertices[corners[0]])
				}
			}
			if edges.Det() < 0 {
				corners[0], corners[1] = corners[1], corners[0]
			}
			if s.dim == 2 {
				m.Triangles = append(m.Triangles, [3]int(corners[:3]))
			} else {
				m.Tetrahedra = append(m.Tetrahedra, corners)
			}
		}
	}
	return m, velocity, pressure
}

// Sample visits those points of a level lattice that are in the fluid, some more than once, with the
// solution there.
func (s *State) Sample(first geom.Vec, step float64, size [2]int, visit func(i, j int, u geom.Vec, p float64)) {
	const margin = 1e-9
	first, step = first.Scale(1/s.cell), step/s.cell
	// span returns the points from lo up to hi that lie between two coordinates along an axis.
	span := func(axis int, from, to float64) (lo, hi int) {
		clamp := func(x float64) int { return int(min(float64(size[axis]), max(0, x))) }
		return clamp(math.Ceil((from - margin - first[axis]) / step)), clamp(math.Floor((to+margin-first[axis])/step) + 1)
	}
	for k := range s.pieces {
		p := &s.pieces[k]
		left, right := span(0, real(p.Origin)-p.radius, real(p.Origin)+p.radius)
		bottom, top := span(1, imag(p.Origin)-p.radius, imag(p.Origin)+p.radius)
		if left >= right || bottom >= top {
			continue
		}
		elements := p.elements
		if s.dim == 3 {
			n := len(elements) / s.layers
			elements = elements[n*int(min(float64(s.layers-1), max(0, first[2]/s.depth*float64(s.layers)))):][:n]
		}
		for index := range elements {
			e := &elements[index]
			lo, hi := geom.Vec{math.Inf(1), math.Inf(1)}, geom.Vec{math.Inf(-1), math.Inf(-1)}
			for _, node := range e.nodes[:p.corners] {
				z := p.Place(p.Nodes[int(node)/s.levels])
				lo, hi = geom.Vec{min(lo[0], real(z)), min(lo[1], imag(z))}, geom.Vec{max(hi[0], real(z)), max(hi[1], imag(z))}
			}
			left, right = span(0, lo[0], hi[0])
			bottom, top = span(1, lo[1], hi[1])
			for j := bottom; j < top; j++ {
				for i := left; i < right; i++ {
					x := first.Add(geom.Vec{float64(i)*step - real(p.Origin), float64(j)*step - imag(p.Origin)})
					if λ := p.locate(e, turn(x, cmplx.Conj(p.Along))); min(λ[0], λ[1], λ[2], λ[3]) > -margin {
						u, pressure := s.interpolate(k, e, &λ)
						visit(i, j, u, pressure)
					}
				}
			}
		}
	}
}

// locate returns the barycentric coordinates of a point.
func (m *mesh) locate(e *element, x geom.Vec) (λ [4]float64) {
	λ[0], x = 1, x.Sub(m.position(e.nodes[0]))
	for c := range m.corners {
		λ[c] += e.slopes[c].Dot(x)
	}
	return λ
}

func (s *State) interpolate(k int, e *element, λ *[4]float64) (u geom.Vec, pressure float64) {
	p := &s.pieces[k]
	for i, node := range e.nodes[:len(p.ends)] {
		if u = u.Add(s.velocity(k, node).Scale(p.value(i, λ))); i < p.corners {
			pressure += λ[i] * s.pressure(p, node)
		}
	}
	return turn(u, p.Along), pressure
}
