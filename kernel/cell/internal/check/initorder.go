package check

import (
	"go/ast"
	"go/types"
	"slices"
)

// orderGlobals sorts the leading variables as Go initialises those of a package: each time, the
// first that does not refer to one still to come, be it through functions.
func (c *checker) orderGlobals() {
	var pending []*ast.ValueSpec
	for _, d := range c.vars {
		c.forbidChangingPrelude(d)
		for _, spec := range d.(*ast.GenDecl).Specs {
			spec := spec.(*ast.ValueSpec)
			if len(spec.Values) != len(spec.Names) {
				pending = append(pending, spec)
				continue
			}
			for i := range spec.Names {
				pending = append(pending, &ast.ValueSpec{Names: spec.Names[i : i+1], Values: spec.Values[i : i+1]})
			}
		}
	}
	needs := map[*ast.ValueSpec]map[types.Object]bool{}
	waiting := map[types.Object]bool{}
	for _, spec := range pending {
		needs[spec] = map[types.Object]bool{}
		c.reach(spec, needs[spec])
		for _, id := range spec.Names {
			waiting[c.Info.Defs[id]] = true
		}
	}
	for len(pending) > 0 {
		next := slices.IndexFunc(pending, func(spec *ast.ValueSpec) bool {
			for obj := range needs[spec] {
				if waiting[obj] {
					return false
				}
			}
			return true
		})
		if next < 0 {
			c.errorf(pending[0].Pos(), "initialization cycle for %s", pending[0].Names[0].Name)
			return
		}
		for _, id := range pending[next].Names {
			delete(waiting, c.Info.Defs[id])
		}
		c.Globals = append(c.Globals, pending[next])
		pending = slices.Delete(pending, next, next+1)
	}
}

// reach adds the objects that n refers to, and those that the cell's functions among them refer to.
func (u *Unit) reach(n ast.Node, reached map[types.Object]bool) {
	for n := range ast.Preorder(n) {
		id, _ := n.(*ast.Ident)
		obj := u.Info.Uses[id]
		if f, ok := obj.(*types.Func); ok {
			obj = f.Origin()
		}
		if obj == nil || reached[obj] {
			continue
		}
		reached[obj] = true
		if f := u.bodies[u.entities[obj]]; f != nil {
			u.reach(f.Decl.Body, reached)
		}
	}
}
