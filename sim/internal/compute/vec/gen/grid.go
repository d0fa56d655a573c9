package main

import (
	"fmt"

	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// The loops in this file move values between a batch and the grid.

// neighbours loads two neighbouring nodes for each particle and transposes them,
// which is faster than a gather instruction.
func (v isa) neighbours(address func(lane int) mem) (left, right vector) {
	byParity := v.vectors(2)
	for lane := range v.width {
		v.insert(lane/2, address(lane), byParity[lane%2])
	}
	left, right = v.vector(), v.vector()
	b.VUNPCKLPD(byParity[1], byParity[0], left)
	b.VUNPCKHPD(byParity[1], byParity[0], right)
	return left, right
}

// along loads the next few of the n nodes that are left in a line of each particle's stencil, and
// transposes them. It may read one node more than there is.
func (v isa) along(address func(lane int) mem, n int) []vector {
	if n <= 2 {
		left, right := v.neighbours(address)
		return []vector{left, right}[:n]
	}
	var even, odd [2]vector // nodes 0 and 2, and nodes 1 and 3, of each half of the lanes
	for half := range 2 {
		first := half * v.width / 2
		x, y := v.fours(address, first), v.fours(address, first+1)
		even[half], odd[half] = v.vector(), v.vector()
		b.VUNPCKLPD(y, x, even[half])
		b.VUNPCKHPD(y, x, odd[half])
	}
	nodes := []vector{v.alternate(even, 0), v.alternate(odd, 0), v.alternate(even, 1)}
	if n > 3 {
		nodes = append(nodes, v.alternate(odd, 1))
	}
	return nodes
}

// storePairs stores each particle's momentum beside its mass, with even particles
// in the first row and odd ones in the second. It overwrites velocity.
func (v isa) storePairs(velocity, mass vector, dst mem) {
	even := v.vector()
	b.VMULPD(mass, velocity, velocity)
	b.VUNPCKLPD(mass, velocity, even)
	b.VUNPCKHPD(mass, velocity, velocity)
	b.VMOVUPD(even, dst)
	b.VMOVUPD(velocity, dst.Offset(rowBytes))
}

func (v isa) fetch() {
	begin("fetch"+v.name, "func(dst, field *float64, at, pairs *int32, n int)")
	dst, field, at, pairs := pointer("dst"), pointer("field"), pointer("at"), pointer("pairs")
	repeat("pair", integer("n"), func() {
		from := clone(field.Idx(loadInt32(pairs), 8))
		to := clone(dst.Idx(loadInt32(pairs.Offset(4)), 1))
		nodes := clone(at)
		repeat("vector", count(lanes/v.width), func() {
			left, right := v.neighbours(func(lane int) mem { return from.Idx(loadInt32(nodes.Offset(4*lane)), 8) })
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
// additions overlap those of the next particle in part, and are no faster.
func deposit(width int) {
	const nodeBytes = 16
	begin(fmt.Sprint("deposit", width), "func(sums, src *float64, at *int32, n, planes, lineStride, planeStride int)")
	sums, src, at, n := pointer("sums"), pointer("src"), pointer("at"), integer("n")
	lineStride, planeStride := integer("lineStride"), integer("planeStride")
	b.IMUL3Q(operand.U32(nodeBytes), lineStride, lineStride)
	b.IMUL3Q(operand.U32(nodeBytes), planeStride, planeStride)
	b.Label("particles")
	for parity := range 2 {
		plane, from := loadInt32(at.Offset(4*parity)), clone(src.Offset(parity*rowBytes))
		b.SHLQ(operand.U8(4), plane)
		b.ADDQ(sums.Base, plane)
		repeat(fmt.Sprint("plane", parity), integer("planes"), func() {
			line := mem{Base: plane}
			for j := range width {
				if j > 0 {
					line = clone(line.Idx(lineStride, 1))
				}
				for i := range width {
					pair, to := b.XMM(), line.Offset(nodeBytes*i)
					b.VMOVUPD(from.Offset(2*(i+j*width)*rowBytes), pair)
					b.VADDPD(to, pair, pair)
					b.VMOVUPD(pair, to)
				}
			}
			b.ADDQ(planeStride, plane)
			step(from, 2*width*width*rowBytes)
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
