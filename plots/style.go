package plots

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"piclab/plots/internal/typeset"
)

func rgb(hex uint32) color.RGBA {
	return color.RGBA{uint8(hex >> 16), uint8(hex >> 8), uint8(hex), 255}
}

// seriesColors are Okabe and Ito's colours for colour-blind readers, without the faint yellow.
var seriesColors = []color.RGBA{
	rgb(0x0072B2), rgb(0xD55E00), rgb(0x009E73), rgb(0xCC79A7), rgb(0xE69F00), rgb(0x56B4E9), rgb(0x000000),
}

// bodyColor returns the ith of the series' colours that can be shaded, which black cannot.
func bodyColor(i int) color.RGBA { return seriesColors[i%(len(seriesColors)-1)] }

var (
	grey      = rgb(0x666666)
	frameLine = draw.LineStyle{Color: rgb(0x222222), Width: 0.6}
	gridLine  = draw.LineStyle{Color: rgb(0xE8E8E8), Width: 0.5}

	dashed  = []vg.Length{5, 2.5}
	dotted  = []vg.Length{1.3, 1.8}
	dashDot = []vg.Length{6, 2, 1.3, 2}
)

const tickLength = 3.5

func textStyle(size vg.Length, x text.XAlignment, y text.YAlignment) text.Style {
	return text.Style{
		Color: color.Black, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		XAlign: x, YAlign: y, Handler: typeset.New(),
	}
}

func applyStyle(p *plot.Plot) {
	p.TextHandler = typeset.New()
	p.Title.TextStyle = textStyle(10.5, text.XCenter, text.YTop)
	p.Legend.TextStyle = textStyle(9, text.XLeft, text.YBottom)
	for _, a := range []*plot.Axis{&p.X, &p.Y} {
		a.Padding, a.Width = 0, 0 // the backdrop draws the frame
		a.Tick.LineStyle, a.Tick.Length = frameLine, tickLength
		a.Label.TextStyle = textStyle(10, text.XCenter, text.YBottom)
		a.Tick.Label = textStyle(9, a.Tick.Label.XAlign, a.Tick.Label.YAlign)
	}
	p.X.Tick.Label.YAlign -= 0.25 // room for exponents
	p.Add(backdrop{})
}

// backdrop draws grid lines behind the data, and closes the frame round it.
type backdrop struct{}

func (backdrop) Plot(c draw.Canvas, p *plot.Plot) {
	if isProbe(c) {
		return
	}
	for _, t := range p.X.Tick.Marker.Ticks(p.X.Min, p.X.Max) {
		if x := c.X(p.X.Norm(t.Value)); !t.IsMinor() && x > c.Min.X+1 && x < c.Max.X-1 {
			c.StrokeLine2(gridLine, x, c.Min.Y, x, c.Max.Y)
		}
	}
	for _, t := range p.Y.Tick.Marker.Ticks(p.Y.Min, p.Y.Max) {
		if y := c.Y(p.Y.Norm(t.Value)); !t.IsMinor() && y > c.Min.Y+1 && y < c.Max.Y-1 {
			c.StrokeLine2(gridLine, c.Min.X, y, c.Max.X, y)
		}
	}
	outline(c, c.Rectangle, frameLine)
}

func outline(c draw.Canvas, r vg.Rectangle, style draw.LineStyle) {
	c.SetLineStyle(style)
	c.Stroke(r.Path())
}

// centred draws text with the middle of its box at a point, turned a quarter if upright is set.
func centred(c draw.Canvas, style text.Style, at vg.Point, upright bool, txt string) {
	style.XAlign, style.YAlign = text.XCenter, text.YCenter
	lift := style.Font.Size * 0.12 // gonum centres a box that hangs below the letters
	if upright {
		style.Rotation = math.Pi / 2
		at.X -= lift
	} else {
		at.Y += lift
	}
	c.FillText(style, at, txt)
}
