package amd64

import (
	"piclab/internal/x86"
	"piclab/kernel/cell/internal/loops/ir"
)

func (e *emitter) memory(v *ir.Value) {
	switch v.Op {
	case ir.Move:
		if r := e.registerOf(v); r >= 0 {
			e.load(r, v.A)
		} else {
			e.store(e.place(v).Operand, v.A, ir.Word)
		}
	case ir.Address:
		r := e.target(v)
		e.General(true, r, e.address(v), opAddress)
		e.finish(v, r)
	case ir.Load, ir.Get, ir.Result:
		r := e.target(v)
		e.loadRegister(r, e.address(v), v.Kind, v.Width)
		e.finish(v, r)
	case ir.Store:
		if v.C.Kind == ir.Pointer {
			e.storePointer(v)
		} else {
			e.store(e.address(v), v.C, v.Width)
		}
	default:
		e.store(e.address(v), v.C, ir.Word)
	}
}

// address returns the memory that v reads or writes. It may use AX and DX, and for a store leaves AX free.
func (e *emitter) address(v *ir.Value) x86.Operand {
	kind := v.Kind
	if v.C != nil {
		kind = v.C.Kind
	}
	switch {
	case v.Op == ir.Result || v.Op == ir.Argument:
		return slotOf(kind, e.f.Size+int(v.Imm))
	case v.A == nil && v.B == nil:
		return slotOf(kind, int(v.Imm))
	case v.A == nil:
		index := e.held(v.B, dx)
		e.General(true, dx, x86.Indexed(index, index, 0, 0), opAddress)
		return x86.Indexed(frame, dx, 3, slotOf(kind, int(v.Imm)).Offset)
	case v.B == nil:
		return x86.Memory(e.held(v.A, dx), int(v.Imm))
	case e.registerOf(v.A) >= 0 || e.registerOf(v.B) >= 0:
		return x86.Indexed(e.held(v.A, dx), e.held(v.B, dx), v.Shift, int(v.Imm))
	default:
		e.General(true, dx, x86.Indexed(e.held(v.A, ax), e.held(v.B, dx), v.Shift, 0), opAddress)
		return x86.Memory(dx, int(v.Imm))
	}
}

func (e *emitter) loadRegister(r int, from x86.Operand, kind ir.Kind, w ir.Width) {
	if kind.IsFloat() {
		e.VEX(scalar(kind, vecLoad), false, r, 0, from)
	} else {
		e.loadNumber(r, operand{Operand: from}, w)
	}
}

var extensions = [...][]byte{
	ir.Word: {opLoad}, ir.Int8: {0x0f, 0xbe}, ir.Uint8: {0x0f, 0xb6}, ir.Int16: {0x0f, 0xbf}, ir.Uint16: {0x0f, 0xb7}, ir.Int32: {0x63},
}

// loadNumber extends an integer to 64 bits. from is not a constant.
func (e *emitter) loadNumber(r int, from operand, w ir.Width) {
	if w == ir.Uint32 {
		e.General(false, r, from.Operand, opLoad)
	} else {
		e.op(r, from, extensions[w]...)
	}
}

// store writes a value to memory. It may use AX.
func (e *emitter) store(to x86.Operand, v *ir.Value, w ir.Width) {
	switch {
	case v.Kind != ir.Float32 && w == ir.Word && immediate(v):
		e.setImmediate(to, int(v.Imm))
	case v.Kind.IsFloat():
		e.storeRegister(to, v.Kind, e.held(v, scratch))
	case w == ir.Int8 || w == ir.Uint8:
		e.General(false, e.held(v, ax), to, 0x88)
	case w == ir.Int16 || w == ir.Uint16:
		r := e.held(v, ax)
		e.Bytes(0x66)
		e.General(false, r, to, opStore)
	default:
		e.General(w == ir.Word, e.held(v, ax), to, opStore)
	}
}

// storePointer leaves the store to Go while the collector is marking.
func (e *emitter) storePointer(v *ir.Value) {
	marking, done, to := e.newLabel(), e.newLabel(), e.address(v)
	e.op(ax, e.constant(int64(e.layout.Marking)), opLoad)
	e.General(false, aluCompare, x86.Memory(ax, 0), 0x83)
	e.Bytes(0)
	e.jumpIf(notEqual, marking)
	e.store(to, v.C, ir.Word)
	e.bind(done)
	e.aside = append(e.aside, func() {
		e.bind(marking)
		e.General(true, ax, to, opAddress)
		e.storeRegister(pointer(e.f.Size+ir.FirstArgument), ir.Pointer, ax)
		e.store(pointer(e.f.Size+ir.FirstArgument+1), v.C, ir.Word)
		e.exit(v, ir.BarrierExit)
		e.jump(done)
	})
}
