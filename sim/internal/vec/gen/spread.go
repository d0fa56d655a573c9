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

type spread struct {
	width, dim int
	slopes     bool
}

// mix returns value w + slope g. Without slopes, it leaves out the second part.
func (s spread) mix(value operand.Op, w vector, slope operand.Op, g func() vector) vector {
	sum := times(value, w)
	if s.slopes {
		b.VFMADD231PD(slope, g(), sum)
	}
	return sum
}

func times(x operand.Op, y vector) vector {
	product := quad.vector()
	b.VMULPD(x, y, product)
	return product
}

func (s spread) write() {
	kind := "Constant"
	if s.slopes {
		kind = "Affine"
	}
	begin(fmt.Sprint("spread", kind, s.width, "In", s.dim, "D"), "func(sums, terms, x, y, z *float64, at *int32, n, lineStride, planeStride int)")
	sums, terms, at, n := pointer("sums"), pointer("terms"), pointer("at"), integer("n")
	axes, particle := []mem{pointer("x"), pointer("y"), pointer("z")}, count(0)
	lineStride, planeStride := integer("lineStride"), integer("planeStride")
	b.SHLQ(operand.U8(5), lineStride)
	b.SHLQ(operand.U8(5), planeStride)
	// Neighbours add to the same nodes, and would wait for each other, so the two halves of the
	// batch take turns: the step from one particle to the next is h, then 1 - h, and so on. Both count
	// in fours, which suits the scales of all three kinds of address.
	leap := clone(mem{Base: n}.Offset(1)).Base
	b.SHRQ(operand.U8(1), leap)
	b.SHLQ(operand.U8(2), leap)
	term := func(i int) mem { return quad.at(terms.Idx(particle, 8), i*lanes) }
	factor := func(axis, row int) func() vector {
		return func() vector { return quad.broadcast(axes[axis].Idx(particle, 2).Offset(row * rowBytes)) }
	}
	repeat("particle", n, func() {
		plane := loadInt32(at.Idx(particle, 1))
		b.SHLQ(operand.U8(5), plane)
		b.ADDQ(sums.Base, plane)
		// Every line uses the factors along x, so they stay in registers if there is room.
		x := make([]func() vector, 2*s.width)
		for i := range x {
			if x[i] = factor(0, i); s.width <= 4 && (s.slopes || i < s.width) {
				held := x[i]()
				x[i] = func() vector { return held }
			}
		}
		if s.dim == 2 {
			s.plane(plane, lineStride, term(0), term(1), term(2), x, factor)
		}
		for k := 0; s.dim == 3 && k < s.width; k++ {
			w := factor(2, k)()
			value := s.mix(term(0), w, term(3), factor(2, s.width+k))
			var alongX, alongY vector
			if s.slopes {
				alongX, alongY = times(term(1), w), times(term(2), w)
			}
			s.plane(plane, lineStride, value, alongX, alongY, x, factor)
			b.ADDQ(planeStride, plane)
		}
		b.ADDQ(leap, particle)
		b.NEGQ(leap)
		b.ADDQ(operand.U8(4), leap)
	})
	end()
}

func (s spread) plane(start, lineStride reg.Register, value, alongX, alongY operand.Op, x []func() vector, factor func(axis, row int) func() vector) {
	line := mem{Base: start}
	for j := range s.width {
		if j > 0 {
			line = clone(line.Idx(lineStride, 1))
		}
		w := factor(1, j)()
		onLine := s.mix(value, w, alongY, factor(1, s.width+j))
		var slope vector
		if s.slopes {
			slope = times(alongX, w)
		}
		for i := range s.width {
			// The node is added last, since the particle before may only just have stored it.
			sum := s.mix(onLine, x[i](), slope, x[s.width+i])
			b.VADDPD(quad.at(line, i), sum, sum)
			b.VMOVUPD(sum, quad.at(line, i))
		}
	}
}
