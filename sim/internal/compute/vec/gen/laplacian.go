package main

import (
	"fmt"

	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The loops in this file run along a line of a Laplacian's cells. The last vector may overlap the
// one before it.

// A cells is the arrays of a line, and the index of the vector in hand.
type cells struct {
	isa
	x, other, factor mem
	links            []mem
	strides          []reg.Register // along y and z
	index, last      reg.Register
}

func (v isa) beginLine(name string, dim int) cells {
	begin(fmt.Sprint(name, dim, v.name), "func(x, other, factor, linkX, linkY, linkZ *float64, n, sy, sz int)")
	c := cells{isa: v, x: pointer("x"), other: pointer("other"), factor: pointer("factor"), index: count(0), last: integer("n")}
	for a := range dim {
		if c.links = append(c.links, pointer("link"+"XYZ"[a:a+1])); a > 0 {
			c.strides = append(c.strides, integer("s"+"xyz"[a:a+1]))
		}
	}
	b.SUBQ(operand.U8(v.width), c.last)
	return c
}

func (c cells) here(array mem) mem { return array.Idx(c.index, 8) }

// next moves to the next vector, or jumps to done after the last.
func (c cells) next() {
	b.CMPQ(c.index, c.last)
	b.JE(operand.LabelRef("done"))
	b.ADDQ(operand.U8(c.width), c.index)
	b.CMPQ(c.index, c.last)
	b.CMOVQGT(c.last, c.index)
}

// around returns the sum of the links times the neighbours.
func (c cells) around() vector {
	sum := c.load(c.here(c.x).Offset(-8))
	b.VMULPD(c.here(c.links[0]), sum, sum)
	b.VFMADD231PD(c.here(c.links[0]).Offset(8), c.load(c.here(c.x).Offset(8)), sum)
	for a, stride := range c.strides {
		near := clone(mem{Base: c.index}).Base
		b.SUBQ(stride, near)
		b.VFMADD231PD(c.here(c.links[1+a]), c.load(c.x.Idx(near, 8)), sum)
		b.LEAQ(mem{Base: c.index}.Idx(stride, 1), near)
		b.VFMADD231PD(c.links[1+a].Idx(near, 8), c.load(c.x.Idx(near, 8)), sum)
	}
	return sum
}

// relax takes an even number of cells, and stores the odd ones as they were. Each vector is stored
// only after the next is loaded, since a load of part of a fresh store must wait for it.
func (v isa) relax(dim int) {
	c := v.beginLine("relax", dim)
	relaxed := func() vector {
		sum := c.around()
		b.VADDPD(c.here(c.other), sum, sum)
		b.VMULPD(c.here(c.factor), sum, sum)
		b.VSHUFPD(operand.U8(0xaa), c.here(c.x), sum, sum)
		return sum
	}
	held, place := relaxed(), b.GP64()
	b.Label("vector")
	b.MOVQ(c.index, place)
	c.next()
	fresh := relaxed()
	b.VMOVUPD(held, c.x.Idx(place, 8))
	b.VMOVAPD(fresh, held)
	b.JMP(operand.LabelRef("vector"))
	b.Label("done")
	b.VMOVUPD(held, c.here(c.x))
	end()
}

func (v isa) laplace(dim int) {
	c := v.beginLine("laplace", dim)
	b.Label("vector")
	sum := c.around()
	b.VFMSUB231PD(c.here(c.factor), v.load(c.here(c.x)), sum)
	b.VMOVUPD(sum, c.here(c.other))
	c.next()
	b.JMP(operand.LabelRef("vector"))
	b.Label("done")
	end()
}
