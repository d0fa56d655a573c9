package checkpoint

import (
	"context"
	"fmt"
	"io"
	"reflect"
	"unsafe"

	"piclab/sim/internal/base/check"
	"piclab/sim/internal/base/raw"
)

// A File is a checkpoint that is being saved or loaded. After its first error it does nothing, so
// an Exchange needs to ask for that only before it relies on what it has loaded.
type File struct {
	*shared
	prefix string
}

type shared struct {
	ctx  context.Context
	err  error
	used map[string]bool

	out *writer // when saving

	in      io.ReaderAt // when loading
	size    int64
	records map[string]record
}

// Loading reports whether values come from the file, rather than go to it.
func (f File) Loading() bool { return f.out == nil }

// Context returns that of the load.
func (f File) Context() context.Context { return f.ctx }

// Err returns the first error.
func (f File) Err() error { return f.err }

// Fail records an error, unless it is nil or there is one already.
func (f File) Fail(err error) {
	if f.err == nil {
		f.err = err
	}
}

// In returns the file with a name and a slash put before the names of its records.
func (f File) In(name string) File { return File{f.shared, f.prefix + name + "/"} }

// Has reports whether a file that is being loaded has a record. It lets a release read files from
// before it had that record.
func (f File) Has(name string) bool {
	_, ok := f.records[f.prefix+name]
	return ok
}

// Len exchanges a number of items, and returns it, or n after an error. Each item takes at least
// one byte of the file and the given bytes of memory, and a number that cannot fit either is refused.
func (f File) Len(name string, n int, bytes float64) int {
	saved := n
	if Value(f, name, &saved); f.err != nil || !f.Loading() {
		return n
	}
	if saved < 0 || int64(saved) > f.size {
		f.Fail(fmt.Errorf("its record %q is %d, which its %d bytes cannot hold", f.prefix+name, saved, f.size))
	} else {
		f.Fail(check.Room(float64(saved-n)*bytes, "its state", "load it on a machine with more"))
	}
	if f.err != nil {
		return n
	}
	return saved
}

// Text exchanges a string.
func (f File) Text(name string, text *string) {
	data := []byte(*text)
	Resizing(f, name, &data)
	*text = string(data)
}

// Vector exchanges the components of a field, such as a grid's or the particles'.
func (f File) Vector(name string, components int, field interface{ Component(int) []float64 }) {
	for a := range components {
		Slice(f, fmt.Sprintf("%s/%d", name, a), field.Component(a))
	}
}

// Value exchanges a number, a bool or an array of them, such as a geom.Vec.
func Value[T any](f File, name string, value *T) { Slice(f, name, unsafe.Slice(value, 1)) }

// Resizing is [Slice] for values whose number the file decides.
func Resizing[T any](f File, name string, values *[]T) {
	if r, ok := f.records[f.prefix+name]; ok && f.err == nil {
		bytes := r.Count * r.width()
		if f.Fail(check.Room(float64(bytes), "its state", "load it on a machine with more")); f.err == nil {
			*values = make([]T, bytes/uint64(unsafe.Sizeof(*new(T))))
		}
	}
	Slice(f, name, *values)
}

// Slice exchanges values of the kinds that [Value] takes, with no copy. A file that is being loaded
// must have as many.
func Slice[T any](f File, name string, values []T) {
	name = f.prefix + name
	typ, ok := typeOf(reflect.TypeFor[T]())
	if !ok || f.used[name] || name == last || len(name) > maxName {
		f.Fail(fmt.Errorf("the solver cannot keep a %v as %.60q: a record needs plain numbers, and a short name of its own", reflect.TypeFor[T](), name))
	}
	if f.Fail(f.ctx.Err()); f.err != nil {
		return
	}
	f.used[name] = true
	data := raw.Bytes(values)
	if !f.Loading() {
		f.out.record(name, typ, data)
		return
	}
	switch r, ok := f.records[name]; {
	case !ok:
		f.Fail(fmt.Errorf("it has no record %q", name))
	case r.Type != typ || r.Count*r.width() != uint64(len(data)):
		f.Fail(fmt.Errorf("its record %q has %d values of type %s, and the set-up needs %d of type %s", name, r.Count, r.Type, len(data)/int(typ[1]-'0'), typ))
	default:
		_, err := f.in.ReadAt(data, r.offset)
		f.Fail(err)
	}
}

func typeOf(t reflect.Type) (typ [2]byte, ok bool) {
	for t.Kind() == reflect.Array {
		t = t.Elem()
	}
	switch k := t.Kind(); {
	case k == reflect.Bool:
		typ[0] = 'b'
	case reflect.Int <= k && k <= reflect.Int64:
		typ[0] = 'i'
	case reflect.Uint <= k && k <= reflect.Uint64:
		typ[0] = 'u'
	case k == reflect.Float32 || k == reflect.Float64:
		typ[0] = 'f'
	}
	typ[1] = '0' + byte(t.Size())
	return typ, typ[0] != 0
}
