package typeset

import (
	"strings"
	"testing"
)

// spelt gives the glyphs of a line, with ↑ and ↓ where they leave the baseline and · for a space between them.
func spelt(line string) (text string) {
	var end, level float64
	for _, g := range New().line(line, style.Font).glyphs {
		if y := float64(g.at.Y); y != level {
			text, level = text+map[bool]string{true: "↑", false: "↓"}[y > level], y
		} else if float64(g.at.X) > end+1 {
			text += "·"
		}
		text, end = text+g.text, float64(g.at.X+g.face.Width(g.text))
	}
	return text
}

func TestTeX(t *testing.T) {
	for line, want := range map[string]string{
		`$\omega/\omega_p$`:                     "ω/ω↓p",
		`$x_i^2$ m$^{-1}$`:                      "x↑2↓i↑ m↑−1",
		`$-a - b = \sin\theta$`:                 "−a·−·b·=·sin·θ",
		`$\frac{\partial u}{2}x$`:               "↑∂u↓2↑x",
		`$10^{n_0}$`:                            "10↑n↓0",
		`$\left( \text{a b} \right)\,30^\circ$`: "(a b)·30°",
		`$5 to $10, \$x\$`:                      "$5 to $10, $x$",
		`$\nosuch{x}$ $x^$ ${$`:                 `$\nosuch{x}$ $x^$ ${$`,
	} {
		if got := spelt(line); got != want {
			t.Errorf("%s is set as %q, want %q", line, got, want)
		}
	}
}

func TestEveryCommandHasAGlyph(t *testing.T) {
	for _, names := range []map[string]string{symbols, accents} {
		for name := range names {
			b, err := New().formula(`\`+name+` x \mathbb{R}`, style.Font)
			for _, g := range b.glyphs {
				for _, r := range g.text {
					if index, _ := g.face.Face.GlyphIndex(nil, r); index == 0 {
						t.Errorf(`\%s has no glyph for %q`, name, r)
					}
				}
			}
			if err != nil {
				t.Errorf(`\%s: %v`, name, err)
			}
		}
	}
}

func TestWrapKeepsTeXWhole(t *testing.T) {
	if got, want := Wrap(style, "a $b + c$, d", 1), "a\n$b + c$,\nd"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func FuzzTeX(f *testing.F) {
	f.Add(`$\sqrt[3]{\frac a{\hat b}}_1^{\rm c}\text{d}\left.\bar x'$`)
	f.Add("$" + strings.Repeat(`\hat{`, 100) + `\$`)
	f.Fuzz(func(t *testing.T, line string) {
		if _, height, depth := New().Box(line[:min(len(line), 1000)], style.Font); !(height > 0 && depth > 0) {
			t.Errorf("its box has the height %g and the depth %g", height, depth)
		}
	})
}
