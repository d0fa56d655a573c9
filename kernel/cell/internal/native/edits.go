package native

import (
	"fmt"
	"go/ast"
	"go/token"
	"strings"

	"piclab/kernel/cell/internal/check"
	"piclab/kernel/cell/internal/syntax"
)

// edits are changes to a cell's text, by byte offset. None adds a line, so that the compiler's errors
// and the runtime's tracebacks give the lines that the user wrote.
type edits struct {
	files            *syntax.Files
	source           string
	opening, closing map[int]string
	replaced         map[int]replacement
}

type replacement struct {
	text string
	end  int
}

func newEdits(u *check.Unit) edits {
	return edits{u.Env.Files, u.Cell.Source.Text, map[int]string{}, map[int]string{}, map[int]replacement{}}
}

func (e edits) offset(pos token.Pos) int { return e.files.Locate(pos).Offset }

// replace puts text in place of a node, or of the identifier as it was written, if it has been renamed.
func (e edits) replace(n ast.Node, text string) {
	start, end := e.offset(n.Pos()), e.offset(n.End())
	if id, ok := n.(*ast.Ident); ok {
		end = start + len(check.Written(id))
	}
	e.replaced[start] = replacement{text, end}
}

// wrap puts text round a node. A wrap that is made later goes inside.
func (e edits) wrap(n ast.Node, before, after string) {
	e.opening[e.offset(n.Pos())] += before
	e.insert(n.End(), after)
}

// insert puts text after what ends at pos.
func (e edits) insert(pos token.Pos, text string) {
	e.closing[e.offset(pos)] = text + e.closing[e.offset(pos)]
}

// text returns a node as edited, on lines of its own.
func (e edits) text(n ast.Node) string {
	start, end := e.offset(n.Pos()), e.offset(n.End())
	var b strings.Builder
	fmt.Fprintf(&b, "/*line %s:%d*/", fileName, 1+strings.Count(e.source[:start], "\n"))
	for at := start; at < end; {
		b.WriteString(e.opening[at])
		if r, ok := e.replaced[at]; ok {
			b.WriteString(r.text)
			at = r.end
		} else {
			b.WriteByte(e.source[at])
			at++
		}
		b.WriteString(e.closing[at])
	}
	return b.String() + "\n"
}
