package translate

import (
	"reflect"
	"unsafe"

	"piclab/kernel/cell/internal/loops/exec"
	"piclab/kernel/cell/internal/rt"
	"piclab/kernel/cell/internal/rtype"
)

// quickMap returns rt.MapGet or rt.MapSet without reflection, or nil unless the keys are small and made of numbers.
func quickMap(m reflect.Type, set bool) func([]exec.Slot) bool {
	type keyMemory [4]uint64
	if m.Key().Size() > unsafe.Sizeof(keyMemory{}) || !onlyNumbers(m.Key()) || exec.Large(m.Elem()) {
		return nil
	}
	raw, keys, elements, zero := rtype.Raw(m), exec.Leaves(m.Key()), exec.Leaves(m.Elem()), rtype.Raw(m.Elem()).New()
	return func(args []exec.Slot) bool {
		table := args[0].Pointer
		if set && table == nil {
			return false
		}
		var key keyMemory
		exec.Store(unsafe.Pointer(&key), keys, args[1:])
		rt.LockMaps()
		defer rt.UnlockMaps()
		if set {
			exec.Store(raw.MapPlace(table, unsafe.Pointer(&key)), elements, args[1+len(keys):])
			return true
		}
		element, found := raw.MapFind(table, unsafe.Pointer(&key)), uint64(1)
		if element == nil {
			element, found = zero, 0
		}
		exec.Load(args, elements, element)
		args[len(elements)].Bits = found
		return true
	}
}
