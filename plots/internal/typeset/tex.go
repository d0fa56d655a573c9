package typeset

// This file sets the TeX of labels: symbols, scripts, fractions, roots, accents and kinds of letter. It follows
// appendix G of The TeXbook loosely. Gonum's own handler for LaTeX has no superscripts or subscripts.

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	xfont "golang.org/x/image/font"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// A box is text and lines that have been placed about the start of a baseline.
type box struct {
	width, height, depth vg.Length
	slant                vg.Length // how far its last letter leans past the width
	glyphs               []glyph
	strokes              [][]vg.Point
}

type glyph struct {
	text string
	face font.Face
	at   vg.Point
}

// put copies another box into b.
func (b *box) put(other box, x, y vg.Length) {
	at := vg.Point{X: x, Y: y}
	for _, g := range other.glyphs {
		g.at = g.at.Add(at)
		if n := len(b.glyphs) - 1; n >= 0 && b.glyphs[n].leadsTo(g) {
			b.glyphs[n].text += g.text
		} else {
			b.glyphs = append(b.glyphs, g)
		}
	}
	for _, line := range other.strokes {
		line = slices.Clone(line)
		for i := range line {
			line[i] = line[i].Add(at)
		}
		b.strokes = append(b.strokes, line)
	}
	b.width, b.height, b.depth = max(b.width, x+other.width), max(b.height, y+other.height), max(b.depth, other.depth-y)
}

// leadsTo reports whether the next glyph goes on with the same word, which then stays whole for a search of the file.
func (g glyph) leadsTo(next glyph) bool {
	if g.face != next.face || g.at.Y != next.at.Y {
		return false
	}
	gap := next.at.X - g.at.X - g.face.Width(g.text)
	return max(gap, -gap) < 0.01
}

type atom struct {
	box
	class class
}

// A setting is the size and the kind of letter in force.
type setting struct {
	size    vg.Length
	variant variant
	script  bool
}

// A formula is TeX that is being read.
type formula struct {
	handler Handler
	font    font.Font
	rest    string
	depth   int
	err     error
}

func (h Handler) formula(source string, fnt font.Font) (box, error) {
	f := &formula{handler: h, font: fnt, rest: source}
	b := f.list(setting{size: fnt.Size}, "")
	b.width += b.slant
	return b, f.err
}

func (f *formula) fail(format string, args ...any) {
	if f.err == nil {
		f.err = fmt.Errorf(format, args...)
	}
	f.rest = ""
}

// token returns the next character, or command with its backslash.
func (f *formula) token() string {
	f.rest = strings.TrimLeftFunc(f.rest, unicode.IsSpace)
	_, n := utf8.DecodeRuneInString(f.rest)
	if name, isCommand := strings.CutPrefix(f.rest, `\`); isCommand {
		_, one := utf8.DecodeRuneInString(name)
		n += max(one, strings.IndexFunc(name+" ", func(r rune) bool { return r >= utf8.RuneSelf || !unicode.IsLetter(r) }))
	}
	token := f.rest[:n]
	f.rest = f.rest[n:]
	return token
}

func (f *formula) peek() string {
	ahead := *f
	return ahead.token()
}

// list sets atoms in a row, up to a closing token, or with "" the end.
func (f *formula) list(s setting, closer string) (row box) {
	last := opening
	for first := true; ; first = false {
		switch token := f.peek(); token {
		case closer:
			f.token()
			return row
		case "", "}":
			f.fail("its brackets do not match")
			return row
		}
		if v, ok := switches[strings.TrimPrefix(f.peek(), `\`)]; ok {
			f.token()
			s.variant = v
			continue
		}
		if width, ok := f.space(); ok {
			row.width += vg.Length(width/18) * s.size
			continue
		}
		a := f.scripted(s)
		if a.class == binary && (last != ordinary && last != closing || f.peek() == closer) { // a sign
			a.class = ordinary
		}
		if !first {
			row.width += vg.Length(between(last, a.class, s.script)/18) * s.size
		}
		row.put(a.box, row.width+row.slant/2, 0)
		last, row.slant = a.class, a.slant
	}
}

// space takes the next token if it only makes room, or does nothing.
func (f *formula) space() (width float64, ok bool) {
	name, isCommand := strings.CutPrefix(strings.Replace(f.peek(), "~", `\ `, 1), `\`)
	width, ok = spaces[name]
	if !isCommand || !ok && !slices.Contains(ignored, name) {
		return 0, false
	}
	f.token()
	if !ok && f.peek() == "." { // as in \left.
		f.token()
	}
	return width, true
}

// scripted sets an atom with any superscript and subscript.
func (f *formula) scripted(s setting) (a atom) {
	if next := f.peek(); next != "^" && next != "_" {
		a = f.atom(s)
	}
	small := setting{max(s.size*scriptSize, f.font.Size/2), s.variant, true}
	var up, down *box
	for f.err == nil {
		switch next := f.peek(); {
		case next == "^" && (strings.HasPrefix(f.rest, `^\circ`) || strings.HasPrefix(f.rest, `^{\circ}`)):
			f.token()
			f.atom(s)
			a.put(f.letters("°", s.size, upright), a.width+a.slant, 0)
		case next == "^" && up == nil:
			f.token()
			up = new(f.atom(small).box)
		case next == "_" && down == nil:
			f.token()
			down = new(f.atom(small).box)
		case next == "^" || next == "_":
			f.fail("it has a double %s", next)
		default:
			a.attach(up, down, s.size)
			return a
		}
	}
	return a
}

func (a *atom) attach(up, down *box, size vg.Length) {
	x, rise, drop := a.width, max(0.38*size, a.height-0.4*size), max(0.2*size, a.depth-0.05*size)
	if up != nil && down != nil {
		rise, drop = rise+0.05*size, drop+0.1*size
	}
	if up != nil {
		a.put(*up, x+a.slant, rise)
	}
	if down != nil {
		a.put(*down, x, -drop)
	}
	if up != nil || down != nil {
		a.width, a.slant = a.width+0.04*size, 0
	}
}

// atom sets a character, a group or a command.
func (f *formula) atom(s setting) atom {
	const deepest = 32
	f.depth++
	defer func() { f.depth-- }()
	token := f.token()
	name, isCommand := strings.CutPrefix(token, `\`)
	switch {
	case f.depth > deepest:
		f.fail("it is nested too deeply")
	case token == "" || token == "}" || token == "^" || token == "_":
		f.fail("an argument is missing")
	case token == "{":
		return atom{box: f.list(s, "}")}
	case isCommand:
		return f.command(name, s)
	default:
		return f.symbol(strings.NewReplacer("-", "−", "'", "′", "*", "∗").Replace(token), s)
	}
	return atom{}
}

func (f *formula) symbol(text string, s setting) atom {
	r, _ := utf8.DecodeRuneInString(text)
	isVariable := unicode.Is(unicode.Latin, r) || unicode.Is(unicode.Greek, r) && unicode.IsLower(r)
	switch {
	case s.variant == doubleStruck && doubleStruckLetters[r] != 0:
		text, s.variant = string(doubleStruckLetters[r]), upright
	case s.variant == doubleStruck || s.variant == boldItalic && !isVariable:
		s.variant = bold
	case s.variant == italic && !isVariable:
		s.variant = upright
	}
	return atom{f.letters(text, s.size, s.variant), classOf(r)}
}

// letters sets text. Italics have serifs, without which I and l look the same.
func (f *formula) letters(text string, size vg.Length, v variant) (b box) {
	fnt := f.font
	fnt.Size = size
	if v == bold || v == boldItalic {
		fnt.Weight = xfont.WeightBold
	}
	if v == italic || v == boldItalic {
		fnt.Variant, fnt.Style, fnt.Size, b.slant = "Serif", xfont.StyleItalic, 1.12*size, 0.08*size
	}
	if text == "ν" { // in italics it looks like v
		fnt.Style, b.slant = xfont.StyleNormal, 0
	}
	b.put(f.handler.plain(text, fnt), 0, 0)
	b.height, b.depth = 0.73*size, 0
	if strings.Trim(text, "acegmnopqrsuvwxyzαγεϵηικμνπρστυφχω") == "" {
		b.height = 0.52 * size
	}
	if strings.ContainsAny(text, "fgjpqyβγζημξρφϕχψ()[]|∫∑") {
		b.depth = 0.21 * size
	}
	return b
}

func (f *formula) command(name string, s setting) atom {
	if v, ok := variants[name]; ok {
		s.variant = v
		a := f.atom(s)
		if name == "operatorname" {
			a.class = operator
		}
		return a
	}
	if v, ok := textVariants[name]; ok {
		text, rest, closed := strings.Cut(f.rest, "}")
		text, opened := strings.CutPrefix(strings.TrimSpace(text+"}"), "{")
		f.rest = rest
		if !opened || !closed {
			f.fail(`\%s needs its text in braces`, name)
		}
		return atom{box: f.letters(strings.NewReplacer(`\%`, "%", `\_`, "_", `\ `, " ", "}", "").Replace(text), s.size, v)}
	}
	switch {
	case symbols[name] != "":
		return f.symbol(symbols[name], s)
	case slices.Contains(functions, name):
		return atom{f.letters(name, s.size, upright), operator}
	case name == "frac" || name == "tfrac" || name == "dfrac":
		return atom{box: f.fraction(s)}
	case name == "sqrt":
		return atom{box: f.root(s)}
	case accents[name] != "" || name == "bar" || name == "overline":
		return atom{box: f.accented(accents[name], s)}
	}
	f.fail(`\%s is not known`, name)
	return atom{}
}

func (f *formula) fraction(s setting) (b box) {
	small := setting{max(s.size*scriptSize, f.font.Size/2), s.variant, true}
	over, under := f.atom(small), f.atom(small)
	axis, gap, side := 0.3*s.size, 0.12*s.size, 0.08*s.size
	width := max(over.width, under.width) + 4*side
	b.put(over.box, (width-over.width)/2, axis+gap+over.depth)
	b.put(under.box, (width-under.width)/2, axis-gap-under.height)
	b.strokes, b.width = append(b.strokes, []vg.Point{{X: side, Y: axis}, {X: width - side, Y: axis}}), width
	return b
}

func (f *formula) root(s setting) (b box) {
	em := s.size
	if f.peek() == "[" {
		f.token()
		b.put(f.list(setting{em / 2, s.variant, true}, "]"), 0, 0.45*em)
	}
	body, x := f.atom(s), max(0, b.width-0.3*em)
	top, bottom := max(body.height, 0.6*em)+0.14*em, -body.depth-0.04*em
	b.put(body.box, x+0.6*em, 0)
	b.width, b.height = b.width+0.1*em, max(b.height, top)
	b.strokes = append(b.strokes, []vg.Point{
		{X: x + 0.04*em, Y: 0.28 * em}, {X: x + 0.14*em, Y: 0.35 * em}, {X: x + 0.3*em, Y: bottom}, {X: x + 0.54*em, Y: top}, {X: b.width, Y: top},
	})
	return b
}

// accented puts a mark over an atom, or with "" a bar.
func (f *formula) accented(mark string, s setting) box {
	b, em := f.atom(s).box, s.size
	top, middle := b.height, b.width/2+b.slant
	switch mark {
	case "":
		b.strokes = append(b.strokes, []vg.Point{{X: b.slant + 0.03*em, Y: top + 0.13*em}, {X: b.width + b.slant/2, Y: top + 0.13*em}})
	case "→":
		tip := vg.Point{X: middle + 0.25*em, Y: top + 0.18*em}
		barb := func(side vg.Length) vg.Point { return tip.Add(vg.Point{X: -0.14 * em, Y: side * 0.09 * em}) }
		b.strokes = append(b.strokes, []vg.Point{{X: middle - 0.22*em, Y: tip.Y}, tip}, []vg.Point{barb(1), tip, barb(-1)})
	default: // a font has these at the height for a small letter
		width, sign := b.width, f.letters(mark, em, upright)
		b.put(sign, middle-sign.width/2, top-0.52*em)
		b.width = width
	}
	b.height = top + 0.25*em
	return b
}

// A segment is a stretch of text, or the TeX between two dollar signs.
type segment struct {
	text string
	math bool
}

// segments finds the TeX in a line. Prices, as in "$5 to $10", stay text, and \$ is a dollar sign.
func segments(line string) (all []segment) {
	start, open := 0, -1
	for i := 0; i < len(line); i++ {
		switch {
		case line[i] == '\\':
			i++
		case line[i] != '$':
		case open >= 0 && isMath(line[open+1:i], line[i+1:]):
			all = append(all, segment{text: line[start:open]}, segment{line[open+1 : i], true})
			start, open = i+1, -1
		default:
			open = i
		}
	}
	return append(all, segment{text: line[start:]})
}

func isMath(inside, after string) bool {
	tight := inside != "" && inside == strings.TrimSpace(inside) && (after == "" || after[0] < '0' || after[0] > '9')
	return tight || strings.ContainsAny(inside, `\^_`)
}

// Check returns an error for TeX that cannot be set, and that will be drawn as it is.
func Check(txt string) error {
	for line := range strings.SplitSeq(txt, "\n") {
		for _, s := range segments(line) {
			if !s.math {
				continue
			}
			if _, err := New().formula(s.text, font.Font{Typeface: "Liberation", Variant: "Sans", Size: 10}); err != nil {
				return err
			}
		}
	}
	return nil
}
