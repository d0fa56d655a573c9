package session

import (
	"go/scanner"
	"go/token"
	"regexp"
	"strings"
	"unicode"

	"piclab/kernel/cell"
)

type partKind int

const (
	goPart partKind = iota
	shellPart
	magicPart
)

// part is a run of Go, a shell line or a magic.
type part struct {
	kind   partKind
	offset int    // of source in the cell
	line   int    // on which source starts, from 1
	source string // as it was written
	magic  string // the name, with its percent signs
	text   string // a shell line's command, or a magic's argument
	code   string // source with all but the Go blanked, so that positions hold
	body   string // the lines after a magic that takes text

	name string // of the cell
	last bool   // its value is the cell's
}

var (
	negatedCall = regexp.MustCompile(`^!+[\pL_][\pL\pN_.]*\(`)
	helpLine    = regexp.MustCompile(`^\s*(?:\?{1,2}\s*(` + helpTopic + `)?|(` + helpTopic + `)\?{1,2})\s*$`)
)

// helpTopic is a name, perhaps at the end of a chain of calls and indices. It holds no comment.
const helpTopic = `[\pL_%](?:[\pL\pN_.%]|\([^\n/]*\)|\[[^\n/]*\])*`

// split cuts a cell into parts. A magic or a shell line is one that starts with % or ! where a
// top-level statement could start.
func split(src string) []part {
	if m := helpLine.FindStringSubmatch(src); m != nil {
		return []part{{kind: magicPart, line: 1, source: src, magic: "%help", text: m[1] + m[2]}}
	}
	var parts []part
	for at, line := 0, 1; at < len(src); {
		p := nextPart(src[at:])
		p.offset, p.line = at, line
		at += len(p.source)
		line += strings.Count(p.source, "\n")
		if p.kind != goPart || hasTokens(p.source) {
			parts = append(parts, p)
		}
	}
	return parts
}

func nextPart(src string) part {
	if end := goLength(src); end > 0 {
		return part{source: src[:end], code: src[:end]}
	}
	p := part{source: src[:lineEnd(src, 0)]}
	text := strings.TrimSpace(p.source)
	if text[0] == '!' {
		p.kind, p.text = shellPart, strings.TrimSpace(text[1:])
		for strings.HasSuffix(p.text, `\`) && len(p.source) < len(src) {
			p.source = src[:lineEnd(src, len(p.source))]
			p.text = strings.TrimSpace(strings.TrimSpace(p.source)[1:])
		}
		return p
	}

	p.kind, p.magic = magicPart, text
	if i := strings.IndexFunc(text, unicode.IsSpace); i >= 0 {
		p.magic, p.text = text[:i], strings.TrimSpace(text[i:])
	}
	m := findMagic(p.magic)
	if m != nil && m.takesText {
		p.body, p.source = src[len(p.source):], src
	}
	if m == nil || !m.takesCode {
		return p
	}
	start := strings.Index(src, p.magic) + len(p.magic)
	p.text = ""
	if m.options != nil {
		p.text = m.options.FindString(p.source[start:])
		start += len(p.text)
	}
	switch rest := strings.TrimSpace(p.source[start:]); {
	case strings.HasPrefix(p.magic, "%%") || !hasTokens(rest):
		p.source = src
	case rest[0] == '!' && !startsGo(rest): // a shell line, which ends where its line does
	default:
		p.source = src[:start+statementLength(src[start:])]
	}
	p.code = strings.Repeat(" ", start) + p.source[start:]
	return p
}

// scan calls visit with each token's offset and the depth of brackets before it, until visit
// returns false. Faults are left for the checker to report.
func scan(src string, visit func(offset, depth int, tok token.Token, literal string) bool) {
	file := token.NewFileSet().AddFile("", -1, len(src))
	var s scanner.Scanner
	s.Init(file, []byte(src), nil, 0)
	for depth := 0; ; {
		pos, tok, literal := s.Scan()
		if tok == token.EOF || !visit(file.Offset(pos), depth, tok, literal) {
			return
		}
		switch tok {
		case token.LPAREN, token.LBRACK, token.LBRACE:
			depth++
		case token.RPAREN, token.RBRACK, token.RBRACE:
			depth = max(0, depth-1)
		}
	}
}

// goLength returns the length of src before the line of its first magic or shell command.
func goLength(src string) int {
	if !strings.ContainsAny(src, "%!") {
		return len(src)
	}
	length, between := len(src), true
	scan(src, func(offset, depth int, tok token.Token, _ string) bool {
		if between && depth == 0 && (src[offset] == '%' || src[offset] == '!') {
			start := strings.LastIndexByte(src[:offset], '\n') + 1
			line := strings.TrimSpace(src[offset:lineEnd(src, offset)])
			if strings.Trim(src[start:offset], " \t") == "" && !startsGo(line) {
				length = start
				return false
			}
		}
		between = tok == token.SEMICOLON && offset+1 < len(src)
		return true
	})
	return length
}

// startsGo reports whether a line is a negated call, which no shell would accept, or a negated
// bracket that is sound as Go, and so no subshell.
func startsGo(line string) bool {
	if strings.HasPrefix(line, "!(") {
		readiness, _ := cell.IsComplete(line)
		return readiness != cell.Invalid
	}
	return negatedCall.MatchString(line)
}

// statementLength returns the length of src up to the first line end that completes a statement.
func statementLength(src string) int {
	length := len(src)
	scan(src, func(offset, depth int, tok token.Token, literal string) bool {
		if tok != token.SEMICOLON || depth > 0 {
			return true
		}
		if literal == ";" && hasTokens(src[offset+1:lineEnd(src, offset)]) {
			return true
		}
		length = lineEnd(src, offset)
		return false
	})
	return length
}

// hasTokens reports whether src holds more than space and finished comments.
func hasTokens(src string) bool {
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile("", -1, len(src)), []byte(src), nil, 0)
	_, tok, _ := s.Scan()
	return tok != token.EOF || s.ErrorCount > 0
}

// lineEnd returns the offset after the line that holds offset.
func lineEnd(src string, offset int) int {
	if i := strings.IndexByte(src[offset:], '\n'); i >= 0 {
		return offset + i + 1
	}
	return len(src)
}
