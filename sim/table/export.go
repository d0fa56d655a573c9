package table

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"piclab/sim/internal/base/csvtext"
)

// squared returns the names and the rows padded to one width, and which columns hold a number.
func (t Table) squared() (rows [][]Cell, numeric []bool) {
	head := make([]Cell, len(t.Columns))
	for i, name := range t.Columns {
		head[i] = Text(name)
	}
	rows = append([][]Cell{head}, t.Rows...)
	numeric = make([]bool, len(slices.MaxFunc(rows, func(a, b []Cell) int { return len(a) - len(b) })))
	for r, row := range rows {
		for i, c := range row {
			numeric[i] = numeric[i] || c.Numeric
		}
		rows[r] = append(slices.Clip(row), make([]Cell, len(numeric)-len(row))...)
	}
	return rows, numeric
}

// CSV returns the columns' names and the rows, with numbers at full precision. Text that a
// spreadsheet would run as a formula gets an apostrophe in front.
func (t Table) CSV() string {
	rows, _ := t.squared()
	if len(t.Columns) == 0 {
		rows = rows[1:]
	}
	var out []byte
	for _, row := range rows {
		for i, c := range row {
			if i > 0 {
				out = append(out, ',')
			}
			if c.Numeric {
				out = csvtext.AppendNumber(out, c.Value)
			} else {
				out = csvtext.AppendText(out, c.Text)
			}
		}
		out = append(out, '\n')
	}
	return string(out)
}

func joined(row []Cell, separator string, spell func(Cell) string) string {
	texts := make([]string, len(row))
	for i, c := range row {
		texts[i] = spell(c)
	}
	return strings.Join(texts, separator)
}

var (
	markdownSign = regexp.MustCompile("[\\\\`*_\\[\\]<>|&$~#]")
	markdownList = regexp.MustCompile(`^(\d*)([-+.)])(\s|$|-)`)
)

func markdown(text string) string {
	return markdownSign.ReplaceAllString(strings.TrimSpace(oneLine.Replace(text)), `\$0`)
}

// Markdown returns the table as it is shown, in the form that GitHub and Jupyter take.
func (t Table) Markdown() string {
	var b strings.Builder
	if title := markdown(t.Title); title != "" {
		b.WriteString("**" + title + "**\n\n")
	}
	rows, numeric := t.squared()
	for r, row := range rows {
		b.WriteString("| " + joined(row, " | ", func(c Cell) string { return markdown(c.Text) }) + " |\n")
		if r == 0 {
			b.WriteString("|" + aligned(numeric, "---|", "--:|") + "\n")
		}
	}
	for _, note := range t.Notes {
		b.WriteString("\n" + markdownList.ReplaceAllString(markdown(note), `$1\$2$3`) + "\n")
	}
	return b.String()
}

func aligned(numeric []bool, left, right string) (marks string) {
	for _, number := range numeric {
		if number {
			marks += right
		} else {
			marks += left
		}
	}
	return marks
}

// latexSigns spells what LaTeX would obey, and the symbols that it cannot set without a package.
var latexSigns = func() *strings.Replacer {
	pairs := strings.Fields(`\ \textbackslash{} { \{ } \} & \& % \% $ \$ # \# _ \_ ~ \textasciitilde{} ^ \textasciicircum{}
		< \textless{} > \textgreater{} | \textbar{} [ {[} * {*} -- -{}-{} − $-$ ` + "` \\textasciigrave{}")
	names := strings.Fields(`α alpha β beta γ gamma δ delta ε epsilon ζ zeta η eta θ theta ι iota κ kappa λ lambda μ mu ν nu ξ xi
		π pi ρ rho σ sigma τ tau υ upsilon φ phi χ chi ψ psi ω omega Γ Gamma Δ Delta Θ Theta Λ Lambda Ξ Xi Π Pi Σ Sigma Φ Phi Ψ Psi Ω Omega
		∞ infty ≈ approx ≤ leq ≥ geq ≠ neq ∇ nabla ∂ partial √ surd`)
	for pair := range slices.Chunk(names, 2) {
		pairs = append(pairs, pair[0], `$\`+pair[1]+`$`)
	}
	for digit := range 10 {
		pairs = append(pairs, string([]rune("⁰¹²³⁴⁵⁶⁷⁸⁹")[digit]), fmt.Sprintf("$^%d$", digit), string(rune('₀'+digit)), fmt.Sprintf("$_%d$", digit))
	}
	return strings.NewReplacer(append(pairs, "⁻", "$^-$", "⁺", "$^+$")...)
}()

var plainNumber = regexp.MustCompile(`^(-?[\d.]+)(?:e(?:\+|(-))0*(\d+))?$`)

func latex(c Cell) string {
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
	return latexSigns.Replace(oneLine.Replace(c.Text))
}

// LaTeX returns the table as it is shown, as a table environment that needs no package.
func (t Table) LaTeX() string {
	var b strings.Builder
	b.WriteString("\\begin{table}\n\\centering\n")
	if t.Title != "" {
		b.WriteString(`\caption{` + latex(Text(t.Title)) + "}\n")
	}
	rows, numeric := t.squared()
	b.WriteString(`\begin{tabular}{` + aligned(numeric, "l", "r") + "}\n\\hline\n")
	for r, row := range rows {
		if r > 0 || len(t.Columns) > 0 {
			b.WriteString(joined(row, " & ", latex) + " \\\\\n")
		}
		if r == 0 && len(t.Columns) > 0 {
			b.WriteString("\\hline\n")
		}
	}
	b.WriteString("\\hline\n\\end{tabular}\n")
	for _, note := range t.Notes {
		b.WriteString(`\par{\footnotesize ` + latex(Text(note)) + "}\n")
	}
	return b.String() + "\\end{table}\n"
}
