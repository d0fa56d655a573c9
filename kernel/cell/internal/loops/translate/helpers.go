package translate

import (
	"cmp"
	"reflect"
	"slices"
	"unsafe"

	"piclab/kernel/cell/internal/loops/core"
	"piclab/kernel/cell/internal/loops/exec"
	"piclab/kernel/cell/internal/loops/ir"
	"piclab/kernel/cell/internal/rt"
	"piclab/kernel/cell/internal/rtype"
)

// reasons say, for a report, what a statement does whose helper is called by reflection. Those that have none are cheap, or
// go with another that has one.
var reasons = map[core.Role]string{
	core.AppendSlice: "appends a string", core.Clear: "clears a map, or a slice that has pointers", core.Copy: "copies a string",
	core.Convert: "converts a string or a slice", core.Equal: "compares interfaces, strings inside values, or large values",
	core.Make: "makes a map or a channel", core.Cast: "converts an unsafe pointer",
}

// helper does the work of one of package rt's functions.
func (b *body) helper(symbol core.Symbol, args []value) []value {
	var out reflect.Type
	if t := symbol.Value.Type(); t.NumOut() > 0 {
		out = t.Out(0)
	}
	switch symbol.Role {
	case core.Poll, core.Begin, core.End:
		// Go polls after each call that it makes for compiled code.
		b.computing = symbol.Role == core.Begin
		return nil
	case core.Offset:
		return []value{scalar(out, b.address(b.stride(memory(out.Elem(), args[0].parts[0]), args[1].parts[0], symbol.Stride)))}
	case core.Element:
		return []value{scalar(out, b.address(b.stride(memory(out.Elem(), args[0].parts[0]), args[1].parts[0], out.Elem().Size())))}
	case core.Cast:
		if sameLeaves(args[0].t, out) {
			return []value{{out, args[0].parts}}
		}
	case core.Convert:
		if number := func(t reflect.Type) bool { return isInteger(t) || isFloat(t) }; number(args[0].t) && number(out) {
			return []value{b.convert(args[0], out)}
		}
	case core.Equal:
		if !exec.Large(args[0].t) && equalByParts(args[0].t) {
			return []value{b.allEqual(args[0], args[1])}
		}
	case core.Slice:
		return b.unlessPanic(symbol, args, func(rare *ir.Block) []value { return []value{b.slice(args, out, rare)} })
	case core.Make:
		length, capacity := args[0].parts[0], args[1].parts[0]
		if out.Kind() == reflect.Slice && length.IsConst() && capacity.IsConst() && !exec.Large(out.Elem()) &&
			uint64(length.Imm) <= uint64(capacity.Imm) && uint64(capacity.Imm) <= mostRecycled {
			return []value{scalar(out, b.fresh(reflect.ArrayOf(int(capacity.Imm), out.Elem())), length, capacity)}
		}
	case core.Clone:
		if table := symbol.Value.Call(nil)[0]; table.Len() <= mostRecycled {
			array := reflect.ArrayOf(table.Len(), out.Elem())
			p, n := b.fresh(array), b.Int(int64(table.Len()))
			b.store(memory(array, p), b.constant(table.Convert(array)))
			return []value{scalar(out, p, n, n)}
		}
	case core.Dispatch:
		return b.dispatch(symbol, args)
	case core.Append:
		return []value{b.append(symbol, args[0], args[1:])}
	default:
	}
	e := goExit(symbol.Value, cmp.Or(symbol.Name, reasons[symbol.Role]))
	if e.Quick, e.Computing = quickHelper(symbol, out), b.computing; e.Quick != nil {
		e.Why = ""
	}
	return b.take(ir.Exit, e, args, e.Signature.Out)
}

func sameLeaves(a, b reflect.Type) bool {
	return a.Size() == b.Size() && slices.Equal(exec.Leaves(a), exec.Leaves(b))
}

// equalByParts reports whether == on a type compares all its leaves, and nothing else.
func equalByParts(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.String, reflect.Interface:
		return false
	case reflect.Array:
		return equalByParts(t.Elem())
	case reflect.Struct:
		for f := range t.Fields() {
			if f.Name == "_" || !equalByParts(f.Type) {
				return false
			}
		}
	default:
	}
	return true
}

// slice is s[low:high:max] of a string, a slice or a pointer to an array.
func (b *body) slice(args []value, out reflect.Type, outside *ir.Block) value {
	s, low, high := args[0], args[1].parts[0], args[2].parts[0]
	limit, element := s.parts[len(s.parts)-1], byteType
	if s.t.Kind() == reflect.Pointer {
		limit = b.Int(int64(s.t.Elem().Len()))
	}
	if out.Kind() == reflect.Slice {
		element = out.Elem()
	}
	if len(args) == 4 {
		b.JumpIf(ir.Test{Cond: ir.Below, A: limit, B: args[3].parts[0]}, outside)
		limit = args[3].parts[0]
	}
	b.JumpIf(ir.Test{Cond: ir.Below, A: limit, B: high}, outside)
	b.JumpIf(ir.Test{Cond: ir.Below, A: high, B: low}, outside)
	length, capacity := b.Binary(ir.Sub, high, low), b.Binary(ir.Sub, limit, low)
	// With no capacity left the pointer stays where it was, or it would point at the next object on the heap.
	someLeft := b.Binary(ir.ShiftRight, b.Binary(ir.Sub, b.Int(0), capacity), b.Int(63))
	first := b.address(b.stride(memory(element, s.parts[0]), b.Binary(ir.And, low, someLeft), element.Size()))
	return value{out, []*ir.Value{first, length, capacity}[:len(exec.Leaves(out))]}
}

func (b *body) append(symbol core.Symbol, s value, more []value) value {
	element, n := s.t.Elem(), len(more)
	if exec.Large(element) || element.Size() == 0 {
		return b.callGo(symbol.Value, "appends elements of over 512 bytes", append([]value{s}, more...))[0]
	}
	length := b.Binary(ir.Add, s.parts[1], b.Int(int64(n)))
	full, after, roomy := &ir.Block{Cold: true}, &ir.Block{}, b.declare(s.t, 0)
	b.store(roomy, s)
	b.JumpIf(ir.Test{Cond: ir.Less, A: s.parts[2], B: length}, full)
	b.aside(full, func() {
		raw, e := rtype.Raw(element), goExit(rt.Grow(s.t, n), "")
		e.Quick = func(args []exec.Slot) bool {
			old := sliceIn(args)
			if !small(old.Len+n, 2*element.Size()) {
				return false
			}
			setSlice(args, raw.Grow(old, n))
			return true
		}
		b.store(roomy, b.take(ir.Exit, e, []value{s}, e.Signature.Out)[0])
	}, after)
	b.Start(after)
	grown := b.load(roomy).parts
	for i, v := range more {
		b.store(b.advance(b.stride(memory(element, grown[0]), s.parts[1], element.Size()), int64(i)*int64(element.Size())), v)
	}
	return scalar(s.t, grown[0], length, grown[2])
}

// small reports whether n values of a size are too few for package rt to ask whether they fit in memory.
func small(n int, size uintptr) bool {
	return 0 <= n && n <= rt.Unchecked && size <= rt.Unchecked && uintptr(n)*size <= rt.Unchecked
}

func sliceIn(slots []exec.Slot) rtype.Slice {
	return rtype.Slice{Data: slots[0].Pointer, Len: int(slots[1].Bits), Cap: int(slots[2].Bits)}
}

func setSlice(slots []exec.Slot, s rtype.Slice) {
	slots[0].Pointer, slots[1].Bits, slots[2].Bits = s.Data, uint64(s.Len), uint64(s.Cap)
}

// quickHelper returns the usual case of a helper, done without reflection, or nil.
func quickHelper(symbol core.Symbol, out reflect.Type) func([]exec.Slot) bool {
	switch t := symbol.Value.Type(); {
	case symbol.Role == core.Closure:
		function, captured := symbol.Function, t.NumIn()
		return func(args []exec.Slot) bool {
			args[0].Pointer = unsafe.Pointer(function.Bind(args[:captured]))
			return true
		}
	case symbol.Role == core.New && small(1, out.Elem().Size()):
		raw := rtype.Raw(out.Elem())
		return func(args []exec.Slot) bool {
			args[0].Pointer = raw.New()
			return true
		}
	case symbol.Role == core.Make && out.Kind() == reflect.Slice:
		raw, size := rtype.Raw(out.Elem()), out.Elem().Size()
		return func(args []exec.Slot) bool {
			length, capacity := int(args[0].Bits), int(args[1].Bits)
			if length < 0 || length > capacity || !small(capacity, size) {
				return false
			}
			setSlice(args, rtype.Slice{Data: raw.NewArray(capacity), Len: length, Cap: capacity})
			return true
		}
	case symbol.Role == core.AppendSlice && t.In(1).Kind() == reflect.Slice:
		raw, size := rtype.Raw(out.Elem()), out.Elem().Size()
		return func(args []exec.Slot) bool {
			s, more := sliceIn(args), sliceIn(args[3:])
			if s.Cap-s.Len < more.Len {
				if size == 0 || !small(s.Len+more.Len, 2*size) {
					return false
				}
				s = raw.Grow(s, more.Len)
			}
			if more.Len > 0 {
				raw.Copy(rtype.Slice{Data: unsafe.Add(s.Data, uintptr(s.Len)*size), Len: more.Len, Cap: more.Len}, more)
			}
			s.Len += more.Len
			setSlice(args, s)
			return true
		}
	case symbol.Role == core.Clone:
		table, raw := symbol.Value.Call(nil)[0], rtype.Raw(out.Elem())
		from := rtype.Slice{Data: table.UnsafePointer(), Len: table.Len(), Cap: table.Len()}
		return func(args []exec.Slot) bool {
			to := rtype.Slice{Data: raw.NewArray(from.Len), Len: from.Len, Cap: from.Len}
			raw.Copy(to, from)
			setSlice(args, to)
			return true
		}
	case symbol.Role == core.Copy && t.In(1).Kind() == reflect.Slice:
		raw := rtype.Raw(t.In(0).Elem())
		return func(args []exec.Slot) bool {
			args[0].Bits = uint64(raw.Copy(sliceIn(args), sliceIn(args[3:])))
			return true
		}
	case symbol.Role == core.MapGet || symbol.Role == core.MapSet:
		return quickMap(t.In(0), symbol.Role == core.MapSet)
	case symbol.Role == core.Clear && t.In(0).Kind() == reflect.Slice && onlyNumbers(t.In(0).Elem()):
		size := int(t.In(0).Elem().Size())
		return func(args []exec.Slot) bool {
			clear(unsafe.Slice((*byte)(args[0].Pointer), int(args[1].Bits)*size))
			return true
		}
	}
	return nil
}

func onlyNumbers(t reflect.Type) bool {
	return !slices.ContainsFunc(exec.Leaves(t), func(leaf exec.Leaf) bool { return leaf.Kind == ir.Pointer })
}
