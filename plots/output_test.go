package plots_test

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image/png"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"rsc.io/pdf"

	"piclab/plots"
)

func encode(t *testing.T, f *plots.Figure, format string) *bytes.Reader {
	t.Helper()
	var file bytes.Buffer
	if err := f.Encode(&file, format); err != nil {
		t.Fatal(err)
	}
	return bytes.NewReader(file.Bytes())
}

// texts returns the pieces of text in the figure, as an XML parser finds them in its SVG.
func texts(t *testing.T, f *plots.Figure) []string {
	t.Helper()
	var all []string
	for d := xml.NewDecoder(encode(t, f, "svg")); ; {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			return all
		} else if err != nil {
			t.Fatal(err)
		}
		if text, ok := token.(xml.CharData); ok && len(bytes.TrimSpace(text)) > 0 {
			all = append(all, string(text))
		}
	}
}

func count(texts []string, part string) int {
	return len(slices.DeleteFunc(slices.Clone(texts), func(s string) bool { return !strings.Contains(s, part) }))
}

func TestTextStaysTextInSVG(t *testing.T) {
	const nasty = `</text><text "λ"&`
	f := plots.New().Title(nasty).XLabel(nasty).YLabel(nasty+"\x00\xff").Line(nasty, unit, unit).Note(0.5, 0.5, nasty)
	if n := count(texts(t, f), nasty); n != 5 {
		t.Errorf("the text survives in %d of 5 places", n)
	}
}

func TestPanelsShareWhatTheyHaveInCommon(t *testing.T) {
	panel := func(name string, most float64) *plots.Figure {
		return plots.New().Heatmap(plots.Area{}.Values([][]float64{{0, 1}}), plots.ColorScale{Label: "bar", Max: most}).Line(name, unit, unit)
	}
	same, different := texts(t, plots.Panels(2, panel("line", 1), panel("line", 1))), texts(t, plots.Panels(2, panel("line", 1), panel("line 2", 2)))
	got := []int{count(same, "bar"), count(same, "line"), count(different, "bar"), count(different, "line")}
	if !slices.Equal(got, []int{1, 1, 2, 2}) {
		t.Errorf("bars and legends appear %v times", got)
	}
}

func TestPDFHasItsSizeAndGreekText(t *testing.T) {
	f := plots.New().Title("λ∇ 😀").Size(4, 3).Scatter("a", unit, unit).Arrows(plots.Area{}.Sample(2, math.Max), plots.Area{}.Sample(2, math.Min))
	file := encode(t, f.Heatmap(plots.Area{}.Values([][]float64{{1}}), plots.ColorScale{}), "pdf")
	doc, err := pdf.NewReader(file, file.Size())
	if err != nil {
		t.Fatal(err)
	}
	page := doc.Page(1)
	box := page.V.Key("Parent").Key("MediaBox")
	if doc.NumPage() != 1 || box.Index(2).Float64() != 288 || box.Index(3).Float64() != 216 {
		t.Errorf("%d pages of %v", doc.NumPage(), box)
	}
	content, err := io.ReadAll(page.V.Key("Contents").Reader())
	if err != nil {
		t.Fatal(err)
	}
	for _, utf16 := range []string{"(\x03\xbb)", "(\x22\x07)"} {
		if !bytes.Contains(content, []byte(utf16)) {
			t.Errorf("the page does not show %q", utf16)
		}
	}
	for _, name := range page.Fonts() {
		if page.Font(name).V.Key("DescendantFonts").Index(0).Key("FontDescriptor").Key("FontFile2").IsNull() {
			t.Errorf("font %s is not embedded", name)
		}
	}
}

func TestSave(t *testing.T) {
	path := filepath.Join(t.TempDir(), "figure.PNG")
	if err := plots.New().Size(4, 3).Save(path); err != nil {
		t.Fatal(err)
	}
	if plots.New().Line("", unit, []float64{math.NaN(), math.NaN()}).Save(path) == nil {
		t.Error("a figure of NaN was saved")
	}
	file, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	if img, err := png.Decode(bytes.NewReader(file)); err != nil || img.Bounds().Dx() != 1200 || img.Bounds().Dy() != 900 {
		t.Errorf("the first figure did not survive at 1200 × 900 pixels: %v", err)
	}
	if err := plots.New().Save(path + ".doc"); err == nil || !strings.Contains(err.Error(), ".png, .svg or .pdf") {
		t.Errorf("got %v", err)
	}
	if _, err := plots.New().Image(100_000); err == nil || !strings.Contains(err.Error(), "limits") {
		t.Errorf("got %v", err)
	}
}
