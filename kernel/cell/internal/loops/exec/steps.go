package exec

import "piclab/kernel/cell/internal/loops/ir"

// SetPortable makes c run f with the portable executor. f has been allocated for the zero ir.Target.
func (c *Code) SetPortable(f *ir.Func) {
	steps, starts := []step{{code: leaveFrame, op: ir.Unreachable}}, make([]uint32, len(f.Blocks))
	for i, b := range f.Blocks {
		starts[i] = uint32(len(steps))
		for _, v := range b.Values {
			if v.Op != ir.Jump && v.Op != ir.Branch {
				steps = append(steps, stepFor(f, v))
			}
		}
		if len(b.Succs) == 0 {
			continue
		}
		next := b.Succs[len(b.Succs)-1]
		if b.Last().Op == ir.Branch {
			s, taken := stepFor(f, b.Last()), b.Succs[0]
			if s.c = 0; taken.Index == i+1 {
				s.c, taken, next = 1, next, taken
			}
			s.to = uint32(taken.Destination().Index)
			steps = append(steps, specialised(s))
		}
		if next.Index != i+1 {
			steps = append(steps, step{code: jump, op: ir.Jump, to: uint32(next.Destination().Index)})
		}
	}
	for i, s := range steps {
		if s.op == ir.Jump || s.op == ir.Branch {
			steps[i].to = starts[s.to]
		}
	}
	c.steps, c.start = steps, 1
	c.setFrame(f)
}

// specialised gives a branch on signed integers an opcode of its own.
func specialised(s step) step {
	if ir.Kind(s.shift) != ir.Int || s.cond > ir.LessEqual {
		return s
	}
	if s.c != 0 {
		// The opposite of a < b is b <= a.
		s.cond, s.a, s.b = s.cond^1, s.b, s.a
	}
	s.code = ifEqual + opcode(s.cond)
	return s
}

var plainCodes = map[ir.Op]opcode{
	ir.Extend: extend, ir.Bits: moveNumber, ir.Address: address, ir.Poll: pollStop,
	ir.Exit: leaveFrame, ir.Call: leaveFrame, ir.Return: leaveFrame, ir.Unreachable: leaveFrame,
}

func stepFor(f *ir.Func, v *ir.Value) step {
	slot := func(v *ir.Value) uint32 {
		if v == nil {
			v = f.Int(0)
		}
		return uint32(v.Place.N * slotSize)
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
	switch v.Op {
	case ir.Result, ir.Argument:
		s.imm = (s.imm + int64(f.Size)) * int64(slotSize)
	case ir.Get, ir.Put:
		s.imm *= int64(slotSize)
	default:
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
		s.code, s.a = choose(moveNumber, movePointer), uint32(s.imm)
	case v.Op == ir.Put || v.Op == ir.Argument:
		s.code, s.to, s.a = choose(moveNumber, movePointer), uint32(s.imm), s.c
	case v.Atomic:
		s.code = loadAtomic
	case v.Op == ir.Load || v.Op == ir.Store:
		s.code, s.width = choose(loadWord, loadPointer), storedWidth(kind, v.Width)
		if s.width != ir.Word {
			s.code = loadNarrow
		}
		if v.Op == ir.Store {
			s.code += storeWord - loadWord
		}
	case v.Op == ir.Check && v.Cond == ir.BelowEqual:
		s.code = checkIndex
	case v.Op == ir.Check && v.Cond == ir.Equal && v.A.Kind == ir.Pointer:
		s.code = checkPointer
	case v.Op == ir.Compare || v.Op == ir.Check || v.Op == ir.Branch:
		s.code, s.shift = anyTest, uint8(v.A.Kind)
	case v.Op == ir.Convert:
		s.code = conversionCode(v)
	case v.Op == ir.ShiftLeft && v.B.IsConst() && uint64(v.B.Imm) < 64:
		s.code = shiftLeft
	case kind == ir.Int && v.Op <= ir.Mul:
		s.code = addInt + opcode(v.Op-ir.Add)
	case kind == ir.Int:
		s.code = otherInt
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
