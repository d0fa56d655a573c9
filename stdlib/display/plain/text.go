package plain

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unicode/utf8"
)

const (
	textBytes    = 8000    // a value's text stops growing at about this length
	stringBytes  = 4000    // a longer string loses its middle
	wholeList    = 100     // a longer slice or map loses its middle
	listEdge     = 5       // elements kept at each end of it
	maxDepth     = 20      // of nested values
	sortableKeys = 100_000 // map keys sorted for one value, in all
)

// Text returns v much as the verb %+v prints it, but abbreviated, and with pointers followed.
// Tables and matrices come out as aligned columns.
func Text(v any) (text string) {
	defer func() {
		if r := recover(); r != nil {
			text = fmt.Sprintf("<%T panicked: %s>", v, line(r, stringBytes))
		}
	}()
	if t, ok := Table(v); ok {
		return t.String()
	}
	return line(v, textBytes)
}

func line(v any, room int) string { return valueLine(reflect.ValueOf(v), room) }

func valueLine(v reflect.Value, room int) string {
	w := walker{room: room, keys: sortableKeys, open: map[visit]bool{}}
	w.value(v, 0)
	return w.String()
}

// Shorten returns s, or if it is longer than limit bytes, its two ends and the size of the gap.
func Shorten(s string, limit int) string {
	if len(s) <= limit {
		return s
	}
	head, tail := limit*3/4, len(s)-limit/4
	for n := 1; n < utf8.UTFMax && head > 0 && !utf8.RuneStart(s[head]); n++ {
		head--
	}
	for n := 1; n < utf8.UTFMax && tail < len(s) && !utf8.RuneStart(s[tail]); n++ {
		tail++
	}
	return fmt.Sprintf("%s…(%d more bytes)…%s", s[:head], tail-head, s[tail:])
}

// visit identifies a pointer, slice or map that is being written.
type visit struct {
	typ     reflect.Type
	address uintptr
	length  int
}

type walker struct {
	strings.Builder
	room int // bytes after which nothing new is begun
	keys int // map keys that may still be sorted
	open map[visit]bool
}

func (w *walker) full() bool { return w.Len() >= w.room }

func (w *walker) text(s string) { w.WriteString(Shorten(s, min(stringBytes, w.room))) }

func (w *walker) more(n int) { fmt.Fprintf(&w.Builder, "…(%d more)…", n) }

func (w *walker) value(v reflect.Value, depth int) {
	switch {
	case !v.IsValid():
		w.WriteString("<nil>")
		return
	case depth > maxDepth:
		w.WriteString("…")
		return
	case w.ownText(v):
		return
	}
	if k := v.Kind(); k == reflect.Pointer || k == reflect.Slice || k == reflect.Map {
		at := visit{typ: v.Type(), address: v.Pointer()}
		if k == reflect.Slice {
			at.length = v.Len()
		}
		if w.open[at] {
			w.WriteString("<cycle>")
			return
		}
		w.open[at] = true
		defer delete(w.open, at)
	}
	switch v.Kind() {
	case reflect.String:
		w.text(v.String())
	case reflect.Interface:
		w.value(v.Elem(), depth)
	case reflect.Pointer:
		w.pointer(v, depth)
	case reflect.Slice, reflect.Array:
		w.list("[", "]", v.Len(), v.Len() > wholeList, func(i int) { w.value(v.Index(i), depth+1) })
	case reflect.Struct:
		w.list("{", "}", v.NumField(), false, func(i int) {
			w.WriteString(v.Type().Field(i).Name + ":")
			w.value(v.Field(i), depth+1)
		})
	case reflect.Map:
		w.entries(v, depth)
	case reflect.Func, reflect.Chan:
		if v.IsNil() {
			w.WriteString("<nil>")
		} else {
			w.text(v.Type().String())
		}
	default:
		fmt.Fprint(&w.Builder, v)
	}
}

// ownText writes a value that has a Format, Error or String method. Package fmt calls the method,
// and copes with a nil receiver or a panic.
func (w *walker) ownText(v reflect.Value) bool {
	if !v.CanInterface() || v.Kind() == reflect.Interface || v.NumMethod() == 0 {
		return false
	}
	switch x := v.Interface().(type) {
	case fmt.Formatter, error, fmt.Stringer:
		w.text(fmt.Sprint(x))
		return true
	}
	return false
}

// pointer stops at the private pointers of other packages: what lies behind them may be changing.
func (w *walker) pointer(v reflect.Value, depth int) {
	switch {
	case v.IsNil():
		w.WriteString("<nil>")
	case v.CanInterface() || v.Type().Elem().PkgPath() == "main":
		w.WriteByte('&')
		w.value(v.Elem(), depth+1)
	default:
		w.WriteString("&…")
	}
}

// list writes n items between brackets, or only those at the ends.
func (w *walker) list(left, right string, n int, ends bool, item func(i int)) {
	w.WriteString(left)
	for i := 0; i < n; i++ {
		if i > 0 {
			w.WriteByte(' ')
		}
		if w.full() {
			w.more(n - i)
			break
		}
		if ends && i == listEdge {
			w.more(n - 2*listEdge)
			i = n - listEdge - 1
			continue
		}
		item(i)
	}
	w.WriteString(right)
}

// entries writes a map in the order of its keys. Of one too large to sort it shows a sample.
func (w *walker) entries(m reflect.Value, depth int) {
	n := m.Len()
	take := n
	if n > max(w.keys, wholeList) {
		take = 2 * listEdge
	}
	w.keys -= take
	type entry struct{ key, value reflect.Value }
	var all []entry
	if size := m.Type().Key().Size() + m.Type().Elem().Size(); size > 0 {
		take = min(take, max(1, int(64<<20/size))) // reading an entry copies it
	}
	for it := m.MapRange(); len(all) < take && it.Next(); {
		all = append(all, entry{it.Key(), it.Value()})
	}
	slices.SortFunc(all, func(a, b entry) int { return compare(a.key, b.key) })
	shown := len(all)
	if shown < n {
		shown = min(shown, 2*listEdge)
	}
	right := "]"
	if shown < n {
		right = fmt.Sprintf(" …(%d more, in no order)…]", n-shown)
	}
	w.list("map[", right, shown, shown > wholeList, func(i int) {
		w.value(all[i].key, depth+1)
		w.WriteByte(':')
		w.value(all[i].value, depth+1)
	})
}

// compare orders map keys.
func compare(a, b reflect.Value) int {
	switch {
	case a.Kind() != b.Kind() || !a.IsValid():
		return cmp.Compare(a.Kind(), b.Kind())
	case a.Type() != b.Type():
		return cmp.Compare(a.Type().String(), b.Type().String())
	case a.CanInt():
		return cmp.Compare(a.Int(), b.Int())
	case a.CanUint():
		return cmp.Compare(a.Uint(), b.Uint())
	case a.CanFloat():
		return cmp.Compare(a.Float(), b.Float())
	}
	switch a.Kind() {
	case reflect.String:
		return cmp.Compare(a.String(), b.String())
	case reflect.Interface:
		return compare(a.Elem(), b.Elem())
	case reflect.Struct:
		return compareParts(a.NumField(), a.Field, b.Field)
	case reflect.Array:
		return compareParts(a.Len(), a.Index, b.Index)
	case reflect.Pointer, reflect.Chan, reflect.UnsafePointer:
		return cmp.Compare(a.Pointer(), b.Pointer())
	}
	return cmp.Compare(fmt.Sprint(a), fmt.Sprint(b))
}

func compareParts(n int, a, b func(int) reflect.Value) int {
	for i := range n {
		if c := compare(a(i), b(i)); c != 0 {
			return c
		}
	}
	return 0
}
