package vec

// A Quad is what a co-located node sums: three components, then the mass.
type Quad [4]float64

// A Shape is how what a particle adds varies over its stencil. At node (i, j, k) it adds:
//
//	Flat:    Value wx wy wz
//	Graded:  Value wx wy wz + Slopes[0] gx wy wz + Slopes[1] wx gy wz + Slopes[2] wx wy gz
//	Ramp:    (Value + i Slopes[0] + j Slopes[1] + k Slopes[2]) wx wy wz
//
// A [Plane] has the gathers that go with them. Where g is w times an affine function, a Ramp can do
// the work of Graded with fewer products.
type Shape int

// The shapes.
const (
	Flat Shape = iota
	Graded
	Ramp

	shapes = iota
)

// A Spread names the rows of what particles add to co-located nodes.
type Spread struct {
	Shape   Shape
	Factors [3]int // along each axis, width rows of weights w, and if Graded, width rows of g
	Value   [4]int
	Slopes  [3][4]int // the last of each, and in 2D the third and all of z, must be a row of zeros
}

// Terms is scratch space for [Path.Spread]: each particle's value and slopes.
type Terms [4][Lanes]Quad

func (portable) Spread(sums []Quad, rows []Row, spread *Spread, _ *Terms, at *Indices, n int, s *Stencil) {
	var w, g [3][MaxWidth]float64
	var slope [3]Quad
	w[2][0] = 1
	for p, first := range at[:n] {
		value := quadAt(rows, &spread.Value, p)
		for axis := range 1 + min(2, s.planes) {
			factors := rows[spread.Factors[axis]:]
			for i := range s.width {
				switch w[axis][i] = factors[i][p]; spread.Shape {
				case Graded:
					g[axis][i] = factors[s.width+i][p]
				case Ramp:
					g[axis][i] = float64(i) * w[axis][i]
				}
			}
			if spread.Shape != Flat {
				slope[axis] = quadAt(rows, &spread.Slopes[axis], p)
			}
		}
		for k := range s.planes {
			for j, start := range s.lines[k*s.width:][:s.width] {
				across, alongY, alongZ := w[1][j]*w[2][k], g[1][j]*w[2][k], w[1][j]*g[2][k]
				u0 := across*value[0] + alongY*slope[1][0] + alongZ*slope[2][0]
				u1 := across*value[1] + alongY*slope[1][1] + alongZ*slope[2][1]
				u2 := across*value[2] + alongY*slope[1][2] + alongZ*slope[2][2]
				m, s0, s1, s2 := across*value[3], across*slope[0][0], across*slope[0][1], across*slope[0][2]
				line := sums[first+start:][:s.width]
				for i := range line {
					node, w, g := &line[i], w[0][i], g[0][i]
					node[0] += w*u0 + g*s0
					node[1] += w*u1 + g*s1
					node[2] += w*u2 + g*s2
					node[3] += w * m
				}
			}
		}
	}
}

func quadAt(rows []Row, from *[4]int, p int) Quad {
	return Quad{rows[from[0]][p], rows[from[1]][p], rows[from[2]][p], rows[from[3]][p]}
}
