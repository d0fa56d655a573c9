package fem

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"piclab/sim/geom"
)

// A reference is an element in its own coordinates ξ, with a quadrature that is exact for quadratics.
type reference struct {
	corners int
	points  []point
	faces   [][]int // the corners of each
}

// A point is one of a quadrature's, on a reference element or a real one.
type point struct {
	x         geom.Vec
	weight    float64
	shape     [8]float64  // N of each corner
	gradients [8]geom.Vec // ∇N
}

// cube is [0, 1] to the power dim, with two Gauss points along each axis. Bit a of a corner's number is its ξ_a.
func cube(dim int) reference {
	r := reference{corners: 1 << dim, faces: make([][]int, 2*dim)}
	for q := range r.corners {
		p := point{weight: 1 / float64(r.corners)}
		for corner := range r.corners {
			var factors geom.Vec
			p.shape[corner] = 1
			for axis := range dim {
				factors[axis] = 0.5 + (0.5-float64((q^corner)>>axis&1))/math.Sqrt(3)
				p.shape[corner] *= factors[axis]
			}
			for axis := range dim {
				p.gradients[corner][axis] = float64(2*(corner>>axis&1)-1) * p.shape[corner] / factors[axis]
			}
		}
		r.points = append(r.points, p)
		for axis := range dim {
			face := 2*axis + q>>axis&1
			r.faces[face] = append(r.faces[face], q)
		}
	}
	return r
}

// simplex has a corner at the origin and one on each axis, and a quadrature point towards each corner.
func simplex(dim int) reference {
	d := float64(dim)
	far := (d + 2 - math.Sqrt(d+2)) / ((d + 1) * (d + 2))
	r := reference{corners: dim + 1, faces: make([][]int, dim+1)}
	for q := range r.corners {
		p := point{weight: 1 / math.Gamma(d+2)}
		for corner := range r.corners {
			p.shape[corner] = far
			if corner != q {
				r.faces[q] = append(r.faces[q], corner)
			}
		}
		p.shape[q] = 1 - d*far
		for axis := range dim {
			p.gradients[0][axis], p.gradients[axis+1][axis] = -1, 1
		}
		r.points = append(r.points, p)
	}
	return r
}

// place returns where a reference point lies among some nodes, and ∂x/∂ξ_a. In 2D, the axis after the last is z.
func (s *Space) place(p *point, nodes []int, axes int) (x geom.Vec, tangents [3]geom.Vec) {
	for corner, node := range nodes {
		x = x.Add(s.nodes[node].Scale(p.shape[corner]))
		edge := s.nodes[node].Sub(s.nodes[nodes[0]])
		for axis := range axes {
			tangents[axis] = tangents[axis].Add(edge.Scale(p.gradients[corner][axis]))
		}
	}
	if s.dim == 2 {
		tangents[axes] = geom.Vec{0, 0, 1}
	}
	return x, tangents
}

// integrate visits the quadrature points of an element.
func (s *Space) integrate(e int, visit func(p *point)) {
	nodes := s.cornersOf(e)
	var p point
	for q := range s.element.points {
		p = s.element.points[q]
		x, t := s.place(&p, nodes, s.dim)
		dual := [3]geom.Vec{t[1].Cross(t[2]), t[2].Cross(t[0]), t[0].Cross(t[1])} // det × ∇ξ_a
		det := t[0].Dot(dual[0])
		p.x, p.weight = x, p.weight*math.Abs(det)
		for corner, g := range p.gradients[:len(nodes)] {
			p.gradients[corner] = dual[0].Scale(g[0]).Add(dual[1].Scale(g[1])).Add(dual[2].Scale(g[2])).Scale(1 / det)
		}
		visit(&p)
	}
}

// integrateBoundary visits the quadrature points of the boundary, with their face's nodes and outward normal.
func (s *Space) integrateBoundary(visit func(p *point, nodes []int, normal geom.Vec)) {
	s.boundary(func(nodes []int, inside geom.Vec) {
		for _, p := range s.face.points {
			x, t := s.place(&p, nodes, s.dim-1)
			area := t[0].Cross(t[1])
			p.x, p.weight = x, p.weight*area.Norm()
			visit(&p, nodes, area.Scale(math.Copysign(1/area.Norm(), area.Dot(x.Sub(inside)))))
		}
	})
}

// Laplacian returns an element's matrix for -∇²u, which is ∫ ∇N_i · ∇N_j.
func (s *Space) Laplacian(e int) *mat.Dense {
	return s.conductance(e, func(geom.Vec) float64 { return 1 })
}

func (s *Space) conductance(e int, conductivity func(x geom.Vec) float64) *mat.Dense {
	n := s.element.corners
	k := make([]float64, n*n)
	s.integrate(e, func(p *point) {
		weight := p.weight * conductivity(p.x)
		for i := range n {
			for j := range n {
				k[i*n+j] += weight * p.gradients[i].Dot(p.gradients[j])
			}
		}
	})
	return mat.NewDense(n, n, k)
}

// Stiffness returns an element's matrix for linear elasticity, in the order of [Space.Unknowns]:
//
//	K(ia, jb) = ∫ λ ∂_a N_i ∂_b N_j + μ ∂_b N_i ∂_a N_j + μ δ_ab ∇N_i · ∇N_j.
func (s *Space) Stiffness(e int, solid Solid) (*mat.Dense, error) {
	mu, lambda, err := solid.lame(s.dim)
	if err != nil {
		return nil, err
	}
	return s.stiffness(e, mu, lambda), nil
}

func (s *Space) stiffness(e int, mu, lambda float64) *mat.Dense {
	n := s.element.corners * s.dim
	k := make([]float64, n*n)
	s.integrate(e, func(p *point) {
		for row := range n {
			gi, a := p.gradients[row/s.dim], row%s.dim
			for j, gj := range p.gradients[:s.element.corners] {
				block := k[row*n+j*s.dim:][:s.dim]
				for b := range block {
					block[b] += p.weight * (lambda*gi[a]*gj[b] + mu*gi[b]*gj[a])
				}
				block[a] += p.weight * mu * gi.Dot(gj)
			}
		}
	})
	return mat.NewDense(n, n, k)
}
