package vec

import (
	"unsafe"

	"piclab/sim/internal/compute/vec/native"
)

// machineCode is a routine that runs natively.
type machineCode struct {
	entry    *byte
	literals []float64
	spills   int // in rows
}

// Compile falls back on the portable routine where the system lets no new code run.
func (a *assembly) Compile(code []Instruction, arrays int, wanted func(place int32) bool) Routine {
	b, lastStore := native.NewBuilder(), map[int32]int{}
	for i, in := range code {
		lastStore[in.Store] = i
	}
	acc := b.Number(0)
	for i, in := range code {
		acc = translate(b, acc, in)
		if in.Store != None {
			b.Set(int(in.Store), acc, lastStore[in.Store] == i && wanted(in.Store))
		}
		if in.Fetch != None {
			b.Prefetch(int(in.Fetch))
		}
	}
	assembled := b.Assemble(native.Layout{Lanes: Lanes, Width: a.width, Arrays: arrays, RowBytes: int(rowBytes)})
	entry, err := native.Install(assembled.Bytes)
	if err != nil {
		return portable{}.Compile(code, arrays, wanted)
	}
	return &machineCode{entry, assembled.Literals, 1 + assembled.Spills*a.width/Lanes}
}

func (c *machineCode) Run(m *Memory) {
	if len(m.spills) < c.spills {
		m.spills = NewRows(c.spills)
	}
	enter(c.entry, unsafe.SliceData(m.Arrays), 8*m.First, (*float64)(unsafe.Pointer(unsafe.SliceData(m.Rows))), unsafe.SliceData(m.Constants), unsafe.SliceData(c.literals), &m.spills[0][0])
}

var arithmetic = map[Op]native.Op{
	OpAddProduct: native.AddProduct, OpAddScaled: native.AddProduct, OpSubProduct: native.SubProduct,
	OpProduct: native.Mul, OpScaled: native.Mul, OpMul: native.Mul, OpMulConst: native.Mul,
	OpSum: native.Add, OpAdd: native.Add, OpAddConst: native.Add,
	OpDifference: native.Sub, OpSub: native.Sub, OpDiv: native.Div, OpSqrt: native.Sqrt, OpFloor: native.Floor,
}

func translate(b *native.Builder, acc native.Value, in Instruction) native.Value {
	args := []native.Value{acc}
	for _, place := range []int32{in.A, in.B}[:in.Op.Places()] {
		args = append(args, b.Get(int(place)))
	}
	if in.Op.takesConstant() {
		args = append(args, b.Constant(int(in.B)))
	}
	switch in.Op {
	case OpLoad, OpConst, OpSame:
		return args[len(args)-1]
	case OpProduct, OpScaled, OpSum, OpDifference:
		args = args[1:]
	case OpInvert:
		return b.Do(native.Div, args[1], acc)
	case OpSelect:
		return b.Do(native.IfLess, acc, b.Number(0), args[1], args[2])
	case OpMin:
		return b.Min(acc, args[1])
	case OpMax:
		return b.Max(acc, args[1])
	case OpClamp:
		return b.Clamp(acc, args[1])
	case OpAbs:
		return b.Abs(acc)
	case OpTable:
		return b.Piecewise(acc, in.Table.Pieces, in.Table.Row(int(in.B)))
	case OpLog:
		return b.Log(acc)
	case OpExp:
		return b.Exp(acc)
	}
	return b.Do(arithmetic[in.Op], args...)
}
