package reify

import (
	"go/types"
	"reflect"
)

// natives finds the compiled types behind the checker's named types.
type natives struct {
	symbol      func(path, name string) reflect.Value
	known       map[*types.Named]reflect.Type
	sealed      map[*types.Named]bool
	interpreted map[*types.Package]bool
	searched    map[*types.Package]int // how many of its names had been read at the time
}

func newNatives(symbol func(path, name string) reflect.Value) *natives {
	return &natives{symbol, map[*types.Named]reflect.Type{}, map[*types.Named]bool{}, map[*types.Package]bool{}, map[*types.Package]int{}}
}

// find returns nil for a cell's types and for instances of generic ones.
func (n *natives) find(t *types.Named) reflect.Type {
	pkg := t.Obj().Pkg()
	switch {
	case pkg == nil:
		return reflect.TypeFor[error]()
	case n.known[t] != nil:
		return n.known[t]
	case n.sealed[t.Origin()]:
		panic(Unsupported(t.Obj().Name() + " is a generic type of a %%native cell, so only native cells can use it"))
	case pkg.Path() == "main" || n.interpreted[pkg] || t.TypeArgs().Len() > 0:
		return nil
	}
	if v := n.symbol(pkg.Path(), t.Obj().Name()); v.IsValid() && t.Obj().Parent() == pkg.Scope() {
		n.known[t] = v.Type().Elem()
		return n.known[t]
	}
	// No table names an unexported or internal type, but a cell can only have come by one through
	// something that a table does name.
	n.search(pkg)
	for other := range n.known {
		if n.known[t] == nil && other.Obj().Pkg().Path() != "main" {
			n.search(other.Obj().Pkg())
		}
	}
	return n.known[t]
}

// Adopt records the compiled form of a native cell's type, given as a nil pointer to it. A generic
// type has none.
func (ts *Types) Adopt(t *types.Named, symbol reflect.Value) {
	if symbol.IsValid() {
		ts.natives.known[t] = symbol.Type().Elem()
	} else {
		ts.natives.sealed[t] = true
	}
}

// Interpret records that a package has no compiled form.
func (ts *Types) Interpret(pkg *types.Package) { ts.natives.interpreted[pkg] = true }

// Learn notes the named types in t, whose compiled form is r.
func (ts *Types) Learn(t types.Type, r reflect.Type) { ts.natives.match(t, r, false) }

// LearnMethod is Learn for a method, whose compiled form takes the receiver first.
func (ts *Types) LearnMethod(sig *types.Signature, r reflect.Type) {
	ts.natives.matchSignature(sig, r, 1)
}

func (n *natives) search(pkg *types.Package) {
	if n.searched[pkg] == pkg.Scope().Len() {
		return
	}
	n.searched[pkg] = pkg.Scope().Len()
	for _, name := range pkg.Scope().Names() {
		v := n.symbol(pkg.Path(), name)
		if !v.IsValid() {
			continue
		}
		switch obj := pkg.Scope().Lookup(name).(type) {
		case *types.TypeName:
			n.match(obj.Type(), v.Type().Elem(), true)
		case *types.Var:
			n.match(obj.Type(), v.Type().Elem(), false)
		default:
			n.match(obj.Type(), v.Type(), false)
		}
	}
}

// match walks the two forms of one type side by side. It goes inside an exported named type only if
// that is where it starts.
func (n *natives) match(t types.Type, r reflect.Type, start bool) {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		pkg := t.Obj().Pkg()
		if pkg == nil || pkg.Path() == "main" || t.TypeArgs().Len() > 0 || r.Name() != t.Obj().Name() || n.known[t] != nil && !start {
			return
		}
		n.known[t] = r
		if start || !n.symbol(pkg.Path(), t.Obj().Name()).IsValid() {
			n.match(t.Underlying(), r, false)
			for m := range t.Methods() {
				if compiled, ok := reflect.PointerTo(r).MethodByName(m.Name()); ok {
					n.matchSignature(m.Signature(), compiled.Type, 1)
				}
			}
		}
	case *types.Map:
		if r.Kind() == reflect.Map {
			n.match(t.Key(), r.Key(), false)
			n.match(t.Elem(), r.Elem(), false)
		}
	case interface{ Elem() types.Type }:
		switch r.Kind() {
		case reflect.Pointer, reflect.Slice, reflect.Array, reflect.Chan:
			n.match(t.Elem(), r.Elem(), false)
		}
	case *types.Signature:
		n.matchSignature(t, r, 0)
	case *types.Struct:
		for f := range t.Fields() {
			// Unexported fields differ between platforms, so go by name.
			if r.Kind() == reflect.Struct {
				if compiled, ok := r.FieldByName(f.Name()); ok {
					n.match(f.Type(), compiled.Type, false)
				}
			}
		}
	case *types.Interface:
		for m := range t.Methods() {
			if compiled, ok := r.MethodByName(m.Name()); ok && r.Kind() == reflect.Interface {
				n.matchSignature(m.Signature(), compiled.Type, 0)
			}
		}
	}
}

func (n *natives) matchSignature(sig *types.Signature, r reflect.Type, receivers int) {
	if r.Kind() != reflect.Func || r.NumIn() != sig.Params().Len()+receivers || r.NumOut() != sig.Results().Len() {
		return
	}
	for i := range sig.Params().Len() {
		n.match(sig.Params().At(i).Type(), r.In(i+receivers), false)
	}
	for i := range r.NumOut() {
		n.match(sig.Results().At(i).Type(), r.Out(i), false)
	}
}
