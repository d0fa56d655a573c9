package rt

import (
	"reflect"
	"unsafe"

	"piclab/kernel/cell/internal/rtype"
)

// Migrate gives every interface value that can be reached from the variables the latest revision of
// its type, so that values stored before a method was added have it too.
func Migrate(variables []reflect.Value) {
	mapLock.Lock()
	defer mapLock.Unlock()
	m := migration{map[visit]bool{}, map[reflect.Type]bool{}, variables}
	for len(m.queue) > 0 {
		v := m.queue[len(m.queue)-1]
		m.queue = m.queue[:len(m.queue)-1]
		m.update(v)
	}
}

type visit struct {
	at     unsafe.Pointer
	length int
	t      reflect.Type
}

type migration struct {
	seen  map[visit]bool
	holds map[reflect.Type]bool
	queue []reflect.Value // what pointers lead to, which may be a very long chain
}

// mayHold reports whether a value of type t can lead to an interface value. It does not look into
// the structs of compiled packages, which other goroutines may be using.
func (m *migration) mayHold(t reflect.Type) bool {
	if known, ok := m.holds[t]; ok {
		return known
	}
	m.holds[t] = true // for a type that refers to itself
	holds := false
	switch t.Kind() {
	case reflect.Interface:
		holds = true
	case reflect.Pointer, reflect.Slice, reflect.Array:
		holds = m.mayHold(t.Elem())
	case reflect.Map:
		holds = m.mayHold(t.Key()) || m.mayHold(t.Elem())
	case reflect.Struct:
		for f := range t.Fields() {
			holds = holds || (t.PkgPath() == "" || t.PkgPath() == "main") && m.mayHold(f.Type)
		}
	default:
	}
	m.holds[t] = holds
	return holds
}

// update migrates an addressable value, and reports whether its own memory has changed.
func (m *migration) update(v reflect.Value) (changed bool) {
	if !m.mayHold(v.Type()) {
		return false
	}
	v = reflect.NewAt(v.Type(), unsafe.Pointer(v.UnsafeAddr())).Elem() // It may be an unexported field.
	switch v.Kind() {
	case reflect.Interface:
		if v.IsNil() {
			return false
		}
		held := copyOf(rtype.Dynamic(v))
		if changed = (m.update(held) || held.Type() != v.Elem().Type()) && held.Type().Implements(v.Type()); changed {
			v.Set(held)
		}
	case reflect.Struct:
		for i := range v.NumField() {
			changed = m.update(v.Field(i)) || changed
		}
	case reflect.Array:
		for i := range v.Len() {
			changed = m.update(v.Index(i)) || changed
		}
	default:
		m.follow(v)
	}
	return changed
}

func (m *migration) follow(v reflect.Value) {
	key := visit{v.UnsafePointer(), 0, v.Type()}
	if v.Kind() == reflect.Slice {
		key.length = v.Len()
	}
	if v.IsNil() || m.seen[key] {
		return
	}
	m.seen[key] = true
	switch v.Kind() {
	case reflect.Pointer:
		m.queue = append(m.queue, v.Elem())
	case reflect.Slice:
		for i := range v.Len() {
			m.update(v.Index(i))
		}
	default:
		for _, old := range v.MapKeys() {
			if held := v.MapIndex(old); held.IsValid() {
				key, value := copyOf(old), copyOf(held)
				if keyChanged := m.update(key); m.update(value) || keyChanged {
					v.SetMapIndex(old, reflect.Value{})
					v.SetMapIndex(key, value)
				}
			}
		}
	}
}

func copyOf(v reflect.Value) reflect.Value {
	c := reflect.New(v.Type()).Elem()
	c.Set(v)
	return c
}
