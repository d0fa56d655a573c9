package main

import (
	"fmt"

	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A plane is a constant or affine function on nodes × nodes of a stencil. Its
// loops keep one vector of particles in registers from start to finish.
type plane struct {
	isa
	nodes int
	shape string // one of vec's
}

func (p plane) graded() bool { return p.shape == "Graded" }

// each runs body on every vector of the batch. row addresses that vector in the
// rows that a parameter points to.
func (p plane) each(body func(column reg.Register, row func(param string) mem)) {
	column := count(0)
	b.Label("vector")
	body(column, func(param string) mem {
		base := pointer(param)
		b.ADDQ(column, base.Base)
		return base
	})
	b.ADDQ(operand.U8(p.bytes()), column)
	b.CMPQ(column, operand.U32(8*lanes))
	b.JL(operand.LabelRef("vector"))
	end()
}

// rowsAt returns the addresses of the factors along an axis.
func (p plane) rowsAt(first mem) []operand.Op {
	list := make([]operand.Op, p.nodes)
	if p.graded() {
		list = make([]operand.Op, 2*p.nodes)
	}
	for i := range list {
		list[i] = first.Offset(i * rowBytes)
	}
	return list
}

// factors is rowsAt, but in registers if there is room.
func (p plane) factors(first mem) []operand.Op {
	list := p.rowsAt(first)
	for i := 0; i < len(list) && (p.wide() || len(list) <= 6); i++ {
		list[i] = p.load(list[i].(mem))
	}
	return list
}

// accumulate adds a*c to sum, which the first call creates.
func (p plane) accumulate(sum *vector, a operand.Op, c vector) {
	if *sum == nil {
		*sum = p.vector()
		b.VMULPD(a, c, *sum)
	} else {
		b.VFMADD231PD(a, c, *sum)
	}
}

// These mirror vec.Plane.
const (
	planeModes = 24
	planeStart = 48
	planeBytes = 56
)

// fit does a list of planes, which share the factors and the stencils' first nodes.
func (p plane) fit() {
	begin(fmt.Sprint("fit", p.shape, p.nodes, p.name), "func(x, y, rows, field *float64, planes *int, n int, at *int32, lineStride int)")
	left := b.AllocLocal(8)
	p.each(func(column reg.Register, row func(string) mem) {
		x, at := p.factors(row("x")), clone(mem{Base: column})
		b.SHRQ(operand.U8(1), at.Base)
		b.ADDQ(integer("at"), at.Base)
		first := make([]reg.Register, p.width)
		for lane := range first {
			first[lane] = loadInt32(at.Offset(4 * lane))
		}
		// The factors along y stay in registers too, if there is room.
		var held []operand.Op
		if p.wide() && p.nodes <= 4 {
			held = p.factors(row("y"))
		}
		planes := pointer("planes")
		b.MOVQ(integer("n"), left)
		repeat("plane", left, func() {
			line, start, y := pointer("field"), b.GP64(), held
			b.MOVQ(planes.Offset(planeStart), start)
			b.LEAQ(line.Idx(start, 8), line.Base)
			if y == nil {
				y = p.rowsAt(row("y"))
			}
			for mode, sum := range p.sums(line, first, x, y) {
				to := b.GP64()
				b.IMUL3Q(operand.U32(rowBytes), planes.Offset(planeModes+8*mode), to)
				b.VMOVUPD(sum, row("rows").Idx(to, 1))
			}
			step(planes, planeBytes)
		})
	})
}

// sums returns the modes of the plane that starts at line.
func (p plane) sums(line mem, first []reg.Register, x, y []operand.Op) []vector {
	var across sum
	var cx vector
	for j := range p.nodes {
		if j > 0 {
			b.LEAQ(line.Idx(integer("lineStride"), 8), line.Base)
		}
		var along sum
		for i := 0; i < p.nodes; {
			for _, u := range p.along(func(lane int) mem { return line.Idx(first[lane], 8).Offset(8 * i) }, p.nodes-i) {
				p.add(&along, x, i, u)
				i++
			}
		}
		if p.add(&across, y, j, along.value); along.slope != nil {
			p.accumulate(&cx, y[j], along.slope)
		}
	}
	if p.shape == "Flat" {
		return []vector{across.value}
	}
	return []vector{across.value, cx, across.slope}
}

// A sum is a value and a slope along one axis.
type sum struct{ value, slope vector }

// add takes in node i. A ramp's slope is the total of the partial values, which counts each node
// once for every node after it.
func (p plane) add(s *sum, factors []operand.Op, i int, u vector) {
	switch {
	case p.graded():
		p.accumulate(&s.slope, factors[p.nodes+i], u)
	case p.shape == "Ramp" && i == 1:
		s.slope = p.vector()
		b.VMOVAPD(s.value, s.slope)
	case p.shape == "Ramp" && i > 1:
		b.VADDPD(s.value, s.slope, s.slope)
	}
	p.accumulate(&s.value, factors[i], u)
}
