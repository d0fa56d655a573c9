package table_test

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"html"
	"slices"
	"strings"
	"testing"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"

	"piclab/sim/table"
)

func awkward() table.Table {
	t := table.New("Loss & order", "scheme", "1 - λ")
	t.Add(table.Text("=my_scheme, 50%"), table.Rounded(-1.23456e-7, 3))
	t.Add(table.Text("FLIP"))
	t.Notes = []string{"FLIP has no eigenvalue."}
	return t
}

func ExampleTable_CSV() {
	fmt.Print(awkward().CSV())
	// Output:
	// scheme,1 - λ
	// "'=my_scheme, 50%",-1.23456e-07
	// FLIP,
}

func ExampleTable_LaTeX() {
	fmt.Print(awkward().LaTeX())
	// Output:
	// \begin{table}
	// \centering
	// \caption{Loss \& order}
	// \begin{tabular}{lr}
	// \hline
	// scheme & 1 - $\lambda$ \\
	// \hline
	// =my\_scheme, 50\% & $-1.23\times10^{-7}$ \\
	// FLIP &  \\
	// \hline
	// \end{tabular}
	// \par{\footnotesize FLIP has no eigenvalue.}
	// \end{table}
}

func TestTextStaysText(t *testing.T) {
	formulas := []string{"=1+1", "+A1", "- x", "@SUM(A1)", " =1", "\t=1", "'=1", "＝1", "---"}
	for _, text := range append(formulas, `a|b`, `"q", x`, "<b>x</b> &amp;", "*a* _b_ `c` ~~d~~", `[l](u) \ $x$`, "1. one", "# two") {
		tab := table.Table{Title: text, Columns: []string{text, "n"}, Notes: []string{text}}
		tab.Add(table.Text(text), table.Number(1))
		want := text
		if slices.Contains(formulas, text) {
			want = "'" + text
		}
		if rows, err := csv.NewReader(strings.NewReader(tab.CSV())).ReadAll(); err != nil || rows[0][0] != want || !slices.Equal(rows[1], []string{want, "1"}) {
			t.Errorf("%q as CSV reads back as %q, %v", text, rows, err)
		}
		var page bytes.Buffer
		if err := goldmark.New(goldmark.WithExtensions(extension.Table, extension.Strikethrough)).Convert([]byte(tab.Markdown()), &page); err != nil {
			t.Fatal(err)
		}
		shown := strings.ReplaceAll(html.EscapeString(strings.TrimSpace(text)), "&#34;", "&quot;")
		for _, tag := range []string{"strong", "th", "td", "p"} {
			if !strings.Contains(page.String(), "<"+tag+">"+strings.ReplaceAll(shown, "&#39;", "'")+"</"+tag+">") {
				t.Errorf("%q is not the text of a <%s> in %s", text, tag, &page)
			}
		}
	}
}

func TestLaTeXSymbols(t *testing.T) {
	for text, want := range map[string]string{
		"∆ϕℓ∑":    `\caption{$\Delta$$\phi$$\ell$$\sum$}`,
		"ẋ m⁻¹ é": `\caption{$\dot{x}$ m$^{-}$$^{1}$ é}`,
		"λ 水":     "% This table needs lualatex or xelatex, and a font with these, which pdflatex cannot set: 水\n",
	} {
		if got := table.New(text).LaTeX(); !strings.Contains(got, want) {
			t.Errorf("%q gave %s", text, got)
		}
	}
}
