package main

import (
	"fmt"
	"math"

	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/ir"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// An interpreter writes the code that carries out instructions. Each operation is a routine that
// jumps straight to the next one's, so all share these registers. The accumulator is eight
// vectors, and a narrow instruction set goes through the code once for each half of a batch.
type interpreter struct {
	isa
	acc                               []reg.Register
	code, routines, places, constants mem
	end, part                         reg.Register
}

// An operation sets up its operands, and returns the work for one register of the accumulator.
type operation func() func(i int, acc reg.Register)

// The fields of a vec.Instruction.
const (
	fieldA = 4 * (1 + iota)
	fieldB
	fieldStore
	fieldFetch
	instructionBytes
)

func (v isa) execute() {
	m := interpreter{
		v, []reg.Register{reg.Y0, reg.Y1, reg.Y2, reg.Y3, reg.Y4, reg.Y5, reg.Y6, reg.Y7},
		mem{Base: reg.R8}, mem{Base: reg.R9}, mem{Base: reg.R10}, mem{Base: reg.R11}, reg.R12, reg.R13,
	}
	if v.wide() {
		m.acc = []reg.Register{reg.Z0, reg.Z1, reg.Z2, reg.Z3, reg.Z4, reg.Z5, reg.Z6, reg.Z7}
	}
	name := func(op int) string { return fmt.Sprint("operation", op, v.name) }

	begin("execute"+v.name, "func(code *int32, n int, routines *uintptr, places **[64]float64, constants *float64, part int)")
	for _, p := range []struct {
		name string
		to   reg.Register
	}{{"code", m.code.Base}, {"n", m.end}, {"routines", m.routines.Base}, {"places", m.places.Base}, {"constants", m.constants.Base}, {"part", m.part}} {
		b.Load(b.Param(p.name), p.to)
	}
	b.IMUL3Q(operand.U32(instructionBytes), m.end, m.end)
	b.ADDQ(m.code.Base, m.end)
	for _, acc := range m.acc {
		b.VXORPD(acc, acc, acc)
	}
	m.dispatch()

	list := m.operations()
	for op, setUp := range list {
		begin(name(op), "func()")
		work := setUp()
		for i, acc := range m.acc {
			work(i, acc)
		}
		m.unlessNone(fieldStore, "stored", func(to mem) {
			for i, acc := range m.acc {
				b.VMOVUPD(acc, m.at(to, i))
			}
		})
		m.unlessNone(fieldFetch, "fetched", func(array mem) {
			for i := range m.acc {
				m.prefetch(array, i)
			}
		})
		step(m.code, instructionBytes)
		b.CMPQ(m.code.Base, m.end)
		b.JAE(operand.LabelRef("done"))
		m.dispatch()
		b.Label("done")
		end()
	}

	begin("routines"+v.name, "func(table *uintptr)")
	table, address := pointer("table"), b.GP64()
	for op := range list {
		b.LEAQ(operand.NewDataAddr(operand.Symbol{Name: "·" + name(op)}, 0), address)
		b.MOVQ(address, table.Offset(8*op))
	}
	b.RET()
}

// dispatch jumps to the instruction's routine. Its inputs tell avo which registers to leave alone.
func (m interpreter) dispatch() {
	target := loadInt32(m.code)
	b.MOVQ(m.routines.Idx(target, 8), target)
	live := []operand.Op{target, m.code.Base, m.routines.Base, m.places.Base, m.constants.Base, m.end, m.part}
	for _, acc := range m.acc {
		live = append(live, acc)
	}
	b.Instruction(&ir.Instruction{Opcode: "JMP", Operands: []operand.Op{target}, Inputs: live, IsTerminal: true})
}

func (m interpreter) address(index reg.Register) mem {
	if b.MOVQ(m.places.Idx(index, 8), index); !m.wide() {
		b.ADDQ(m.part, index)
	}
	return mem{Base: index}
}

func (m interpreter) place(field int) mem { return m.address(loadInt32(m.code.Offset(field))) }

func (m interpreter) unlessNone(field int, label string, use func(place mem)) {
	index := loadInt32(m.code.Offset(field))
	b.TESTQ(index, index)
	b.JS(operand.LabelRef(label))
	use(m.address(index))
	b.Label(label)
}

func (m interpreter) named() vector {
	return m.broadcast(m.constants.Idx(loadInt32(m.code.Offset(fieldB)), 8))
}

// operations is in the order of vec.Op.
func (m interpreter) operations() []operation {
	type (
		instruction = func(...operand.Op)
		work        = func(int, reg.Register)
	)
	pair := func(do instruction) operation {
		return func() work {
			x, y := m.place(fieldA), m.place(fieldB)
			return func(i int, acc reg.Register) { do(m.at(y, i), m.load(m.at(x, i)), acc) }
		}
	}
	on := func(do func(at mem, acc reg.Register)) operation {
		return func() work {
			x := m.place(fieldA)
			return func(i int, acc reg.Register) { do(m.at(x, i), acc) }
		}
	}
	single := func(do instruction) operation { return on(func(at mem, acc reg.Register) { do(at, acc, acc) }) }
	scaled := func(do instruction) operation {
		return func() work {
			x, k := m.place(fieldA), m.named()
			return func(i int, acc reg.Register) { do(m.at(x, i), k, acc) }
		}
	}
	with := func(k func() vector, do instruction) operation {
		return func() work {
			k := k()
			return func(_ int, acc reg.Register) { do(acc, k, acc) }
		}
	}
	// The instruction gives one particular operand if either is NaN, so it is done both ways round.
	extreme := func(do instruction) operation {
		return on(func(at mem, acc reg.Register) {
			x, other := m.load(at), m.vector()
			do(acc, x, other)
			do(x, acc, acc)
			b.VORPD(other, acc, acc)
		})
	}
	unary := func(do func(acc reg.Register)) operation {
		return func() work { return func(_ int, acc reg.Register) { do(acc) } }
	}
	return []operation{
		pair(b.VMULPD), pair(b.VFMADD231PD), pair(b.VFNMADD231PD), pair(b.VADDPD), pair(b.VSUBPD),
		func() work {
			x, y, zero := m.place(fieldA), m.place(fieldB), m.constant(0)
			return func(i int, acc reg.Register) { m.ifLess(acc, zero, m.at(x, i), m.load(m.at(y, i)), acc) }
		},
		on(func(at mem, acc reg.Register) { b.VMOVUPD(at, acc) }),
		single(b.VADDPD), single(b.VSUBPD), single(b.VMULPD), single(b.VDIVPD), extreme(b.VMINPD), extreme(b.VMAXPD),
		scaled(b.VMULPD), scaled(b.VFMADD231PD),
		with(m.named, func(o ...operand.Op) { b.VMOVAPD(o[1], o[2]) }), with(m.named, b.VADDPD), with(m.named, b.VMULPD), with(m.named, b.VDIVPD),
		unary(func(reg.Register) {}), unary(func(acc reg.Register) { b.VSQRTPD(acc, acc) }),
		with(func() vector { return m.bits(1<<63 - 1) }, b.VANDPD),
		unary(m.log), unary(m.exp),
	}
}

// horner returns the polynomial in x whose coefficients are given from the constant up.
func (v isa) horner(x reg.Register, terms int, coefficient func(power int) float64) vector {
	sum := v.constant(coefficient(terms - 1))
	for power := terms - 2; power >= 0; power-- {
		b.VFMADD213PD(v.constant(coefficient(power)), x, sum)
	}
	return sum
}

// log writes x as 2^k m, with m within a factor of √2 of 1, and sums the series of
// 2 artanh((m - 1)/(m + 1)).
func (v isa) log(x reg.Register) {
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
func (v isa) exp(x reg.Register) {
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
