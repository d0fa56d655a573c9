package main

import (
	"fmt"

	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The loops in this file multiply dense matrices. Strides are in bytes, and every count is at least 1.

// band addresses up to eight rows that are stride apart, with few registers.
type band struct {
	first, fifth   mem
	stride, thrice reg.Register
}

func newBand(first mem, stride reg.Register) band {
	thrice := b.GP64()
	b.LEAQ(mem{Base: stride, Index: stride, Scale: 2}, thrice)
	return band{first, clone(first.Idx(stride, 4)), stride, thrice}
}

func (r band) row(i int) mem {
	m := [2]mem{r.first, r.fifth}[i/4]
	return [4]mem{m, m.Idx(r.stride, 1), m.Idx(r.stride, 2), m.Idx(r.thrice, 1)}[i%4]
}

func (r band) move(by operand.Op) {
	b.ADDQ(by, r.first.Base)
	b.ADDQ(by, r.fifth.Base)
}

func (v isa) zeros(n int) []vector {
	list := v.vectors(n)
	for _, r := range list {
		b.VXORPD(r, r, r)
	}
	return list
}

func (v isa) dense() {
	for across := 1; across <= 3; across++ {
		v.tile(across)
	}
	v.dots()
	v.combine()
}

// tile adds scale × left × right to as many rows of dst as a vector has lanes, and so many vectors
// across. Three across fill the registers of either instruction set.
func (v isa) tile(across int) {
	begin(fmt.Sprintf("tile%d%s", across, v.name), "func(dst, left, right *float64, n, dstStride, leftStride, leftStep, rightStride int, scale float64)")
	left, leftStep := newBand(pointer("left"), integer("leftStride")), integer("leftStep")
	right, rightStride := pointer("right"), integer("rightStride")
	sums := v.zeros(v.width * across)
	repeat("term", integer("n"), func() {
		row := make([]vector, across)
		for j := range row {
			row[j] = v.load(v.at(right, j))
		}
		for i := range v.width {
			factor := v.broadcast(left.row(i))
			for j := range row {
				b.VFMADD231PD(row[j], factor, sums[i*across+j])
			}
		}
		left.move(leftStep)
		b.ADDQ(rightStride, right.Base)
	})
	dst, dstStride, scale := pointer("dst"), integer("dstStride"), v.param("scale")
	for i, sum := range sums {
		b.VFMADD213PD(v.at(dst, i%across), scale, sum)
		b.VMOVUPD(sum, v.at(dst, i%across))
		if i%across == across-1 {
			b.ADDQ(dstStride, dst.Base)
		}
	}
	end()
}

// dots adds to y[i] scale times the product of row i with x, for eight rows of n vectors.
func (v isa) dots() {
	begin("dots"+v.name, "func(y, rows, x *float64, n, stride int, scale float64)")
	rows, x, sums := newBand(pointer("rows"), integer("stride")), pointer("x"), v.zeros(8)
	repeat("vector", integer("n"), func() {
		factor := v.load(x)
		for i, sum := range sums {
			b.VFMADD231PD(rows.row(i), factor, sum)
		}
		rows.move(operand.I32(v.bytes()))
		step(x, v.bytes())
	})
	y, scale := pointer("y"), v.param("scale")
	for i, sum := range sums {
		total := v.reduce(sum, b.VADDPD)
		b.VFMADD213SD(y.Offset(8*i), scale.AsX(), total)
		b.VMOVSD(total, y.Offset(8*i))
	}
	end()
}

// combine adds to y the sum of scale times x[i] times row i, for eight rows of n vectors.
func (v isa) combine() {
	begin("combine"+v.name, "func(y, rows, x *float64, n, stride int, scale float64)")
	rows, x, y, scale := newBand(pointer("rows"), integer("stride")), pointer("x"), pointer("y"), v.param("scale")
	factors := make([]vector, 8)
	for i := range factors {
		factors[i] = v.broadcast(x.Offset(8 * i))
		b.VMULPD(scale, factors[i], factors[i])
	}
	repeat("vector", integer("n"), func() {
		sum := v.load(y)
		for i, factor := range factors {
			b.VFMADD231PD(rows.row(i), factor, sum)
		}
		b.VMOVUPD(sum, y)
		rows.move(operand.I32(v.bytes()))
		step(y, v.bytes())
	})
	end()
}
