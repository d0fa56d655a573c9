// Package typeset sets the text of figures. Beyond gonum's plain text it raises and lowers what is
// written ^{thus}, _{thus} or in Unicode superscripts and subscripts, and takes the glyphs that a
// font lacks from DejaVu Sans.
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

func width(runs []run) (w vg.Length) {
	for _, r := range runs {
		w += r.face.Width(r.text)
	}
	return w
}

// Box measures one line.
func (h Handler) Box(line string, fnt font.Font) (w, height, depth vg.Length) {
	e := h.Extents(fnt)
	return width(h.runs(line, fnt)), e.Ascent, e.Descent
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
	lines, e, size := h.Lines(txt), h.Extents(sty.Font), sty.Font.Size
	y := at.Y + sty.Height(txt)*vg.Length(sty.YAlign) - e.Ascent + size + vg.Length(len(lines)-1)*e.Height
	for _, line := range lines {
		runs := h.runs(line, sty.Font)
		x := at.X + vg.Length(sty.XAlign)*width(runs)
		for _, r := range runs {
			shift := [...]vg.Length{-0.2, 0, 0.38}[r.level+1] * size
			c.FillString(r.face, vg.Point{X: x, Y: y + shift}, r.text)
			x += r.face.Width(r.text)
		}
		y -= e.Height
	}
}

// Wrap breaks txt at spaces into lines no wider than limit, as far as its words allow.
// It keeps a unit in brackets together if it can.
func Wrap(sty text.Style, txt string, limit vg.Length) string {
	var lines []string
	for paragraph := range strings.SplitSeq(txt, "\n") {
		if i := strings.LastIndex(paragraph, " ("); i > 0 && sty.Width(paragraph) > limit && !strings.Contains(paragraph, "{") &&
			max(sty.Width(paragraph[:i]), sty.Width(paragraph[i+1:])) <= limit {
			lines = append(lines, paragraph[:i], paragraph[i+1:])
			continue
		}
		words := strings.Split(paragraph, " ")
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
