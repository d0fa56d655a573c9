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
	nodes  int
	slopes bool
}

func (p plane) begin(verb, signature string) {
	kind := "Constant"
	if p.slopes {
		kind = "Affine"
	}
	begin(fmt.Sprint(verb, kind, p.nodes, p.name), signature)
}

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
	if p.slopes {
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
	planeBytes = 80
)

// fit does a list of planes, which share the factors and the stencils' first nodes.
func (p plane) fit() {
	p.begin("fit", "func(x, y, rows, field *float64, planes *bool, n int, at *int32, lineStride int)")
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

// sums returns the value on the plane that starts at line, and its slopes if it has them.
func (p plane) sums(line mem, first []reg.Register, x, y []operand.Op) []vector {
	var v, cx, cy vector
	for j := range p.nodes {
		if j > 0 {
			b.LEAQ(line.Idx(integer("lineStride"), 8), line.Base)
		}
		var value, slope vector
		for i := 0; i < p.nodes; {
			for _, u := range p.along(func(lane int) mem { return line.Idx(first[lane], 8).Offset(8 * i) }, p.nodes-i) {
				if p.accumulate(&value, x[i], u); p.slopes {
					p.accumulate(&slope, x[p.nodes+i], u)
				}
				i++
			}
		}
		if p.accumulate(&v, y[j], value); p.slopes {
			p.accumulate(&cx, y[j], slope)
			p.accumulate(&cy, y[p.nodes+j], value)
		}
	}
	if !p.slopes {
		return []vector{v}
	}
	return []vector{v, cx, cy}
}

func (p plane) weigh() {
	p.begin("weigh", "func(x, y, v, cx, cy, mass, dst *float64)")
	p.each(func(_ reg.Register, row func(string) mem) {
		x, y, dst := p.factors(row("x")), row("y"), row("dst")
		mass, v := p.load(row("mass")), p.load(row("v"))
		var cx, cy vector
		if p.slopes {
			cx, cy = p.load(row("cx")), p.load(row("cy"))
		}
		// along returns start + slope*r.
		along := func(start, slope vector, r func() operand.Op) vector {
			sum := p.vector()
			if b.VMOVAPD(start, sum); p.slopes {
				b.VFMADD231PD(r(), slope, sum)
			}
			return sum
		}
		for j := range p.nodes {
			share := p.vector()
			b.VMULPD(y.Offset(j*rowBytes), mass, share)
			onLine := along(v, cy, func() operand.Op { return y.Offset((p.nodes + j) * rowBytes) })
			for i := range p.nodes {
				m := p.vector()
				b.VMULPD(x[i], share, m)
				p.storePairs(along(onLine, cx, func() operand.Op { return x[p.nodes+i] }), m, dst.Offset(2*(i+j*p.nodes)*rowBytes))
			}
		}
	})
}
