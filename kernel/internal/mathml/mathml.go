// Package mathml turns the TeX that notebooks use for formulas into MathML Core, which browsers draw
// with no script and no download.
package mathml

import (
	"errors"
	"fmt"
	"html"
	"strings"
	"unicode"
	"unicode/utf8"
)

const maxDepth = 100

// Convert returns a math element. It fails on anything that it does not know, so that a formula is
// never shown with a part missing.
func Convert(tex string, block bool) (string, error) {
	p := &parser{rest: tex, block: block}
	body := p.lines()
	if p.err == nil && p.peek() != "" {
		p.fail("unexpected " + p.peek())
	}
	if p.err != nil {
		return "", p.err
	}
	if block {
		return `<math display="block">` + body + "</math>", nil
	}
	return "<math>" + body + "</math>", nil
}

// parser reads TeX. After its first fault it sees only the end of the input.
type parser struct {
	rest  string
	block bool
	font  string // the command whose argument is being read, such as \mathbf
	depth int
	err   error
}

// atom is an element that scripts may attach to.
type atom struct {
	xml    string
	limits bool   // scripts go above and below
	after  string // follows the scripts
}

func (p *parser) fail(reason string) {
	if p.err == nil {
		p.err = errors.New(reason)
	}
	p.rest = ""
}

// peek returns the next command or character, or "" at the end.
func (p *parser) peek() string {
	for {
		if p.rest = strings.TrimLeftFunc(p.rest, unicode.IsSpace); !strings.HasPrefix(p.rest, "%") {
			break
		}
		_, p.rest, _ = strings.Cut(p.rest, "\n")
	}
	_, n := utf8.DecodeRuneInString(p.rest)
	if len(p.rest) > 1 && p.rest[0] == '\\' {
		_, size := utf8.DecodeRuneInString(p.rest[1:])
		letters := len(p.rest[1:]) - len(strings.TrimLeftFunc(p.rest[1:], isLetter))
		n += max(size, letters)
	}
	return p.rest[:n]
}

func isLetter(r rune) bool { return r < utf8.RuneSelf && unicode.IsLetter(r) }
func isDigit(r rune) bool  { return '0' <= r && r <= '9' }

func (p *parser) next() string {
	t := p.peek()
	p.rest = p.rest[len(t):]
	return t
}

func (p *parser) accept(token string) bool {
	return p.peek() == token && p.next() == token
}

func (p *parser) expect(token string) {
	if !p.accept(token) {
		p.fail("missing " + token)
	}
}

func element(tag, attributes string, children ...string) string {
	if attributes != "" {
		attributes = " " + attributes
	}
	return "<" + tag + attributes + ">" + strings.Join(children, "") + "</" + tag + ">"
}

func leaf(tag, attributes, text string) string {
	return element(tag, attributes, html.EscapeString(text))
}

func space(em float64) string {
	if em < 0 {
		return element("mspace", fmt.Sprintf(`style="margin-left:%gem"`, em))
	}
	return element("mspace", fmt.Sprintf(`width="%gem"`, em))
}

// row reads up to the end of a group or a table cell, or up to the token until.
func (p *parser) row(until string) string {
	var items []string
	for operand := false; ; {
		t := p.peek()
		switch t {
		case until, "", "}", "&", `\\`, `\right`, `\end`:
			return element("mrow", "", items...)
		case `\over`:
			p.next()
			return element("mfrac", "", element("mrow", "", items...), p.nested(func() string { return p.row(until) }))
		case `\displaystyle`, `\textstyle`:
			style := fmt.Sprintf(`displaystyle="%t"`, p.next() == `\displaystyle`)
			items = append(items, element("mstyle", style, p.nested(func() string { return p.row(until) })))
			continue
		}
		item := p.scripted()
		// A sign after a relation or an opening bracket belongs to what follows it.
		if (t == "-" || t == "+" || t == `\pm`) && !operand && len(items) > 0 {
			item = strings.Replace(item, "<mo>", `<mo form="prefix">`, 1)
		}
		if functions[t] != 0 && operand {
			items = append(items, space(0.1667))
		}
		operand = operators[t] == "" && t != "(" && t != "[" && t != `\{` && functions[t] == 0
		items = append(items, item)
	}
}

func (p *parser) nested(read func() string) string {
	if p.depth++; p.depth > maxDepth {
		p.fail("nested too deeply")
		return ""
	}
	defer func() { p.depth-- }()
	return read()
}

// scripted reads an atom with its subscript, superscript and primes.
func (p *parser) scripted() string {
	base := atom{xml: "<mrow></mrow>"}
	if t := p.peek(); t != "_" && t != "^" {
		base = p.number()
	}
	var sub, sup, primes string
	for done := false; !done; {
		switch t := p.peek(); {
		case t == `\limits` || t == `\nolimits`:
			base.limits = p.next() == `\limits`
		case t == "'" && p.accept(t):
			primes += "′"
		case t == "_" && sub == "" && p.accept(t):
			sub = p.argument()
		case t == "^" && sup == "" && p.accept(t):
			sup = p.argument()
		case t == "_" || t == "^":
			p.fail("double " + t)
		default:
			done = true
		}
	}
	if primes != "" {
		sup = element("mrow", "", leaf("mo", `lspace="0" rspace="0"`, primes), sup)
	}
	tags := [3]string{"msub", "msup", "msubsup"}
	if base.limits {
		tags = [3]string{"munder", "mover", "munderover"}
	}
	xml := base.xml
	switch {
	case sub != "" && sup != "":
		xml = element(tags[2], "", xml, sub, sup)
	case sub != "":
		xml = element(tags[0], "", xml, sub)
	case sup != "":
		xml = element(tags[1], "", xml, sup)
	}
	if p.peek() == "(" {
		return xml
	}
	return xml + base.after
}

// number reads a run of digits as one atom, and anything else as atom does.
func (p *parser) number() atom {
	n := 0
	for n < len(p.rest) && (isDigit(rune(p.rest[n])) || p.rest[n] == '.' && n+1 < len(p.rest) && isDigit(rune(p.rest[n+1]))) {
		n++
	}
	if n < 2 {
		return p.atom()
	}
	digits := p.rest[:n]
	p.rest = p.rest[n:]
	return atom{xml: leaf("mn", "", restyle(digits, p.font))}
}

// argument reads a group or a single token.
func (p *parser) argument() string { return p.atom().xml }

func (p *parser) atom() (a atom) {
	p.nested(func() string { a = p.token(p.next()); return "" })
	return a
}

func (p *parser) token(t string) atom {
	r, _ := utf8.DecodeRuneInString(t)
	switch {
	case t == "" || t == "}" || t == "&" || t == "_" || t == "^" || t == "$":
		p.fail("an argument is missing")
		return atom{}
	case t == "{":
		defer p.expect("}")
		return atom{xml: p.row("}")}
	case isDigit(r):
		return atom{xml: leaf("mn", "", restyle(t, p.font))}
	case unicode.IsLetter(r):
		return p.identifier(t)
	case letters[t] != "":
		return p.identifier(letters[t])
	case ordinary[t] != "":
		return atom{xml: leaf("mi", `mathvariant="normal"`, ordinary[t])}
	case operators[t] != "":
		return atom{xml: leaf("mo", "", operators[t])}
	case delimiters[t] != "":
		return atom{xml: leaf("mo", `stretchy="false" lspace="0" rspace="0"`, delimiters[t])}
	case large[t] != "":
		return atom{xml: leaf("mo", "", large[t]), limits: !strings.HasSuffix(t, "int")}
	case functions[t] != 0:
		return atom{xml: leaf("mi", "", t[1:]), limits: functions[t] == withLimits && p.block, after: space(0.1667)}
	case spaces[t] != 0:
		return atom{xml: space(spaces[t])}
	case r != '\\':
		return atom{xml: leaf("mo", "", t)}
	}
	return p.command(t)
}

func (p *parser) identifier(letter string) atom {
	r, _ := utf8.DecodeRuneInString(letter)
	if p.font == `\mathrm` || p.font == "" && unicode.Is(unicode.Greek, r) && unicode.IsUpper(r) {
		return atom{xml: leaf("mi", `mathvariant="normal"`, letter)}
	}
	return atom{xml: leaf("mi", "", restyle(letter, p.font))}
}

// raw reads a group without parsing it.
func (p *parser) raw() string {
	p.expect("{")
	for i, depth := 0, 1; i < len(p.rest); i++ {
		switch p.rest[i] {
		case '\\':
			i++
		case '{':
			depth++
		case '}':
			if depth--; depth == 0 {
				text := p.rest[:i]
				p.rest = p.rest[i+1:]
				return text
			}
		}
	}
	p.fail("missing }")
	return ""
}
