package plots

import (
	"errors"
	"fmt"
	"image"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"piclab/plots/internal/canvas"
	"piclab/plots/internal/ticks"
	"piclab/plots/internal/typeset"
)

// ColorScale says how values become colours. The zero value is linear over the range of the data.
// The colour bar ends in a point where the data go beyond it.
type ColorScale struct {
	// Label names the quantity, beside the colour bar.
	Label string
	// Min and Max are the ends of the scale. If both are 0 they are taken from the data.
	Min, Max float64
	// Log spaces the colours logarithmically. With Min given, zero takes the lowest colour.
	Log bool
	// Diverging runs from blue through pale grey, at zero, to red.
	Diverging bool
}

// Evenly spaced samples of viridis (Smith and van der Walt) and of ColorBrewer's RdBu (Brewer),
// whose middle is darkened so that it shows on a white page.
var (
	sequential = []uint32{0x440154, 0x472D7B, 0x3B528B, 0x2C728E, 0x21918C, 0x28AE80, 0x5EC962, 0xADDC30, 0xFDE725}
	diverging  = []uint32{0x2166AC, 0x4393C3, 0x92C5DE, 0xD1E5F0, 0xEBEBEB, 0xFDDBC7, 0xF4A582, 0xD6604D, 0xB2182B}
)

// colorBar is a scale whose ends are known.
type colorBar struct {
	ColorScale
	asked       ColorScale // before the ends were filled in
	data        span
	logit       bool // logarithmic towards both 0 and 1, for eigenvalues
	under, over bool // whether any data lie beyond the ends
	unstable    bool // whether any eigenvalue exceeds 1
}

// An eigenvalue above stableLimit is more than rounding error above 1.
const stableLimit = 1 + 1e-9

var unstableColor = rgb(0xE4002B)

func newColorBar(s ColorScale, data span) (*colorBar, error) {
	asked, automatic := s, s.Min == 0 && s.Max == 0
	if automatic {
		ends := data
		if s.Diverging && !s.Log {
			ends = ends.with(-data.lo, -data.hi)
		}
		ends = ends.widened(s.Log)
		s.Min, s.Max = ends.lo, ends.hi
	}
	switch {
	case s.Log && automatic && data.lo <= 0:
		return nil, fmt.Errorf("the values reach %g, which a logarithmic colour scale cannot show; give it a Min and a Max", data.lo)
	case !finite(s.Max-s.Min) || s.Min >= s.Max || s.Log && s.Min <= 0:
		return nil, fmt.Errorf("a colour scale cannot run from %g to %g: Min must be below Max, and positive if Log is set", s.Min, s.Max)
	}
	ends := span{s.Min, s.Max}.widened(s.Log)
	s.Min, s.Max = ends.lo, ends.hi
	return &colorBar{ColorScale: s, asked: asked, data: data, under: data.lo < s.Min, over: data.hi > s.Max}, nil
}

func (f *Figure) setScale(b *colorBar) {
	f.bars = append(f.bars, b)
	if f.scale != nil {
		merged, ok := f.scale.merge(b)
		if !ok {
			f.fail(errors.New("one set of axes has one colour bar: give both layers the same ColorScale, with a Min and a Max"))
		}
		b = merged
	}
	f.scale = b
}

// merge returns a bar that serves the data of both, if they have the same scale.
func (b *colorBar) merge(other *colorBar) (*colorBar, bool) {
	m := *b
	m.under, m.over, m.unstable = b.under || other.under, b.over || other.over, b.unstable || other.unstable
	return &m, b.ColorScale == other.ColorScale && b.logit == other.logit
}

// position returns how far along the bar v lies, from 0 to 1.
func (b *colorBar) position(v float64) float64 {
	warp := func(v float64) float64 {
		switch {
		case b.logit:
			return math.Log(v / (1 - v))
		case b.Log:
			return math.Log(v)
		}
		return v
	}
	lo := warp(b.Min)
	return (warp(min(b.Max, max(b.Min, v))) - lo) / (warp(b.Max) - lo)
}

func (b *colorBar) color(v float64) color.RGBA {
	if b.logit && math.Abs(v) > stableLimit {
		return unstableColor
	}
	return b.shade(b.position(v))
}

// shades is the number of steps in a scale. Finer ones cannot be seen, and make a PNG much larger.
const shades = 128

func (b *colorBar) shade(t float64) color.RGBA {
	stops := sequential
	if b.Diverging {
		stops = diverging
		if b.Min < 0 && b.Max > 0 { // keep grey at zero
			t = min(1, max(0, 0.5+(b.Min+t*(b.Max-b.Min))/(2*max(-b.Min, b.Max))))
		}
	}
	t = math.Round(t*shades) / shades * float64(len(stops)-1)
	i := min(int(t), len(stops)-2)
	from, to := rgb(stops[i]), rgb(stops[i+1])
	mix := func(a, b uint8) uint8 { return uint8(float64(a) + (t-float64(i))*(float64(b)-float64(a)) + 0.5) }
	return color.RGBA{mix(from.R, to.R), mix(from.G, to.G), mix(from.B, to.B), 255}
}

// ticks returns the labelled ticks that fit along a bar of some length, pointed ends included.
func (b *colorBar) ticks(length vg.Length) (kept []plot.Tick) {
	for _, pointed := range []bool{b.under, b.over} {
		if pointed {
			length -= barWidth
		}
	}
	var marks []plot.Tick
	switch n := min(6, int(length/labelPitch)); {
	case b.logit:
		for _, v := range []float64{0.01, 0.1, 0.5, 0.9, 0.99, 0.999, 0.9999} {
			marks = append(marks, plot.Tick{Value: v, Label: fmt.Sprint(v)})
		}
	case b.Log:
		marks = ticks.Log(b.Min, b.Max, n)
	default:
		marks = ticks.Linear(b.Min, b.Max, n)
	}
	last := vg.Length(-labelPitch)
	for _, t := range marks {
		if y := length * vg.Length(b.position(t.Value)); !t.IsMinor() && y-last >= 0.8*labelPitch {
			kept, last = append(kept, t), y
		}
	}
	return kept
}

const (
	barGap     = 8
	barWidth   = 9
	labelPitch = 12
)

// caption returns the label, wrapped to the bar's length, and how far right of the axes it begins.
func (b *colorBar) caption(length vg.Length) (label string, style text.Style, offset vg.Length) {
	for _, t := range b.ticks(length) {
		offset = max(offset, textStyle(9, 0, 0).Width(t.Label))
	}
	if label, style = b.Label, textStyle(10, 0, 0); b.unstable {
		label += "\nred: above 1 in size, so unstable"
	}
	return typeset.Wrap(style, label, length), style, barGap + barWidth + tickLength + offset + 5
}

// width returns the room that the bar needs to the right of axes of the given height.
func (b *colorBar) width(length vg.Length) vg.Length {
	label, style, offset := b.caption(length)
	if label == "" {
		return offset
	}
	return offset + style.Height(label)
}

// draw puts the bar to the right of an area.
func (b *colorBar) draw(c draw.Canvas, beside vg.Rectangle) {
	label, style, offset := b.caption(beside.Size().Y)
	middle := (beside.Min.Y + beside.Max.Y) / 2
	centred(c, style, vg.Point{X: beside.Max.X + offset + style.Height(label)/2, Y: middle}, true, label)

	left, right, bottom, top := beside.Max.X+barGap, beside.Max.X+barGap+barWidth, beside.Min.Y, beside.Max.Y
	if b.under {
		bottom += barWidth
	}
	if b.over {
		top -= barWidth
	}
	const rows = 512
	ramp := image.NewRGBA(image.Rect(0, 0, 1, rows))
	for i := range rows {
		ramp.SetRGBA(0, i, b.shade(1-(float64(i)+0.5)/rows))
	}
	c.DrawImage(vg.Rectangle{Min: vg.Point{X: left, Y: bottom}, Max: vg.Point{X: right, Y: top}}, canvas.Cells{RGBA: ramp})
	foot := []vg.Point{{X: left, Y: bottom}, {X: (left + right) / 2, Y: beside.Min.Y}, {X: right, Y: bottom}}
	head := []vg.Point{{X: right, Y: top}, {X: (left + right) / 2, Y: beside.Max.Y}, {X: left, Y: top}}
	const lap = 0.5 // over the ramp, or a pale seam would show
	c.FillPolygon(b.shade(0), append(foot[:3:3], vg.Point{X: right, Y: bottom + lap}, vg.Point{X: left, Y: bottom + lap}))
	c.FillPolygon(b.shade(1), append(head[:3:3], vg.Point{X: left, Y: top - lap}, vg.Point{X: right, Y: top - lap}))
	c.StrokeLines(frameLine, append(append(foot, head...), foot[0]))

	style = textStyle(9, 0, 0)
	for _, t := range b.ticks(beside.Size().Y) {
		y := bottom + (top-bottom)*vg.Length(b.position(t.Value))
		c.StrokeLine2(frameLine, right, y, right+tickLength, y)
		centred(c, style, vg.Point{X: right + tickLength + 2 + style.Width(t.Label)/2, Y: y}, false, t.Label)
	}
}
