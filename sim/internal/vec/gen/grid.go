package main

import (
	"fmt"

	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// The loops in this file move values between a batch and the grid.

// fetch loads two neighbouring nodes for each particle and transposes them into
// two rows, which is faster than a gather instruction.
func (v isa) fetch() {
	begin("fetch"+v.name, "func(dst, field *float64, at, pairs *int32, n int)")
	dst, field, at, pairs := pointer("dst"), pointer("field"), pointer("at"), pointer("pairs")
	repeat("pair", integer("n"), func() {
		from := clone(field.Idx(loadInt32(pairs), 8))
		to := clone(dst.Idx(loadInt32(pairs.Offset(4)), 1))
		nodes := clone(at)
		repeat("vector", count(lanes/v.width), func() {
			byParity := v.vectors(2)
			for p := range v.width {
				v.insert(p/2, from.Idx(loadInt32(nodes.Offset(4*p)), 8), byParity[p%2])
			}
			left, right := v.vector(), v.vector()
			b.VUNPCKLPD(byParity[1], byParity[0], left)
			b.VUNPCKHPD(byParity[1], byParity[0], right)
			b.VMOVUPD(left, to)
			b.VMOVUPD(right, to.Offset(rowBytes))
			step(to, v.bytes())
			step(nodes, 4*v.width)
		})
		step(pairs, 8)
	})
	end()
}

// deposit adds one (momentum, mass) pair a node, at every vector width. Wider
// additions would overlap those of the next particle in part, which stalls
// store forwarding.
func deposit(width int) {
	begin(fmt.Sprint("deposit", width), "func(sums, src *float64, at *int32, n int, lines *int32, count int)")
	sums, src, at, n := pointer("sums"), pointer("src"), pointer("at"), integer("n")
	b.Label("particles")
	for parity := range 2 {
		first := loadInt32(at.Offset(4 * parity))
		from, lines := clone(src.Offset(parity*rowBytes)), pointer("lines")
		repeat(fmt.Sprint("line", parity), integer("count"), func() {
			node := loadInt32(lines)
			b.ADDQ(first, node)
			b.SHLQ(operand.U8(4), node)
			b.ADDQ(sums.Base, node)
			for i := range width {
				pair, to := b.XMM(), mem{Base: node, Disp: 16 * i}
				b.VMOVUPD(from.Offset(2*i*rowBytes), pair)
				b.VADDPD(to, pair, pair)
				b.VMOVUPD(pair, to)
			}
			step(from, 2*width*rowBytes)
			step(lines, 4)
		})
		b.DECQ(n)
		b.JZ(operand.LabelRef("done"))
	}
	step(src, 16)
	step(at, 8)
	b.JMP(operand.LabelRef("particles"))
	b.Label("done")
	b.RET()
}
