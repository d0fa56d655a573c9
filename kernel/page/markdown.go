package page

import (
	"bytes"
	"cmp"
	"html"
	"regexp"
	"strings"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/renderer"
	"github.com/yuin/goldmark/util"

	"piclab/kernel/notebook"
)

// markdown renders source. The cell, which may be nil, holds attached images.
func (p *page) markdown(source string, c *notebook.Cell) string {
	source, formulas := liftFormulas(source)
	r := &nodeRenderer{dir: p.dir, cell: c, formulas: formulas}
	converter := goldmark.New(
		goldmark.WithExtensions(extension.GFM),
		goldmark.WithParserOptions(parser.WithAutoHeadingID()),
		goldmark.WithRendererOptions(renderer.WithNodeRenderers(util.Prioritized(r, 1))),
	)
	var b bytes.Buffer
	if err := converter.Convert([]byte(source), &b); err != nil {
		return preformatted("raw", formulas.sources(source))
	}
	return formulas.draw(b.String())
}

// nodeRenderer takes over the nodes that goldmark would leave plain, drop, or fetch from elsewhere.
type nodeRenderer struct {
	dir      string
	cell     *notebook.Cell
	formulas formulas
}

func (r *nodeRenderer) RegisterFuncs(registry renderer.NodeRendererFuncRegisterer) {
	for kind, render := range map[ast.NodeKind]func(ast.Node, []byte) string{
		ast.KindFencedCodeBlock: r.codeBlock,
		ast.KindCodeBlock:       r.codeBlock,
		ast.KindHTMLBlock:       r.markup,
		ast.KindRawHTML:         r.markup,
		ast.KindImage:           r.image,
	} {
		registry.Register(kind, func(w util.BufWriter, source []byte, n ast.Node, entering bool) (ast.WalkStatus, error) {
			if !entering {
				return ast.WalkContinue, nil
			}
			_, err := w.WriteString(render(n, source))
			return ast.WalkSkipChildren, err
		})
	}
}

func (r *nodeRenderer) codeBlock(n ast.Node, source []byte) string {
	escape := html.EscapeString
	if fenced, ok := n.(*ast.FencedCodeBlock); ok && string(fenced.Language(source)) == "go" {
		escape = highlight
	}
	return `<pre class="source"><code>` + escape(r.formulas.sources(string(n.Lines().Value(source)))) + "</code></pre>\n"
}

var (
	htmlComment = regexp.MustCompile(`(?s)<!--.*?-->`)
	// harmlessTag matches, once escaped, the formatting tags with no attributes.
	harmlessTag = regexp.MustCompile(`&lt;(/?(?:b|i|u|s|em|strong|sub|sup|br|hr|p|kbd|code|small|center|details|summary|ul|ol|li|h[1-6]|table|thead|tbody|tr|td|th)) ?/?&gt;`)
	entity      = regexp.MustCompile(`&amp;(#?\w+;)`)
)

// markup keeps plain formatting tags, and shows any other HTML as the text that it is.
func (r *nodeRenderer) markup(n ast.Node, source []byte) string {
	var text []byte
	switch n := n.(type) {
	case *ast.RawHTML:
		text = n.Segments.Value(source)
	case *ast.HTMLBlock:
		if text = n.Lines().Value(source); n.HasClosure() {
			text = append(text, n.ClosureLine.Value(source)...)
		}
	}
	escaped := html.EscapeString(htmlComment.ReplaceAllString(string(text), ""))
	return entity.ReplaceAllString(harmlessTag.ReplaceAllString(escaped, "<$1>"), "&$1")
}

// image embeds an image, or else links to it.
func (r *nodeRenderer) image(n ast.Node, source []byte) string {
	var words strings.Builder
	_ = ast.Walk(n, func(n ast.Node, entering bool) (ast.WalkStatus, error) {
		if text, ok := n.(*ast.Text); ok && entering {
			words.Write(text.Value(source))
		}
		return ast.WalkContinue, nil
	})
	alt := html.EscapeString(r.formulas.sources(words.String()))
	address := r.formulas.sources(string(n.(*ast.Image).Destination))
	if uri, ok := embed(address, r.dir, r.cell); ok {
		return `<img alt="` + alt + `" src="` + html.EscapeString(uri) + `">`
	}
	label := "[image: " + cmp.Or(alt, html.EscapeString(address)) + "]"
	if strings.HasPrefix(address, "https://") || strings.HasPrefix(address, "http://") {
		return `<a href="` + html.EscapeString(address) + `">` + label + "</a>"
	}
	return label
}
