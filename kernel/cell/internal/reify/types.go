package reify

import (
	"fmt"
	"go/types"
	"reflect"

	"golang.org/x/tools/go/types/typeutil"

	"piclab/kernel/cell/internal/rtype"
	"piclab/kernel/cell/internal/typewalk"
)

// Unsupported is the panic by which this package and its callers give up on a cell.
type Unsupported string

// Types remembers the run-time types of one notebook.
type Types struct {
	natives *natives
	work    typeutil.Map
	real    typeutil.Map
	// signatures are the types in method tables. They are never revised, because the runtime
	// compares them by address.
	signatures typeutil.Map

	unfinished []Unfinished
	revisions  [][2]reflect.Type
	undo       []func()
}

// Unfinished is a real type whose method table has yet to be filled.
type Unfinished struct {
	Type    types.Type
	Draft   rtype.Draft
	Methods *types.MethodSet // of a pointer to Type
}

// New returns an empty Types that finds compiled names with symbol.
func New(symbol func(path, name string) reflect.Value) *Types {
	return &Types{natives: newNatives(symbol)}
}

// Work returns the work type of t.
func (ts *Types) Work(t types.Type) reflect.Type { return ts.of(t, false) }

// Real returns the real type of t.
func (ts *Types) Real(t types.Type) reflect.Type { return ts.of(t, true) }

// Native returns the compiled type that t is, or nil.
func (ts *Types) Native(t types.Type) reflect.Type {
	if named, ok := types.Unalias(t).(*types.Named); ok {
		return ts.natives.find(named)
	}
	return nil
}

// MethodType returns the type that a method table gives for a signature.
func (ts *Types) MethodType(sig *types.Signature) reflect.Type {
	if t, ok := ts.signatures.At(sig).(reflect.Type); ok {
		return t
	}
	return ts.remember(&ts.signatures, sig, ts.structure(sig, true))
}

// TakeUnfinished returns, once, the types that still need their methods.
func (ts *Types) TakeUnfinished() []Unfinished {
	taken := ts.unfinished
	ts.unfinished = nil
	return taken
}

func (ts *Types) cache(real bool) *typeutil.Map {
	if real {
		return &ts.real
	}
	return &ts.work
}

// remember caches r for t, unless making r has led back to t and cached a type for it already.
func (ts *Types) remember(cache *typeutil.Map, t types.Type, r reflect.Type) reflect.Type {
	if first, ok := cache.At(t).(reflect.Type); ok {
		return first
	}
	cache.Set(t, r)
	ts.undo = append(ts.undo, func() { cache.Delete(t) })
	return r
}

func (ts *Types) of(t types.Type, real bool) reflect.Type {
	t = types.Unalias(t)
	if basic, ok := t.(*types.Basic); ok {
		return basics[types.Default(basic).(*types.Basic).Kind()]
	}
	if native := ts.Native(t); native != nil {
		return native
	}
	real = real || types.IsInterface(t)
	if r, ok := ts.cache(real).At(t).(reflect.Type); ok {
		return r
	}
	switch t := t.(type) {
	case *types.Named:
		if _, basic := t.Underlying().(*types.Basic); real || !basic {
			return ts.declare(t, real, ts.name(t, real), t.Obj().Pkg().Path())
		}
	case *types.Interface:
		if !t.Empty() {
			return ts.declare(t, true, ts.interfaceString(t), "")
		}
	case *types.Struct:
		if real && hasEmbedded(t) {
			return ts.declare(t, true, ts.structString(t), "")
		}
	}
	return ts.remember(ts.cache(real), t, ts.structure(t.Underlying(), real))
}

// declare makes a type that package reflect cannot.
func (ts *Types) declare(t types.Type, real bool, str, pkgPath string) reflect.Type {
	if r, ok := ts.cache(real).At(t).(reflect.Type); ok {
		return r
	}
	methods := new(types.MethodSet)
	if real {
		methods = types.NewMethodSet(types.NewPointer(fresh(t)))
	}
	draft := rtype.Declare(rtype.Spec{String: str, PkgPath: pkgPath, Shape: ts.shape(t), Methods: methods.Len()})
	ts.remember(ts.cache(real), t, draft.Type())
	draft.Define(ts.structure(t.Underlying(), real))
	if methods.Len() > 0 {
		ts.unfinished = append(ts.unfinished, Unfinished{fresh(t), draft, methods})
	}
	return draft.Type()
}

// fresh instantiates a generic type again, since an old instance does not know of newer methods.
func fresh(t types.Type) types.Type {
	if named, ok := t.(*types.Named); ok && named.TypeArgs().Len() > 0 {
		return typewalk.Instantiate(named.Origin(), typewalk.Args(named))
	}
	return t
}

// structure builds an underlying type from the run-time types of its parts.
func (ts *Types) structure(t types.Type, real bool) reflect.Type {
	switch t := t.(type) {
	case *types.Struct:
		if real && hasEmbedded(t) {
			return rtype.Struct(ts.fields(t, real))
		}
		return reflect.StructOf(ts.fields(t, real))
	case *types.Interface:
		var methods []rtype.Method
		for m := range t.Methods() {
			methods = append(methods, ts.Method(m, m.Signature()))
		}
		return rtype.Interface(methods)
	}
	return compose(t, func(part types.Type) reflect.Type { return ts.of(part, real) })
}

// Method describes m, whose signature is sig, for a method table.
func (ts *Types) Method(m *types.Func, sig *types.Signature) rtype.Method {
	out := rtype.Method{Name: m.Name(), Type: ts.MethodType(sig)}
	if !m.Exported() {
		out.PkgPath = m.Pkg().Path()
	}
	return out
}

func (ts *Types) fields(t *types.Struct, real bool) []reflect.StructField {
	fields := make([]reflect.StructField, t.NumFields())
	pkgPath := ""
	for i := range fields {
		f := t.Field(i)
		fields[i] = reflect.StructField{Name: f.Name(), Type: ts.of(f.Type(), real), Tag: reflect.StructTag(t.Tag(i)), Anonymous: real && f.Embedded()}
		switch {
		case f.Exported():
		case real:
			if pkgPath == "" {
				pkgPath = f.Pkg().Path()
			}
			fields[i].PkgPath = pkgPath
		default:
			fields[i].Name = fmt.Sprintf("Xˍ%d", i)
		}
	}
	return fields
}

func hasEmbedded(t *types.Struct) bool {
	for f := range t.Fields() {
		if f.Embedded() {
			return true
		}
	}
	return false
}
