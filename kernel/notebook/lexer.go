package notebook

import (
	"regexp"
	"strings"

	"piclab/kernel/session"
)

// A lexer follows a cell line by line, far enough to tell where a marker or a magic can stand. Go's own scanner would be
// misled by what is not Go, such as the /* in "!ls data/*".
type lexer struct {
	closer    string // of the raw string or the comment that is open
	depth     int    // of brackets
	continued bool   // the last line ended in an operator or a comma
	text      bool   // the rest of the cell belongs to a magic such as %%writefile
}

func (l *lexer) quoted() bool { return l.closer != "" }

// atTop reports whether a top-level statement could start on the next line.
func (l *lexer) atTop() bool { return *l == lexer{} }

var (
	token       = regexp.MustCompile(`//.*|/\*|"(\\.|[^"\\])*"|'(\\.|[^'\\])*'|\+\+|--|\S`)
	negatedCall = regexp.MustCompile(`^!+([\pL_][\pL\pN_.]*)?\(`)
)

// feed takes the next line. If commented is set, a magic that takes text may still be a comment.
func (l *lexer) feed(line string, commented bool) {
	if l.text {
		return
	}
	if trimmed := strings.TrimSpace(line); l.atTop() {
		if commented && commentedMagic.MatchString(line) {
			trimmed = dropSlashes(line)
		}
		switch operand, _ := session.MagicOperand(trimmed); {
		case operand == session.Text:
			l.text = true
			return
		case operand == session.Argument, strings.HasPrefix(trimmed, "!") && !negatedCall.MatchString(trimmed):
			return
		case operand == session.Code && strings.Contains(trimmed, " !"):
			line, _, _ = strings.Cut(trimmed, " !")
		case operand == session.Code:
			line = trimmed
		}
	}
	l.scan(line)
}

func (l *lexer) scan(line string) {
	for {
		if l.quoted() {
			_, rest, closed := strings.Cut(line, l.closer)
			if !closed {
				return
			}
			line, l.closer = rest, ""
		}
		at := token.FindStringIndex(line)
		if at == nil || strings.HasPrefix(line[at[0]:], "//") {
			return
		}
		t := line[at[0]:at[1]]
		line = line[at[1]:]
		switch t {
		case "/*":
			l.closer = "*/"
			continue
		case "`":
			l.closer = "`"
		case "(", "[", "{":
			l.depth++
		case ")", "]", "}":
			l.depth = max(0, l.depth-1)
		}
		l.continued = len(t) == 1 && strings.Contains("&|,(=+-*/<>", t)
	}
}
