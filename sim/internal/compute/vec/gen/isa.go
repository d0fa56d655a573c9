package main

import (
	"math"

	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// An isa is an instruction set. The methods in this file hide all that differs
// between them.
type isa struct {
	name  string
	width int // float64 values in a register
}

type (
	vector = reg.VecVirtual
	mem    = operand.Mem
)

func (v isa) wide() bool { return v.width == 8 }
func (v isa) bytes() int { return 8 * v.width }

func (v isa) vector() vector {
	if v.wide() {
		return b.ZMM()
	}
	return b.YMM()
}

func (v isa) vectors(n int) []vector {
	list := make([]vector, n)
	for i := range list {
		list[i] = v.vector()
	}
	return list
}

// at addresses the ith vector after m.
func (v isa) at(m mem, i int) mem { return m.Offset(i * v.bytes()) }

func (v isa) load(m mem) vector {
	r := v.vector()
	b.VMOVUPD(m, r)
	return r
}

func (v isa) broadcast(from operand.Op) vector {
	r := v.vector()
	b.VBROADCASTSD(from, r)
	return r
}

// bits builds a constant from an immediate: a data symbol would need R15 in a plugin.
func (v isa) bits(pattern uint64) vector {
	g, x := b.GP64(), b.XMM()
	b.MOVQ(operand.U64(pattern), g)
	b.VMOVQ(g, x)
	return v.broadcast(x)
}

func (v isa) constant(c float64) vector { return v.bits(math.Float64bits(c)) }

func (v isa) param(name string) vector {
	p, err := b.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return v.broadcast(p.Addr)
}

func (v isa) floor(src, dst vector) {
	const down = operand.U8(9)
	if v.wide() {
		b.VRNDSCALEPD(down, src, dst)
	} else {
		b.VROUNDPD(down, src, dst)
	}
}

// storeInts truncates src and stores it as int32.
func (v isa) storeInts(src vector, dst mem) {
	if v.wide() {
		b.VCVTTPD2DQ(src, src.AsY())
		b.VMOVDQU(src.AsY(), dst)
	} else {
		b.VCVTTPD2DQY(src, src.AsX())
		b.VMOVDQU(src.AsX(), dst)
	}
}

// pairMerger returns the function that takes the pairs (a, b) and (c, d) of the even lanes and of
// the odd ones, and returns (a, b, c, d) for each lane in turn.
func (v isa) pairMerger() func(even, odd [2]vector) []vector {
	pick := func(control uint8, x, y vector) vector {
		r := v.vector()
		if v.wide() {
			b.VSHUFF64X2(operand.U8(control), y, x, r)
		} else {
			b.VPERM2F128(operand.U8(control), y, x, r)
		}
		return r
	}
	return func(even, odd [2]vector) (quads []vector) {
		if !v.wide() {
			return []vector{pick(0x20, even[0], even[1]), pick(0x20, odd[0], odd[1]), pick(0x31, even[0], even[1]), pick(0x31, odd[0], odd[1])}
		}
		for _, half := range []uint8{0x44, 0xee} {
			x, y := pick(half, even[0], even[1]), pick(half, odd[0], odd[1])
			quads = append(quads, pick(0x88, x, y), pick(0xdd, x, y))
		}
		return quads
	}
}

// insert loads two values into the ith 128 bits of r. The first call overwrites the rest.
func (v isa) insert(i int, from mem, r vector) {
	switch {
	case i == 0 && v.wide():
		b.VBROADCASTF64X2(from, r)
	case i == 0:
		b.VBROADCASTF128(from, r)
	case v.wide():
		b.VINSERTF64X2(operand.U8(i), from, r, r)
	default:
		b.VINSERTF128(operand.U8(i), from, r, r)
	}
}

// fours loads four values for a lane, and if there is room, four for the lane after next.
func (v isa) fours(address func(lane int) mem, lane int) vector {
	if !v.wide() {
		return v.load(address(lane))
	}
	r := v.vector()
	b.VBROADCASTF64X4(address(lane), r)
	b.VINSERTF64X4(operand.U8(1), address(lane+2), r, r)
	return r
}

// alternate returns every other 128 bits of two vectors, from the first or the second.
func (v isa) alternate(from [2]vector, start int) vector {
	r := v.vector()
	if v.wide() {
		b.VSHUFF64X2([]operand.U8{0x88, 0xdd}[start], from[1], from[0], r)
	} else {
		b.VPERM2F128([]operand.U8{0x20, 0x31}[start], from[1], from[0], r)
	}
	return r
}

// reduce folds the lanes of r into its first.
func (v isa) reduce(r vector, fold func(...operand.Op)) reg.Register {
	if v.wide() {
		y := b.YMM()
		b.VEXTRACTF64X4(operand.U8(1), r, y)
		fold(y, r.AsY(), r.AsY())
	}
	x := b.XMM()
	b.VEXTRACTF128(operand.U8(1), r.AsY(), x)
	fold(x, r.AsX(), r.AsX())
	b.VUNPCKHPD(r.AsX(), r.AsX(), x)
	fold(x, r.AsX(), r.AsX())
	return r.AsX()
}

func begin(name, signature string) {
	b.TEXT(name, b.NOSPLIT, signature)
	b.Pragma("noescape")
}

func end() {
	b.VZEROUPPER()
	b.RET()
}

func integer(name string) reg.Register { return b.Load(b.Param(name), b.GP64()) }
func pointer(name string) mem          { return mem{Base: integer(name)} }

func step(m mem, bytes int) { b.ADDQ(operand.I32(bytes), m.Base) }

func clone(m mem) mem {
	r := b.GP64()
	b.LEAQ(m, r)
	return mem{Base: r}
}

func loadInt32(m mem) reg.Register {
	r := b.GP64()
	b.MOVLQSX(m, r)
	return r
}

func count(n int) reg.Register {
	r := b.GP64()
	b.MOVQ(operand.U32(n), r)
	return r
}

// repeat runs body n times, for n of at least 1, and leaves n at zero.
func repeat(label string, n operand.Op, body func()) {
	b.Label(label)
	body()
	b.DECQ(n)
	b.JNZ(operand.LabelRef(label))
}
