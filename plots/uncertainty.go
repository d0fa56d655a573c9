package plots

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// ErrorBars marks the points, each with a bar from y − dy to y + dy. Where dy is NaN there is no bar.
func (f *Figure) ErrorBars(name string, x, y, dy []float64) *Figure {
	const small = 2 // so that a marker does not hide a short bar
	return f.add(series{name: name, x: x, y: y, radius: min(radiusFor(len(x)), small), partial: true}).YErrors(dy, dy)
}

// YErrors gives the last series error bars that reach so far below and above its points, or the tops of its [Figure.Bars].
func (f *Figure) YErrors(below, above []float64) *Figure { return f.addWhiskers(1, below, above) }

// XErrors is [Figure.YErrors] along x.
func (f *Figure) XErrors(left, right []float64) *Figure { return f.addWhiskers(0, left, right) }

// A whisker has the ends of a series' error bars along one axis.
type whisker struct{ low, high []float64 }

func (f *Figure) addWhiskers(axis int, less, more []float64) *Figure {
	return f.each(func(f *Figure) {
		f.last(func(s *series) {
			centres, w := [2][]float64{s.x, s.y}[axis], new(whisker)
			if len(less) != len(centres) || len(more) != len(centres) {
				f.fail(fmt.Errorf("%s has %d points, and %d and %d errors", describe(s.name), len(centres), len(less), len(more)))
				return
			}
			for i, v := range centres {
				if less[i] < 0 || more[i] < 0 || math.IsInf(less[i], 0) || math.IsInf(more[i], 0) {
					f.fail(fmt.Errorf("point %d of %s has the errors %g and %g; give lengths, which are finite and not negative",
						i, describe(s.name), less[i], more[i]))
					return
				}
				w.low, w.high = append(w.low, v-less[i]), append(w.high, v+more[i])
			}
			s.whiskers[axis], f.numbers = w, f.numbers+2*len(centres)
			if ends := slices.Concat(w.low, w.high); axis == 0 {
				f.x.offer(&f.plot.X, ends, true)
			} else {
				f.y.offer(&f.plot.Y, ends, true)
			}
		})
	})
}

const capLength = 2

func (w *whisker) draw(s *series, c draw.Canvas, p *plot.Plot, axis int) {
	s.limit(3 * len(s.x))
	for i := range s.x {
		if !s.shows(p, i) || math.IsNaN(w.low[i]+w.high[i]) {
			continue
		}
		at := s.point(c, p, i)
		if b, ok := s.area.(bars); ok {
			left, right := b.sides(s, i)
			at.X = c.X(share(&p.X, (left+right)/2))
		}
		from, to, across := at, at, vg.Point{X: capLength}
		if axis == 0 {
			from.X, to.X, across = c.X(share(&p.X, w.low[i])), c.X(share(&p.X, w.high[i])), vg.Point{Y: capLength}
		} else {
			from.Y, to.Y = c.Y(share(&p.Y, w.low[i])), c.Y(share(&p.Y, w.high[i]))
		}
		s.drawWhisker(c, from, to, across)
	}
}

func (s *series) drawWhisker(c draw.Canvas, from, to, across vg.Point) {
	style := draw.LineStyle{Color: s.color, Width: 0.9}
	if s.area != nil {
		style.Color = frameLine.Color
	}
	for _, line := range [][]vg.Point{{from, to}, {from.Sub(across), from.Add(across)}, {to.Sub(across), to.Add(across)}} {
		c.StrokeLines(style, c.ClipLinesXY(line)...)
	}
}

// Band shades the region between two curves, such as a fit less and plus its error. NaN makes a gap. With no
// name it takes the colour of the last series.
func (f *Figure) Band(name string, x, low, high []float64) *Figure {
	lower := series{name: name, x: x, y: low, partial: true}
	upper := series{name: name, x: x, y: high, partial: true}
	if err := cmp.Or(lower.check(), upper.check()); err != nil {
		return f.fail(err)
	}
	b := band{slices.Clone(low), slices.Clone(high)}
	upper.y, upper.area = make([]float64, len(x)), b
	for i := range x {
		upper.y[i] = max(low[i], high[i])
	}
	return f.each(func(f *Figure) {
		s := upper
		if n := len(f.series); n > 0 && name == "" {
			s.color, s.guide = f.series[n-1].color, true
		}
		f.add(s)
	})
}

type band struct{ low, high []float64 }

func (b band) makeRoom(s *series, f *Figure) {
	f.x.offer(&f.plot.X, s.x, true)
	f.y.offer(&f.plot.Y, b.low, true)
	f.y.offer(&f.plot.Y, b.high, true)
}

func (b band) ink(s *series) color.Color { return translucent(s.color, 0.22) }

func (b band) draw(s *series, c draw.Canvas, p *plot.Plot) {
	marks := 0
	for start, n := range stretches(len(s.x), func(i int) bool { return s.shows(p, i) }) {
		edge := func(y []float64) func(i int) vg.Point {
			return func(i int) vg.Point {
				return vg.Point{X: c.X(share(&p.X, s.x[start+i])), Y: c.Y(share(&p.Y, y[start+i]))}
			}
		}
		low, high := edge(b.low), edge(b.high)
		if isProbe(c) { // which takes a polygon for its bounding box
			b.probe(c, n, low, high)
			continue
		}
		outline := thin(n, low)
		slices.Reverse(outline)
		outline = append(outline, thin(n, high)...)
		marks += len(outline)
		s.limit(marks)
		c.FillPolygon(b.ink(s), c.ClipPolygonXY(outline))
	}
}

// probe covers the band with narrow strips.
func (band) probe(c draw.Canvas, n int, low, high func(i int) vg.Point) {
	steps := max(1, 200/n)
	for k := 0; k < (n-1)*steps; k += 1 + n/2000 {
		i, t := k/steps, vg.Length(k%steps)/vg.Length(steps)
		along := func(edge func(int) vg.Point) vg.Point { return edge(i).Scale(1 - t).Add(edge(i + 1).Scale(t)) }
		c.FillPolygon(color.Black, c.ClipPolygonXY(corners(along(low), along(high).Add(vg.Point{X: 1}))))
	}
}
