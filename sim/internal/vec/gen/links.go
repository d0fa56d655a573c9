package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// The loops in this file move a sparse grid's nodes along its links. Each takes at least one.

// eachLink runs body with the address of each link, and of the share that goes with it.
func eachLink(shares bool, body func(link, share mem)) {
	link, share := pointer("links"), mem{}
	if shares {
		share = pointer("shares")
	}
	repeat("link", integer("n"), func() {
		body(link, share)
		if step(link, 8); shares {
			step(share, quad.bytes())
		}
	})
	end()
}

func links() {
	begin("show", "func(window, field *float64, links *int32, n int)")
	window, field := pointer("window"), pointer("field")
	eachLink(false, func(link, _ mem) {
		value := b.GP64()
		b.MOVQ(field.Idx(loadInt32(link.Offset(4)), 8), value)
		b.MOVQ(value, window.Idx(loadInt32(link), 8))
	})

	begin("drain", "func(shares, window *float64, links *int32, n int)")
	window = pointer("window")
	zero := quad.constant(0)
	eachLink(true, func(link, share mem) {
		local := loadInt32(link)
		b.SHLQ(operand.U8(5), local)
		b.VMOVUPD(quad.load(window.Idx(local, 1)), share)
		b.VMOVUPD(zero, window.Idx(local, 1))
	})

	begin("collect", "func(sums, shares *float64, links *int32, n int)")
	sums := pointer("sums")
	eachLink(true, func(link, share mem) {
		node, sum := loadInt32(link.Offset(4)), quad.load(share)
		b.ANDQ(operand.U8(lanes-1), node)
		b.SHLQ(operand.U8(5), node)
		b.VADDPD(sums.Idx(node, 1), sum, sum)
		b.VMOVUPD(sum, sums.Idx(node, 1))
	})

	begin("separate", "func(dst, sums *float64)")
	dst, sums, zero := pointer("dst"), pointer("sums"), quad.constant(0)
	repeat("four", count(lanes/4), func() {
		for half := range 2 {
			left, right := quad.neighbours(func(lane int) mem { return quad.at(sums, lane).Offset(16 * half) }, true)
			b.VMOVUPD(left, dst.Offset(2*half*rowBytes))
			b.VMOVUPD(right, dst.Offset((2*half+1)*rowBytes))
		}
		for node := range 4 {
			b.VMOVUPD(zero, quad.at(sums, node))
		}
		step(dst, quad.bytes())
		step(sums, 4*quad.bytes())
	})
	end()
}
