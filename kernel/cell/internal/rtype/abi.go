package rtype

import (
	"encoding/binary"
	"go/token"
	"reflect"
	"sync"
	"unsafe"
)

// The structs below have the layout of their namesakes in the runtime's internal/abi.

type header struct {
	size, ptrBytes          uintptr
	hash                    uint32
	flags, align, _, kind   uint8
	equal, gcData           unsafe.Pointer
	str, pointerToThisIndex int32
}

const (
	flagUncommon  = 1 << 0
	flagExtraStar = 1 << 1
	flagNamed     = 1 << 2
)

type uncommon struct {
	pkgPath          int32
	count, exported  uint16
	methodsOffset, _ uint32
}

type method struct{ name, typ, viaInterface, direct int32 }

type pointerType struct {
	header
	elem *header
}

type structType struct {
	header
	pkgPath *byte
	fields  []structField
}

type structField struct {
	name *byte
	_    *header // type
	_    uintptr // offset
}

type interfaceType struct {
	header
	_       *byte // package path
	methods []struct{ name, typ int32 }
}

// words is an interface value: a type or an itab, and the data.
type words struct{ tab, data unsafe.Pointer }

type itab struct {
	_, _ *header
	_    uint32
	code [1]uintptr
}

const word = unsafe.Sizeof(uintptr(0))

// addReflectOff registers a pointer, keeps it alive, and returns the offset that stands for it in a
// type made at run time. The Go project has promised to keep it (go.dev/issue/67401).
//
//go:linkname addReflectOff reflect.addReflectOff
func addReflectOff(p unsafe.Pointer) int32

func headerOf(t reflect.Type) *header { return (*header)((*words)(unsafe.Pointer(&t)).data) }

func (h *header) reflect() reflect.Type {
	t := reflect.TypeFor[int]()
	(*words)(unsafe.Pointer(&t)).data = unsafe.Pointer(h)
	return t
}

func (h *header) offset() int32 { return addReflectOff(unsafe.Pointer(h)) }

// descriptorSize is the size of the part of a type that comes before its uncommon data.
func descriptorSize(k reflect.Kind) uintptr {
	size := unsafe.Sizeof(header{})
	switch k {
	case reflect.Pointer, reflect.Slice, reflect.Func:
		return size + word
	case reflect.Chan:
		return size + 2*word
	case reflect.Array:
		return size + 3*word
	case reflect.Struct, reflect.Interface:
		return size + 4*word
	case reflect.Map:
		return mapDescriptorSize()
	default:
		return size
	}
}

// probeMap is recognised in memory by its three methods.
type probeMap map[int]int

func (probeMap) A() {}
func (probeMap) B() {}
func (probeMap) C() {}

// mapDescriptorSize is measured, because it is the part of the layout that Go releases change.
var mapDescriptorSize = sync.OnceValue(func() uintptr {
	h := unsafe.Pointer(headerOf(reflect.TypeFor[probeMap]()))
	for size := unsafe.Sizeof(header{}); ; size += word {
		if u := (*uncommon)(unsafe.Add(h, size)); u.count == 3 && u.exported == 3 {
			return size
		}
	}
})

// Bits of an encoded name's first byte.
const (
	nameExported = 1 << iota
	nameTagged
	nameHasPackage
	nameEmbedded
)

func encodeName(bits byte, name, tag, pkgPath string) *byte {
	b := append(binary.AppendUvarint([]byte{bits}, uint64(len(name))), name...)
	if tag != "" {
		b[0] |= nameTagged
		b = append(binary.AppendUvarint(b, uint64(len(tag))), tag...)
	}
	if pkgPath != "" {
		b[0] |= nameHasPackage
		b = binary.NativeEndian.AppendUint32(b, uint32(text(pkgPath)))
	}
	return &b[0]
}

// text registers a type's string or a package's path.
func text(s string) int32 { return addReflectOff(unsafe.Pointer(encodeName(0, s, "", ""))) }

func methodName(name, pkgPath string) int32 {
	if token.IsExported(name) {
		return addReflectOff(unsafe.Pointer(encodeName(nameExported, name, "", "")))
	}
	return addReflectOff(unsafe.Pointer(encodeName(0, name, "", pkgPath)))
}

var kept struct {
	sync.Mutex
	all []unsafe.Pointer
}

// keep makes p live for ever. The runtime refers to types from memory that is not collected, and
// the collector does not look into the descriptors made here.
func keep(p unsafe.Pointer) unsafe.Pointer {
	kept.Lock()
	defer kept.Unlock()
	kept.all = append(kept.all, p)
	return p
}

func bytesAt(p unsafe.Pointer, offset, n uintptr) []byte {
	if n == 0 {
		return nil
	}
	return unsafe.Slice((*byte)(unsafe.Add(p, offset)), n)
}
