package main

import (
	"fmt"

	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The loops in this file take one particle at a time, with a node's momentum and mass in one
// vector of four, at every vector width.

var quad = isa{"AVX2", 4}

// interleave turns four rows into one vector of four for each particle.
func (v isa) interleave() {
	begin("interleave"+v.name, "func(dst, a, b, c, d *float64)")
	dst, rows := pointer("dst"), []mem{pointer("a"), pointer("b"), pointer("c"), pointer("d")}
	merge := v.pairMerger()
	for i := range lanes / v.width {
		var even, odd [2]vector // particles' (a, b), and their (c, d)
		for k := range 2 {
			first, second := v.load(v.at(rows[2*k], i)), v.at(rows[2*k+1], i)
			even[k], odd[k] = v.vector(), v.vector()
			b.VUNPCKLPD(second, first, even[k])
			b.VUNPCKHPD(second, first, odd[k])
		}
		for k, quads := range merge(even, odd) {
			b.VMOVUPD(quads, v.at(dst, 4*i+k))
		}
	}
	end()
}

// A spread is the loop for one of vec's shapes.
type spread struct {
	width, dim int
	shape      string
}

// mix returns value w + slope g. A flat shape leaves out the second part.
func (s spread) mix(value operand.Op, w vector, slope operand.Op, g func() vector) vector {
	sum := times(value, w)
	if s.shape == "Graded" {
		b.VFMADD231PD(slope, g(), sum)
	}
	return sum
}

func times(x operand.Op, y vector) vector {
	product := quad.vector()
	b.VMULPD(x, y, product)
	return product
}

func plus(x operand.Op, y vector) vector {
	sum := quad.vector()
	b.VADDPD(x, y, sum)
	return sum
}

// inTurn runs body on each of n particles. Neighbours add to the same nodes, and would wait for
// each other, so the quarters of the batch take turns. particle counts in fours, which suits the
// scales of all three kinds of address.
func inTurn(n reg.Register, body func(particle reg.Register)) {
	particle, first, end := b.GP64(), count(0), b.AllocLocal(8)
	leap := clone(mem{Base: n}.Offset(3)).Base
	b.ANDQ(operand.I8(-4), leap)
	b.SHLQ(operand.U8(2), n)
	b.MOVQ(n, end)
	b.Label("round")
	b.MOVQ(first, particle)
	b.Label("particle")
	body(particle)
	b.ADDQ(leap, particle)
	b.CMPQ(particle, end)
	b.JL(operand.LabelRef("particle"))
	b.ADDQ(operand.U8(4), first)
	b.CMPQ(first, leap)
	b.JL(operand.LabelRef("round"))
}

// A stencil is one particle's: where its plane in hand starts, and its terms and factors.
type stencil struct {
	start, lineStride reg.Register
	term              func(i int) mem
	factor            func(axis, row int) vector
}

func (s spread) write() {
	begin(fmt.Sprint("spread", s.shape, s.width, "In", s.dim, "D"), "func(sums, terms, x, y, z *float64, at *int32, n, lineStride, planeStride int)")
	sums, terms, at := pointer("sums"), pointer("terms"), pointer("at")
	axes := []mem{pointer("x"), pointer("y"), pointer("z")}
	lineStride, planeStride := integer("lineStride"), integer("planeStride")
	b.SHLQ(operand.U8(5), lineStride)
	b.SHLQ(operand.U8(5), planeStride)
	inTurn(integer("n"), func(particle reg.Register) {
		p := stencil{start: loadInt32(at.Idx(particle, 1)), lineStride: lineStride}
		b.SHLQ(operand.U8(5), p.start)
		b.ADDQ(sums.Base, p.start)
		p.term = func(i int) mem { return quad.at(terms.Idx(particle, 8), i*lanes) }
		// Every line uses the factors along x, so they stay in registers if there is room.
		held := map[int]vector{}
		p.factor = func(axis, row int) vector {
			if axis == 0 && held[row] != nil {
				return held[row]
			}
			f := quad.broadcast(axes[axis].Idx(particle, 2).Offset(row * rowBytes))
			if axis == 0 && (s.width <= 4 || s.shape != "Graded") {
				held[row] = f
			}
			return f
		}
		if s.shape == "Ramp" {
			s.ramp(p, planeStride)
		} else {
			s.products(p, planeStride)
		}
	})
	end()
}

// eachLine calls body with the start of every line of the plane in hand.
func (s spread) eachLine(p stencil, body func(j int, line mem)) {
	line := mem{Base: p.start}
	for j := range s.width {
		if j > 0 {
			line = clone(line.Idx(p.lineStride, 1))
		}
		body(j, line)
	}
}

// slopes returns those of a particle in 2D, which are the two halves of one term.
func (s spread) slopes(p stencil) (alongX, alongY vector) {
	if s.shape != "Flat" {
		alongX, alongY = quad.vector(), quad.vector()
		b.VMOVUPD(p.term(1), alongX.AsX())
		b.VMOVUPD(p.term(1).Offset(16), alongY.AsX())
	}
	return alongX, alongY
}

func (s spread) products(p stencil, planeStride reg.Register) {
	slope := func(axis, node int) func() vector {
		return func() vector { return p.factor(axis, s.width+node) }
	}
	plane := func(value, alongX, alongY operand.Op) {
		s.eachLine(p, func(j int, line mem) {
			w := p.factor(1, j)
			onLine := s.mix(value, w, alongY, slope(1, j))
			var rise vector
			if s.shape == "Graded" {
				rise = times(alongX, w)
			}
			for i := range s.width {
				// The node is added last, since the particle before may only just have stored it.
				b.VMOVUPD(plus(quad.at(line, i), s.mix(onLine, p.factor(0, i), rise, slope(0, i))), quad.at(line, i))
			}
		})
	}
	if s.dim == 2 {
		alongX, alongY := s.slopes(p)
		plane(p.term(0), alongX, alongY)
	}
	for k := 0; s.dim == 3 && k < s.width; k++ {
		w := p.factor(2, k)
		value := s.mix(p.term(0), w, p.term(3), slope(2, k))
		var alongX, alongY vector
		if s.shape == "Graded" {
			alongX, alongY = times(p.term(1), w), times(p.term(2), w)
		}
		plane(value, alongX, alongY)
		b.ADDQ(planeStride, p.start)
	}
}

// ramp steps from node to node by additions, which have units of their own.
func (s spread) ramp(p stencil, planeStride reg.Register) {
	plane := func(value, alongX, alongY vector) {
		s.eachLine(p, func(j int, line mem) {
			if j > 0 {
				value = plus(alongY, value)
			}
			w := p.factor(1, j)
			next, rise := times(value, w), times(alongX, w)
			for i := range s.width {
				sum := next
				if i+1 < s.width {
					next = plus(rise, sum)
				}
				b.VFMADD213PD(quad.at(line, i), p.factor(0, i), sum)
				b.VMOVUPD(sum, quad.at(line, i))
			}
		})
	}
	value := quad.load(p.term(0))
	if s.dim == 2 {
		alongX, alongY := s.slopes(p)
		plane(value, alongX, alongY)
	}
	for k := 0; s.dim == 3 && k < s.width; k++ {
		if k > 0 {
			value = plus(p.term(3), value)
		}
		w := p.factor(2, k)
		plane(times(value, w), times(p.term(1), w), times(p.term(2), w))
		b.ADDQ(planeStride, p.start)
	}
}
