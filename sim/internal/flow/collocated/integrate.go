package collocated

import (
	"gonum.org/v1/gonum/integrate/quad"

	"piclab/internal/contour"
	"piclab/sim/geom"
)

// An element is the integrals of §6.2.4 over the fluid in one cell. Its 3^d coefficients and
// 2^d corners are in the order of a mesh's boxes, and pairs of them go by coefficient first.
type element struct {
	volume   float64
	mass     []float64   // ∫ N (6.30)
	share    [8]float64  // ∫ χ
	gradient []geom.Vec  // wall - ∫ χ ∇N (6.24)
	wall     []geom.Vec  // ∫ χ N n, over the obstacle's surface (6.26); nil in a whole cell
	area     [8]float64  // ∫ χ over that surface
	normal   [8]geom.Vec // ∫ χ n over it

	cell, obstacle int
	patch          [8]int32 // each corner's multiplier, among the unknowns; -1 if it has none
}

// A cubic is the coefficients of 1, t, t² and t³ across a cell. A family has one for each pair
// of a B-spline l and a hat a, at 2 l + a.
type (
	cubic  [4]float64
	family []cubic
)

func withHats(splines ...cubic) (f family) {
	for _, p := range splines {
		f = append(f, cubic{p[0], p[1] - p[0], p[2] - p[1], -p[2]}, cubic{0, p[0], p[1], p[2]})
	}
	return f
}

var (
	hatTimesSpline = withHats(cubic{0.5, -1, 0.5}, cubic{0.5, 1, -1}, cubic{0, 0, 0.5})
	hatTimesSlope  = withHats(cubic{-1, 1}, cubic{1, -2}, cubic{0, 1})
)

// integral is that of a cubic across the cell.
func (p cubic) integral() float64 { return p[0] + p[1]/2 + p[2]/3 + p[3]/4 }

// moments holds the integrals of x^i y^j z^k at [k][j][i].
type moments [4][4]cubic

// A sample is a quadrature point of a piece, by its barycentric coordinates.
type sample struct {
	at     [3]float64
	weight float64
}

// rules holds, for each dimension, a rule on a piece that is exact up to degree 9: Gauss-Legendre,
// and in 3D a product of two, collapsed on to the triangle. Its weights sum to one.
var rules = func() (rules [4][]sample) {
	var s, ws [5]float64
	var r, wr [6]float64
	quad.Legendre{}.FixedLocations(s[:], ws[:], 0, 1)
	quad.Legendre{}.FixedLocations(r[:], wr[:], 0, 1)
	for i, t := range s {
		rules[2] = append(rules[2], sample{[3]float64{1 - t, t}, ws[i]})
		for j, u := range r {
			rules[3] = append(rules[3], sample{[3]float64{1 - u, u * (1 - t), u * t}, 2 * u * ws[i] * wr[j]})
		}
	}
	return rules
}()

// means returns those of the monomials over a piece.
func means(dim int, c *contour.Cell, piece contour.Piece) (m moments) {
	for _, s := range rules[dim] {
		var x geom.Vec
		for v, p := range piece[:dim] {
			x = x.Add(c.Points[p].Scale(s.at[v]))
		}
		for k, z := 0, s.weight; k < 4 && z != 0; k, z = k+1, z*x[2] {
			for j, y := 0, z; j < 4; j, y = j+1, y*x[1] {
				for i, w := 0, y; i < 4; i, w = i+1, w*x[0] {
					m[k][j][i] += w
				}
			}
		}
	}
	return m
}

// integrate returns the element of a cell that has been cut. By the divergence theorem, a
// monomial of degree p integrates to that of x·n times it, over the boundary, over d + p.
func (m *mesh) integrate(c *contour.Cell) element {
	var inside, surface moments
	var normal [3]moments
	for kind, pieces := range [2][]contour.Piece{c.Surface, c.Sides} {
		for _, piece := range pieces {
			area := c.Area(piece)
			height, size := area.Dot(c.Points[piece[0]]), area.Norm()
			if kind == 1 && height == 0 {
				continue
			}
			mean := means(m.dim, c, piece)
			for n := range 64 {
				k, j, i := n>>4, n>>2&3, n&3
				v := mean[k][j][i]
				if inside[k][j][i] += height * v / float64(m.dim+i+j+k); kind == 0 {
					surface[k][j][i] += size * v
					for a := range normal {
						normal[a][k][j][i] += area[a] * v
					}
				}
			}
		}
	}
	corners, pairs := len(m.box[2]), len(m.box[2])*len(m.box[3])
	e := element{volume: inside[0][0][0], mass: make([]float64, len(m.box[3])), gradient: make([]geom.Vec, pairs)}
	m.contract(&inside, -1, func(pair int, v float64) { e.mass[pair/corners] += v; e.share[pair%corners] += v })
	m.contract(&surface, -1, func(pair int, v float64) { e.area[pair%corners] += v })
	if len(c.Surface) > 0 {
		e.wall = make([]geom.Vec, pairs)
	}
	for a := range m.dim {
		if e.wall != nil {
			m.contract(&normal[a], -1, func(pair int, v float64) {
				e.wall[pair][a], e.gradient[pair][a] = v, v
				e.normal[pair%corners][a] += v
			})
		}
		m.contract(&inside, a, func(pair int, v float64) { e.gradient[pair][a] -= v })
	}
	return e
}

// contract gives the integral of χ N for each pair, with N differentiated along an axis unless
// that is -1.
func (m *mesh) contract(of *moments, axis int, give func(pair int, integral float64)) {
	f := [3]family{hatTimesSpline, hatTimesSpline, hatTimesSpline}
	if m.dim == 2 {
		f[2] = family{{1}}
	}
	if axis >= 0 {
		f[axis] = hatTimesSlope
	}
	for z, pz := range f[2] {
		var plane [4]cubic
		for n := range 64 {
			plane[n>>2&3][n&3] += pz[n>>4] * of[n>>4][n>>2&3][n&3]
		}
		for y, py := range f[1] {
			var line cubic
			for n := range 16 {
				line[n&3] += py[n>>2] * plane[n>>2][n&3]
			}
			for x, px := range f[0] {
				give((x/2+y/2*3+z/2*9)*len(m.box[2])+x%2+y%2*2+z%2*4, px[0]*line[0]+px[1]*line[1]+px[2]*line[2]+px[3]*line[3])
			}
		}
	}
}
