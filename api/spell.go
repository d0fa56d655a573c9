package main

import (
	"fmt"
	"go/types"
	"slices"
	"strings"
)

// spell writes a type so that identical types read the same: with no aliases, and no names of parameters.
func (w *walker) spell(typ types.Type) string {
	switch t := types.Unalias(typ).(type) {
	case *types.Basic:
		return types.Typ[t.Kind()].String()
	case *types.Named:
		return w.named(t)
	case *types.Pointer:
		return "*" + w.spell(t.Elem())
	case *types.Slice:
		return "[]" + w.spell(t.Elem())
	case *types.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), w.spell(t.Elem()))
	case *types.Map:
		return fmt.Sprintf("map[%s]%s", w.spell(t.Key()), w.spell(t.Elem()))
	case *types.Chan:
		return map[types.ChanDir]string{types.SendRecv: "chan ", types.SendOnly: "chan<- ", types.RecvOnly: "<-chan "}[t.Dir()] + w.spell(t.Elem())
	case *types.Signature:
		return "func" + w.signature(t)
	case *types.Struct:
		var fields []string
		for f := range t.Fields() {
			fields = append(fields, f.Name()+" "+w.spell(f.Type()))
		}
		return "struct{" + strings.Join(fields, "; ") + "}"
	case *types.Interface:
		if t.Empty() {
			return "any"
		}
		var methods []string
		for m := range t.Methods() {
			methods = append(methods, m.Name()+w.signature(m.Signature()))
		}
		return "interface{" + strings.Join(methods, "; ") + "}"
	default:
		w.fault("has type parameters")
		return t.String()
	}
}

// named qualifies the module's own types by their package's name, and others by its path.
func (w *walker) named(t *types.Named) string {
	obj := t.Obj()
	name, pkg := obj.Name(), obj.Pkg()
	switch {
	case pkg == nil:
	case w.public[pkg]:
		if !slices.Contains(w.pending, types.Object(obj)) {
			w.pending = append(w.pending, obj)
		}
		if pkg != w.current.Pkg() {
			name = pkg.Name() + "." + name
		}
	default:
		if name = pkg.Path() + "." + name; isInternal(pkg.Path()) || strings.HasPrefix(pkg.Path()+"/", w.module+"/") {
			w.fault("mentions %s, which cells cannot import", name)
		}
	}
	var args []string
	for arg := range t.TypeArgs().Types() {
		args = append(args, w.spell(arg))
	}
	if args != nil {
		name += "[" + strings.Join(args, ", ") + "]"
	}
	return name
}

func (w *walker) signature(s *types.Signature) string {
	params, results := w.tuple(s.Params()), w.tuple(s.Results())
	if last := len(params) - 1; s.Variadic() {
		params[last] = "..." + strings.TrimPrefix(params[last], "[]")
	}
	text := "(" + strings.Join(params, ", ") + ")"
	switch len(results) {
	case 0:
		return text
	case 1:
		return text + " " + results[0]
	}
	return text + " (" + strings.Join(results, ", ") + ")"
}

func (w *walker) tuple(t *types.Tuple) (list []string) {
	for v := range t.Variables() {
		list = append(list, w.spell(v.Type()))
	}
	return list
}
