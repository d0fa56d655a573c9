package cell

import (
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"

	"golang.org/x/tools/go/types/typeutil"

	"piclab/kernel/cell/internal/check"
	"piclab/kernel/cell/internal/syntax"
	"piclab/kernel/cell/internal/typewalk"
	"piclab/stdlib"
)

// Complete offers ways to finish the name that ends at a byte offset of src.
func (n *Notebook) Complete(src string, offset int) Completion {
	offset = max(0, min(offset, len(src)))
	if c, ok := completeImport(src, offset); ok {
		return c
	}
	start, end := wordAround(src, offset)
	c := Completion{Start: start, End: offset}
	n.probe(src[:start], marker, src[end:], func(p *probe) {
		found := p.candidates()
		for _, name := range slices.Sorted(maps.Keys(found)) {
			if hasPrefixFold(name, src[start:offset]) {
				c.Matches = append(c.Matches, found[name])
			}
		}
	})
	// A match in another case is offered only if there is none in the case that was typed.
	exact := slices.DeleteFunc(slices.Clone(c.Matches), func(m Match) bool { return !strings.HasPrefix(m.Text, src[start:offset]) })
	if len(exact) > 0 {
		c.Matches = exact
	}
	return c
}

func hasPrefixFold(s, prefix string) bool {
	return strings.HasPrefix(strings.ToLower(s), strings.ToLower(prefix))
}

// completeImport completes the path of an import.
func completeImport(src string, offset int) (Completion, bool) {
	tokens, _ := syntax.Scan(src[:offset])
	tokens = trimSemicolon(tokens)
	if len(tokens) < 2 {
		return Completion{}, false
	}
	last, before := tokens[len(tokens)-1], tokens[:len(tokens)-1]
	if last.Kind != token.STRING || last.End != offset || strings.Count(last.Text, `"`) != 1 {
		return Completion{}, false
	}
	if open := syntax.Unclosed(before); len(open) == 1 {
		before = before[:slices.Index(before, open[0])]
	}
	if !slices.ContainsFunc(before[max(0, len(before)-2):], func(t syntax.Token) bool { return t.Kind == token.IMPORT }) {
		return Completion{}, false
	}
	c := Completion{Start: last.Start + 1, End: offset}
	for _, path := range slices.Sorted(maps.Keys(stdlib.Packages())) {
		if strings.HasPrefix(path, last.Text[1:]) {
			c.Matches = append(c.Matches, Match{Text: path, Kind: "package"})
		}
	}
	return c, true
}

// offers collects matches by their text. The first of a name hides the rest.
type offers map[string]Match

func (o offers) add(p *probe, obj types.Object) {
	_, hidden := o[obj.Name()]
	foreign := obj.Pkg() != nil && obj.Pkg() != p.unit.Env.Package() && !obj.Exported() && check.Prelude(obj) == ""
	if hidden || foreign || obj.Name() == "_" || strings.Contains(obj.Name(), "ˍ") {
		return
	}
	m := Match{Text: obj.Name(), Kind: check.Kind(obj)}
	if m.Kind != "type" && obj.Type() != nil && obj.Type() != types.Typ[types.Invalid] {
		m.Signature = types.TypeString(obj.Type(), p.unit.Env.Qualifier)
	}
	o[m.Text] = m
}

func (p *probe) candidates() offers {
	o := offers{}
	switch parent := p.parent(1).(type) {
	case *ast.SelectorExpr:
		if parent.Sel == p.name {
			p.members(o, parent.X)
			return o
		}
	case *ast.KeyValueExpr:
		if parent.Key == p.name && p.keys(o, p.parent(2)) {
			return o
		}
	case *ast.CompositeLit:
		if parent.Type != p.name && p.keys(o, parent) {
			return o
		}
	}
	p.inScope(o)
	return o
}

func (p *probe) members(o offers, x ast.Expr) {
	if id, ok := x.(*ast.Ident); ok {
		if name, ok := p.unit.Info.Uses[id].(*types.PkgName); ok {
			for _, member := range name.Imported().Scope().Names() {
				o.add(p, name.Imported().Scope().Lookup(member))
			}
			return
		}
	}
	t := p.unit.Info.TypeOf(x)
	if t == nil {
		return
	}
	for _, m := range typeutil.IntuitiveMethodSet(t, nil) {
		o.add(p, m.Obj())
	}
	seen := map[*types.Struct]bool{}
	for queue := []types.Type{t}; len(queue) > 0; queue = queue[1:] {
		t, _ := typewalk.Deref(queue[0])
		if s, ok := t.Underlying().(*types.Struct); ok && !seen[s] {
			seen[s] = true
			for field := range s.Fields() {
				if o.add(p, field); field.Embedded() {
					queue = append(queue, field.Type())
				}
			}
		}
	}
}

// keys offers the fields that a struct literal lacks, and reports whether nothing else can stand there.
func (p *probe) keys(o offers, n ast.Node) bool {
	literal, _ := n.(*ast.CompositeLit)
	if literal == nil || p.unit.Info.TypeOf(literal) == nil {
		return false
	}
	t, _ := typewalk.Deref(p.unit.Info.TypeOf(literal))
	s, ok := t.Underlying().(*types.Struct)
	if !ok {
		return false
	}
	given, positional := map[string]bool{}, false
	for _, e := range literal.Elts {
		if pair, ok := e.(*ast.KeyValueExpr); ok {
			given[types.ExprString(pair.Key)] = true
		} else if e != p.name {
			positional = true
		}
	}
	for field := range s.Fields() {
		if !positional && !given[field.Name()] {
			o.add(p, field)
		}
	}
	// Go asks that the literals of other packages' structs have keys.
	return !positional && (len(given) > 0 || s.NumFields() > 0 && s.Field(0).Pkg() != p.unit.Env.Package())
}

func (p *probe) inScope(o offers) {
	for _, n := range slices.Backward(p.path) {
		switch function := n.(type) {
		case *ast.FuncDecl:
			n = function.Type
		case *ast.FuncLit:
			n = function.Type
		}
		if scope := p.unit.Info.Scopes[n]; scope != nil {
			for _, name := range scope.Names() {
				if obj := scope.Lookup(name); obj.Pos() < p.name.Pos() {
					o.add(p, obj)
				}
			}
		}
	}
	for _, obj := range p.unit.Objects() {
		o.add(p, obj)
	}
	for _, name := range types.Universe.Names() {
		o.add(p, types.Universe.Lookup(name))
	}
	word := func(text, kind string) {
		if _, hidden := o[text]; !hidden {
			o[text] = Match{Text: text, Kind: kind}
		}
	}
	for _, name := range stdlib.Packages() {
		word(name, "package")
	}
	for keyword := token.BREAK; keyword.IsKeyword(); keyword++ {
		word(keyword.String(), "keyword")
	}
}
