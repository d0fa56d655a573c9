// Package typeset sets the text of figures. Beyond gonum's plain text it raises and lowers what is
// written ^{thus}, _{thus} or in Unicode superscripts and subscripts, sets the TeX between dollar
// signs (tex.go), and takes the glyphs that a font lacks from DejaVu Sans.
package typeset

import (
	"math"
	"strings"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/dejavu/dejavusans"
	"golang.org/x/image/font/opentype"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// Handler is a [text.Handler].
type Handler struct{ text.Plain }

// New returns a handler on gonum's default fonts.
func New() Handler { return Handler{text.Plain{Fonts: font.DefaultCache}} }

var fallback = sync.OnceValue(func() *opentype.Font {
	f, err := opentype.Parse(dejavusans.TTF)
	if err != nil {
		panic(err) // the font is compiled in
	}
	return f
})

const scriptSize = 0.74

// A run is text in one face on one baseline.
type run struct {
	text  string
	face  font.Face
	level int // 1 is raised and -1 lowered
}

var (
	raised  = pairs("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿⁱᵀ", "0123456789+−()niT")
	lowered = pairs("₀₁₂₃₄₅₆₇₈₉₊₋₍₎ₐₑₓₖₙₚₜᵢⱼ", "0123456789+−()aexknptij")
)

func pairs(from, to string) map[rune]rune {
	m, plain := map[rune]rune{}, []rune(to)
	for i, r := range []rune(from) {
		m[r] = plain[i]
	}
	return m
}

func (h Handler) runs(line string, fnt font.Font) []run {
	base := h.Fonts.Lookup(fnt, fnt.Size)
	var runs []run
	add := func(r rune, level int) {
		if up, ok := raised[r]; ok {
			r, level = up, 1
		} else if down, ok := lowered[r]; ok {
			r, level = down, -1
		} else if unicode.IsControl(r) || r == 0xFFFE || r == 0xFFFF { // XML cannot hold these
			r = ' '
		}
		face := base
		if glyph, _ := base.Face.GlyphIndex(nil, r); glyph == 0 {
			face = font.Face{Font: font.Font{Typeface: "DejaVu", Variant: "Sans", Size: fnt.Size}, Face: fallback()}
		}
		if level != 0 {
			face.Font.Size *= scriptSize
		}
		if n := len(runs) - 1; n >= 0 && runs[n].face == face && runs[n].level == level {
			runs[n].text += string(r)
		} else {
			runs = append(runs, run{string(r), face, level})
		}
	}
	level := 0
	for i, all := 0, []rune(line); i < len(all); i++ {
		switch r := all[i]; {
		case level == 0 && (r == '^' || r == '_') && i+1 < len(all) && all[i+1] == '{' && strings.ContainsRune(string(all[i:]), '}'):
			level = map[rune]int{'^': 1, '_': -1}[r]
			i++
		case level != 0 && r == '}':
			level = 0
		default:
			add(r, level)
		}
	}
	return runs
}

// plain sets text that has no TeX.
func (h Handler) plain(text string, fnt font.Font) (b box) {
	for _, r := range h.runs(text, fnt) {
		shift := [...]vg.Length{-0.2, 0, 0.38}[r.level+1] * fnt.Size
		b.glyphs = append(b.glyphs, glyph{r.text, r.face, vg.Point{X: b.width, Y: shift}})
		b.width += r.face.Width(r.text)
	}
	return b
}

// line sets one, which is at least as high and as deep as the font.
func (h Handler) line(text string, fnt font.Font) box {
	e := h.Extents(fnt)
	b := box{height: e.Ascent, depth: e.Descent}
	for _, s := range segments(text) {
		if !s.math {
			b.put(h.plain(strings.ReplaceAll(s.text, `\$`, "$"), fnt), b.width, 0)
		} else if set, err := h.formula(s.text, fnt); err == nil {
			b.put(set, b.width, 0)
		} else {
			b.put(h.plain("$"+s.text+"$", fnt), b.width, 0)
		}
	}
	return b
}

// Box measures one line.
func (h Handler) Box(line string, fnt font.Font) (w, height, depth vg.Length) {
	b := h.line(line, fnt)
	return b.width, b.height, b.depth
}

// Draw puts the baseline of a single line where gonum's plain handler puts it.
func (h Handler) Draw(c vg.Canvas, txt string, sty text.Style, at vg.Point) {
	c.SetColor(sty.Color)
	if sty.Rotation != 0 {
		c.Push()
		defer c.Pop()
		c.Rotate(sty.Rotation)
		s, k := math.Sincos(sty.Rotation)
		sin, cos := vg.Length(s), vg.Length(k)
		at = vg.Point{X: at.Y*sin + at.X*cos, Y: at.Y*cos - at.X*sin}
	}
	e, size := h.Extents(sty.Font), sty.Font.Size
	y := at.Y + sty.Height(txt)*vg.Length(sty.YAlign+1) - e.Ascent - e.Descent + size
	for _, line := range h.Lines(txt) {
		b := h.line(line, sty.Font)
		var placed box
		placed.put(b, at.X+vg.Length(sty.XAlign)*b.width, y-b.height)
		placed.draw(c, size)
		y -= b.height + b.depth + e.Height - e.Ascent - e.Descent
	}
}

func (b box) draw(c vg.Canvas, size vg.Length) {
	for _, g := range b.glyphs {
		c.FillString(g.face, g.at, g.text)
	}
	for _, line := range b.strokes {
		var path vg.Path
		path.Move(line[0])
		for _, at := range line[1:] {
			path.Line(at)
		}
		c.SetLineWidth(0.055 * size)
		c.SetLineDash(nil, 0)
		c.Stroke(path)
	}
}

// words cuts a line at the spaces that are not within TeX.
func words(line string) []string {
	all := []string{""}
	for _, s := range segments(line) {
		parts := strings.Split(s.text, " ")
		if s.math {
			parts = []string{"$" + s.text + "$"}
		}
		all[len(all)-1] += parts[0]
		all = append(all, parts[1:]...)
	}
	return all
}

// Wrap breaks txt at spaces into lines no wider than limit, as far as its words allow.
// It keeps a unit in brackets together if it can.
func Wrap(sty text.Style, txt string, limit vg.Length) string {
	var lines []string
	for paragraph := range strings.SplitSeq(txt, "\n") {
		if i := strings.LastIndex(paragraph, " ("); i > 0 && sty.Width(paragraph) > limit && !strings.ContainsAny(paragraph, "{$") &&
			max(sty.Width(paragraph[:i]), sty.Width(paragraph[i+1:])) <= limit {
			lines = append(lines, paragraph[:i], paragraph[i+1:])
			continue
		}
		words := words(paragraph)
		line := words[0]
		for _, word := range words[1:] {
			inScript := strings.LastIndex(line, "{") > strings.LastIndex(line, "}")
			if inScript || sty.Width(line+" "+word) <= limit {
				line += " " + word
			} else {
				lines, line = append(lines, line), word
			}
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "\n")
}
