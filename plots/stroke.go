package plots

import (
	"fmt"
	"image/color"
	"iter"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// maxMarks bounds the segments or markers of a series that remain once those that could not be
// told apart have been dropped.
const maxMarks = 300_000

// Plot implements plot.Plotter.
func (s *series) Plot(c draw.Canvas, p *plot.Plot) {
	if s.area != nil {
		s.area.draw(s, c, p)
	}
	if s.width > 0 {
		s.stroke(c, p)
	}
	for axis, w := range s.whiskers {
		if w != nil {
			w.draw(s, c, p, axis)
		}
	}
	if s.radius > 0 {
		s.mark(c, p)
	}
}

// fits reports whether an axis has a place for a value.
func fits(a *plot.Axis, v float64) bool { return v > 0 || v <= 0 && !isLog(a.Scale) }

func (s *series) shows(p *plot.Plot, i int) bool {
	return !s.partial || fits(&p.X, s.x[i]) && fits(&p.Y, s.y[i])
}

// stretches gives the start and the length of each run of indices that are kept.
func stretches(n int, kept func(i int) bool) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		for start := 0; start < n; start++ {
			end := start
			for end < n && kept(end) {
				end++
			}
			if end > start && !yield(start, end-start) {
				return
			}
			start = end
		}
	}
}

func (s *series) point(c draw.Canvas, p *plot.Plot, i int) vg.Point {
	x, y := s.x[i], s.y[i]
	if s.spanned != 'x' {
		x = p.X.Norm(x)
	}
	if s.spanned != 'y' {
		y = p.Y.Norm(y)
	}
	return vg.Point{X: c.X(x), Y: c.Y(y)}
}

func (s *series) lineStyle() draw.LineStyle {
	return draw.LineStyle{Color: s.color, Width: s.width, Dashes: s.dashes}
}

func (s *series) stroke(c draw.Canvas, p *plot.Plot) {
	path := s
	if s.trend != nil {
		path = s.trend
	}
	marks := 0
	for start, n := range stretches(len(path.x), func(i int) bool { return path.shows(p, i) }) {
		line := thin(n, func(i int) vg.Point { return path.point(c, p, start+i) })
		marks += len(line)
		s.limit(marks)
		s.strokeLine(c, line)
	}
}

func (s *series) strokeLine(c draw.Canvas, line []vg.Point) {
	const piece = 1000 // the rasterizer takes time quadratic in the length of a path
	for start := 0; start < len(line)-1; start += piece {
		c.StrokeLines(s.lineStyle(), c.ClipLinesXY(line[start:min(start+piece+1, len(line))])...)
	}
	if len(line) == 1 && c.Contains(line[0]) {
		s.drawMarker(c, line[0], s.width, s.color)
	}
}

// thin keeps the first, lowest, highest and last of each run of points that share a column narrower
// than a pixel. The line through them covers the same pixels, so no spike is lost.
func thin(n int, at func(int) vg.Point) []vg.Point {
	const column = 0.2 // points
	var line []vg.Point
	for first := 0; first < n; {
		start := at(first)
		low, high, last := first, first, first
		for bottom, top := start.Y, start.Y; last+1 < n; last++ {
			q := at(last + 1)
			if math.Abs(float64(q.X-start.X)) > column {
				break
			}
			if q.Y < bottom {
				low, bottom = last+1, q.Y
			}
			if q.Y > top {
				high, top = last+1, q.Y
			}
		}
		for _, i := range slices.Compact([]int{first, min(low, high), max(low, high), last}) {
			line = append(line, at(i))
		}
		first = last + 1
	}
	return line
}

// mark draws the markers. Of those at one spot on the page it draws the last, which hides the rest.
func (s *series) mark(c draw.Canvas, p *plot.Plot) {
	const spot = 0.5 // points
	seen := map[[2]int32]bool{}
	var shown []int
	for i := len(s.x) - 1; i >= 0; i-- {
		if !s.shows(p, i) {
			continue
		}
		at := s.point(c, p, i)
		if key := [2]int32{int32(at.X / spot), int32(at.Y / spot)}; c.Contains(at) && !seen[key] {
			seen[key], shown = true, append(shown, i)
			s.limit(len(shown))
		}
	}
	for _, i := range slices.Backward(shown) {
		ink := s.color
		if s.scale != nil {
			ink = s.scale.color(s.values[i])
		}
		s.drawMarker(c, s.point(c, p, i), s.radius, ink)
	}
}

// refusal carries an error out of a plotter, which has no other way to fail.
type refusal struct{ error }

func (s *series) limit(marks int) {
	if marks > maxMarks {
		panic(refusal{fmt.Errorf("%s needs over %d separate marks; plot a sample of it, or a Heatmap", describe(s.name), maxMarks)})
	}
}

// markers are regular polygons, or for 0 corners a disc, sized to look alike.
var markers = []struct {
	corners    int
	turn, size float64
}{{0, 0, 1}, {4, 0.125, 1.25}, {3, 0.25, 1.4}, {4, 0, 1.3}, {3, 0.75, 1.4}, {5, 0.25, 1.15}, {3, 0, 1.4}}

func (s *series) drawMarker(c draw.Canvas, at vg.Point, radius vg.Length, ink color.Color) {
	m := markers[s.marker]
	var path vg.Path
	if m.corners == 0 {
		path.Move(at.Add(vg.Point{X: radius}))
		path.Arc(at, radius, 0, 2*math.Pi)
	}
	for i := range m.corners {
		sin, cos := math.Sincos(2 * math.Pi * (m.turn + float64(i)/float64(m.corners)))
		corner := at.Add(vg.Point{X: vg.Length(cos * m.size), Y: vg.Length(sin * m.size)}.Scale(radius))
		if i == 0 {
			path.Move(corner)
		} else {
			path.Line(corner)
		}
	}
	path.Close()
	if s.open {
		c.SetLineStyle(draw.LineStyle{Color: ink, Width: min(1.1, radius)})
		c.Stroke(path)
		return
	}
	if radius >= markerRadius { // a white rim keeps it clear of lines, images and other markers
		c.SetLineStyle(draw.LineStyle{Color: color.White, Width: 1.2})
		c.Stroke(path)
	}
	c.SetColor(ink)
	c.Fill(path)
}
