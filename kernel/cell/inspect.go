package cell

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/types/typeutil"

	"piclab/kernel/cell/internal/check"
	"piclab/kernel/cell/internal/syntax"
	"piclab/kernel/cell/internal/typewalk"
	"piclab/stdlib"
)

// Inspect returns the signature and the documentation of the name at a byte offset of src, or else
// of the function or type whose brackets the offset is in.
func (n *Notebook) Inspect(src string, offset int) (text string, ok bool) {
	offset = max(0, min(offset, len(src)))
	places := []int{offset}
	tokens, _ := syntax.Scan(src[:offset])
	if tokens = trimSemicolon(tokens); len(tokens) > 0 && tokens[len(tokens)-1].Kind == token.RPAREN && tokens[len(tokens)-1].End == offset {
		tokens = tokens[:len(tokens)-1]
	}
	for _, open := range slices.Backward(syntax.Unclosed(tokens)) {
		places = append(places, open.Start)
	}
	for _, place := range places {
		if start, end := wordAround(src, place); token.IsIdentifier(src[start:end]) {
			n.probe(src[:start], src[start:end], src[end:], func(p *probe) { text = p.help() })
		}
		if text != "" {
			return text, true
		}
	}
	return "", false
}

func (p *probe) help() string {
	obj := cmp.Or(p.unit.Info.ObjectOf(p.name), p.member())
	if name, ok := obj.(*types.PkgName); ok {
		return packageHelp(name.Imported())
	}
	if obj == nil {
		if pkg := p.unit.Env.Guess(p.name.Name, nil); pkg != nil {
			return packageHelp(pkg)
		}
		return ""
	}
	if name := check.Prelude(obj); name != "" {
		return check.PreludeDocs[name]
	}
	if _, builtin := obj.(*types.Builtin); builtin {
		return builtinHelp[obj.Name()]
	}
	if obj.Type() == types.Typ[types.Invalid] {
		return ""
	}
	parts := []string{p.declaration(obj), p.doc(obj)}
	if check.Kind(obj) == "variable" {
		// What one can do with a variable is what its type's documentation says.
		t, _ := typewalk.Deref(obj.Type())
		if named, ok := types.Unalias(t).(*types.Named); ok {
			obj = named.Obj()
			parts = append(parts, p.declaration(obj), p.doc(obj))
		}
	}
	if check.Kind(obj) == "type" {
		parts = append(parts, p.methods(obj.Type()))
	}
	return strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), "\n\n")
}

// member finds the field or method in T.name, even where that is no expression.
func (p *probe) member() types.Object {
	selector, ok := p.parent(1).(*ast.SelectorExpr)
	if !ok || selector.Sel != p.name || !p.unit.Info.Types[selector.X].IsType() {
		return nil
	}
	obj, _, _ := types.LookupFieldOrMethod(p.unit.Info.TypeOf(selector.X), true, p.unit.Env.Package(), p.name.Name)
	return obj
}

func packageHelp(pkg *types.Package) string {
	return strings.TrimSpace(fmt.Sprintf("package %s // import %q\n\n%s", pkg.Name(), pkg.Path(), stdlib.Docs(pkg.Path()).Of("")))
}

// visible reports whether a cell can name obj.
func (p *probe) visible(obj types.Object) bool {
	return obj.Exported() || obj.Pkg() == p.unit.Env.Package()
}

func (p *probe) declaration(obj types.Object) string {
	qualifier := p.unit.Env.Qualifier
	switch obj := obj.(type) {
	case *types.Const:
		return types.ObjectString(obj, qualifier) + " = " + obj.Val().String()
	case *types.TypeName:
		s, ok := obj.Type().Underlying().(*types.Struct)
		if !ok {
			break
		}
		lines := []string{"type " + types.TypeString(obj.Type(), qualifier) + " struct {"}
		docs, last := stdlib.Docs(obj.Pkg().Path()), ""
		for field := range s.Fields() {
			if !p.visible(field) {
				continue
			}
			doc := docs.Of(obj.Name() + "." + field.Name())
			if doc != "" && doc != last { // fields that are declared together share theirs
				lines = append(lines, "    // "+strings.ReplaceAll(doc, "\n", "\n    // "))
			}
			lines, last = append(lines, "    "+field.Name()+" "+types.TypeString(field.Type(), qualifier)), doc
		}
		return strings.Join(append(lines, "}"), "\n")
	}
	return types.ObjectString(obj, qualifier)
}

func (p *probe) methods(t types.Type) string {
	var lines []string
	for _, sel := range typeutil.IntuitiveMethodSet(t, nil) {
		if p.visible(sel.Obj()) && !types.IsInterface(t) {
			lines = append(lines, types.ObjectString(sel.Obj(), p.unit.Env.Qualifier))
		}
	}
	return strings.Join(lines, "\n")
}

func (p *probe) doc(obj types.Object) string {
	if e := p.unit.Entity(obj); obj.Pkg() == p.unit.Env.Package() && e != nil && p.unit.Body(e) != nil {
		return strings.TrimSpace(p.unit.Body(e).Decl.Doc.Text())
	}
	if obj.Pkg() == nil {
		return ""
	}
	key := obj.Name()
	switch check.Kind(obj) {
	case "method":
		if t := typewalk.Receiver(obj.(*types.Func)); t != nil {
			key = t.Obj().Name() + "." + key
		}
	case "field":
		key = owner(obj.(*types.Var)) + "." + key
	}
	return stdlib.Docs(obj.Pkg().Path()).Of(key)
}

// owner returns the name of the struct type that declares a field.
func owner(field *types.Var) string {
	scope := field.Pkg().Scope()
	for _, name := range scope.Names() {
		t, ok := scope.Lookup(name).(*types.TypeName)
		if !ok {
			continue
		}
		if s, ok := t.Type().Underlying().(*types.Struct); ok && slices.Contains(slices.Collect(s.Fields()), field) {
			return name
		}
	}
	return ""
}

var builtinHelp = map[string]string{
	"append":  "func append(s []T, more ...T) []T",
	"cap":     "func cap(v T) int",
	"clear":   "func clear(mapOrSlice T)",
	"close":   "func close(c chan<- T)",
	"complex": "func complex(re, im Float) Complex",
	"copy":    "func copy(to, from []T) int",
	"delete":  "func delete(m map[K]V, key K)",
	"imag":    "func imag(z Complex) Float",
	"len":     "func len(v T) int",
	"make":    "func make(T, size ...int) T",
	"max":     "func max(x T, more ...T) T",
	"min":     "func min(x T, more ...T) T",
	"new":     "func new(T) *T",
	"panic":   "func panic(v any)",
	"print":   "func print(values ...any)",
	"println": "func println(values ...any)",
	"real":    "func real(z Complex) Float",
	"recover": "func recover() any",
}
