package page

import (
	"go/scanner"
	"go/token"
	"go/types"
	"html"
	"strings"
)

// highlight returns Go source as HTML, with every character kept.
func highlight(source string) string {
	source = strings.ReplaceAll(source, "\r", "") // the scanner drops these from literals
	file := token.NewFileSet().AddFile("", -1, len(source))
	var s scanner.Scanner
	s.Init(file, []byte(source), nil, scanner.ScanComments)
	var b strings.Builder
	done := 0
	for previous := token.ILLEGAL; ; {
		pos, tok, literal := s.Scan()
		if tok == token.EOF {
			return b.String() + html.EscapeString(source[done:])
		}
		if class := tokenClass(previous, tok, literal); class != "" {
			start := file.Offset(pos)
			b.WriteString(html.EscapeString(source[done:start]))
			done = start + len(literal)
			b.WriteString(`<span class="` + class + `">` + html.EscapeString(source[start:done]) + "</span>")
		}
		previous = tok
	}
}

func tokenClass(previous, tok token.Token, literal string) string {
	switch {
	case tok.IsKeyword():
		return "keyword"
	case tok == token.COMMENT:
		return "comment"
	case tok == token.STRING || tok == token.CHAR:
		return "string"
	case tok == token.INT || tok == token.FLOAT || tok == token.IMAG:
		return "number"
	case tok == token.IDENT && previous != token.PERIOD && types.Universe.Lookup(literal) != nil:
		return "builtin"
	}
	return ""
}
