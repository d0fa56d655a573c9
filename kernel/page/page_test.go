package page

import (
	"html"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"piclab/kernel/cell"
	"piclab/kernel/notebook"
	"piclab/kernel/output"
	"piclab/kernel/render"
)

func TestMarkdown(t *testing.T) {
	p := &page{dir: t.TempDir()}
	if err := os.WriteFile(filepath.Join(p.dir, "a b.png"), []byte("PNG"), 0o666); err != nil {
		t.Fatal(err)
	}
	for source, want := range map[string]string{
		"$a_1$ and *b*":                    "</msub></mrow></math> and <em>b</em>",
		"$$\n- x\n$$":                      `<p><math display="block">`,
		"\\begin{align}a&=b\\end{align}":   "<mtable",
		"| h |\n|---|\n| $|x|$ |":          "<td><math>",
		"wraps $a +\nb$ here":              "</math> here",
		"costs $5 and $6, or \\$7,$8":      "costs $5 and $6, or $7,$8",
		"`$a$` and `$`":                    "<code>$a$</code> and <code>$</code>",
		"    $a$":                          "<code>$a$",
		`$\nothing<b>$`:                    `$\nothing&lt;b&gt;$</code>`,
		"```go\nfunc f() // $a$\n```":      `<span class="keyword">func</span> f() <span class="comment">// $a$</span>`,
		"x<sub>1</sub><br/><!-- note -->y": "x<sub>1</sub><br>y",
		"![a](a%20b.png)":                  `src="data:image/png;base64,UE5H"`,
		"![a](https://example.org/a.png)":  `<a href="https://example.org/a.png">[image: a]</a>`,
	} {
		if got := p.markdown(source, nil); !strings.Contains(got, want) {
			t.Errorf("%q gives %s\nwant in it %s", source, got, want)
		}
	}
}

// active matches markup that runs or fetches something.
var active = regexp.MustCompile(`(?i)<(script|iframe|link|object)|<[^>"]*("[^"]*"[^>"]*)*\son\w+=|(href|src)="\s*javascript:|src="http`)

func FuzzTextStaysText(f *testing.F) {
	for _, text := range []string{
		"# </title><script>alert(1)</script>", `<img src="http://example.org" onerror="x()">`, "[a](javascript:x())",
		`[a](b "$x" onclick="y$")`, `![" onload="x](data:image/png,"onload="x)`, `$\text{<script>}$`, "`</code><script>", "&#xF8F0;7&#xF8F1;",
	} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		code := notebook.NewCell(notebook.Code, text)
		code.Outputs = []notebook.Output{
			{Event: output.Print(cell.Stdout, text)},
			{Event: output.Event{Kind: output.Result, Bundle: render.Bundle{Data: map[string]string{render.Plain: text}}}},
			{Event: output.Event{Kind: output.Result, Bundle: render.Bundle{Data: map[string]string{render.Plain: text, render.PNG: "AAAA"}}}},
			{Err: &cell.Error{Message: text}},
		}
		nb := &notebook.Notebook{Cells: []*notebook.Cell{notebook.NewCell(notebook.Markdown, text), notebook.NewCell(notebook.Raw, text), code}}
		if found := active.Find(Render(nb, text)); found != nil {
			t.Errorf("%q gives %s", text, found)
		}
		if plain := html.UnescapeString(regexp.MustCompile(`<[^>]*>`).ReplaceAllString(highlight(text), "")); plain != strings.ReplaceAll(text, "\r", "") {
			t.Errorf("highlighting turns %q into %q", text, plain)
		}
	})
}

func TestTextIsShownAsATerminalLeavesIt(t *testing.T) {
	if got := preformatted("c", "\n10%\r\x1b[1m100%\x1b[0m\r\ndone"); got != "<pre class=\"c\">\n\n100%\ndone</pre>" {
		t.Errorf("got %q", got)
	}
}
