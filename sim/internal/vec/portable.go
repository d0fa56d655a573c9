package vec

import (
	"math"

	"piclab/sim/internal/poly"
)

// portable is the reference that the assembly is tested against.
type portable struct{}

func (portable) Name() string { return "portable" }

func (portable) Load(dst *Row, src []float64)  { copy(dst[:Lanes], src) }
func (portable) Store(dst []float64, src *Row) { copy(dst, src[:Lanes]) }

func (portable) Divide(dst []Row, by *Row) {
	for p := range Lanes {
		inverse := 1 / by[p]
		for row := range dst {
			dst[row][p] *= inverse
		}
	}
}

func (portable) Locate(t, first *Row, x *[Lanes]float64, axis Axis) {
	for p := range Lanes {
		g := x[p] + axis.Shift
		if !(g > 0) {
			g = 0
		} else if g > axis.Limit {
			g = axis.Limit
		}
		node := float64(int(g))
		t[p], first[p] = g-node-0.5, node*axis.Stride
	}
}

func (portable) Index(dst *Indices, a, b, c *Row) {
	for p := range Lanes {
		dst[p] = int32(a[p] + b[p] + c[p])
	}
}

func (portable) Evaluate(dst []Row, t *Row, table *poly.Table) {
	if table.Pieces > 1 {
		evaluatePieces(dst, t, table)
		return
	}
	for row := range table.Rows() {
		out, coef := &dst[row], table.Row(row)
		for p := 0; p < Lanes; p += 4 {
			t0, t1, t2, t3 := t[p], t[p+1], t[p+2], t[p+3]
			s0, s1, s2, s3 := coef[0], coef[0], coef[0], coef[0]
			for _, c := range coef[1:] {
				s0, s1, s2, s3 = s0*t0+c, s1*t1+c, s2*t2+c, s3*t3+c
			}
			out[p], out[p+1], out[p+2], out[p+3] = s0, s1, s2, s3
		}
	}
}

func evaluatePieces(dst []Row, t *Row, table *poly.Table) {
	var piece [Lanes]int
	var u [Lanes]float64
	for p := range Lanes {
		piece[p], u[p] = table.Piece(t[p])
	}
	for row := range table.Rows() {
		out := &dst[row]
		*out = Row{}
		for coef := table.Row(row); len(coef) > 0; coef = coef[table.Pieces:] {
			for p := range Lanes {
				out[p] = out[p]*u[p] + coef[piece[p]]
			}
		}
	}
}

var zeros Row

func (portable) Run(rows []Row, program *Program) {
	for i := range program.ops {
		o := &program.ops[i]
		dst, sum := &rows[o.dst], &zeros
		if o.start != None {
			sum = &rows[o.start]
		}
		for terms := o.terms; len(terms) > 0; sum = dst {
			terms = addProducts(dst, sum, rows, terms)
		}
		switch {
		case o.weight.A != None:
			mass, a, b := &rows[o.dst+1], &rows[o.weight.A], &rows[o.weight.B]
			for p := range Lanes {
				m := a[p] * b[p]
				dst[p], mass[p] = m*sum[p], m
			}
		case sum != dst:
			*dst = *sum
		}
	}
}

// addProducts sets dst to sum plus the first few terms, and returns the rest.
func addProducts(dst, sum *Row, rows []Row, terms []Product) []Product {
	a, b := &rows[terms[0].A], &rows[terms[0].B]
	if len(terms) == 1 {
		for p := range Lanes {
			dst[p] = sum[p] + a[p]*b[p]
		}
		return nil
	}
	c, d := &rows[terms[1].A], &rows[terms[1].B]
	if len(terms) != 3 {
		for p := range Lanes {
			dst[p] = sum[p] + a[p]*b[p] + c[p]*d[p]
		}
		return terms[2:]
	}
	e, f := &rows[terms[2].A], &rows[terms[2].B]
	for p := range Lanes {
		dst[p] = sum[p] + a[p]*b[p] + c[p]*d[p] + e[p]*f[p]
	}
	return nil
}

func (portable) Fetch(dst []Row, field []float64, at *Indices, s *Stencil) {
	for l, line := range s.lines {
		for i := range s.width {
			out, from := &dst[l*s.width+i], field[int(line)+i:]
			for p, node := range at {
				out[p] = from[node]
			}
		}
	}
}

func (portable) FitPlane(rows []Row, plane *Plane, field []float64, at *Indices, s *Stencil) {
	x, y := rows[plane.X:], rows[plane.Y:]
	v, cx, cy := &rows[plane.Modes[0]], &Row{}, &Row{}
	if plane.Slopes {
		cx, cy = &rows[plane.Modes[1]], &rows[plane.Modes[2]]
	}
	*v, *cx, *cy = Row{}, Row{}, Row{}
	for j, line := range s.lines[plane.Layer*s.width:][:s.width] {
		var value, slope Row // along this line
		for i := range s.width {
			from, w := field[int(line)+i:], &x[i]
			if !plane.Slopes {
				for p, node := range at {
					value[p] += w[p] * from[node]
				}
				continue
			}
			a := &x[s.width+i]
			for p, node := range at {
				u := from[node]
				value[p], slope[p] = value[p]+w[p]*u, slope[p]+a[p]*u
			}
		}
		w := &y[j]
		for p := range Lanes {
			v[p] += w[p] * value[p]
		}
		if plane.Slopes {
			a := &y[s.width+j]
			for p := range Lanes {
				cx[p], cy[p] = cx[p]+w[p]*slope[p], cy[p]+a[p]*value[p]
			}
		}
	}
}

func (portable) WeighPlane(rows []Row, plane *Plane, s *Stencil) {
	dst := rows[plane.Nodes+2*plane.Layer*s.width*s.width:]
	mass, v, cx, cy := &rows[plane.Mass], &rows[plane.Modes[0]], &zeros, &zeros
	for j := range s.width {
		for i := range s.width {
			wx, wy, rx, ry := &rows[plane.X+i], &rows[plane.Y+j], &zeros, &zeros
			if plane.Slopes {
				cx, cy = &rows[plane.Modes[1]], &rows[plane.Modes[2]]
				rx, ry = &rows[plane.X+s.width+i], &rows[plane.Y+s.width+j]
			}
			momentum, share := &dst[2*(i+j*s.width)], &dst[2*(i+j*s.width)+1]
			for p := range Lanes {
				m := mass[p] * wy[p] * wx[p]
				momentum[p], share[p] = m*(v[p]+cy[p]*ry[p]+cx[p]*rx[p]), m
			}
		}
	}
}

func (portable) Deposit(sums []float64, src []Row, at *Indices, n int, s *Stencil) {
	for p, first := range at[:n] {
		for l, line := range s.lines {
			to, from := sums[2*int(first+line):][:2*s.width], src[2*l*s.width:][:2*s.width]
			for i := 1; i < len(to); i += 2 {
				to[i-1] += from[i-1][p]
				to[i] += from[i][p]
			}
		}
	}
}

func (portable) Advance(dst, x, u []float64, scale, period float64) float64 {
	dst, x = dst[:len(u)], x[:len(u)]
	for p, v := range u {
		y := x[p] + scale*v
		if y < 0 || y >= period {
			y -= period * math.Floor(y/period)
		}
		dst[p] = y
	}
	return portable{}.MaxAbs(u)
}

func (portable) MaxAbs(x []float64) float64 {
	// Magnitudes are ordered as their bits are, with infinity and NaN on top.
	var top uint64
	for _, v := range x {
		top = max(top, math.Float64bits(v)&^(1<<63))
	}
	largest := math.Float64frombits(top)
	return largest + 0*largest
}

func (portable) Butterflies(matrix []float64, n, stride int, list []Butterfly, transpose bool) {
	for i := range list {
		if transpose {
			i = len(list) - 1 - i
		}
		rows, cc, cd, dd := list[i].Rows, list[i].P, list[i].Q, list[i].R
		a, b := matrix[int(rows[0])*stride:][:n], matrix[int(rows[1])*stride:][:n]
		c, d := matrix[int(rows[2])*stride:][:n], matrix[int(rows[3])*stride:][:n]
		if transpose {
			for p := range n {
				t, u := a[p]-c[p], b[p]-d[p]
				a[p], b[p], c[p], d[p] = a[p]+c[p], b[p]+d[p], cc*t+cd*u, cd*t+dd*u
			}
			continue
		}
		for p := range n {
			t, u := cc*c[p]+cd*d[p], cd*c[p]+dd*d[p]
			a[p], b[p], c[p], d[p] = a[p]+t, b[p]+u, a[p]-t, b[p]-u
		}
	}
}
