package exec

import (
	"reflect"
	"slices"
	"unsafe"

	"piclab/kernel/cell/internal/loops/ir"
)

// Go passes integers and pointers in one row of registers, and floats in another, and a function ignores those that it
// does not need. So any function whose arguments and results all fit there can be called as one that takes and returns
// both rows whole. These are the parts of the rows that amd64 and arm64 both have.
type (
	generalRow struct{ r0, r1, r2, r3, r4, r5, r6, r7, r8 uint64 }
	floatRow   struct{ f0, f1, f2, f3, f4, f5, f6, f7 float64 }
)

const generalRegisters, floatRegisters = 9, 8

// A registerCall has the leaves of such a function's arguments and results.
type registerCall struct{ in, out []Leaf }

// inRegisters returns nil unless all the arguments and results are in registers.
func inRegisters(s *Signature) *registerCall {
	var c registerCall
	fits := func(types []reflect.Type, list *[]Leaf) bool {
		floats, size := 0, uintptr(0)
		for _, t := range types {
			*list, size = append(*list, Leaves(t)...), size+(t.Size()+7)&^7
		}
		for _, leaf := range *list {
			if leaf.Kind.IsFloat() {
				floats++
			}
		}
		// The callee may save its arguments in the caller's frame, which has room for the two rows.
		return floats <= floatRegisters && len(*list)-floats <= generalRegisters && size <= 8*(generalRegisters+floatRegisters) &&
			!slices.ContainsFunc(types, hasArray)
	}
	if !fits(s.In, &c.in) || !fits(s.Out, &c.out) {
		return nil
	}
	return &c
}

// call has the pointers as integers for a moment. The slots keep the arguments alive. The results are safe since nothing is
// called before they are in slots, and where the collector interrupts a function it takes every word for a pointer.
//
//go:nocheckptr
//go:norace
func (c *registerCall) call(f unsafe.Pointer, slots []Slot) {
	var general [generalRegisters]uint64
	var floats [floatRegisters]uint64
	g, x := 0, 0
	for i, leaf := range c.in {
		switch leaf.Kind {
		case ir.Pointer:
			general[g] = uint64(uintptr(slots[i].Pointer))
			g++
		case ir.Int:
			general[g] = slots[i].Bits
			g++
		default:
			floats[x] = slots[i].Bits
			x++
		}
	}
	generalRegs, floatRegs := (*generalRow)(unsafe.Pointer(&general)), (*floatRow)(unsafe.Pointer(&floats))
	*generalRegs, *floatRegs = (*(*func(generalRow, floatRow) (generalRow, floatRow))(unsafe.Pointer(&f)))(*generalRegs, *floatRegs)
	g, x = 0, 0
	for i, leaf := range c.out {
		switch leaf.Kind {
		case ir.Pointer:
			slots[i].Pointer = *(*unsafe.Pointer)(unsafe.Pointer(&general[g]))
			g++
		case ir.Int:
			slots[i].Bits = general[g]
			g++
		default:
			slots[i].Bits = floats[x]
			x++
		}
	}
	for i, leaf := range c.out {
		if leaf.Width != ir.Word {
			slots[i].Bits = uint64(leaf.Width.Extend(int64(slots[i].Bits)))
		}
	}
}
