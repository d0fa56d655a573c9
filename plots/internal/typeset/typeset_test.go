package typeset

import (
	"fmt"
	"strings"
	"testing"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
)

var style = text.Style{Font: font.From(plot.DefaultFont, 10), Handler: New()}

func TestRuns(t *testing.T) {
	for line, want := range map[string]string{
		"10⁻⁹ m":      "0:10|1:−9|0: m",
		"u_{max}^{2}": "0:u|-1:max|1:2",
		"my_name^2 {": "0:my_name^2 {",
		"x^{open":     "0:x^{open",
		"a∇\x00":      "0:a|0:∇|0: ",
	} {
		var got []string
		for _, r := range New().runs(line, style.Font) {
			got = append(got, fmt.Sprintf("%d:%s", r.level, r.text))
		}
		if strings.Join(got, "|") != want {
			t.Errorf("%q is set as %q, want %q", line, got, want)
		}
	}
}

func TestEverySymbolHasAGlyph(t *testing.T) {
	for _, run := range New().runs("αβγλΔΩ⁰⁹⁻₀ₚ∇∂∞≈≤∝∈‖★→×−", style.Font) {
		for _, r := range run.text {
			if glyph, err := run.face.Face.GlyphIndex(nil, r); glyph == 0 || err != nil {
				t.Errorf("no glyph for %q", r)
			}
		}
	}
}

func TestWrapKeepsUnitsWhole(t *testing.T) {
	if got, want := Wrap(style, "k (cycles per cell)", style.Width("(cycles per cell)")), "k\n(cycles per cell)"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestWrapKeepsScriptsWhole(t *testing.T) {
	if got, want := Wrap(style, "a b u_{in out} c", style.Width("a b")), "a b\nu_{in out}\nc"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
