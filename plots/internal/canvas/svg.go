package canvas

import (
	"bytes"
	"image"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// SVG draws a vector image whose text stays text.
type SVG struct{ *vgsvg.Canvas }

// NewSVG returns an empty canvas.
func NewSVG(w, h vg.Length) SVG { return SVG{vgsvg.New(w, h)} }

// DrawImage draws [Cells] with sharp edges.
func (c SVG) DrawImage(r vg.Rectangle, img image.Image) { c.Canvas.DrawImage(r, enlarged(img)) }

// Each pattern holds a quote or an angle bracket, which are escaped in the figure's own text.
var svgRepairs = strings.NewReplacer(
	`"font-family:Liberation Sans;`, `"font-family:Liberation Sans,Arial,Helvetica,sans-serif;`,
	`"font-family:Liberation Serif;`, `"font-family:Liberation Serif,Times New Roman,Times,serif;`,
	`"font-family:DejaVu Sans;`, `"font-family:DejaVu Sans,sans-serif;`,
	`"data:image/jpg;`, `"data:image/png;`,
	`<image `, `<image preserveAspectRatio="none" `,
	`<text `, `<text xml:space="preserve" `,
)

// Bytes returns the file. It names fonts of the same metrics for machines that lack Liberation.
func (c SVG) Bytes() ([]byte, error) {
	var file bytes.Buffer
	_, err := c.WriteTo(&file)
	return []byte(svgRepairs.Replace(file.String())), err
}
