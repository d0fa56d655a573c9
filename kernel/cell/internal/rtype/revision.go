package rtype

import (
	"reflect"
	"sync"
	"sync/atomic"
)

// The runtime remembers for ever which interfaces a type satisfies, so a type cannot gain a method.
// It is replaced by a revision instead: a new type with the same layout.
var (
	revisions   sync.Map // reflect.Type to the reflect.Type that replaced it
	anyRevision atomic.Bool
)

// Revise records that a type has been replaced.
func Revise(old, replacement reflect.Type) {
	if old != replacement {
		revisions.Store(old, replacement)
		anyRevision.Store(true)
	}
}

// Current returns the latest revision of a type.
func Current(t reflect.Type) reflect.Type {
	for anyRevision.Load() {
		next, ok := revisions.Load(t)
		if !ok {
			break
		}
		t = next.(reflect.Type)
	}
	return t
}

// Dynamic returns what the interface value v holds, as the latest revision of its type, or the zero
// Value if v is nil.
func Dynamic(v reflect.Value) reflect.Value {
	if v.IsNil() {
		return reflect.Value{}
	}
	return Cast(v.Elem(), Current(v.Elem().Type()))
}
