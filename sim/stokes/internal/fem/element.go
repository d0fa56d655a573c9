package fem

import (
	"math"

	"piclab/sim/geom"
)

// A simplex describes the quadratic element of one dimension. Its nodes are the corners, and then
// the middles of the edges.
type simplex struct {
	corners int
	ends    [][2]int     // the corners that each node is midway between
	points  [][4]float64 // barycentric, of a rule with equal weights that is exact for quadratics
	mass    [10][10]float64
}

var simplices = [4]*simplex{1: newSimplex(1), 2: newSimplex(2), 3: newSimplex(3)}

func newSimplex(dim int) *simplex {
	s := &simplex{corners: dim + 1}
	n := float64(dim)
	small := (n + 2 - math.Sqrt(n+2)) / ((n + 1) * (n + 2))
	for a := range s.corners {
		var point [4]float64
		for b := range s.corners {
			point[b] = small
		}
		point[a] = 1 - n*small
		s.ends, s.points = append(s.ends, [2]int{a, a}), append(s.points, point)
	}
	for a := range s.corners {
		for b := a + 1; b < s.corners; b++ {
			s.ends = append(s.ends, [2]int{a, b})
		}
	}
	// The mean of a product of four coordinates, with powers k, is Π k! / ((n+1)(n+2)(n+3)(n+4)).
	for i := range s.ends {
		for j := range s.ends {
			s.terms(i, func(a, b int, p float64) {
				s.terms(j, func(c, d int, q float64) {
					var powers [4]float64
					mean := p * q
					for k, corner := range [4]int{a, b, c, d} {
						powers[corner]++
						mean *= powers[corner] / (n + float64(k+1))
					}
					s.mass[i][j] += mean
				})
			})
		}
	}
	return s
}

// terms gives a basis function as a sum of c λ_a λ_b.
func (s *simplex) terms(node int, term func(a, b int, c float64)) {
	a, b := s.ends[node][0], s.ends[node][1]
	if a != b {
		term(a, b, 4)
		return
	}
	term(a, a, 2)
	for b := range s.corners {
		term(a, b, -1)
	}
}

// value returns that of a basis function.
func (s *simplex) value(node int, λ *[4]float64) float64 {
	a, b := s.ends[node][0], s.ends[node][1]
	if a == b {
		return λ[a] * (2*λ[a] - 1)
	}
	return 4 * λ[a] * λ[b]
}

// gradient returns that of a basis function, given those of the barycentric coordinates.
func (s *simplex) gradient(node int, λ *[4]float64, slopes *[4]geom.Vec) geom.Vec {
	a, b := s.ends[node][0], s.ends[node][1]
	if a == b {
		return slopes[a].Scale(4*λ[a] - 1)
	}
	return slopes[a].Scale(4 * λ[b]).Add(slopes[b].Scale(4 * λ[a]))
}

// An element is a triangle or a tetrahedron, or a facet of one.
type element struct {
	nodes   [10]int32
	measure float64
	slopes  [4]geom.Vec // the gradients of its barycentric coordinates; not for a facet
}

// weigh adds to out the integrals of each basis function times the field with the given nodal values.
func (s *simplex) weigh(out []geom.Vec, elements []element, field []geom.Vec) {
	for k := range elements {
		e := &elements[k]
		nodes := e.nodes[:len(s.ends)]
		for i, row := range nodes {
			var x, y, z float64
			for j, column := range nodes {
				m, f := s.mass[i][j], &field[column]
				x, y, z = x+m*f[0], y+m*f[1], z+m*f[2]
			}
			out[row] = out[row].Add(geom.Vec{x, y, z}.Scale(e.measure))
		}
	}
}
