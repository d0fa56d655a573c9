package vec

// A Quad is what a co-located node sums: three components, then the mass.
type Quad [4]float64

// A Spread names the rows of what particles add to co-located nodes:
//
//	Value wx wy wz + Slopes[0] gx wy wz + Slopes[1] wx gy wz + Slopes[2] wx wy gz
//
// It is the transpose of the gather by [Path.FitPlane].
type Spread struct {
	Factors [3]int // along each axis, width rows of weights w and then width rows of g
	Value   [4]int
	Sloped  bool
	Slopes  [3][4]int // the last of each, and all of z in 2D, must be a row of zeros
}

// Terms is scratch space for [Path.Spread]: each particle's value and slopes.
type Terms [4][Lanes]Quad

func (portable) Spread(sums []Quad, rows []Row, spread *Spread, _ *Terms, at *Indices, n int, s *Stencil) {
	x, y, z := rows[spread.Factors[0]:], rows[spread.Factors[1]:], rows[spread.Factors[2]:]
	for p, first := range at[:n] {
		var wx, gx [MaxWidth]float64
		var slope [3]Quad
		value := quadAt(rows, &spread.Value, p)
		for i := range s.width {
			if wx[i] = x[i][p]; spread.Sloped {
				gx[i] = x[s.width+i][p]
			}
		}
		for axis := 0; spread.Sloped && axis < len(slope); axis++ {
			slope[axis] = quadAt(rows, &spread.Slopes[axis], p)
		}
		for k := range s.planes {
			wz, gz := 1.0, 0.0
			if s.planes > 1 {
				if wz = z[k][p]; spread.Sloped {
					gz = z[s.width+k][p]
				}
			}
			for j, start := range s.lines[k*s.width:][:s.width] {
				w, alongY, alongZ := y[j][p]*wz, 0.0, y[j][p]*gz
				if spread.Sloped {
					alongY = y[s.width+j][p] * wz
				}
				u0 := w*value[0] + alongY*slope[1][0] + alongZ*slope[2][0]
				u1 := w*value[1] + alongY*slope[1][1] + alongZ*slope[2][1]
				u2 := w*value[2] + alongY*slope[1][2] + alongZ*slope[2][2]
				m, s0, s1, s2 := w*value[3], w*slope[0][0], w*slope[0][1], w*slope[0][2]
				line := sums[first+start:][:s.width]
				for i := range line {
					node, w, g := &line[i], wx[i], gx[i]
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
