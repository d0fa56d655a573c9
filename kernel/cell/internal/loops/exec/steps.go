package exec

import "piclab/kernel/cell/internal/loops/ir"

// SetPortable makes c run f with the portable executor. f has been allocated for the zero ir.Target.
func (c *Code) SetPortable(f *ir.Func) {
	steps, starts := []step{{code: unreachable}}, make([]int32, len(f.Blocks))
	for i, b := range f.Blocks {
		starts[i] = int32(len(steps))
		for _, v := range b.Values {
			s := stepFor(f, v)
			switch {
			case v.Op == ir.Jump && b.Succs[0].Index == i+1:
				continue
			case v.Op == ir.Jump || v.Op == ir.Branch:
				s.to, s.c = int32(b.Succs[0].Destination().Index), int32(b.Succs[len(b.Succs)-1].Destination().Index)
			}
			steps = append(steps, s)
		}
	}
	for i, s := range steps {
		if s.op == ir.Jump || s.op == ir.Branch {
			steps[i].to, steps[i].c = starts[s.to], starts[s.c]
		}
	}
	c.steps, c.start = steps, 1
	c.setFrame(f)
}

var (
	plainCodes = map[ir.Op]opcode{
		ir.Extend: extend, ir.Bits: moveNumber, ir.Address: address, ir.Poll: pollStop, ir.Exit: exitToGo, ir.Call: callClosure,
		ir.Jump: jump, ir.Return: returnToCaller, ir.Unreachable: unreachable,
	}
	testCodes = [...]opcode{ir.Int: testInt, ir.Pointer: testPointer, ir.Float64: testFloat, ir.Float32: testFloat32}
)

func stepFor(f *ir.Func, v *ir.Value) step {
	slot := func(v *ir.Value) int32 {
		if v == nil {
			return -1
		}
		return int32(v.Place.N)
	}
	s := step{op: v.Op, width: v.Width, cond: v.Cond, shift: v.Shift, to: slot(v), a: slot(v.A), b: slot(v.B), c: slot(v.C), imm: v.Imm}
	kind := v.Kind
	if v.C != nil {
		kind = v.C.Kind
	}
	choose := func(number, pointer opcode) opcode {
		if kind == ir.Pointer {
			return pointer
		}
		return number
	}
	if v.Op == ir.Result || v.Op == ir.Argument {
		s.imm += int64(f.Size)
	}
	switch code, plain := plainCodes[v.Op]; {
	case plain:
		s.code = code
	case v.Op == ir.Const:
		s.code = choose(setNumber, setPointer)
	case v.Op == ir.Move:
		s.code = choose(moveNumber, movePointer)
	case v.Op == ir.Get && v.B != nil:
		s.code = choose(getNumber, getPointer)
	case v.Op == ir.Put && v.B != nil:
		s.code = choose(putNumber, putPointer)
	case v.Op == ir.Get || v.Op == ir.Result:
		s.code, s.a = choose(moveNumber, movePointer), int32(s.imm)
	case v.Op == ir.Put || v.Op == ir.Argument:
		s.code, s.to, s.a = choose(moveNumber, movePointer), int32(s.imm), s.c
	case v.Op == ir.Load || v.Op == ir.Store:
		s.code, s.width = choose(loadWord, loadPointer), storedWidth(kind, v.Width)
		if s.width != ir.Word {
			s.code = loadNarrow
		}
		if v.Op == ir.Store {
			s.code += storeWord - loadWord
		}
	case v.Op == ir.Compare || v.Op == ir.Check || v.Op == ir.Branch:
		s.code = testCodes[v.A.Kind]
	case v.Op == ir.Convert:
		s.code = conversionCode(v)
	case kind == ir.Int:
		s.code = min(addInt+opcode(v.Op-ir.Add), otherInt)
	case kind == ir.Float64:
		s.code = min(addFloat+opcode(v.Op-ir.Add), otherFloat)
	default:
		s.code = anyFloat32
	}
	return s
}

func conversionCode(v *ir.Value) opcode {
	switch {
	case v.Kind == ir.Int && v.Width == ir.Int32:
		return floatToInt32
	case v.Kind == ir.Int:
		return floatToInt
	case v.A.Kind == ir.Int && v.Kind == ir.Float32:
		return intToFloat32
	case v.A.Kind == ir.Int:
		return intToFloat
	case v.Kind == ir.Float64:
		return widen
	default:
		return narrow
	}
}
