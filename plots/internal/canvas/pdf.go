package canvas

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"
	"strings"
	"unicode"

	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// PDF draws a page with embedded Unicode fonts. Gonum's own PDF canvas is limited to Windows-1252,
// which has no Greek.
type PDF struct {
	pen
	doc    *fpdf.Fpdf
	height float64
	fonts  map[string]bool
	images int
}

// NewPDF returns an empty page.
func NewPDF(w, h vg.Length) *PDF {
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: w.Points(), Ht: h.Points()}})
	doc.SetAutoPageBreak(false, 0)
	doc.AddPage()
	doc.SetLineCapStyle("butt")
	doc.SetLineJoinStyle("round")
	return &PDF{pen: newPen(), doc: doc, height: h.Points(), fonts: map[string]bool{}}
}

// paint runs draw with the pen's colour and transformation in force.
func (c *PDF) paint(draw func()) {
	ink, m := color.NRGBAModel.Convert(c.color).(color.NRGBA), c.matrix
	c.doc.TransformBegin()
	if m != identity {
		c.doc.Transform(fpdf.TransformMatrix{A: m[0], B: m[1], C: m[2], D: m[3], E: m[4], F: m[5]})
	}
	r, g, b := int(ink.R), int(ink.G), int(ink.B)
	c.doc.SetDrawColor(r, g, b)
	c.doc.SetFillColor(r, g, b)
	c.doc.SetTextColor(r, g, b)
	if ink.A < 255 {
		c.doc.SetAlpha(float64(ink.A)/255, "Normal")
	}
	draw()
	c.doc.TransformEnd()
}

// Stroke implements vg.Canvas.
func (c *PDF) Stroke(p vg.Path) {
	if c.width > 0 && len(p) > 0 {
		c.paint(func() {
			c.doc.RawWriteStr(fmt.Sprintf("%.3f w %.3f %.3f d\n%sS", c.width, c.dashes, c.phase, pdfPath(p)))
		})
	}
}

// Fill implements vg.Canvas.
func (c *PDF) Fill(p vg.Path) {
	if len(p) > 0 {
		c.paint(func() { c.doc.RawWriteStr(pdfPath(p) + "f") })
	}
}

func pdfPath(path vg.Path) string {
	var b strings.Builder
	var at vg.Point
	op := func(name string, points ...vg.Point) {
		if name == "l" && b.Len() == 0 {
			name = "m"
		}
		for _, at = range points {
			fmt.Fprintf(&b, "%.3f %.3f ", at.X, at.Y)
		}
		b.WriteString(name + "\n")
	}
	for _, p := range path {
		switch {
		case p.Type == vg.MoveComp:
			op("m", p.Pos)
		case p.Type == vg.LineComp:
			op("l", p.Pos)
		case p.Type == vg.CloseComp:
			op("h")
		case p.Type == vg.CurveComp && len(p.Control) == 2:
			op("c", p.Control[0], p.Control[1], p.Pos)
		case p.Type == vg.CurveComp:
			q := p.Control[0].Scale(2)
			op("c", at.Add(q).Scale(1.0/3), p.Pos.Add(q).Scale(1.0/3), p.Pos)
		case p.Type == vg.ArcComp:
			n := math.Ceil(math.Abs(p.Angle) / (math.Pi / 2))
			on := func(angle, along float64) vg.Point { // a point of the arc, moved along its tangent
				s, c := math.Sincos(angle)
				return p.Pos.Add(vg.Point{X: vg.Length(c - along*s), Y: vg.Length(s + along*c)}.Scale(p.Radius))
			}
			op("l", on(p.Start, 0))
			for i := range int(n) {
				a, step := p.Start+p.Angle*float64(i)/n, p.Angle/n
				k := 4.0 / 3 * math.Tan(step/4)
				op("c", on(a, k), on(a+step, -k), on(a+step, 0))
			}
		}
	}
	return b.String()
}

// FillString implements vg.Canvas.
func (c *PDF) FillString(face font.Face, at vg.Point, text string) {
	name := face.Name()
	if !c.fonts[name] {
		var file bytes.Buffer
		if _, err := face.Face.WriteSourceTo(nil, &file); err != nil {
			c.doc.SetError(err)
		}
		c.doc.AddUTF8FontFromBytes(name, "", file.Bytes())
		c.fonts[name] = true
	}
	text = strings.Map(func(r rune) rune {
		if r > 0xFFFF { // beyond fpdf's tables
			return unicode.ReplacementChar
		}
		return r
	}, text)
	c.paint(func() {
		c.doc.SetFont(name, "", face.Font.Size.Points())
		c.doc.Text(at.X.Points(), c.height-at.Y.Points(), text)
	})
}

// DrawImage implements vg.Canvas.
func (c *PDF) DrawImage(r vg.Rectangle, img image.Image) {
	var file bytes.Buffer
	if err := png.Encode(&file, eightBit{enlarged(img)}); err != nil {
		c.doc.SetError(err)
	}
	c.images++
	name, options := fmt.Sprint(c.images), fpdf.ImageOptions{ImageType: "png", AllowNegativePosition: true}
	c.doc.RegisterImageOptionsReader(name, options, &file)
	c.paint(func() {
		size := r.Size()
		c.doc.ImageOptions(name, r.Min.X.Points(), c.height-r.Max.Y.Points(), size.X.Points(), size.Y.Points(), false, options, 0, "")
	})
}

// eightBit makes the PNG encoder write the only depth that fpdf reads.
type eightBit struct{ image.Image }

func (eightBit) ColorModel() color.Model { return color.NRGBAModel }

// Bytes returns the file.
func (c *PDF) Bytes() ([]byte, error) {
	var file bytes.Buffer
	err := c.doc.Output(&file)
	return file.Bytes(), err
}
