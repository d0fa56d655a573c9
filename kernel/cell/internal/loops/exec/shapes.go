package exec

import (
	"reflect"
	"runtime"
	"sync"
	"unsafe"

	"piclab/kernel/cell/internal/loops/ir"
)

// convention spells how Go passes a function's arguments and results (cmd/compile/abi-internal.md), with a letter for
// each word: i, p and f for an integer, a pointer and a float in a register, and s for a number on the stack, which is
// where anything with an array goes. Functions with one spelling can be called as each other. A lone boolean result
// is b, and whatever else is ?.
func convention(t reflect.Type) string {
	var key []byte
	spell := func(t reflect.Type) {
		leaves, stacked := Leaves(t), hasArray(t)
		if Large(t) || t.Size() != 8*uintptr(len(leaves)) {
			key = append(key, '?')
		}
		for _, leaf := range leaves {
			letter := "?ipf?"[leaf.Kind]
			switch {
			case leaf.Width != ir.Word, stacked && letter == 'p':
				letter = '?'
			case stacked && letter != '?':
				letter = 's'
			}
			key = append(key, letter)
		}
	}
	for in := range t.Ins() {
		spell(in)
	}
	key = append(key, '>')
	if t.NumOut() == 1 && t.Out(0).Kind() == reflect.Bool {
		return string(key) + "b"
	}
	for out := range t.Outs() {
		spell(out)
	}
	return string(key)
}

func hasArray(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Array:
		return t.Len() > 1 || t.Len() == 1 && hasArray(t.Elem())
	case reflect.Struct:
		for f := range t.Fields() {
			if hasArray(f.Type) {
				return true
			}
		}
	default:
	}
	return false
}

// A shape is compiled Go for calls of one convention, in both directions.
type shape struct {
	call    func(f unsafe.Pointer, args []Slot)
	adapter func(c *Closure) unsafe.Pointer
}

type shapeTable map[string]*shape

type (
	none         = struct{}
	pointer      = unsafe.Pointer
	vector       = [3]float64
	matrix       = [9]float64
	slice        = []float64
	two[T any]   struct{ A, B T }
	three[T any] struct{ A, B, C T }
)

// shapes has the conventions of numerical functions and of the callbacks that solvers take.
var shapes = sync.OnceValue(func() shapeTable {
	t := shapeTable{}
	addResults[none, none](t)
	addResults[float64, none](t)
	addResults[two[float64], none](t)
	addResults[three[float64], none](t)
	addResults[two[float64], two[float64]](t)
	addResults[float64, int](t)
	addResults[int, none](t)
	addResults[int, float64](t)
	addResults[two[int], none](t)
	addResults[two[int], float64](t)
	addResults[three[int], none](t)
	addResults[vector, none](t)
	addResults[vector, float64](t)
	addResults[vector, int](t)
	addResults[int, vector](t)
	addResults[vector, vector](t)
	addResults[[6]float64, float64](t)
	addResults[[2]float64, none](t)
	addResults[matrix, none](t)
	addResults[pointer, none](t)
	addResults[pointer, int](t)
	addResults[pointer, float64](t)
	addResults[pointer, two[int]](t)
	addResults[pointer, vector](t)
	addResults[two[pointer], none](t)
	addResults[slice, none](t)
	addResults[slice, slice](t)
	addResults[float64, slice](t)
	addShape[float64, none, [12]float64](t) // a geom.Pose
	addShape[float64, two[slice], none](t)
	addShape[pointer, none, pointer](t)
	addShape[pointer, none, slice](t)
	addShape[pointer, none, two[int]](t)
	addShape[pointer, int, slice](t)
	addShape[int, pointer, none](t)
	addShape[int, pointer, float64](t)
	addShape[string, string, int](t)
	return t
})

func addResults[A, B any](t shapeTable) {
	addShape[A, B, none](t)
	addShape[A, B, bool](t)
	addShape[A, B, int](t)
	addShape[A, B, float64](t)
	addShape[A, B, two[float64]](t)
	addShape[A, B, vector](t)
	addShape[A, B, matrix](t)
}

func addShape[A, B, R any](t shapeTable) {
	inA, inB, inR := pointerWords(reflect.TypeFor[A]()), pointerWords(reflect.TypeFor[B]()), pointerWords(reflect.TypeFor[R]())
	t[convention(reflect.TypeFor[func(A, B) R]())] = &shape{
		call: func(f unsafe.Pointer, args []Slot) {
			var a A
			var b B
			read(unsafe.Pointer(&a), unsafe.Sizeof(a), inA, args)
			read(unsafe.Pointer(&b), unsafe.Sizeof(b), inB, args[unsafe.Sizeof(a)/8:])
			r := (*(*func(A, B) R)(unsafe.Pointer(&f)))(a, b)
			write(unsafe.Pointer(&r), unsafe.Sizeof(r), inR, args)
		},
		adapter: func(c *Closure) unsafe.Pointer {
			f := func(a A, b B) (r R) {
				var stack [smallestStack]Slot
				write(unsafe.Pointer(&a), unsafe.Sizeof(a), inA, stack[ir.FirstArgument:])
				write(unsafe.Pointer(&b), unsafe.Sizeof(b), inB, stack[ir.FirstArgument+unsafe.Sizeof(a)/8:])
				// The usual case is spelled out here, since each further call would add a tenth to the time.
				if code := c.function.code.Load(); code != nil && code.entry != 0 && code.room.Load() <= smallestStack && Stopping.Load() == 0 {
					stack[ir.CodeSlot].Pointer, stack[ir.ClosureSlot].Pointer = unsafe.Pointer(code), unsafe.Pointer(c)
					if resume, base := enter(&stack[0], 0, smallestStack, code.start); resume != 0 {
						code.goOn((*[smallestStack]Slot)(unescaped(unsafe.Pointer(&stack)))[:], base, resume)
					}
				} else {
					c.callSlots((*[smallestStack]Slot)(unescaped(unsafe.Pointer(&stack)))[:])
				}
				read(unsafe.Pointer(&r), unsafe.Sizeof(r), inR, stack[ir.FirstArgument:])
				runtime.KeepAlive(&stack)
				return r
			}
			return *(*unsafe.Pointer)(unsafe.Pointer(&f))
		},
	}
}

// pointerWords has a bit for each word of t that is a pointer.
func pointerWords(t reflect.Type) (mask uint) {
	for i, leaf := range Leaves(t) {
		if leaf.Kind == ir.Pointer {
			mask |= 1 << i
		}
	}
	return mask
}

// read fills a value of whole words, or a boolean, from slots. The size is a constant where it is inlined.
func read(p unsafe.Pointer, size uintptr, pointers uint, slots []Slot) {
	if size == 1 {
		*(*bool)(p) = slots[0].Bits != 0
	}
	for i := range slots[:size/8] {
		if pointers&1 != 0 {
			*(*unsafe.Pointer)(unsafe.Add(p, 8*i)) = slots[i].Pointer
		} else {
			*(*uint64)(unsafe.Add(p, 8*i)) = slots[i].Bits
		}
		pointers >>= 1
	}
}

// write is the reverse of read.
func write(p unsafe.Pointer, size uintptr, pointers uint, slots []Slot) {
	if size == 1 {
		slots[0].Bits = uint64(*(*uint8)(p))
	}
	for i := range slots[:size/8] {
		if pointers&1 != 0 {
			slots[i].Pointer = *(*unsafe.Pointer)(unsafe.Add(p, 8*i))
		} else {
			slots[i].Bits = *(*uint64)(unsafe.Add(p, 8*i))
		}
		pointers >>= 1
	}
}
