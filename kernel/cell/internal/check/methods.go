package check

import (
	"go/ast"
	"go/types"
	"reflect"
	"slices"
	"unsafe"

	"piclab/kernel/cell/internal/typewalk"
)

// attach gives the late methods to their types. A type that the cell declares again loses the
// methods that used to stand beside it and no longer do.
func (c *checker) attach(late map[*ast.FuncDecl]*ast.FuncDecl) {
	sets := map[*types.Named][]*types.Func{}
	for _, t := range c.reused {
		sets[t] = slices.DeleteFunc(slices.Collect(t.Methods()), func(m *types.Func) bool { return c.Entity(m).Func.withType })
	}
	fresh := map[*types.Func]bool{}
	for _, decl := range c.Cell.Decls {
		d, _ := decl.(*ast.FuncDecl)
		if late[d] == nil {
			continue
		}
		checked, ok := c.Info.Defs[late[d].Name].(*types.Func)
		if !ok || checked.Signature().Recv() == nil || d.Name.Name == "_" {
			continue
		}
		t := typewalk.Receiver(checked)
		if t == nil || t.Obj().Pkg() != c.Env.pkg {
			continue // The checker has said so.
		}
		if t = t.Origin(); c.native || c.Env.compiled[t.Obj()] != "" {
			c.errorf(d.Name.Pos(), "with %%%%native, a type and its methods must stand in one cell, and %s is from another", t.Obj().Name())
			continue
		}
		if _, ok := sets[t]; !ok {
			sets[t] = slices.Collect(t.Methods())
		}
		m := types.NewFunc(d.Name.Pos(), c.Env.pkg, d.Name.Name, checked.Signature())
		sameName := func(other *types.Func) bool { return other.Name() == m.Name() }
		if i := slices.IndexFunc(sets[t], sameName); i >= 0 && fresh[sets[t][i]] {
			c.errorf(m.Pos(), "method %s.%s already declared", t.Obj().Name(), m.Name())
		}
		if field, index, _ := types.LookupFieldOrMethod(t, true, c.Env.pkg, m.Name()); Kind(field) == "field" && len(index) == 1 {
			c.errorf(m.Pos(), "field and method with the same name %s", m.Name())
		}
		var old types.Object
		for other := range t.Methods() {
			if sameName(other) {
				old = other
			}
		}
		if c.successor(old, m) != c.Entity(old) && old != nil {
			c.replaced = append(c.replaced, old)
		}
		fresh[m], c.declared[d] = true, m
		sets[t] = append(slices.DeleteFunc(sets[t], sameName), m)
	}
	for t, methods := range sets {
		before := slices.Collect(t.Methods())
		if len(before) != len(methods) || slices.ContainsFunc(methods, func(m *types.Func) bool {
			return !slices.ContainsFunc(before, func(old *types.Func) bool { return c.Entity(old) == c.Entity(m) })
		}) {
			c.Revised = append(c.Revised, t)
		}
		c.setMethods(t, methods)
		c.undo = append(c.undo, func() { c.setMethods(t, before) })
	}
}

// setMethods replaces the methods of a type, and those of its instances that the notebook can reach.
func (c *checker) setMethods(t *types.Named, methods []*types.Func) {
	*methodList(t) = methods
	if t.TypeParams().Len() == 0 {
		return
	}
	for _, entities := range []map[types.Object]*Entity{c.Env.entities, c.entities} {
		for obj := range entities {
			typewalk.Walk(obj.Type(), func(part types.Type) bool {
				instance, ok := part.(*types.Named)
				if ok && instance != t && instance.Origin() == t {
					*methodList(instance) = slices.Collect(typewalk.Instantiate(t, typewalk.Args(instance)).(*types.Named).Methods())
				}
				return !ok || instance.Obj().Pkg() == c.Env.pkg || instance.TypeArgs().Len() > 0
			})
		}
	}
}

// methodList reaches past the API of go/types, which can add a method to a type but neither replace
// nor remove one.
func methodList(t *types.Named) *[]*types.Func {
	t.Underlying() // An instance fills its fields on first use.
	return (*[]*types.Func)(unsafe.Pointer(reflect.ValueOf(t).Elem().FieldByName("methods").UnsafeAddr()))
}
