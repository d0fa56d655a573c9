package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// The loops in this file run along whole arrays.

// scan calls body on each vector of the array u, advances the other pointers in
// step, and returns MaxAbs(u) from the function. The length is a multiple of 32.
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

// butterflies takes a multiple of 8 columns. The transposed form walks the list
// backwards from the entry that it is given.
func (v isa) butterflies(name string) {
	const entryBytes = 40 // of a Butterfly
	begin(name+v.name, "func(matrix *float64, n, stride int, list *int32, count int)")
	matrix, n, stride, list := pointer("matrix"), integer("n"), integer("stride"), pointer("list")
	repeat("butterfly", integer("count"), func() {
		cc, cd, dd := v.broadcast(list.Offset(16)), v.broadcast(list.Offset(24)), v.broadcast(list.Offset(32))
		column := count(0)
		var rows [4]mem
		for i := range rows {
			row := loadInt32(list.Offset(4 * i))
			b.IMULQ(stride, row)
			rows[i] = clone(matrix.Idx(row, 8)).Idx(column, 8)
		}
		mix := func(p, q vector) (vector, vector) {
			t, u := v.vector(), v.vector()
			b.VMULPD(cd, q, t)
			b.VFMADD231PD(cc, p, t)
			b.VMULPD(cd, p, u)
			b.VFMADD231PD(dd, q, u)
			return t, u
		}
		fork := func(p, q vector) (vector, vector) {
			sum, difference := v.vector(), v.vector()
			b.VADDPD(q, p, sum)
			b.VSUBPD(q, p, difference)
			return sum, difference
		}
		b.Label("column")
		var x [4]vector
		for i, row := range rows {
			x[i] = v.load(row)
		}
		if name == "butterflies" {
			x[2], x[3] = mix(x[2], x[3])
		}
		x[0], x[2] = fork(x[0], x[2])
		x[1], x[3] = fork(x[1], x[3])
		if name == "transposed" {
			x[2], x[3] = mix(x[2], x[3])
		}
		for i, row := range rows {
			b.VMOVUPD(x[i], row)
		}
		b.ADDQ(operand.U8(v.width), column)
		b.CMPQ(column, n)
		b.JL(operand.LabelRef("column"))
		if name == "transposed" {
			step(list, -entryBytes)
		} else {
			step(list, entryBytes)
		}
	})
	end()
}
