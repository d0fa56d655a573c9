package check

import (
	"fmt"
	"go/ast"
	"go/printer"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"piclab/kernel/cell/internal/syntax"
)

// Each version of a native cell is a package of its own, with types of its own. So that editing a function does not strand
// the notebook's values, a type that has not changed is left out of the new version, which then uses the earlier one.

// Kept describes the types of a native cell.
type Kept struct {
	// Names lists those that the notebook has already, with the same methods, which would do the same.
	Names []string
	// recipes has the source of each type and of all that it depends on. One that depends on a variable of the cell has none,
	// since the new version has new variables.
	recipes map[string]string
}

// Keep compares a native cell's types with the notebook's.
func (u *Unit) Keep() Kept {
	sources := map[types.Object][]ast.Node{}
	for _, d := range u.Cell.Decls {
		switch d := d.(type) {
		case *ast.FuncDecl:
			name := d.Name.Name
			if d.Recv != nil {
				name = receiverName(d)
			}
			sources[u.names[name]] = append(sources[u.names[name]], d)
		case *ast.GenDecl:
			for _, spec := range d.Specs {
				var source ast.Node = spec
				if d.Tok == token.CONST {
					source = d // A constant may repeat the line above.
				}
				for _, id := range specNames(spec) {
					sources[u.names[id.Name]] = append(sources[u.names[id.Name]], source)
				}
			}
		}
	}
	k, needs := Kept{recipes: map[string]string{}}, map[string][]types.Object{}
	for _, obj := range u.Own() {
		if t, ok := obj.(*types.TypeName); ok && !t.IsAlias() {
			k.recipes[obj.Name()], needs[obj.Name()] = u.recipe(obj, sources)
		}
	}
	changed := func(obj types.Object) bool {
		recipe, isType := k.recipes[obj.Name()]
		return isType && (recipe == "" || recipe != u.Env.recipes[u.Env.names[obj.Name()]])
	}
	for name, parts := range needs {
		if !slices.ContainsFunc(parts, changed) {
			k.Names = append(k.Names, name)
		}
	}
	return k
}

// recipe returns the text that decides what a type is and does, and the cell's declarations that it is made of.
func (u *Unit) recipe(t types.Object, sources map[types.Object][]ast.Node) (string, []types.Object) {
	var text strings.Builder
	parts := []types.Object{t}
	for i := 0; i < len(parts); i++ {
		for _, source := range sources[parts[i]] {
			if Kind(parts[i]) == "variable" || printer.Fprint(&text, token.NewFileSet(), source) != nil {
				return "", parts
			}
			for id := range identifiers(source) {
				switch obj := u.Info.Uses[id]; {
				case obj == nil || obj.Pkg() == nil:
				case Kind(obj) == "package":
					text.WriteString(obj.(*types.PkgName).Imported().Path())
				case obj.Pkg() != u.Env.pkg:
					text.WriteString(obj.Pkg().Path())
				case u.Owns(obj) && Kind(obj) == "variable":
					return "", parts
				case u.Owns(obj) && !slices.Contains(parts, obj):
					parts = append(parts, obj)
				case !u.Owns(obj) && Kind(obj) == "constant" && u.Env.names[obj.Name()] == obj:
					fmt.Fprint(&text, obj.Type(), obj.(*types.Const).Val().ExactString())
				case !u.Owns(obj) && u.Env.names[obj.Name()] == obj:
					text.WriteString(u.Env.compiled[obj])
				}
			}
		}
	}
	return text.String(), parts
}

// Omit takes the kept types and their methods out of a cell that has just been parsed.
func (k Kept) Omit(cell *syntax.Cell) {
	cell.Decls = slices.DeleteFunc(cell.Decls, func(d ast.Decl) bool {
		if f, ok := d.(*ast.FuncDecl); ok {
			return f.Recv != nil && slices.Contains(k.Names, receiverName(f))
		}
		group := d.(*ast.GenDecl)
		group.Specs = slices.DeleteFunc(group.Specs, func(spec ast.Spec) bool {
			t, ok := spec.(*ast.TypeSpec)
			return ok && slices.Contains(k.Names, t.Name.Name)
		})
		return len(group.Specs) == 0
	})
}

// commitKept records the recipes. What the kept types' methods use of the cell is the same as its new version.
func (u *Unit) commitKept() {
	for _, obj := range u.Own() {
		if recipe := u.Kept.recipes[obj.Name()]; recipe != "" {
			u.Env.recipes[obj] = recipe
		}
	}
	for _, name := range u.Kept.Names {
		t := u.Env.names[name]
		users := []*Entity{u.Entity(t)}
		for m := range t.Type().(*types.Named).Methods() {
			users = append(users, u.Entity(m))
		}
		for _, e := range users {
			for i, used := range e.uses {
				if now := u.names[used.Name()]; now != nil && Kind(now) == Kind(used) {
					e.uses[i] = now
				}
			}
		}
	}
}
