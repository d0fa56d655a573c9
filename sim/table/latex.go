package table

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// latexSigns spells what LaTeX would obey, and the symbols that pdflatex cannot take as they are.
var latexSigns = func() map[rune]string {
	signs := map[rune]string{'`': `\textasciigrave{}`, '\u2009': `\,`, '\u202f': `\,`}
	add := func(before, after, pairs string) {
		for pair := range slices.Chunk(strings.Fields(pairs), 2) {
			for _, sign := range pair[0] {
				signs[sign] = before + pair[1] + after
			}
		}
	}
	add("", "", `\ \textbackslash{} { \{ } \} & \& % \% $ \$ # \# _ \_ ~ \textasciitilde{} ^ \textasciicircum{}
		< \textless{} > \textgreater{} | \textbar{} [ {[} * {*} ο o Α A Β B Ε E Ζ Z Η H Ι I Κ K Μ M Ν N Ο O Ρ P Τ T Χ X`)
	add("$", "$", `− - ∗ * ∕ / ∶ : ′ ' ″ '' ‴ ''' ∣ | ≔ := « \ll » \gg ≢ \not\equiv ≲ \stackrel<\sim ≳ \stackrel>\sim
		∬ \int\!\!\int ∭ \int\!\!\int\!\!\int ∛ \sqrt[3]{} ✓✔ \surd ✗✘✕⨯ \times`)
	add(`$\`, "$", `α alpha β beta γ gamma δ delta εϵ epsilon ζ zeta η eta θ theta ϑ vartheta ι iota κϰ kappa λ lambda μ mu ν nu ξ xi
		π pi ϖ varpi ρ rho ϱ varrho σ sigma ς varsigma τ tau υ upsilon φϕ phi χ chi ψ psi ω omega
		Γ Gamma Δ∆ Delta Θ Theta Λ Lambda Ξ Xi Π Pi Σ Sigma Υ Upsilon Φ Phi Ψ Psi Ω Omega
		ℓ ell ℏħ hbar ℜ Re ℑ Im ℘ wp ℵ aleph ∞ infty ∇ nabla ∂ partial √ surd ∑ sum ∏ prod ∫ int ∮ oint
		≈ approx ≤⩽≦ leq ≥⩾≧ geq ≠ neq ≡ equiv ∼ sim ≃ simeq ≅ cong ≪ ll ≫ gg ∝ propto ≐ doteq ≍ asymp ≺ prec ≻ succ
		∓ mp ⋅ cdot ∙● bullet ∘○ circ ⋆★ star ⊗ otimes ⊕ oplus ⊙ odot ∧ wedge ∨ vee ∩ cap ∪ cup ∖ setminus
		∈ in ∉ notin ∋ ni ⊂ subset ⊃ supset ⊆ subseteq ⊇ supseteq ∅⌀ emptyset ∀ forall ∃ exists
		⊥⟂ perp ⊤ top ∥ parallel ∠ angle △ triangle ◇⋄ diamond ⟨〈 langle ⟩〉 rangle ⌊ lfloor ⌋ rfloor ⌈ lceil ⌉ rceil ⋯ cdots ⋮ vdots
		↔ leftrightarrow ↕ updownarrow ⇒ Rightarrow ⇐ Leftarrow ⇔ Leftrightarrow ↦ mapsto ↗ nearrow ↘ searrow ⟶ longrightarrow
		⇌ rightleftharpoons`)
	return signs
}()

const (
	superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁼⁽⁾ⁱⁿᵀᵃᵇᶜᵈᵉᶠᵍʰʲᵏˡᵐᵒᵖʳˢᵗᵘᵛʷˣʸᶻᵝᵞᵟᶿᵠᵡ"
	subscripts   = "₀₁₂₃₄₅₆₇₈₉₊₋₌₍₎ₐₑₒₓₕₖₗₘₙₚₛₜᵢⱼᵣᵤᵥᵦᵧᵨᵩᵪ"
)

// mathAccents are by their combining characters.
var mathAccents = map[rune]string{
	0x300: "grave", 0x301: "acute", 0x302: "hat", 0x303: "tilde", 0x304: "bar", 0x305: "bar", 0x306: "breve", 0x307: "dot",
	0x308: "ddot", 0x30c: "check", 0x20d7: "vec",
}

// inPDFLaTeX reports whether pdflatex, as of 2022, sets a character with its default fonts.
func inPDFLaTeX(c rune) bool {
	if c <= 'ž' {
		return !strings.ContainsRune("ÐÞðþĄąĐđĘęĦĮįĸĿŀŉŊŋŦŧŲų", c)
	}
	return strings.ContainsRune("ȘșȚț‐‑‒–—‖‘’“”†‡•…‰€℃№™←↑→↓", c)
}

// A latexWriter notes the characters that need another engine.
type latexWriter struct{ beyond []rune }

func (w *latexWriter) text(text string) string {
	var parts []string // one for each character
	for _, c := range norm.NFC.String(oneLine.Replace(text)) {
		parts = w.add(parts, c)
	}
	return strings.ReplaceAll(strings.Join(parts, ""), "--", "-{}-{}")
}

// inMath returns what spells a character, for use within a formula.
func inMath(part string) string {
	if strings.HasPrefix(part, "$") {
		return strings.Trim(part, "$")
	}
	if len(part) == 1 {
		return part
	}
	return `\mbox{` + part + "}"
}

func (w *latexWriter) add(parts []string, c rune) []string {
	plain, last := []rune(norm.NFKD.String(string(c))), len(parts)-1
	switch sign, known := latexSigns[c]; {
	case known:
		return append(parts, sign)
	case unicode.In(c, unicode.Cc, unicode.Cf):
		return parts
	case strings.ContainsRune(superscripts, c):
		return append(parts, "$^{"+inMath(w.add(nil, plain[0])[0])+"}$")
	case strings.ContainsRune(subscripts, c):
		return append(parts, "$_{"+inMath(w.add(nil, plain[0])[0])+"}$")
	case inPDFLaTeX(c):
		return append(parts, string(c))
	case mathAccents[c] != "" && last >= 0:
		return append(parts[:last], `$\`+mathAccents[c]+"{"+inMath(parts[last])+"}$")
	case c == '⁄':
		return append(parts, "/")
	case plain[0] != c: // such as ẋ, 𝑥 or ⅓
		var simpler latexWriter
		spelt := slices.Clone(parts)
		for _, d := range plain {
			spelt = simpler.add(spelt, d)
		}
		if simpler.beyond == nil {
			return spelt
		}
	}
	if !slices.Contains(w.beyond, c) {
		w.beyond = append(w.beyond, c)
	}
	return append(parts, string(c))
}

var plainNumber = regexp.MustCompile(`^(-?[\d.]+)(?:e(?:\+|(-))0*(\d+))?$`)

func (w *latexWriter) cell(c Cell) string {
	switch m := plainNumber.FindStringSubmatch(c.Text); {
	case c.Numeric && math.IsInf(c.Value, 1):
		return `$\infty$`
	case c.Numeric && math.IsInf(c.Value, -1):
		return `$-\infty$`
	case c.Numeric && m != nil && m[3] != "":
		return `$` + m[1] + `\times10^{` + m[2] + m[3] + `}$`
	case c.Numeric && m != nil:
		return `$` + m[1] + `$`
	}
	return w.text(c.Text)
}

// LaTeX returns the table as it is shown, as a table environment that needs no package. It compiles in
// pdflatex, unless its first line is a comment that says which characters need another engine.
func (t Table) LaTeX() string {
	var b strings.Builder
	var w latexWriter
	b.WriteString("\\begin{table}\n\\centering\n")
	if t.Title != "" {
		b.WriteString(`\caption{` + w.text(t.Title) + "}\n")
	}
	rows, numeric := t.squared()
	b.WriteString(`\begin{tabular}{` + cmp.Or(aligned(numeric, "l", "r"), "l") + "}\n\\hline\n")
	for r, row := range rows {
		if r > 0 || len(t.Columns) > 0 {
			b.WriteString(joined(row, " & ", w.cell) + " \\\\\n")
		}
		if r == 0 && len(t.Columns) > 0 {
			b.WriteString("\\hline\n")
		}
	}
	b.WriteString("\\hline\n\\end{tabular}\n")
	for _, note := range t.Notes {
		b.WriteString(`\par{\footnotesize ` + w.text(note) + "}\n")
	}
	b.WriteString("\\end{table}\n")
	if w.beyond != nil {
		return fmt.Sprintf("%% This table needs lualatex or xelatex, and a font with these, which pdflatex cannot set: %s\n%s", string(w.beyond), &b)
	}
	return b.String()
}
