// Package typewalk takes the checker's types apart and puts them together again.
package typewalk

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/types/typeutil"
)

// Walk calls visit for t and, wherever visit returns true, for the types that it is built from:
// those include a named type's arguments and its underlying type, but not its methods.
func Walk(t types.Type, visit func(types.Type) bool) {
	var entered typeutil.Map
	var walk func(t types.Type)
	walk = func(t types.Type) {
		t = types.Unalias(t)
		if t == nil || !visit(t) {
			return
		}
		if _, named := t.(*types.Named); named && entered.Set(t, true) != nil {
			return
		}
		for _, part := range parts(t) {
			walk(part)
		}
	}
	walk(t)
}

func parts(t types.Type) (out []types.Type) {
	switch t := t.(type) {
	case *types.Named:
		return append(Args(t), t.Underlying())
	case *types.Map:
		return []types.Type{t.Key(), t.Elem()}
	case interface{ Elem() types.Type }:
		return []types.Type{t.Elem()}
	case *types.Signature:
		return append(Types(t.Params()), Types(t.Results())...)
	case *types.Struct:
		for f := range t.Fields() {
			out = append(out, f.Type())
		}
	case *types.Interface:
		for m := range t.ExplicitMethods() {
			out = append(out, m.Type())
		}
		return slices.AppendSeq(out, t.EmbeddedTypes())
	case *types.Union:
		for term := range t.Terms() {
			out = append(out, term.Type())
		}
	}
	return out
}

// Types returns the types of a tuple's variables.
func Types(vars *types.Tuple) (out []types.Type) {
	for v := range vars.Variables() {
		out = append(out, v.Type())
	}
	return out
}

// Args returns the type arguments of an instance.
func Args(t *types.Named) []types.Type { return slices.Collect(t.TypeArgs().Types()) }

// Instantiate applies a generic type or signature to arguments that the checker has accepted.
func Instantiate(generic types.Type, args []types.Type) types.Type {
	t, err := types.Instantiate(nil, generic, args, false)
	if err != nil {
		panic(err)
	}
	return t
}

// Deref returns the type that t points to, and whether it is a pointer; otherwise it returns t.
func Deref(t types.Type) (types.Type, bool) {
	if p, ok := t.Underlying().(*types.Pointer); ok {
		return p.Elem(), true
	}
	return t, false
}

// Receiver returns the named type that declares a method, or nil for an interface literal's method.
func Receiver(m *types.Func) *types.Named {
	t := types.Unalias(m.Signature().Recv().Type())
	if p, ok := t.(*types.Pointer); ok {
		t = types.Unalias(p.Elem())
	}
	named, _ := t.(*types.Named)
	return named
}

// Names calls visit for each type name that spelling t out would use.
func Names(t types.Type, visit func(*types.TypeName)) {
	if named, ok := t.(interface {
		Obj() *types.TypeName
		TypeArgs() *types.TypeList
	}); ok {
		visit(named.Obj())
		for arg := range named.TypeArgs().Types() {
			Names(arg, visit)
		}
		return
	}
	for _, part := range parts(t) {
		Names(part, visit)
	}
}
