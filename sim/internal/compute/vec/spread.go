package vec

// A Quad is what a node sums: three components and then the mass, or on a staggered grid, two
// components and then the mass of each.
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

// A Spread names the rows of what particles add to the nodes.
type Spread struct {
	Shape   Shape
	Factors [3]int // along each axis, width rows of weights w, and if Graded, width rows of g
	Value   [4]int
	Slopes  [3][4]int // rows of zeros for a mass, for a Flat shape, and in 2D for the third and all of z

	// Pair says that all the rows are zero but those of one component, 0 or 1, and of the mass two after it.
	Pair      bool
	Component int
}

// Terms is scratch space for [Path.Spread]: each particle's value and slopes.
type Terms [4][Lanes]Quad

func (portable) Spread(sums []Quad, rows []Row, spread *Spread, _ *Terms, at *Indices, n int, s *Stencil) {
	if spread.Pair && spread.Shape != Graded {
		spreadPair(sums, rows, spread, at[:n], s)
		return
	}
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

// spreadPair is Spread for one component and its mass, a line of every stencil at a time.
func spreadPair(sums []Quad, rows []Row, spread *Spread, at []int32, s *Stencil) {
	c := spread.Component & 1
	value, mass, x := &rows[spread.Value[c]], &rows[spread.Value[c+2]], rows[spread.Factors[0]:][:s.width]
	alongX, alongY, alongZ := &rows[spread.Slopes[0][c]], &rows[spread.Slopes[1][c]], &rows[spread.Slopes[2][c]]
	for l, start := range s.lines {
		j, k := l%s.width, l/s.width
		w, first, sums := &rows[spread.Factors[1]+j], value, sums[start:]
		if s.planes > 1 {
			var product, shifted Row
			for p, z := range rows[spread.Factors[2]+k][:Lanes] {
				product[p], shifted[p] = w[p]*z, value[p]+float64(k)*alongZ[p]
			}
			w, first = &product, &shifted
		}
		spreadLine(sums, at, x, w, first, alongX, alongY, mass, float64(j), c)
	}
}

// spreadLine adds w x_i (value + j alongY + i alongX) to component c of node i, and w x_i mass to its mass.
func spreadLine(sums []Quad, at []int32, x []Row, w, value, alongX, alongY, mass *Row, j float64, c int) {
	at, c = at[:min(len(at), Lanes)], c&1
	_, _, _, _, _ = w[0], value[0], alongX[0], alongY[0], mass[0]
	if len(x) == 3 {
		for p, first := range at {
			u, rise, m := w[p]*(value[p]+j*alongY[p]), w[p]*alongX[p], w[p]*mass[p]
			line, x0, x1, x2 := (*[3]Quad)(sums[first:]), x[0][p], x[1][p], x[2][p]
			line[0][c] += x0 * u
			line[0][c+2] += x0 * m
			line[1][c] += x1 * (u + rise)
			line[1][c+2] += x1 * m
			line[2][c] += x2 * (u + 2*rise)
			line[2][c+2] += x2 * m
		}
		return
	}
	for p, first := range at {
		u, rise, m := w[p]*(value[p]+j*alongY[p]), w[p]*alongX[p], w[p]*mass[p]
		line := sums[first:][:len(x)]
		for i := range line {
			line[i][c] += x[i][p] * u
			line[i][c+2] += x[i][p] * m
			u += rise
		}
	}
}
