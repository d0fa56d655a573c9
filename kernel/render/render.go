package render

import (
	"fmt"
	"image"
	"reflect"
	"strings"

	"gonum.org/v1/plot"

	"piclab/kernel/internal/content"
	"piclab/plots"
	"piclab/stdlib/display"
	"piclab/stdlib/display/plain"
	"piclab/stdlib/display/sink"
)

// The MIME types that piclab itself makes.
const (
	Plain    = content.Plain
	HTML     = "text/html"
	Markdown = "text/markdown"
	LaTeX    = "text/latex"
	PNG      = "image/png"
	SVG      = "image/svg+xml"
)

// maxMarkup bounds Markdown, LaTeX, HTML and the forms of a display.Bundle, which cannot be abbreviated.
const maxMarkup = 16 << 20

type (
	// Bundle is a value in each form that suits it.
	Bundle = content.Bundle
	// Forms is a Bundle's data.
	Forms = content.Forms
	// Size is the size of an image on the page.
	Size = content.Size
)

// Value renders v. It fails, and never panics, if v is a figure that cannot be drawn, is markup
// that is too long, or has a method that panics.
func Value(v any) (b Bundle, err error) {
	if v, err = Resolve(v); err != nil {
		return Bundle{}, err
	}
	defer recovered(v, &err)
	if r := reflect.ValueOf(v); r.Kind() == reflect.Pointer && r.IsNil() {
		return text("<nil>"), nil
	}
	switch v := v.(type) {
	case display.Bundle:
		return forms(v)
	case sink.Markdown:
		return markup(Markdown, string(v), string(v))
	case sink.HTML:
		return markup(HTML, string(v), string(v))
	case sink.LaTeX:
		return markup(LaTeX, delimit(string(v)), string(v))
	case *plots.Figure:
		return figure(v)
	case *plots.Animation:
		return animation(v)
	case plots.Animation:
		return animation(&v)
	case *plots.Recorder:
		return figure(v.Figure())
	case plots.Recorder:
		return figure(v.Figure())
	case *plot.Plot:
		return figure(plots.From(v))
	case image.Image:
		return picture(v)
	}
	if t, ok := plain.Table(v); ok {
		return with(text(t.String()), HTML, tableHTML(t)), nil
	}
	return text(plain.Text(v)), nil
}

// Text returns only the plain-text form of v. It draws nothing.
func Text(v any) string {
	switch v := v.(type) {
	case *plot.Plot:
		if v != nil {
			return plain.Text(plots.From(v))
		}
	case plots.Animation:
		return plain.Text(&v)
	case plots.Recorder:
		return plain.Text(&v)
	case image.Image:
		if r := reflect.ValueOf(v); r.Kind() != reflect.Pointer || !r.IsNil() {
			return describe(v.Bounds())
		}
	}
	return plain.Text(v)
}

func text(s string) Bundle {
	return Bundle{Data: map[string]string{Plain: s}, Metadata: map[string]Size{}}
}

func with(b Bundle, mime, data string) Bundle {
	b.Data[mime] = data
	return b
}

func checkSize(mime, data string) error {
	if len(data) > maxMarkup {
		return fmt.Errorf("cannot display %d bytes of %s: the limit is %d; write it to a file instead", len(data), mime, maxMarkup)
	}
	return nil
}

func markup(mime, data, source string) (Bundle, error) {
	if err := checkSize(mime, data); err != nil {
		return Bundle{}, err
	}
	return with(text(plain.Text(source)), mime, data), nil
}

// delimit makes a bare formula into displayed mathematics.
func delimit(formula string) string {
	s := strings.TrimSpace(formula)
	if strings.HasPrefix(s, `\[`) || strings.HasPrefix(s, `\(`) || strings.Contains(strings.ReplaceAll(s, `\$`, ""), "$") {
		return s
	}
	for _, env := range []string{"equation", "align}", "align*", "gather}", "gather*", "multline", "eqnarray"} {
		if strings.HasPrefix(s, `\begin{`+env) {
			return s
		}
	}
	return "$$" + s + "$$"
}
