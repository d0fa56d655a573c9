package vec

import (
	"math"

	"piclab/sim/internal/compute/poly"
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
		// Horner's rule, on up to four coefficients in the first pass and one in each after.
		out, coef := &dst[row], table.Row(row)
		var c [4]float64
		coef = coef[copy(c[max(0, 4-len(coef)):], coef):]
		c3, c2, c1, c0 := c[0], c[1], c[2], c[3]
		switch {
		case c3 != 0:
			for p := range Lanes {
				out[p] = ((c3*t[p]+c2)*t[p]+c1)*t[p] + c0
			}
		case c2 != 0:
			for p := range Lanes {
				out[p] = (c2*t[p]+c1)*t[p] + c0
			}
		default:
			for p := range Lanes {
				out[p] = c1*t[p] + c0
			}
		}
		for _, next := range coef {
			for p := range Lanes {
				out[p] = out[p]*t[p] + next
			}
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
