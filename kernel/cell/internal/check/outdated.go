package check

import (
	"fmt"
	"go/ast"
	"go/types"
	"reflect"
	"slices"
	"strings"
	"sync"

	"piclab/kernel/cell/internal/typewalk"
)

// follows reports whether what was built on old now behaves as if it had been built on now.
func (e *Env) follows(old, now types.Object) bool {
	return e.entities[old] == e.entities[now] && sameValue(old, now)
}

// definitions returns the objects that have names, and the methods of the types among them.
func (e *Env) definitions() (all []types.Object) {
	for _, obj := range e.Objects() {
		if e.entities[obj] == nil || obj.Pkg() != e.pkg {
			continue
		}
		all = append(all, obj)
		if t, ok := obj.Type().(*types.Named); ok && t.Obj() == obj {
			for m := range t.Methods() {
				all = append(all, m)
			}
		}
	}
	return all
}

// outdated describes the definitions that go on using the replaced objects.
func (e *Env) outdated(replaced []types.Object) (notes []string) {
	slices.SortFunc(replaced, func(a, b types.Object) int { return strings.Compare(a.Name(), b.Name()) })
	for _, old := range replaced {
		var users []string
		for _, obj := range e.definitions() {
			if e.dependsOn(obj, old) {
				users = append(users, e.nameOf(obj))
			}
		}
		if t, ok := old.Type().(*types.Named); ok && t.Obj() == old {
			for m := range t.Methods() {
				if f := e.entities[m].Func; !f.withType && !e.hasMethod(old.Name(), m.Name()) {
					users = append(users, f.Name)
				}
			}
		}
		if len(users) > 0 {
			notes = append(notes, fmt.Sprintf("note: the earlier %s is still used by %s; run the cells that define those again to use the new one", e.nameOf(old), list(users)))
		}
	}
	return notes
}

// release lets go of the value of each variable that has lost its name, now or earlier, once no
// definition uses it. Whatever still runs has its own pointer.
func (e *Env) release(replaced []types.Object) {
	definitions := sync.OnceValue(e.definitions)
	e.nameless = slices.DeleteFunc(append(e.nameless, replaced...), func(old types.Object) bool {
		if Kind(old) != "variable" || e.entities[old] == e.entities[e.names[old.Name()]] {
			return true
		}
		unused := !slices.ContainsFunc(definitions(), func(obj types.Object) bool { return e.dependsOn(obj, old) })
		if unused {
			e.entities[old].Storage = reflect.Value{}
		}
		return unused
	})
}

func (e *Env) hasMethod(typeName, method string) bool {
	m, _, _ := types.LookupFieldOrMethod(e.names[typeName].Type(), true, e.pkg, method)
	return m != nil
}

func (e *Env) nameOf(obj types.Object) string {
	if f := e.entities[obj].Func; f != nil {
		return f.Name
	}
	return obj.Name()
}

func (e *Env) dependsOn(obj, old types.Object) bool {
	entity, found := e.entities[obj], false
	if Kind(old) == "method" && entity.Func != nil {
		for n := range ast.Preorder(entity.Func.Decl) {
			if s, ok := n.(*ast.SelectorExpr); ok {
				m, ok := entity.Func.Info.Uses[s.Sel].(*types.Func)
				found = found || ok && e.entities[m.Origin()] == e.entities[old]
			}
		}
	}
	if Kind(old) == "type" && Kind(obj) == "variable" {
		typewalk.Walk(obj.Type(), func(part types.Type) bool {
			named, ok := part.(*types.Named)
			found = found || ok && named.Obj() == old
			return !ok
		})
	}
	// Compiled code keeps whatever it was compiled with.
	now := e.names[old.Name()]
	fixed := func(used types.Object) bool {
		return e.entities[used] == e.entities[old] && e.compiled[used] != e.compiled[now]
	}
	return found || slices.ContainsFunc(entity.holds, fixed) || slices.ContainsFunc(entity.uses, func(used types.Object) bool {
		return e.entities[used] == e.entities[old] && !e.follows(used, now) || entity.Func != nil && entity.Func.compiled && fixed(used)
	})
}

func list(names []string) string {
	const most = 8
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}
