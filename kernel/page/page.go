// Package page writes a notebook and its outputs as one HTML file that needs no network. Only the controls of an
// animation need a script.
package page

import (
	"bytes"
	_ "embed"
	"fmt"
	"html"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"piclab/kernel/notebook"
	"piclab/kernel/output"
	"piclab/kernel/render"
)

//go:embed page.css
var style string

// The policy keeps the page self-contained, whatever markup a cell has displayed.
const head = `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src data: 'unsafe-inline'">
<title>%s</title>
<style>
%s</style>
</head>
<body>
<main>
`

type page struct {
	bytes.Buffer
	dir string // against which the paths of images are resolved
}

// Render returns the page for a notebook that was read from path.
func Render(nb *notebook.Notebook, path string) []byte {
	p := &page{dir: filepath.Dir(path)}
	p.printf(head, html.EscapeString(title(nb, path)), style)
	for _, c := range nb.Cells {
		switch c.Type {
		case notebook.Markdown:
			p.printf("<section class=\"prose\">\n%s</section>\n", p.markdown(string(c.Source), c))
		case notebook.Raw:
			p.printf("<pre class=\"raw\">\n%s</pre>\n", html.EscapeString(string(c.Source)))
		case notebook.Code:
			p.code(c)
		}
	}
	if o, ok := nb.Origin(); ok {
		p.printf("<footer>%s</footer>\n", html.EscapeString(describe(o)))
	}
	p.printf("</main>\n</body>\n</html>\n")
	return bytes.ToValidUTF8(p.Bytes(), []byte("\uFFFD"))
}

func (p *page) printf(format string, args ...any) { _, _ = fmt.Fprintf(p, format, args...) }

func describe(o notebook.Origin) string {
	text := fmt.Sprintf("Made by piclab %s with random seed %d", o.Version, o.Seed)
	for _, name := range slices.Sorted(maps.Keys(o.Parameters)) {
		text += fmt.Sprintf(", %s = %q", name, o.Parameters[name])
	}
	if len(o.Arguments) > 0 {
		text += fmt.Sprintf(", arguments %q", o.Arguments)
	}
	return text + "."
}

var heading = regexp.MustCompile(`(?m)^# +(.+)$`)

func title(nb *notebook.Notebook, path string) string {
	for _, c := range nb.Cells {
		if m := heading.FindStringSubmatch(string(c.Source)); m != nil && c.Type == notebook.Markdown {
			return strings.TrimSpace(m[1])
		}
	}
	return filepath.Base(path)
}

func (p *page) code(c *notebook.Cell) {
	if strings.TrimSpace(string(c.Source)) == "" {
		return
	}
	count := " "
	if c.Count > 0 {
		count = fmt.Sprint(c.Count)
	}
	p.printf("<section class=\"cell\">\n<span class=\"count\">[%s]</span>\n<pre class=\"source\"><code>%s</code></pre>\n", count, highlight(string(c.Source)))
	for _, o := range c.Outputs {
		p.printf("<div class=\"output\">%s</div>\n", p.output(o))
	}
	p.printf("</section>\n")
}

func (p *page) output(o notebook.Output) string {
	data := o.Bundle.Data
	embedded, hasMedia := media(o.Bundle)
	switch {
	case o.Err != nil:
		return preformatted("error", strings.Join(o.Err.Traceback(), "\n"))
	case o.Kind == output.Stream:
		return preformatted(string(o.Stream), o.Text)
	case data[render.HTML] != "":
		return data[render.HTML]
	case hasMedia:
		return embedded
	case data[render.Markdown] != "":
		return p.markdown(data[render.Markdown], nil)
	case data[render.LaTeX] != "":
		return p.markdown(data[render.LaTeX], nil)
	case data["application/json"] != "":
		return preformatted("value", data["application/json"])
	}
	return preformatted("value", o.Bundle.Text())
}

var (
	colourCode  = regexp.MustCompile("\x1b\\[[0-9;?]*[A-Za-z]")
	overwritten = regexp.MustCompile(`(?m)^.*\r([^\r\n])`)
)

// preformatted shows text as a terminal would leave it, without its colours.
func preformatted(class, text string) string {
	text = overwritten.ReplaceAllString(colourCode.ReplaceAllString(text, ""), "$1")
	// A browser drops one line end after the tag.
	return `<pre class="` + class + `">` + "\n" + html.EscapeString(strings.ReplaceAll(text, "\r", "")) + "</pre>"
}
