package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/reg"
)

// The loops in this file move values between a batch and the grid.

func (v isa) index() {
	begin("index"+v.name, "func(dst *int32, first *float64)")
	dst, first := pointer("dst"), pointer("first")
	for i := range lanes / v.width {
		v.storeInts(v.load(v.at(first, i)), dst.Offset(4*v.width*i))
	}
	end()
}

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

// deposit adds one term of each particle to one node of its stencil.
func deposit() {
	begin("deposit", "func(sums, terms *float64, at *int32, n int)")
	sums, terms, at := pointer("sums"), pointer("terms"), pointer("at")
	inTurn(integer("n"), func(particle reg.Register) {
		node := quadsAt(sums, loadInt32(at.Idx(particle, 1)))
		b.VMOVUPD(plus(node, quad.load(terms.Idx(particle, 8))), node)
	})
	end()
}
