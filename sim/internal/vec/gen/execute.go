package main

import (
	"fmt"
	"math"

	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// An interpreter writes the loop that carries out instructions. Its accumulator is eight
// registers, so a narrow instruction set goes through the code once for each half of a batch.
type interpreter struct {
	isa
	acc                           []vector
	code, rows, constants, arrays mem
	offset, end                   reg.Register
}

// An operation sets up its operands, and returns the work for one register of the accumulator.
type operation func() func(i int, acc vector)

func (v isa) execute() {
	const instructionBytes = 12
	begin("execute"+v.name, "func(code *int32, n int, rows, constants *float64, arrays *[]float64, offset int)")
	m := interpreter{v, v.vectors(8), pointer("code"), pointer("rows"), pointer("constants"), pointer("arrays"), integer("offset"), integer("n")}
	b.IMUL3Q(operand.U32(instructionBytes), m.end, m.end)
	b.ADDQ(m.code.Base, m.end)
	for _, acc := range m.acc {
		b.VXORPD(acc, acc, acc)
	}
	repeat("part", count(lanes/(len(m.acc)*v.width)), func() {
		b.Load(b.Param("code"), m.code.Base)
		b.Label("next")
		m.dispatch(loadInt32(m.code), m.operations(), 0, func() {
			step(m.code, instructionBytes)
			b.CMPQ(m.code.Base, m.end)
			b.JB(operand.LabelRef("next"))
			b.JMP(operand.LabelRef("done"))
		})
		b.Label("done")
		step(m.rows, len(m.acc)*v.bytes())
		b.ADDQ(operand.U8(len(m.acc)*v.width), m.offset)
	})
	end()
}

// dispatch searches for the operation, with the first few, which are the commonest, nearest the top.
func (m interpreter) dispatch(op reg.Register, list []operation, first int, next func()) {
	if len(list) == 1 {
		work := list[0]()
		for i, acc := range m.acc {
			work(i, acc)
		}
		next()
		return
	}
	split := min(len(list)/2, max(4, first))
	label := fmt.Sprint("from", first+split)
	b.CMPQ(op, operand.U8(first+split))
	b.JAE(operand.LabelRef(label))
	m.dispatch(op, list[:split], first, next)
	b.Label(label)
	m.dispatch(op, list[split:], first+split, next)
}

// row addresses the row that an operand, 1 or 2, names.
func (m interpreter) row(which int) mem {
	r := loadInt32(m.code.Offset(4 * which))
	b.IMUL3Q(operand.U32(rowBytes), r, r)
	b.ADDQ(m.rows.Base, r)
	return mem{Base: r}
}

func (m interpreter) named() vector {
	return m.broadcast(m.constants.Idx(loadInt32(m.code.Offset(8)), 8))
}

func (m interpreter) array() mem {
	const sliceBytes = 24
	r := loadInt32(m.code.Offset(4))
	b.IMUL3Q(operand.U32(sliceBytes), r, r)
	b.MOVQ(m.arrays.Idx(r, 1), r)
	return clone(mem{Base: r}.Idx(m.offset, 8))
}

// operations is in the order of vec.Op.
func (m interpreter) operations() []operation {
	type instruction = func(...operand.Op)
	product := func(do instruction) operation {
		return func() func(int, vector) {
			x, y := m.row(1), m.row(2)
			return func(i int, acc vector) { do(m.at(y, i), m.load(m.at(x, i)), acc) }
		}
	}
	on := func(place func() mem, do func(at mem, acc vector)) operation {
		return func() func(int, vector) {
			x := place()
			return func(i int, acc vector) { do(m.at(x, i), acc) }
		}
	}
	row := func() mem { return m.row(1) }
	load, store := func(at mem, acc vector) { b.VMOVUPD(at, acc) }, func(at mem, acc vector) { b.VMOVUPD(acc, at) }
	withRow := func(do instruction) operation { return on(row, func(at mem, acc vector) { do(at, acc, acc) }) }
	stream := func(do func(mem, vector)) operation {
		return func() func(int, vector) {
			x := m.array()
			return func(i int, acc vector) {
				m.prefetch(x, i)
				do(m.at(x, i), acc)
			}
		}
	}
	with := func(k func() vector, do instruction) operation {
		return func() func(int, vector) {
			k := k()
			return func(_ int, acc vector) { do(k, acc, acc) }
		}
	}
	// The instruction gives one particular operand if either is NaN, so it is done both ways round.
	extreme := func(do instruction) operation {
		return on(row, func(at mem, acc vector) {
			x, other := m.load(at), m.vector()
			do(acc, x, other)
			do(x, acc, acc)
			b.VORPD(other, acc, acc)
		})
	}
	unary := func(do func(acc vector)) operation {
		return func() func(int, vector) { return func(_ int, acc vector) { do(acc) } }
	}
	return []operation{
		product(b.VFMADD231PD), on(row, store), product(b.VMULPD), product(b.VFNMADD231PD),
		on(row, load), withRow(b.VADDPD), withRow(b.VSUBPD), withRow(b.VMULPD),
		stream(load), stream(store),
		with(m.named, func(o ...operand.Op) { b.VMOVAPD(o[0], o[1]) }), with(m.named, b.VADDPD), with(m.named, b.VMULPD),
		func() func(int, vector) {
			x, k := m.row(1), m.named()
			return func(i int, acc vector) { b.VFMADD231PD(m.at(x, i), k, acc) }
		},
		withRow(b.VDIVPD), extreme(b.VMINPD), extreme(b.VMAXPD),
		unary(func(acc vector) { b.VSQRTPD(acc, acc) }),
		with(func() vector { return m.bits(1<<63 - 1) }, b.VANDPD),
		unary(m.log), unary(m.exp),
		func() func(int, vector) {
			x, y, zero := m.row(1), m.row(2), m.constant(0)
			return func(i int, acc vector) { m.ifLess(acc, zero, m.load(m.at(x, i)), m.load(m.at(y, i)), acc) }
		},
	}
}

// horner returns the polynomial in x whose coefficients are given from the constant up.
func (v isa) horner(x vector, terms int, coefficient func(power int) float64) vector {
	sum := v.constant(coefficient(terms - 1))
	for power := terms - 2; power >= 0; power-- {
		b.VFMADD213PD(v.constant(coefficient(power)), x, sum)
	}
	return sum
}

// log writes x as 2^k m, with m within a factor of √2 of 1, and sums the series of
// 2 artanh((m - 1)/(m + 1)).
func (v isa) log(x vector) {
	low := math.Float64bits(math.Sqrt2 / 2)
	k, m, s := v.vector(), v.vector(), v.vector()
	b.VPADDQ(v.bits(math.Float64bits(1)-low), x, k)
	b.VANDPD(v.bits(1<<52-1), k, m)
	b.VPADDQ(v.bits(low), m, m)
	b.VPSRLQ(operand.U8(52), k, k)
	b.VORPD(v.constant(1<<52), k, k)
	b.VSUBPD(v.constant(1<<52+1023), k, k)
	b.VSUBPD(v.constant(1), m, s)
	b.VADDPD(v.constant(1), m, m)
	b.VDIVPD(m, s, s)
	b.VMULPD(s, s, m)
	b.VMULPD(v.horner(m, 11, func(power int) float64 { return 2 / float64(2*power+1) }), s, s)
	b.VFMADD231PD(v.constant(math.Ln2), k, s)
	b.VFMADD231PD(v.constant(0), x, s) // NaN unless x is finite
	v.ifLess(x, v.constant(0x1p-1022), v.constant(math.NaN()), s, x)
}

// exp writes x as k ln 2 + r, and sums the series in r. Adding a large constant rounds k, and
// leaves the exponent of 2^k in the low bits.
func (v isa) exp(x vector) {
	const rounder, ln2High = 3<<51 + 1023, 0x1.62e42feep-1
	k, power := v.vector(), v.constant(rounder)
	b.VMAXPD(x, v.constant(-709), x) // in this order, NaN stays
	b.VMINPD(x, v.constant(710), x)
	b.VFMADD231PD(v.constant(math.Log2E), x, power)
	b.VSUBPD(v.constant(rounder), power, k)
	b.VFNMADD231PD(v.constant(ln2High), k, x)
	b.VFNMADD231PD(v.constant(math.Ln2-ln2High), k, x)
	b.VPSLLQ(operand.U8(52), power, power)
	b.VMULPD(v.horner(x, 14, func(power int) float64 { return 1 / math.Gamma(float64(power+1)) }), power, x)
}
