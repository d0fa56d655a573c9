package check

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"maps"
	"slices"

	"piclab/kernel/cell/internal/typewalk"
)

// sameType is types.Identical, but for methods it also compares the kind of receiver, and lets the
// receiver's type parameters correspond.
func sameType(a, b types.Type) bool {
	x, ok := a.(*types.Signature)
	y, ok2 := b.(*types.Signature)
	if !ok || !ok2 || x.Recv() == nil || y.Recv() == nil {
		return types.Identical(a, b)
	}
	_, xPointer := types.Unalias(x.Recv().Type()).(*types.Pointer)
	_, yPointer := types.Unalias(y.Recv().Type()).(*types.Pointer)
	var args []types.Type
	for p := range y.RecvTypeParams().TypeParams() {
		args = append(args, p)
	}
	return xPointer == yPointer && types.Identical(typewalk.NewSubst(x.RecvTypeParams(), args, 0, 0).Type(x), y)
}

func sameValue(a, b types.Object) bool {
	x, ok := a.(*types.Const)
	y, ok2 := b.(*types.Const)
	return !ok || !ok2 || constant.Compare(x.Val(), token.EQL, y.Val())
}

// findReused finds the types that the cell declares just as the notebook has them. Those are kept,
// so that running a cell again leaves its earlier values and the functions of other cells usable.
func (c *checker) findReused() bool {
	same := map[*types.TypeName]*types.TypeName{}
	for _, d := range c.Cell.Decls {
		if d, ok := d.(*ast.GenDecl); ok && d.Tok == token.TYPE {
			for _, spec := range d.Specs {
				name := spec.(*ast.TypeSpec).Name
				now, _ := c.Info.Defs[name].(*types.TypeName)
				old, _ := c.Env.names[name.Name].(*types.TypeName)
				if now != nil && old != nil && old.Pkg() == c.Env.pkg && c.Env.compiled[old] == "" && !now.IsAlias() && !old.IsAlias() {
					same[now] = old
				}
			}
		}
	}
	for count := -1; count != len(same); {
		count = len(same)
		maps.DeleteFunc(same, func(now, old *types.TypeName) bool {
			return !slices.EqualFunc(outline(now), outline(old), func(a, b mark) bool {
				return a.text == b.text && (a.name == b.name || same[a.name] == b.name)
			})
		})
	}
	for _, old := range same {
		c.reused[old.Name()] = old.Type().(*types.Named)
	}
	return len(same) > 0
}

// mark is one part of a type: how it is spelled and, if it is a named type, which.
type mark struct {
	text string
	name *types.TypeName
}

func outline(t *types.TypeName) []mark {
	marks := []mark{{text: t.Type().String()}}
	var visit func(part types.Type) bool
	visit = func(part types.Type) bool {
		named, ok := part.(*types.Named)
		if !ok {
			marks = append(marks, mark{text: part.String()})
			return true
		}
		marks = append(marks, mark{part.String(), named.Obj()})
		for _, arg := range typewalk.Args(named) {
			typewalk.Walk(arg, visit)
		}
		return false
	}
	typewalk.Walk(t.Type().Underlying(), visit)
	for p := range t.Type().(*types.Named).TypeParams().TypeParams() {
		typewalk.Walk(p.Constraint(), visit)
	}
	return marks
}
