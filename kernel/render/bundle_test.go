package render_test

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"piclab/kernel/render"
	"piclab/stdlib/display"
)

type swatch struct{ colour string }

func (s *swatch) Display() any {
	return display.Bundle{"text/html": s.colour, "text/plain": "a swatch"}
}

type circular struct{}

func (c circular) Display() any { return c }

func TestEachMIMETypeIsCarriedAsJupyterExpects(t *testing.T) {
	for want, v := range map[string]any{
		`{"application/json":{"a":[1]},"text/plain":"x"}`:     display.Bundle{"application/json": `{"a": [1]}`, "text/plain": "x"},
		`{"application/vnd.a+json":2,"text/plain":"x"}`:       display.Bundle{"application/vnd.a+json": "2", "text/plain": "x"},
		`{"image/jpeg":"/9g=","text/plain":"<image/jpeg>"}`:   display.Bundle{"image/jpeg": "\xff\xd8"},
		`{"application/pdf":"JVBERg==","text/plain":"x"}`:     display.Bundle{"application/pdf": "%PDF", "text/plain": "x"},
		`{"application/vnd.a.fasta":"ACGT","text/plain":"x"}`: display.Bundle{"application/vnd.a.fasta": "ACGT", "text/plain": "x"},
		`{"text/csv":"a,b","text/plain":"x"}`:                 display.Bundle{"Text/CSV; charset=utf-8": "a,b", "text/plain": "x"},
		`{"text/html":"red","text/plain":"a swatch"}`:         swatch{"red"},
		`{"text/html":"blue","text/plain":"a swatch"}`:        &swatch{"blue"},
		`{"text/plain":"<nil>"}`:                              (*swatch)(nil),
		`{"image/svg+xml":" <svg xmlns=\"http://www.w3.org/2000/svg\"><g/></svg>","text/plain":"<image/svg+xml>"}`: display.Bundle{
			render.SVG: " <svg><g/></svg>",
		},
	} {
		var got strings.Builder
		e := json.NewEncoder(&got)
		e.SetEscapeHTML(false)
		if err := e.Encode(bundle(t, v).Data); err != nil || got.String() != want+"\n" {
			t.Errorf("got %s, %v; want %s", got.String(), err, want)
		}
	}
}

func TestWhatNoFrontEndCouldShowIsAnError(t *testing.T) {
	for want, v := range map[string]any{
		"not a MIME type":       display.Bundle{"png": ""},
		"unexpected end":        display.Bundle{"application/json": "{"},
		"starts with an":        display.Bundle{render.SVG: "<div/>"},
		"element <g> closed by": display.Bundle{render.SVG: "<svg><g></svg>"},
		"the limit is":          display.Bundle{"image/gif": strings.Repeat("x", 17<<20)},
		"without end":           circular{},
	} {
		if _, err := render.Value(v); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestMatrixValuesAndListsOfStructsAreTables(t *testing.T) {
	type row struct {
		Scheme string
		kept   float64
		Wait   time.Duration
	}
	for want, v := range map[string]any{
		"1 × 2 matrix [0] [1] [0] 1 2.5":                      *mat.NewDense(1, 2, []float64{1, 2.5}),
		"Scheme kept Wait [0] <b> 0.333333 1s [1] PIC 2 0s":   []row{{"<b>", 1.0 / 3, time.Second}, {"PIC", 2, 0}},
		"Scheme kept Wait [0] <nil> <nil> <nil> [1] PIC 2 0s": [2]*row{nil, {"PIC", 2, 0}},
		"[999999] 0 0s Abbreviated from 1000000 × 3.":         make([]row, 1e6),
	} {
		b := bundle(t, v)
		got := strings.Join(strings.Fields(strings.NewReplacer("-", "", "─", "").Replace(b.Text())), " ")
		if markup := b.Data[render.HTML]; !strings.HasSuffix(got, want) || !strings.Contains(markup, "<table") || strings.Contains(markup, "<b>") {
			t.Errorf("got %q and %q, want %q", got, markup, want)
		}
	}
	for _, v := range []any{[]time.Time{{}}, []row{}, []struct{}{{}}} {
		if b := bundle(t, v); len(b.Data) > 1 {
			t.Errorf("%T is shown as %v", v, b.Data)
		}
	}
}
