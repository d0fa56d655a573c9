package translate

import (
	"go/ast"
	"go/token"
	"reflect"

	"piclab/kernel/cell/internal/loops/exec"
	"piclab/kernel/cell/internal/loops/ir"
	"piclab/kernel/cell/internal/rtype"
)

// A need is something that a function does with a variable.
type need uint8

const (
	mentioned need = 1 << iota
	indexed        // by a number that is not constant
	addressed
)

// findNeeds returns the needs of the variables, whose types are given.
func findNeeds(list []ast.Stmt, types map[string]reflect.Type) map[string]need {
	// inside returns the variable that a place is a part of, and the place's type. There is none behind a pointer or a slice.
	var inside func(e ast.Expr) (string, reflect.Type)
	inside = func(e ast.Expr) (string, reflect.Type) {
		switch e := e.(type) {
		case *ast.Ident:
			return e.Name, types[e.Name]
		case *ast.SelectorExpr:
			if name, t := inside(e.X); t != nil && t.Kind() == reflect.Struct {
				f, _ := t.FieldByName(e.Sel.Name)
				return name, f.Type
			}
		case *ast.IndexExpr:
			if name, t := inside(e.X); t != nil && t.Kind() == reflect.Array {
				return name, t.Elem()
			}
		}
		return "", nil
	}
	needs := map[string]need{}
	for _, s := range list {
		ast.Inspect(s, func(n ast.Node) bool {
			switch n := n.(type) {
			case *ast.Ident:
				needs[n.Name] |= mentioned
			case *ast.IndexExpr:
				if id, ok := n.Index.(*ast.Ident); ok && types[id.Name] != nil {
					name, _ := inside(n)
					needs[name] |= indexed
				}
			case *ast.UnaryExpr:
				if name, _ := inside(n.X); n.Op == token.AND {
					needs[name] |= addressed
				}
			}
			return true
		})
	}
	return needs
}

// declare makes room for a variable.
func (b *body) declare(t reflect.Type, n need) place {
	switch {
	case exec.Large(t) || n&addressed != 0:
		return memory(t, b.allocate(t))
	case n&indexed != 0:
		return place{t: t, kind: inSlots, offset: int64(b.Slots(len(exec.Leaves(t))))}
	}
	p := place{t: t}
	for i, leaf := range exec.Leaves(t) {
		p.offset = int64(b.Variable(leaf.Kind)) - int64(i)
	}
	return p
}

// allocate returns the address of a new zero value on the heap.
func (b *body) allocate(t reflect.Type) *ir.Value {
	raw := rtype.Raw(t)
	return b.quick(func(args []exec.Slot) bool {
		args[0].Pointer = raw.New()
		return true
	}, nil, pointerType)[0].parts[0]
}

// mostRecycled is the most parts that are cleared in place of allocating.
const mostRecycled = 32

// fresh is allocate, but in a loop it uses the memory of the last turn again if nothing has kept a pointer to that.
func (b *body) fresh(t reflect.Type) *ir.Value {
	if !b.looping() || t.Size() == 0 || exec.Large(t) || len(exec.Leaves(t)) > mostRecycled {
		return b.allocate(t)
	}
	slot, held := b.Recycling()
	none, after, p := &ir.Block{Cold: true}, &ir.Block{}, b.Variable(ir.Pointer)
	b.JumpIf(ir.Test{A: held, B: b.Const(ir.Pointer, 0)}, none)
	b.aside(none, func() { b.Assign(p, b.allocate(t)) }, after)
	b.Assign(p, held)
	b.store(memory(t, held), b.load(place{t: t, kind: allZero}))
	b.Start(after)
	b.Recycled(b.Read(p), slot)
	return b.Read(p)
}
