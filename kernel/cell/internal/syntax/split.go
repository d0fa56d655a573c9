package syntax

import (
	"go/scanner"
	"go/token"
)

// Token is a token and its byte offsets.
type Token struct {
	Kind       token.Token
	Start, End int
	Text       string
}

// Scan returns the tokens of src, comments left out, and the scanner's complaints.
func Scan(src string) (tokens []Token, complaints []string) {
	file := token.NewFileSet().AddFile("", -1, len(src))
	var s scanner.Scanner
	s.Init(file, []byte(src), func(_ token.Position, msg string) { complaints = append(complaints, msg) }, 0)
	for {
		pos, kind, text := s.Scan()
		if kind == token.EOF {
			return tokens, complaints
		}
		if text == "" {
			text = kind.String()
		}
		start := file.Offset(pos)
		tokens = append(tokens, Token{kind, start, min(start+len(text), len(src)), text})
	}
}

func (t Token) nesting() int {
	switch t.Kind {
	case token.LPAREN, token.LBRACK, token.LBRACE:
		return 1
	case token.RPAREN, token.RBRACK, token.RBRACE:
		return -1
	}
	return 0
}

// Unclosed returns the brackets that are still open after the tokens, outermost first.
func Unclosed(tokens []Token) (open []Token) {
	for _, t := range tokens {
		if t.nesting() > 0 {
			open = append(open, t)
		} else if t.nesting() < 0 && len(open) > 0 {
			open = open[:len(open)-1]
		}
	}
	return open
}

// part says where Go wants a piece of a cell to stand.
type part int

const (
	packageClause part = iota
	imports
	declarations
	statements
)

// piece is a stretch of a cell up to a semicolon outside all brackets.
type piece struct {
	part       part
	start, end int
}

func split(src string, tokens []Token) (pieces []piece) {
	depth, first := 0, 0
	for i, t := range tokens {
		depth = max(0, depth+t.nesting())
		last := i == len(tokens)-1
		if !last && (t.Kind != token.SEMICOLON || depth > 0) {
			continue
		}
		p := piece{classify(tokens[first : i+1]), tokens[first].Start, len(src)}
		if !last {
			p.end = tokens[i+1].Start
		}
		// An empty statement, such as the second of "for ;;", stays with what is before it.
		if first == i && t.Kind == token.SEMICOLON && len(pieces) > 0 && pieces[len(pieces)-1].part == statements {
			pieces[len(pieces)-1].end = p.end
		} else {
			pieces = append(pieces, p)
		}
		first = i + 1
	}
	return pieces
}

func classify(tokens []Token) part {
	switch tokens[0].Kind {
	case token.PACKAGE:
		return packageClause
	case token.IMPORT:
		return imports
	case token.TYPE, token.CONST:
		return declarations
	case token.FUNC:
		if declaresFunction(tokens[1:]) {
			return declarations
		}
	}
	return statements
}

// declaresFunction tells "func name" and "func (receiver) name(" from a function literal.
func declaresFunction(rest []Token) bool {
	depth := 0
	for i, t := range rest {
		if depth += t.nesting(); depth > 0 {
			continue
		}
		if i == 0 {
			return t.Kind == token.IDENT
		}
		return i+2 < len(rest) && rest[i+1].Kind == token.IDENT && rest[i+2].Kind == token.LPAREN
	}
	return false
}

// mask returns src with all but the pieces of one part blanked, so that offsets stay as they are.
func mask(src string, pieces []piece, keep part) (masked []byte, found bool) {
	masked = []byte(src)
	for _, p := range pieces {
		if p.part == keep {
			found = true
			continue
		}
		for i := p.start; i < p.end; i++ {
			if masked[i] != '\n' {
				masked[i] = ' '
			}
		}
	}
	return masked, found
}
