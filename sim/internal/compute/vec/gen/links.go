package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The loops in this file move a sparse grid's nodes along its links. Each takes at least one.

// linkLen mirrors vec.LinkLen.
const linkLen = 4

// eachLink runs body with the address of each link, and of the share that goes with it.
func eachLink(shares bool, body func(link, share mem)) {
	link, share := pointer("links"), mem{}
	if shares {
		share = pointer("shares")
	}
	repeat("link", integer("n"), func() {
		body(link, share)
		if step(link, 8); shares {
			// Shares come in runs that are too short for the processor to fetch ahead by itself.
			for offset := 0; offset < linkLen*quad.bytes(); offset += 64 {
				b.PREFETCHT0(share.Offset(2048 + offset))
			}
			step(share, linkLen*quad.bytes())
		}
	})
	end()
}

// quadsAt returns the address of the quad with an index.
func quadsAt(quads mem, index reg.Register) mem {
	b.SHLQ(operand.U8(5), index)
	return quads.Idx(index, 1)
}

func (v isa) links() {
	begin("drain"+v.name, "func(shares, window *float64, links *int32, n int)")
	window, zero := pointer("window"), v.constant(0)
	eachLink(true, func(link, share mem) {
		local := quadsAt(window, loadInt32(link))
		for i := range 4 * linkLen / v.width {
			b.VMOVUPD(v.load(v.at(local, i)), v.at(share, i))
			b.VMOVUPD(zero, v.at(local, i))
		}
	})

	begin("collect"+v.name, "func(sums, shares *float64, links *int32, n int)")
	sums := pointer("sums")
	eachLink(true, func(link, share mem) {
		node := loadInt32(link.Offset(4))
		b.ANDQ(operand.U8(lanes-1), node)
		to := quadsAt(sums, node)
		for i := range 4 * linkLen / v.width {
			sum := v.load(v.at(share, i))
			b.VADDPD(v.at(to, i), sum, sum)
			b.VMOVUPD(sum, v.at(to, i))
		}
	})
}

func show() {
	begin("show", "func(window, field *float64, links *int32, n int)")
	window, field := pointer("window"), pointer("field")
	eachLink(false, func(link, _ mem) {
		b.VMOVUPD(quad.load(field.Idx(loadInt32(link.Offset(4)), 8)), window.Idx(loadInt32(link), 8))
	})
}

func separate() {
	begin("separate", "func(dst, sums *float64)")
	dst, sums, zero := pointer("dst"), pointer("sums"), quad.constant(0)
	repeat("four", count(lanes/4), func() {
		for half := range 2 {
			left, right := quad.neighbours(func(lane int) mem { return quad.at(sums, lane).Offset(16 * half) })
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
