package exec

import (
	"reflect"
	"slices"
	"strings"
	"sync"
	"unsafe"

	"piclab/kernel/cell/internal/rtype"
)

// A Signature carries calls of one function type between slots and Go.
type Signature struct {
	Type    reflect.Type
	In, Out []reflect.Type
	// shape is nil if calls from Go go through package reflect.
	shape *shape
	// registers serves calls to Go that have no shape. It may be nil too.
	registers *registerCall
}

var signatures sync.Map // reflect.Type to *Signature

// SignatureOf returns the signature of a function type.
func SignatureOf(t reflect.Type) *Signature {
	if known, ok := signatures.Load(t); ok {
		return known.(*Signature)
	}
	s := &Signature{Type: t, In: slices.Collect(t.Ins()), Out: slices.Collect(t.Outs())}
	if key := convention(t); !strings.Contains(key, "?") {
		s.shape = shapes()[key]
	}
	s.registers = inRegisters(s)
	signatures.Store(t, s)
	return s
}

// Direct reports whether calls to Go go without reflection.
func (s *Signature) Direct() bool { return s.shape != nil || s.registers != nil }

// Call calls the func value f, and replaces the arguments by the results.
func (s *Signature) Call(f unsafe.Pointer, args []Slot) {
	switch {
	case s.shape != nil:
		s.shape.call(f, args)
	case s.registers != nil:
		s.registers.call(f, args)
	case s.Type.IsVariadic():
		packAll(args, s.Out, rtype.FuncValue(s.Type, f).CallSlice(unpack(args, s.In)))
	default:
		packAll(args, s.Out, rtype.FuncValue(s.Type, f).Call(unpack(args, s.In)))
	}
}

// Quick returns an Exit.Quick that calls the func value f.
func (s *Signature) Quick(f unsafe.Pointer) func(args []Slot) bool {
	switch call := rtype.FuncValue(s.Type, f).Interface().(type) {
	case func() float64:
		return func(args []Slot) bool {
			args[0].setFloat(call())
			return true
		}
	case func(float64) float64:
		return func(args []Slot) bool {
			args[0].setFloat(call(args[0].float()))
			return true
		}
	case func(float64, float64) float64:
		return func(args []Slot) bool {
			args[0].setFloat(call(args[0].float(), args[1].float()))
			return true
		}
	default:
		return func(args []Slot) bool {
			s.Call(f, args)
			return true
		}
	}
}
