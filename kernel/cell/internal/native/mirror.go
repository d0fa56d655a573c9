package native

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"piclab/kernel/cell/internal/typewalk"
)

// closed reports whether t is a struct of an earlier cell with lower-case fields, which Go keeps
// from this package.
func (t *translation) closed(typ types.Type) bool {
	named, ok := types.Unalias(typ).(*types.Named)
	s, isStruct := typ.Underlying().(*types.Struct)
	return ok && isStruct && t.Env.CompiledIn(named.Obj()) != "" &&
		slices.ContainsFunc(slices.Collect(s.Fields()), func(f *types.Var) bool { return !f.Exported() })
}

// mirror declares a struct with the fields of a closed one, and conversions that cost nothing.
func (t *translation) mirror(typ types.Type, pos token.Pos) string {
	original := t.spell(typ, pos)
	if t.mirrors[original] == "" {
		t.mirrors[original] = fmt.Sprint("mirrorˍ", len(t.mirrors))
		fields := t.spell(typ.Underlying(), pos)
		fmt.Fprintf(&t.borrowed, `type %[1]s %[2]s
func open%[1]s(p *%[3]s) *%[1]s { return (*%[1]s)(%[4]s.Pointer(p)) }
func close%[1]s(m %[1]s) %[3]s { return *(*%[3]s)(%[4]s.Pointer(&m)) }
`, t.mirrors[original], fields, original, t.importAs("unsafe"))
	}
	return t.mirrors[original]
}

// openStructs rewrites the selectors and the literals under root that name closed structs' fields.
func (t *translation) openStructs(root ast.Node) {
	addressed := map[ast.Expr]*ast.UnaryExpr{}
	for n := range ast.Preorder(root) {
		switch n := n.(type) {
		case *ast.UnaryExpr:
			if n.Op == token.AND {
				addressed[ast.Unparen(n.X)] = n
			}
		case *ast.SelectorExpr:
			if sel := t.Info.Selections[n]; sel != nil && sel.Kind() == types.FieldVal && !sel.Obj().Exported() {
				t.openSelector(n, sel)
			}
		case *ast.CompositeLit:
			if typ, pointer := typewalk.Deref(t.Info.TypeOf(n)); t.closed(typ) && len(n.Elts) > 0 {
				t.closeLiteral(n, typ, pointer, addressed[n])
			}
		}
	}
}

// openSelector spells out the way through embedded fields, and opens each closed struct on it.
func (t *translation) openSelector(e *ast.SelectorExpr, sel *types.Selection) {
	var before, after []string
	typ, addressable, opened := sel.Recv(), t.Info.Types[e.X].Addressable(), false
	for step, i := range sel.Index() {
		base, pointer := typewalk.Deref(typ)
		if addressable = addressable || pointer; t.closed(base) {
			open, end := "open"+t.mirror(base, e.Pos())+"(", ")"
			if !addressable {
				open, end = open+"new(", "))"
			} else if !pointer {
				open += "&"
			}
			before, after, addressable, opened = append(before, open), append(after, end), true, true
		}
		field := base.Underlying().(*types.Struct).Field(i)
		if typ = field.Type(); step < len(sel.Index())-1 {
			after = append(after, "."+field.Name())
		}
	}
	if slices.Reverse(before); opened {
		t.wrap(e.X, strings.Join(before, ""), strings.Join(after, ""))
	}
}

func (t *translation) closeLiteral(e *ast.CompositeLit, typ types.Type, pointer bool, address *ast.UnaryExpr) {
	mirror := t.mirror(typ, e.Pos())
	if address != nil {
		t.replaced[t.offset(address.OpPos)] = replacement{"", t.offset(address.OpPos) + 1}
	}
	if address != nil || pointer {
		t.wrap(e, "new(", ")")
	}
	if e.Type == nil {
		t.wrap(e, "close"+mirror+"("+mirror, ")")
		return
	}
	t.wrap(e, "close"+mirror+"(", ")")
	t.replaced[t.offset(e.Type.Pos())] = replacement{mirror, t.offset(e.Type.End())}
}
