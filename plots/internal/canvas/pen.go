package canvas

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
)

// affine maps (x, y) to (a x + c y + e, b x + d y + f), and holds a to f in order, as PDF does.
type affine [6]float64

var identity = affine{1, 0, 0, 1, 0, 0}

func (m affine) apply(p vg.Point) vg.Point {
	x, y := float64(p.X), float64(p.Y)
	return vg.Point{X: vg.Length(m[0]*x + m[2]*y + m[4]), Y: vg.Length(m[1]*x + m[3]*y + m[5])}
}

type penState struct {
	color        color.Color
	width, phase vg.Length
	dashes       []vg.Length
	matrix       affine
}

// pen is the part of vg.Canvas that only keeps state.
type pen struct {
	penState
	saved []penState
}

func newPen() pen { return pen{penState: penState{color: color.Black, width: 1, matrix: identity}} }

func (p *pen) SetLineWidth(w vg.Length) { p.width = w }

func (p *pen) SetLineDash(dashes []vg.Length, phase vg.Length) { p.dashes, p.phase = dashes, phase }

func (p *pen) SetColor(c color.Color) {
	if p.color = c; c == nil {
		p.color = color.Black
	}
}

func (p *pen) Rotate(angle float64) {
	s, c := math.Sincos(angle)
	p.prepend(affine{c, s, -s, c, 0, 0})
}

func (p *pen) Translate(by vg.Point) { p.prepend(affine{1, 0, 0, 1, by.X.Points(), by.Y.Points()}) }

func (p *pen) Scale(x, y float64) { p.prepend(affine{x, 0, 0, y, 0, 0}) }

func (p *pen) prepend(n affine) {
	m := p.matrix
	p.matrix = affine{
		m[0]*n[0] + m[2]*n[1], m[1]*n[0] + m[3]*n[1],
		m[0]*n[2] + m[2]*n[3], m[1]*n[2] + m[3]*n[3],
		m[0]*n[4] + m[2]*n[5] + m[4], m[1]*n[4] + m[3]*n[5] + m[5],
	}
}

func (p *pen) Push() { p.saved = append(p.saved, p.penState) }

func (p *pen) Pop() {
	last := len(p.saved) - 1
	p.penState, p.saved = p.saved[last], p.saved[:last]
}
