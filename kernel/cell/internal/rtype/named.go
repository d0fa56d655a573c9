package rtype

import (
	"cmp"
	"go/token"
	"reflect"
	"slices"
	"sync/atomic"
	"unsafe"
)

// Spec describes a type before its structure is known.
type Spec struct {
	// String is how the type prints, such as "main.Grid".
	String string
	// PkgPath is empty for a struct or an interface that has no name.
	PkgPath string
	// Shape has the kind and the memory layout that the type will have, and for a function as many
	// parameters and results.
	Shape reflect.Type
	// Methods is the number of methods of a pointer to the type.
	Methods int
}

// Draft is a type under construction. Its Type may be used in other types at once, which is how a
// type comes to refer to itself, but no value of it may be made before Define.
type Draft struct {
	value, pointer *header
}

var serial atomic.Uint32

// Declare starts a type that differs from every other.
func Declare(s Spec) Draft {
	d := Draft{allocate(s.Shape, s.String, s), allocate(reflect.TypeFor[*byte](), "*"+s.String, s)}
	if s.PkgPath != "" {
		d.value.flags |= flagNamed
	}
	(*pointerType)(unsafe.Pointer(d.pointer)).elem = d.value
	d.value.pointerToThisIndex = d.pointer.offset()
	return d
}

// allocate lays out a descriptor, its uncommon data, a function's parameters, and room for methods.
func allocate(shape reflect.Type, str string, s Spec) *header {
	methodsAt := unsafe.Sizeof(uncommon{}) + parameterBytes(shape)
	size := descriptorSize(shape.Kind()) + methodsAt + uintptr(s.Methods+1)*unsafe.Sizeof(method{})
	h := (*header)(keep(unsafe.Pointer(&make([]uintptr, size/word)[0])))
	h.str = text(str)
	h.hash = serial.Add(1) * 0x9e3779b1
	h.adopt(shape)
	*h.uncommon() = uncommon{pkgPath: text(s.PkgPath), methodsOffset: uint32(methodsAt)}
	return h
}

func parameterBytes(t reflect.Type) uintptr {
	if t.Kind() != reflect.Func {
		return 0
	}
	return uintptr(t.NumIn()+t.NumOut()) * word
}

func (h *header) uncommon() *uncommon {
	return (*uncommon)(unsafe.Add(unsafe.Pointer(h), descriptorSize(h.reflect().Kind())))
}

// adopt takes the structure of t, and keeps h's identity.
func (h *header) adopt(t reflect.Type) {
	to, from := unsafe.Pointer(h), keep(unsafe.Pointer(headerOf(t)))
	size := descriptorSize(t.Kind())
	identity := *h
	copy(bytesAt(to, 0, size), bytesAt(from, 0, size))
	parametersAt := size
	if h.flags&flagUncommon != 0 {
		parametersAt += unsafe.Sizeof(uncommon{})
	}
	n := parameterBytes(t)
	copy(bytesAt(to, size+unsafe.Sizeof(uncommon{}), n), bytesAt(from, parametersAt, n))
	h.str, h.hash, h.pointerToThisIndex = identity.str, identity.hash, identity.pointerToThisIndex
	h.flags = h.flags&^(flagExtraStar|flagNamed) | flagUncommon | identity.flags&flagNamed
}

// Type returns the type.
func (d Draft) Type() reflect.Type { return d.value.reflect() }

// Define gives the type its underlying type.
func (d Draft) Define(underlying reflect.Type) { d.value.adopt(underlying) }

// Method is a method of a type or of an interface.
type Method struct {
	Name, PkgPath string
	// Type is the signature, without a receiver.
	Type reflect.Type
	// OnPointer and OnValue are functions that take the receiver first, and whose parameters are
	// laid out as Type's are. OnValue is the zero Value if only the pointer has the method.
	OnPointer, OnValue reflect.Value
}

// sorted puts methods in the order in which the runtime expects them.
func sorted(methods []Method) []Method {
	hidden := func(m Method) int {
		if token.IsExported(m.Name) {
			return 0
		}
		return 1
	}
	return slices.SortedFunc(slices.Values(methods), func(a, b Method) int {
		return cmp.Or(hidden(a)-hidden(b), cmp.Compare(a.Name, b.Name), cmp.Compare(a.PkgPath, b.PkgPath))
	})
}

// SetMethods fills the method tables of the type and of the pointer to it. It may be called once,
// with no more methods than were declared.
func (d Draft) SetMethods(methods []Method) error {
	for _, m := range sorted(methods) {
		onPointer, err := entryPoint(m.OnPointer)
		if err != nil {
			return err
		}
		row := method{methodName(m.Name, m.PkgPath), headerOf(m.Type).offset(), onPointer, onPointer}
		d.pointer.addMethod(m.Name, row)
		if !m.OnValue.IsValid() {
			continue
		}
		if row.direct, err = entryPoint(m.OnValue); err != nil {
			return err
		}
		// An interface holds a value that is a single pointer itself, and a pointer to any other.
		if d.value.size == word && d.value.ptrBytes == word {
			row.viaInterface = row.direct
		}
		d.value.addMethod(m.Name, row)
	}
	return nil
}

func (h *header) addMethod(name string, row method) {
	u := h.uncommon()
	*(*method)(unsafe.Add(unsafe.Pointer(u), uintptr(u.methodsOffset)+uintptr(u.count)*unsafe.Sizeof(row))) = row
	u.count++
	if token.IsExported(name) {
		u.exported++
	}
}
