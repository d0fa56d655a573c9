package main

import (
	"fmt"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

// walker lists the features of the packages of one module.
type walker struct {
	*features
	module string
	public map[*types.Package]bool
	// pending holds the names to list. Unexported types join them when exported names lead to them.
	pending []types.Object
	// current is the name being listed.
	current types.Object
}

func isInternal(path string) bool { return slices.Contains(strings.Split(path, "/"), "internal") }

func (f *features) addPackages(dir string, patterns ...string) error {
	loaded, err := packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedTypes | packages.NeedModule, Dir: dir}, patterns...)
	if err != nil {
		return err
	}
	w := &walker{features: f, public: map[*types.Package]bool{}}
	for _, p := range loaded {
		if len(p.Errors) > 0 {
			return fmt.Errorf("%s: %w", p.PkgPath, p.Errors[0])
		}
		names := slices.DeleteFunc(p.Types.Scope().Names(), func(name string) bool { return !token.IsExported(name) })
		if p.Name == "main" || isInternal(p.PkgPath) || len(names) == 0 {
			continue
		}
		w.module, w.public[p.Types] = p.Module.Path, true
		f.stated[fmt.Sprintf("pkg %s, package %s", p.PkgPath, p.Name)] = true
		for _, name := range names {
			w.pending = append(w.pending, p.Types.Scope().Lookup(name))
		}
	}
	for i := 0; i < len(w.pending); i++ {
		w.current = w.pending[i]
		w.object()
	}
	return nil
}

func (w *walker) line(format string, args ...any) string {
	return "pkg " + w.current.Pkg().Path() + ", " + fmt.Sprintf(format, args...)
}

func (w *walker) state(format string, args ...any) { w.stated[w.line(format, args...)] = true }
func (w *walker) imply(format string, args ...any) { w.implied[w.line(format, args...)] = true }

func (w *walker) fault(format string, args ...any) {
	w.faults = append(w.faults, w.current.Pkg().Path()+"."+w.current.Name()+" "+fmt.Sprintf(format, args...))
}

func (w *walker) object() {
	name, typ := w.current.Name(), w.current.Type()
	if generic, ok := typ.(interface{ TypeParams() *types.TypeParamList }); ok && generic.TypeParams().Len() > 0 {
		if instance, ok := typ.(interface{ TypeArgs() *types.TypeList }); !ok || instance.TypeArgs().Len() == 0 {
			w.fault("has type parameters")
			return
		}
	}
	switch obj := w.current.(type) {
	case *types.Const:
		w.state("const %s %s = %s", name, w.spell(typ), obj.Val().ExactString())
	case *types.Var:
		w.state("var %s %s", name, w.spell(typ))
	case *types.Func:
		w.state("func %s%s", name, w.signature(obj.Signature()))
	case *types.TypeName:
		if obj.IsAlias() {
			w.state("type %s = %s", name, w.spell(typ))
			return
		}
		w.definition(name, typ)
	}
}

func (w *walker) definition(name string, typ types.Type) {
	switch under := typ.Underlying().(type) {
	case *types.Interface:
		w.interfaceType(name, under)
		return
	case *types.Struct:
		w.state("type %s struct", name)
		w.fields(name, typ)
	default:
		w.state("type %s %s", name, w.spell(under))
	}
	switch typ.Underlying().(type) {
	case *types.Struct, *types.Array:
		if types.Comparable(typ) {
			w.state("type %s is comparable", name)
		}
	}
	onValue := types.NewMethodSet(typ)
	for m := range types.NewMethodSet(types.NewPointer(typ)).Methods() {
		if !m.Obj().Exported() {
			continue
		}
		method := m.Obj().Name() + w.signature(m.Type().(*types.Signature))
		if onValue.Lookup(nil, m.Obj().Name()) == nil {
			w.state("method (*%s) %s", name, method)
		} else {
			w.state("method (%s) %s", name, method)
			w.imply("method (*%s) %s", name, method)
		}
	}
	w.seals(name, typ)
}

// seals records the interfaces with unexported methods that a type satisfies, since no other line shows it.
func (w *walker) seals(name string, typ types.Type) {
	for pkg := range w.public {
		for _, other := range pkg.Scope().Names() {
			obj, isType := pkg.Scope().Lookup(other).(*types.TypeName)
			if !isType || !obj.Exported() {
				continue
			}
			switch i, ok := obj.Type().Underlying().(*types.Interface); {
			case !ok || !sealed(i):
			case types.Implements(typ, i):
				w.state("type %s implements %s", name, w.spell(obj.Type()))
				w.imply("type *%s implements %s", name, w.spell(obj.Type()))
			case types.Implements(types.NewPointer(typ), i):
				w.state("type *%s implements %s", name, w.spell(obj.Type()))
			}
		}
	}
}

func sealed(i *types.Interface) bool {
	return slices.ContainsFunc(slices.Collect(i.Methods()), func(m *types.Func) bool { return !m.Exported() })
}

// interfaceType gives one line to all the methods' names if users can implement them, so that a new one
// breaks it.
func (w *walker) interfaceType(name string, i *types.Interface) {
	if !i.IsMethodSet() {
		w.fault("is a constraint on type parameters")
	}
	var names []string
	for m := range i.Methods() {
		if m.Exported() {
			names = append(names, m.Name())
			w.state("type %s interface, %s%s", name, m.Name(), w.signature(m.Signature()))
		}
	}
	w.state("type %s interface", name)
	if !sealed(i) {
		w.state("type %s interface { %s }", name, strings.Join(names, ", "))
	}
}

// fields lists all that a selector reaches. A promoted field is less than a direct one, since a
// literal cannot name it.
func (w *walker) fields(name string, typ types.Type) {
	for _, field := range fieldNames(typ, map[types.Type]bool{}) {
		obj, index, _ := types.LookupFieldOrMethod(typ, true, nil, field)
		v, ok := obj.(*types.Var)
		if !ok {
			continue // It is ambiguous, or a method hides it.
		}
		text := field + " " + w.spell(v.Type())
		if len(index) > 1 {
			w.state("type %s struct, promoted %s", name, text)
			continue
		}
		w.state("type %s struct, %s", name, text)
		w.imply("type %s struct, promoted %s", name, text)
	}
}

func fieldNames(typ types.Type, seen map[types.Type]bool) (names []string) {
	if pointer, ok := types.Unalias(typ).(*types.Pointer); ok {
		typ = pointer.Elem()
	}
	s, ok := typ.Underlying().(*types.Struct)
	if !ok || seen[s] {
		return nil
	}
	seen[s] = true
	for field := range s.Fields() {
		if field.Exported() {
			names = append(names, field.Name())
		}
		if field.Embedded() {
			names = append(names, fieldNames(field.Type(), seen)...)
		}
	}
	return names
}
