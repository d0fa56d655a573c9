package canvas

import (
	"errors"
	"image"
	"math"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

const (
	probeCell = 2   // points
	farAway   = 1e6 // points: a rasterizer takes too long to get there
)

// Probe records where ink falls inside an area, and whether everything drawn has a position.
type Probe struct {
	pen
	area   vg.Rectangle
	nx, ny int
	ink    []bool
	err    error
}

// NewProbe returns a probe with no ink.
func NewProbe(area vg.Rectangle) *Probe {
	nx, ny := int(area.Size().X/probeCell)+1, int(area.Size().Y/probeCell)+1
	return &Probe{pen: newPen(), area: area, nx: nx, ny: ny, ink: make([]bool, nx*ny)}
}

// Err reports whether anything was drawn at a position that is not a number, or is absurdly far off.
func (p *Probe) Err() error { return p.err }

// Free reports whether r has no ink.
func (p *Probe) Free(r vg.Rectangle) bool {
	free := true
	p.cells(r, func(ink *bool) { free = free && !*ink })
	return free
}

func (p *Probe) cells(r vg.Rectangle, visit func(*bool)) {
	lo, hi := r.Min.Sub(p.area.Min).Scale(1.0/probeCell), r.Max.Sub(p.area.Min).Scale(1.0/probeCell)
	if hi.X < 0 || hi.Y < 0 {
		return
	}
	for y := max(0, int(lo.Y)); y <= min(p.ny-1, int(hi.Y)); y++ {
		for x := max(0, int(lo.X)); x <= min(p.nx-1, int(hi.X)); x++ {
			visit(&p.ink[y*p.nx+x])
		}
	}
}

// cover inks the bounding box of the points.
func (p *Probe) cover(points ...vg.Point) {
	var r vg.Rectangle
	for i, q := range points {
		q = p.matrix.apply(q)
		if !(math.Abs(float64(q.X)) < farAway && math.Abs(float64(q.Y)) < farAway) {
			p.err = errors.New("a plotter drew at a position that is NaN, infinite or far off the page; check its data")
			return
		}
		if i == 0 {
			r = vg.Rectangle{Min: q, Max: q}
		}
		r.Min, r.Max = vg.Point{X: min(r.Min.X, q.X), Y: min(r.Min.Y, q.Y)}, vg.Point{X: max(r.Max.X, q.X), Y: max(r.Max.Y, q.Y)}
	}
	p.cells(r, func(ink *bool) { *ink = true })
}

// extent lists points whose bounding box holds a piece of a path.
func extent(c vg.PathComp) []vg.Point {
	if c.Type == vg.CloseComp {
		return nil
	}
	r := vg.Point{X: c.Radius, Y: c.Radius}
	return append([]vg.Point{c.Pos.Sub(r), c.Pos.Add(r)}, c.Control...)
}

// Stroke implements vg.Canvas.
func (p *Probe) Stroke(path vg.Path) {
	var at vg.Point
	for _, c := range path {
		if c.Type == vg.CloseComp {
			continue
		}
		if p.cover(extent(c)...); c.Type != vg.MoveComp && p.err == nil {
			d := c.Pos.Sub(at)
			n := math.Ceil(math.Hypot(float64(d.X), float64(d.Y)) / probeCell)
			for i := 1.0; i < n; i++ {
				p.cover(at.Add(d.Scale(vg.Length(i / n))))
			}
		}
		at = c.Pos
	}
}

// Fill implements vg.Canvas.
func (p *Probe) Fill(path vg.Path) {
	var points []vg.Point
	for _, c := range path {
		points = append(points, extent(c)...)
	}
	if len(points) > 0 {
		p.cover(points...)
	}
}

// FillString implements vg.Canvas.
func (p *Probe) FillString(face font.Face, at vg.Point, text string) {
	p.cover(at, at.Add(vg.Point{X: face.Width(text), Y: face.Font.Size}))
}

// DrawImage implements vg.Canvas.
func (p *Probe) DrawImage(r vg.Rectangle, _ image.Image) { p.cover(r.Min, r.Max) }
