package render_test

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"encoding/xml"
	"errors"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot"

	"piclab/kernel/render"
	"piclab/plots"
	"piclab/sim/table"
	"piclab/stdlib/display/sink"
)

func bundle(t *testing.T, v any) render.Bundle {
	t.Helper()
	b, err := render.Value(v)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func decode(t *testing.T, b render.Bundle) image.Image {
	t.Helper()
	file, err := base64.StdEncoding.DecodeString(b.Data[render.PNG])
	if err != nil {
		t.Fatal(err)
	}
	img, err := png.Decode(bytes.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	return img
}

func TestForms(t *testing.T) {
	for _, c := range []struct {
		value      any
		mime, want string
	}{
		{1.5, render.Plain, "1.5"},
		{errors.New("no"), render.Plain, "no"},
		{(*plot.Plot)(nil), render.Plain, "<nil>"},
		{(*image.RGBA)(nil), render.Plain, "<nil>"},
		{image.NewGray(image.Rectangle{}), render.Plain, "<image of 0 × 0 pixels>"},
		{sink.Markdown("# a"), render.Markdown, "# a"},
		{sink.HTML("<b>a</b>"), render.HTML, "<b>a</b>"},
		{sink.LaTeX(`\lambda`), render.LaTeX, `$$\lambda$$`},
		{sink.LaTeX(`where $\lambda$`), render.LaTeX, `where $\lambda$`},
		{sink.LaTeX(`\begin{pmatrix}1\end{pmatrix}`), render.LaTeX, `$$\begin{pmatrix}1\end{pmatrix}$$`},
		{sink.LaTeX(`\begin{align}1\end{align}`), render.LaTeX, `\begin{align}1\end{align}`},
	} {
		b := bundle(t, c.value)
		if b.Data[c.mime] != c.want || b.Text() == "" || b.Text() != render.Text(c.value) {
			t.Errorf("%T: got %q, want %s %q", c.value, b.Data, c.mime, c.want)
		}
	}
}

func TestBundleMarshalsAsJupyterData(t *testing.T) {
	got, err := json.Marshal(bundle(t, 7))
	if want := `{"data":{"text/plain":"7"},"metadata":{}}`; err != nil || string(got) != want {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestPlotIsDrawnAtTwiceItsSize(t *testing.T) {
	b := bundle(t, plot.New())
	size := b.Metadata[render.PNG]
	if got := decode(t, b).Bounds().Size(); size.Width < 300 || got != image.Pt(2*size.Width, 2*size.Height) {
		t.Errorf("%v pixels are shown at %v", got, size)
	}
}

func TestFiguresLoseSizeButNotTheirLook(t *testing.T) {
	field := plots.Area{}.Sample(200, math.Hypot)
	f := plots.New().Heatmap(field, plots.ColorScale{}).Contours(field, 50, 100).Line("a", []float64{10, 190}, []float64{10, 150})
	exact, err := f.Image(192)
	if err != nil {
		t.Fatal(err)
	}
	shown, ok := decode(t, bundle(t, f)).(*image.Paletted)
	if !ok || shown.Bounds() != exact.Bounds() {
		t.Fatalf("the figure has no palette, or is not %v", exact.Bounds())
	}
	var sum, worst float64
	for y := range shown.Rect.Dy() {
		for x := range shown.Rect.Dx() {
			a, b := shown.At(x, y).(color.RGBA), exact.At(x, y).(color.RGBA)
			off := math.Hypot(math.Hypot(float64(a.R)-float64(b.R), float64(a.G)-float64(b.G)), float64(a.B)-float64(b.B))
			sum, worst = sum+off, max(worst, off)
		}
	}
	if mean := sum / float64(len(shown.Pix)); mean > 1 || worst > 40 {
		t.Errorf("colours are off by %g on average, and by %g at worst", mean, worst)
	}
}

func TestImages(t *testing.T) {
	small := image.NewGray(image.Rect(5, 5, 8, 7))
	small.SetGray(7, 6, color.Gray{200})
	if got := decode(t, bundle(t, small)).At(2, 1); got != (color.Gray{200}) {
		t.Errorf("the pixel came back as %v", got)
	}
	b := bundle(t, image.Rect(0, 0, 1<<30, 1<<22))
	if got := decode(t, b).Bounds().Size(); got != image.Pt(2048, 8) || !strings.Contains(b.Text(), "one pixel in") {
		t.Errorf("a huge image gave %v and %q", got, b.Text())
	}
}

func TestTextStaysTextInTables(t *testing.T) {
	const nasty = `</td><script>"&amp;`
	tab := table.New(nasty, nasty)
	tab.Add(table.Text(nasty))
	tab.Notes = []string{nasty}
	found := 0
	for d := xml.NewDecoder(strings.NewReader(bundle(t, tab).Data[render.HTML])); ; {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		if text, ok := token.(xml.CharData); ok && string(text) == nasty {
			found++
		}
	}
	if found != 4 {
		t.Errorf("the text survives in %d of 4 places", found)
	}
}

type broken struct{ mat.Matrix }

func TestFailuresAreErrors(t *testing.T) {
	logOfZero := plot.New()
	logOfZero.Y.Scale, logOfZero.Y.Min, logOfZero.Y.Max = plot.LogScale{}, 0, 1
	for want, v := range map[string]any{
		"log":   logOfZero,
		"panic": broken{},
		"limit": sink.HTML(strings.Repeat("a", 17<<20)),
	} {
		if _, err := render.Value(v); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%T: got %v, want an error about %q", v, err, want)
		}
	}
}
