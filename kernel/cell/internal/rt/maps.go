package rt

import (
	"reflect"
	"sync"
)

// mapLock guards every map that cells use. Two goroutines that write to one map have a bug, but it
// must not end the kernel, as it ends a compiled program.
var mapLock sync.Mutex

// LockMaps and UnlockMaps stand round a use of a map by compiled loops.
func LockMaps() { mapLock.Lock() }

// UnlockMaps is the counterpart of LockMaps.
func UnlockMaps() { mapLock.Unlock() }

func locked(body func([]reflect.Value) []reflect.Value) func([]reflect.Value) []reflect.Value {
	return func(args []reflect.Value) []reflect.Value {
		mapLock.Lock()
		defer mapLock.Unlock()
		return body(args)
	}
}

// MapGet returns the function for "v, ok := m[k]".
func MapGet(m reflect.Type) reflect.Value {
	return reflect.MakeFunc(reflect.FuncOf(list(m, m.Key()), list(m.Elem(), boolType), false), locked(func(args []reflect.Value) []reflect.Value {
		if v := args[0].MapIndex(args[1]); v.IsValid() {
			return []reflect.Value{v, reflect.ValueOf(true)}
		}
		return []reflect.Value{reflect.Zero(m.Elem()), reflect.ValueOf(false)}
	}))
}

// MapSet returns the function for "m[k] = v".
func MapSet(m reflect.Type) reflect.Value {
	return reflect.MakeFunc(reflect.FuncOf(list(m, m.Key(), m.Elem()), nil, false), locked(func(args []reflect.Value) []reflect.Value {
		args[0].SetMapIndex(args[1], args[2])
		return nil
	}))
}

// MapDelete returns the built-in delete.
func MapDelete(m reflect.Type) reflect.Value {
	return reflect.MakeFunc(reflect.FuncOf(list(m, m.Key()), nil, false), locked(func(args []reflect.Value) []reflect.Value {
		args[0].SetMapIndex(args[1], reflect.Value{})
		return nil
	}))
}

// MapRange returns the two functions of a loop over a map: one starts it, and one gives the next key
// and value, or false.
func MapRange(m reflect.Type) (start, next reflect.Value) {
	iterator := reflect.TypeFor[*reflect.MapIter]()
	start = maker(list(m), iterator, func(args []reflect.Value) reflect.Value { return reflect.ValueOf(args[0].MapRange()) })
	next = reflect.MakeFunc(reflect.FuncOf(list(iterator), list(m.Key(), m.Elem(), boolType), false), locked(func(args []reflect.Value) []reflect.Value {
		if it := args[0].Interface().(*reflect.MapIter); it.Next() {
			return []reflect.Value{it.Key(), it.Value(), reflect.ValueOf(true)}
		}
		return []reflect.Value{reflect.Zero(m.Key()), reflect.Zero(m.Elem()), reflect.ValueOf(false)}
	}))
	return start, next
}

// Clear returns the built-in clear for a map or a slice.
func Clear(t reflect.Type) reflect.Value {
	return reflect.MakeFunc(reflect.FuncOf(list(t), nil, false), locked(func(args []reflect.Value) []reflect.Value {
		args[0].Clear()
		return nil
	}))
}
