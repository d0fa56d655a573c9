// Package describe lists the parameters of any solver's Setup, for checkpoints and exports.
//
// Names are paths of fields, such as "Case.Boundaries[0].Kind". Fields at their zero value are left
// out, so a Setup can gain fields and still match older files. OnStep is left out too.
package describe

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unsafe"

	"piclab/sim/dataset"
	"piclab/sim/geom"
	"piclab/sim/internal/base/checkpoint"
	"piclab/sim/material"
	"piclab/sim/particles"
	"piclab/sim/spline"
	"piclab/sim/transfer"
)

// About describes a simulation for an export. It calls none of the set-up's functions.
func About(solver string, setup any, time float64, steps int) dataset.About {
	about := dataset.About{Solver: solver, Time: time, Steps: steps}
	for _, p := range list(setup, nil) {
		about.Parameters = append(about.Parameters, dataset.Parameter{Name: p.Name, Value: p.Value})
	}
	return about
}

// Probed describes a set-up for a checkpoint. It samples functions over the domain and from time
// 0 to the given one, and also kernels, schemes, materials and long lists of numbers.
func Probed(setup any, domain geom.Box, time float64) []checkpoint.Parameter {
	return list(setup, &prober{domain: domain, time: time})
}

// Function describes one more function for a checkpoint, as Probed would.
func Function(name string, domain geom.Box, time float64, f func(x geom.Vec, t float64) geom.Vec) checkpoint.Parameter {
	w := walker{prober: &prober{domain: domain, time: time}}
	w.walk(name, reflect.ValueOf(f))
	return w.list[0]
}

func list(setup any, p *prober) []checkpoint.Parameter {
	w := walker{prober: p}
	w.walk("", reflect.ValueOf(setup))
	return w.list
}

type walker struct {
	prober *prober       // nil if there are to be no probes
	kernel spline.Kernel // the nearest one, for a scheme to use
	above  []unsafe.Pointer
	list   []checkpoint.Parameter
}

func (w *walker) add(name, value string, probe func(*prober) []float64) {
	p := checkpoint.Parameter{Name: name, Value: strings.ToValidUTF8(value, "\uFFFD")}
	if w.prober != nil && probe != nil {
		p.Probe = w.prober.repeatable(probe)
	}
	w.list = append(w.list, p)
}

func (w *walker) walk(name string, v reflect.Value) {
	if v.Kind() == reflect.Struct {
		w.structure(name, v)
		return
	}
	if v.IsZero() {
		return
	}
	if k := v.Kind(); k == reflect.Pointer || k == reflect.Map {
		if slices.Contains(w.above, v.UnsafePointer()) {
			return
		}
		w.above = append(w.above, v.UnsafePointer())
		defer func() { w.above = w.above[:len(w.above)-1] }()
	}
	switch v.Kind() {
	case reflect.Pointer:
		w.walk(name, v.Elem())
	case reflect.Interface:
		w.add(name+".(type)", v.Elem().Type().String(), func(p *prober) []float64 { return p.methods(v) })
		w.walk(name, v.Elem())
	case reflect.Func:
		w.add(name, "a function", func(p *prober) []float64 { return p.function(v) })
	case reflect.Slice, reflect.Array:
		w.sequence(name, v)
	case reflect.Map:
		keys := v.MapKeys()
		slices.SortFunc(keys, func(a, b reflect.Value) int { return strings.Compare(fmt.Sprint(a), fmt.Sprint(b)) })
		for _, key := range keys {
			w.walk(fmt.Sprintf("%s[%v]", name, key), v.MapIndex(key))
		}
	case reflect.Chan, reflect.UnsafePointer, reflect.Uintptr:
	default:
		w.add(name, fmt.Sprint(v), nil)
	}
}

func (w *walker) sequence(name string, v reflect.Value) {
	const listed = 8
	scalar := v.Type().Elem()
	for scalar.Kind() == reflect.Array {
		scalar = scalar.Elem()
	}
	switch numbers := scalar.Kind() <= reflect.Float64; {
	case v.Len() == 0:
	case numbers && (v.Len() <= listed || v.Kind() == reflect.Array):
		w.add(name, fmt.Sprint(v), nil)
	case numbers:
		w.add(name, fmt.Sprintf("a list of %d", v.Len()), func(*prober) []float64 { return sums(v, scalar) })
	case isPair(v.Type().Elem()):
		for i := range v.Len() {
			w.walk(fmt.Sprintf("%s[%v]", name, v.Index(i).Field(0)), v.Index(i).Field(1))
		}
	default:
		w.add(name, fmt.Sprintf("a list of %d", v.Len()), nil)
		for i := range v.Len() {
			w.walk(fmt.Sprintf("%s[%d]", name, i), v.Index(i))
		}
	}
}

// isPair reports whether a type is a named number, as a material's constants are.
func isPair(t reflect.Type) bool {
	return t.ConvertibleTo(reflect.TypeFor[struct {
		Name  string
		Value float64
	}]())
}

func (w *walker) structure(name string, v reflect.Value) {
	switch x := v.Interface().(type) {
	case spline.Kernel:
		w.add(name, x.String(), func(*prober) []float64 { return weights(x) })
	case transfer.Scheme:
		if x.Name != "" {
			w.add(name, x.Name, func(p *prober) []float64 { return p.scheme(x, w.kernel) })
		}
	case material.Material:
		if x.Name != "" {
			w.add(name, x.Name, func(p *prober) []float64 { return p.material(x) })
		}
		x.Name, x.Energy, x.Return, x.Flow = "", nil, nil, nil
		w.fields(name, reflect.ValueOf(x))
	case particles.Layout:
		w.add(name, x.String(), func(p *prober) []float64 { return p.layout(x) })
		if seed, ok := x.RandomSeed(); ok {
			w.add(name+".Seed", fmt.Sprint(seed), nil)
		}
	default:
		w.fields(name, v)
	}
}

// fields takes in the unexported fields of a user's types. Those of piclab's own are no part of
// the format, so a type that has no others must say what it is with a String method.
func (w *walker) fields(name string, v reflect.Value) {
	t := v.Type()
	own := strings.HasPrefix(t.PkgPath(), "piclab/sim/") && !strings.HasSuffix(t.PkgPath(), "_test")
	copied := reflect.New(t).Elem()
	copied.Set(v)
	field := func(i int) reflect.Value {
		return reflect.NewAt(t.Field(i).Type, copied.Field(i).Addr().UnsafePointer()).Elem()
	}
	for i := range t.NumField() {
		if kernel, ok := field(i).Interface().(spline.Kernel); ok {
			w.kernel = kernel
		}
	}
	opaque := true
	for i := range t.NumField() {
		// A checkpoint has a record of its own for Plain, which the first release's lack.
		if f := t.Field(i); f.Name != "OnStep" && (f.Name != "Plain" || !own || w.prober == nil) && f.Name != "_" && (f.IsExported() || !own) {
			opaque = false
			w.walk(strings.TrimPrefix(name+"."+f.Name, "."), field(i))
		}
	}
	if s, ok := copied.Addr().Interface().(fmt.Stringer); ok && opaque && !v.IsZero() {
		w.add(name, s.String(), nil)
	}
}
