package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// The loops in this file run along whole arrays, whose length is a multiple of 32.

// scan calls body on each vector of the array u, advances the other pointers in
// step, and returns MaxAbs(u) from the function.
func (v isa) scan(u mem, others []mem, body func(i int, u vector)) {
	const unroll = 2
	n, magnitude := integer("n"), v.bits(1<<63-1)
	top, poison, zero := v.vectors(unroll), v.vectors(unroll), v.constant(0)
	for i := range unroll {
		b.VMOVAPD(zero, top[i])
		b.VMOVAPD(zero, poison[i])
	}
	b.Label("next")
	for i := range unroll {
		x := v.load(v.at(u, i))
		body(i, x)
		b.VFMADD231PD(zero, x, poison[i]) // 0*x is NaN unless x is finite
		b.VANDPD(magnitude, x, x)
		b.VMAXPD(x, top[i], top[i])
	}
	for _, m := range append(others, u) {
		step(m, unroll*v.bytes())
	}
	b.SUBQ(operand.U8(unroll*v.width), n)
	b.JG(operand.LabelRef("next"))

	b.VMAXPD(top[1], top[0], top[0])
	b.VADDPD(poison[1], poison[0], poison[0])
	result := v.reduce(top[0], b.VMAXPD)
	b.VADDPD(v.reduce(poison[0], b.VADDPD), result, result)
	b.VZEROUPPER()
	b.Store(result, b.ReturnIndex(0))
	b.RET()
}

func (v isa) maxAbs() {
	begin("maxAbs"+v.name, "func(x *float64, n int) float64")
	v.scan(pointer("x"), nil, func(int, vector) {})
}

func (v isa) advance() {
	begin("advance"+v.name, "func(dst, x, u *float64, n int, scale, period float64) float64")
	dst, x := pointer("dst"), pointer("x")
	scale, period, inverse := v.param("scale"), v.param("period"), v.constant(1)
	b.VDIVPD(period, inverse, inverse)
	v.scan(pointer("u"), []mem{dst, x}, func(i int, u vector) {
		y, turns := v.load(v.at(x, i)), v.vector()
		b.VFMADD231PD(scale, u, y)
		b.VMULPD(inverse, y, turns)
		v.floor(turns, turns)
		b.VFNMADD231PD(period, turns, y)
		b.VMOVUPD(y, v.at(dst, i))
	})
}
