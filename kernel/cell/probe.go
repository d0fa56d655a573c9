package cell

import (
	"go/ast"
	"go/token"
	"slices"
	"strings"
	"unicode"

	"piclab/kernel/cell/internal/check"
	"piclab/kernel/cell/internal/syntax"
)

// marker stands for the name that is being typed. No package has it.
const marker = "Cursorˍ"

// probe is a cell that is being edited, checked as far as it can be.
type probe struct {
	unit *check.Unit
	name *ast.Ident
	// path leads from a declaration down to name.
	path []ast.Node
}

func (p *probe) parent(up int) ast.Node {
	if up >= len(p.path) {
		return nil
	}
	return p.path[len(p.path)-1-up]
}

// wordAround returns the extent of the identifier at a byte offset, which may be empty.
func wordAround(src string, offset int) (start, end int) {
	inName := func(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }
	return len(strings.TrimRightFunc(src[:offset], inName)), len(src) - len(strings.TrimLeftFunc(src[offset:], inName))
}

func trimSemicolon(tokens []syntax.Token) []syntax.Token {
	if n := len(tokens); n > 0 && tokens[n-1].Text == "\n" {
		return tokens[:n-1]
	}
	return tokens
}

// probe checks a cell with a name between before and after, and calls use unless that place is in a
// comment or a string. The notebook is left as it was.
func (n *Notebook) probe(before, name, after string, use func(*probe)) {
	compiler.Lock()
	defer compiler.Unlock()
	parsed := n.parseUnfinished(before+name, after)
	defer n.env.Files.Forget(parsed)
	for _, d := range append([]ast.Decl{parsed.Body}, parsed.Decls...) {
		var p *probe
		ast.PreorderStack(d, nil, func(node ast.Node, stack []ast.Node) bool {
			if id, ok := node.(*ast.Ident); ok && id.Name == name && n.env.Files.Locate(id.Pos()).Offset == len(before) {
				p = &probe{name: id, path: append(slices.Clone(stack), id)}
			}
			return p == nil
		})
		if p != nil {
			p.unit = n.env.Probe(parsed)
			defer p.unit.Rollback()
			use(p)
			return
		}
	}
}

// parseUnfinished parses the whole cell if it can, and else the head with what is open closed.
func (n *Notebook) parseUnfinished(head, tail string) *syntax.Cell {
	tokens, _ := syntax.Scan(head)
	var closers []string
	for _, t := range slices.Backward(syntax.Unclosed(tokens)) {
		closers = append(closers, map[token.Token]string{token.LPAREN: ")", token.LBRACK: "]", token.LBRACE: "}"}[t.Kind])
	}
	closed := strings.Join(closers, "")
	endings := []string{tail, closed}
	// The cursor may be in the header of an if, a for or a case, at any depth.
	for i := range min(len(closers), 6) + 1 {
		for _, missing := range []string{" {}", ":", "; {}", ";; {}"} {
			endings = append(endings, strings.Join(closers[:i], "")+missing+strings.Join(closers[i:], ""))
		}
	}
	for _, ending := range endings {
		parsed, err := n.env.Files.Parse(&syntax.Source{Text: head + ending})
		if err == nil {
			return parsed
		}
		n.env.Files.Forget(parsed)
	}
	parsed, _ := n.env.Files.Parse(&syntax.Source{Text: head + closed}) // What could be made out will do.
	return parsed
}
