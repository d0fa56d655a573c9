package main

import (
	"fmt"

	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The loops in this file work across the particles of a batch.

// prefetch asks for the batch after next of a particle array. A transfer works
// on too many arrays, in bursts too short, for the processor to do this itself.
func (v isa) prefetch(array mem, i int) {
	if i*v.bytes()%64 == 0 {
		b.PREFETCHT0(v.at(array, i).Offset(2 * 8 * lanes))
	}
}

func (v isa) copy(direction string) {
	begin(direction+v.name, "func(row, array *float64)")
	row, array := pointer("row"), pointer("array")
	from, to := array, row
	if direction == "store" {
		from, to = row, array
	}
	for i := range lanes / v.width {
		v.prefetch(array, i)
		b.VMOVUPD(v.load(v.at(from, i)), v.at(to, i))
	}
	end()
}

func (v isa) divide() {
	begin("divide"+v.name, "func(dst, by *float64, rows int)")
	dst, by, one := pointer("dst"), pointer("by"), v.constant(1)
	repeat("vector", count(lanes/v.width), func() {
		inverse, row := v.vector(), clone(dst)
		b.VDIVPD(by, one, inverse)
		repeat("row", integer("rows"), func() {
			x := v.vector()
			b.VMULPD(row, inverse, x)
			b.VMOVUPD(x, row)
			step(row, rowBytes)
		})
		step(dst, v.bytes())
		step(by, v.bytes())
	})
	end()
}

func (v isa) locate() {
	begin("locate"+v.name, "func(t, first, x *float64, shift, limit, stride float64)")
	t, first, x := pointer("t"), pointer("first"), pointer("x")
	shift, limit, stride := v.param("shift"), v.param("limit"), v.param("stride")
	zero, half := v.constant(0), v.constant(0.5)
	for i := range lanes / v.width {
		g, node := v.vector(), v.vector()
		v.prefetch(x, i)
		b.VADDPD(v.at(x, i), shift, g)
		b.VMAXPD(zero, g, g) // in this order, NaN gives zero
		b.VMINPD(limit, g, g)
		v.floor(g, node)
		b.VSUBPD(node, g, g)
		b.VSUBPD(half, g, g)
		b.VMULPD(stride, node, node)
		b.VMOVUPD(g, v.at(t, i))
		b.VMOVUPD(node, v.at(first, i))
	}
	end()
}

func (v isa) index() {
	begin("index"+v.name, "func(dst *int32, a, b, c *float64)")
	dst, x, y, z := pointer("dst"), pointer("a"), pointer("b"), pointer("c")
	for i := range lanes / v.width {
		sum := v.load(v.at(x, i))
		b.VADDPD(v.at(y, i), sum, sum)
		b.VADDPD(v.at(z, i), sum, sum)
		v.storeInts(sum, dst.Offset(4*v.width*i))
	}
	end()
}

// evaluate is Horner's rule for tables of one or two pieces.
func (v isa) evaluate(pieces int) {
	begin(fmt.Sprint("evaluate", pieces, v.name), "func(dst, t, coef *float64, terms *int32, rows int)")
	unroll := v.width
	if pieces == 2 {
		unroll = 4
	}
	dst, t := pointer("dst"), pointer("t")
	repeat("part", count(lanes/(unroll*v.width)), func() {
		u := make([]vector, unroll)
		pick := make([]func(left, right vector) vector, unroll)
		for i := range u {
			u[i] = v.load(v.at(t, i))
			if pieces == 2 {
				pick[i] = v.bySign(v.load(v.at(t, i)))
				b.VSUBPD(pick[i](v.constant(-0.25), v.constant(0.25)), u[i], u[i])
			}
		}
		out, coef, terms := clone(dst), pointer("coef"), pointer("terms")
		next := func(use func(i int, c vector)) {
			left := v.broadcast(coef)
			right := left
			if pieces == 2 {
				right = v.broadcast(coef.Offset(8))
			}
			for i := range unroll {
				if pieces == 2 {
					use(i, pick[i](left, right))
				} else {
					use(i, left)
				}
			}
			step(coef, 8*pieces)
		}
		repeat("row", integer("rows"), func() {
			sum, n := v.vectors(unroll), loadInt32(terms)
			next(func(i int, c vector) { b.VMOVAPD(c, sum[i]) })
			b.DECQ(n)
			b.JZ(operand.LabelRef("store"))
			repeat("term", n, func() {
				next(func(i int, c vector) { b.VFMADD213PD(c, u[i], sum[i]) })
			})
			b.Label("store")
			for i, s := range sum {
				b.VMOVUPD(s, v.at(out, i))
			}
			step(out, rowBytes)
			step(terms, 4)
		})
		step(dst, unroll*v.bytes())
		step(t, unroll*v.bytes())
	})
	end()
}

// run interprets the code of a Program.
func (v isa) run() {
	begin("run"+v.name, "func(rows *float64, code *int32, ops int)")
	const unroll = 8
	rows := pointer("rows")
	row := func(offset reg.Register) mem {
		b.ADDQ(rows.Base, offset)
		return mem{Base: offset}
	}
	jumpIfNone := func(offset reg.Register, label string) {
		b.TESTQ(offset, offset)
		b.JS(operand.LabelRef(label))
	}
	repeat("part", count(lanes/(unroll*v.width)), func() {
		code := pointer("code")
		repeat("op", integer("ops"), func() {
			dst := row(loadInt32(code))
			start, wa, wb, n := loadInt32(code.Offset(4)), loadInt32(code.Offset(8)), loadInt32(code.Offset(12)), loadInt32(code.Offset(16))
			step(code, 20)

			sum := v.vectors(unroll)
			jumpIfNone(start, "clear")
			from := row(start)
			for i, s := range sum {
				b.VMOVUPD(v.at(from, i), s)
			}
			b.JMP(operand.LabelRef("terms"))
			b.Label("clear")
			for _, s := range sum {
				b.VXORPD(s, s, s)
			}

			b.Label("terms")
			b.TESTQ(n, n)
			b.JZ(operand.LabelRef("finish"))
			repeat("term", n, func() {
				x, y := row(loadInt32(code)), row(loadInt32(code.Offset(4)))
				for i, s := range sum {
					b.VFMADD231PD(v.at(y, i), v.load(v.at(x, i)), s)
				}
				step(code, 8)
			})

			b.Label("finish")
			jumpIfNone(wa, "store")
			x, y := row(wa), row(wb)
			for i, s := range sum {
				mass := v.load(v.at(x, i))
				b.VMULPD(v.at(y, i), mass, mass)
				v.storePairs(s, mass, v.at(dst, i))
			}
			b.JMP(operand.LabelRef("done"))
			b.Label("store")
			for i, s := range sum {
				b.VMOVUPD(s, v.at(dst, i))
			}
			b.Label("done")
		})
		step(rows, unroll*v.bytes())
	})
	end()
}
