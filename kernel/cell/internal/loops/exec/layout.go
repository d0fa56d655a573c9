package exec

import (
	"reflect"
	"sync"
	"unsafe"

	"piclab/kernel/cell/internal/loops/ir"
)

// A Slot holds one value of the intermediate form. A float32 is in the low half of Bits.
type Slot struct {
	Bits    uint64
	Pointer unsafe.Pointer
}

// A Leaf is one number or pointer of a Go value.
type Leaf struct {
	Offset uintptr
	Kind   ir.Kind
	Width  ir.Width
	// Header marks a pointer, a length or a capacity.
	Header bool
}

// Large reports whether values of a type stay in memory. Their one leaf is their address, and whoever is handed
// that takes a copy at once.
func Large(t reflect.Type) bool { return t.Size() > 512 }

var leafLists sync.Map // reflect.Type to []Leaf

// Leaves returns the parts of a type in the order of memory. Each takes one slot.
func Leaves(t reflect.Type) []Leaf {
	if known, ok := leafLists.Load(t); ok {
		return known.([]Leaf)
	}
	list := []Leaf{{Kind: ir.Pointer}}
	if !Large(t) {
		list = appendLeaves(nil, t, 0)
	}
	leafLists.Store(t, list)
	return list
}

var widths = map[reflect.Kind]ir.Width{
	reflect.Bool: ir.Uint8, reflect.Int8: ir.Int8, reflect.Uint8: ir.Uint8, reflect.Int16: ir.Int16, reflect.Uint16: ir.Uint16,
	reflect.Int32: ir.Int32, reflect.Uint32: ir.Uint32,
}

func appendLeaves(list []Leaf, t reflect.Type, at uintptr) []Leaf {
	header := func(kind ir.Kind, word uintptr) Leaf { return Leaf{Offset: at + 8*word, Kind: kind, Header: true} }
	switch t.Kind() {
	case reflect.Float32:
		return append(list, Leaf{Offset: at, Kind: ir.Float32})
	case reflect.Float64:
		return append(list, Leaf{Offset: at, Kind: ir.Float64})
	case reflect.Complex64:
		return append(list, Leaf{Offset: at, Kind: ir.Float32}, Leaf{Offset: at + 4, Kind: ir.Float32})
	case reflect.Complex128:
		return append(list, Leaf{Offset: at, Kind: ir.Float64}, Leaf{Offset: at + 8, Kind: ir.Float64})
	case reflect.Pointer, reflect.UnsafePointer, reflect.Func, reflect.Map, reflect.Chan:
		return append(list, header(ir.Pointer, 0))
	case reflect.Interface:
		return append(list, header(ir.Pointer, 0), header(ir.Pointer, 1))
	case reflect.String:
		return append(list, header(ir.Pointer, 0), header(ir.Int, 1))
	case reflect.Slice:
		return append(list, header(ir.Pointer, 0), header(ir.Int, 1), header(ir.Int, 2))
	case reflect.Array:
		for offset := uintptr(0); offset < t.Size(); offset += t.Elem().Size() {
			list = appendLeaves(list, t.Elem(), at+offset)
		}
		return list
	case reflect.Struct:
		for f := range t.Fields() {
			list = appendLeaves(list, f.Type, at+f.Offset)
		}
		return list
	default:
		return append(list, Leaf{Offset: at, Kind: ir.Int, Width: widths[t.Kind()]})
	}
}

// loadNumber reads an integer or the bits of a float.
func loadNumber(p unsafe.Pointer, w ir.Width) uint64 {
	switch w {
	case ir.Word:
		return *(*uint64)(p)
	case ir.Int8, ir.Uint8:
		return uint64(w.Extend(int64(*(*uint8)(p))))
	case ir.Int16, ir.Uint16:
		return uint64(w.Extend(int64(*(*uint16)(p))))
	default:
		return uint64(w.Extend(int64(*(*uint32)(p))))
	}
}

func storeNumber(p unsafe.Pointer, w ir.Width, bits uint64) {
	switch w {
	case ir.Word:
		*(*uint64)(p) = bits
	case ir.Int8, ir.Uint8:
		*(*uint8)(p) = uint8(bits)
	case ir.Int16, ir.Uint16:
		*(*uint16)(p) = uint16(bits)
	default:
		*(*uint32)(p) = uint32(bits)
	}
}

// storedWidth is the width that moves a number of any kind.
func storedWidth(kind ir.Kind, w ir.Width) ir.Width {
	if kind == ir.Float32 {
		return ir.Uint32
	}
	return w
}

// Load reads a value's leaves from memory into slots.
func Load(slots []Slot, leaves []Leaf, from unsafe.Pointer) {
	for i, leaf := range leaves {
		if p := unsafe.Add(from, leaf.Offset); leaf.Kind == ir.Pointer {
			slots[i].Pointer = *(*unsafe.Pointer)(p)
		} else {
			slots[i].Bits = loadNumber(p, storedWidth(leaf.Kind, leaf.Width))
		}
	}
}

// Store is the reverse of Load.
func Store(to unsafe.Pointer, leaves []Leaf, slots []Slot) {
	for i, leaf := range leaves {
		if p := unsafe.Add(to, leaf.Offset); leaf.Kind == ir.Pointer {
			*(*unsafe.Pointer)(p) = slots[i].Pointer
		} else {
			storeNumber(p, storedWidth(leaf.Kind, leaf.Width), slots[i].Bits)
		}
	}
}

// Pack writes v, which is assignable to t, to the first slots, and returns the others.
func Pack(slots []Slot, t reflect.Type, v reflect.Value) []Slot {
	held, leaves := reflect.New(t), Leaves(t)
	held.Elem().Set(v)
	if Large(t) {
		slots[0].Pointer = held.UnsafePointer()
	} else {
		Load(slots, leaves, held.UnsafePointer())
	}
	return slots[len(leaves):]
}

// unpack returns the values that are in slots.
func unpack(slots []Slot, types []reflect.Type) []reflect.Value {
	values := make([]reflect.Value, len(types))
	for i, t := range types {
		held, leaves := reflect.New(t), Leaves(t)
		if Large(t) {
			held.Elem().Set(reflect.NewAt(t, slots[0].Pointer).Elem())
		} else {
			Store(held.UnsafePointer(), leaves, slots)
		}
		values[i], slots = held.Elem(), slots[len(leaves):]
	}
	return values
}

func packAll(slots []Slot, types []reflect.Type, values []reflect.Value) {
	for i, t := range types {
		slots = Pack(slots, t, values[i])
	}
}

// SlotsFor returns how many slots a list of values takes.
func SlotsFor(types []reflect.Type) (n int) {
	for _, t := range types {
		n += len(Leaves(t))
	}
	return n
}
