package plots

import (
	"errors"
	"fmt"
	"image/color"
	"math"
	"slices"
	"unicode/utf8"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// An area is what a series fills.
type area interface {
	makeRoom(s *series, f *Figure)
	draw(s *series, c draw.Canvas, p *plot.Plot)
	ink(s *series) color.Color
}

func translucent(c color.Color, opacity float64) color.Color {
	ink := color.NRGBAModel.Convert(c).(color.NRGBA)
	ink.A = uint8(opacity * float64(ink.A))
	return ink
}

func corners(a, b vg.Point) []vg.Point { return []vg.Point{a, {X: b.X, Y: a.Y}, b, {X: a.X, Y: b.Y}} }

// share returns how far along an axis a value is. One that a logarithmic axis cannot show is off its lower end.
func share(a *plot.Axis, v float64) float64 {
	if !fits(a, v) {
		v = a.Min / 2
	}
	return max(-100, min(a.Norm(v), 100))
}

// bars stand on zero. They are a histogram's if they have edges, and else the nth of each of some groups.
type bars struct {
	edges  []float64
	groups *barGroups
	nth    int
}

// barGroups has the labels at 0, 1, 2 and so on, and the number of series that stand side by side over them.
type barGroups struct {
	labels []string
	series int
}

func (b bars) sides(s *series, i int) (left, right float64) {
	if b.edges != nil {
		return b.edges[i], b.edges[i+1]
	}
	width := 0.8 / float64(b.groups.series)
	left = s.x[i] - 0.4 + width*float64(b.nth)
	return left, left + width
}

func (b bars) makeRoom(s *series, f *Figure) {
	if b.edges == nil {
		f.x.offer(&f.plot.X, []float64{-0.6, float64(len(b.groups.labels)) - 0.4}, false)
	}
	f.x.offer(&f.plot.X, b.edges, true)
	heights := slices.DeleteFunc(slices.Clone(s.y), func(h float64) bool { return h == 0 })
	f.y.offer(&f.plot.Y, heights, true)
	f.y.offer(&f.plot.Y, append(apply(func(h float64) float64 { return h / 2 }, heights), 0), false) // the shortest shows on a logarithmic axis
}

func (b bars) ink(s *series) color.Color {
	if b.edges != nil {
		return translucent(s.color, 0.5)
	}
	return s.color
}

func (b bars) draw(s *series, c draw.Canvas, p *plot.Plot) {
	at := func(x, y float64) vg.Point { return vg.Point{X: c.X(share(&p.X, x)), Y: c.Y(share(&p.Y, y))} }
	var skyline []vg.Point
	for i, height := range s.y {
		left, right := b.sides(s, i)
		skyline = append(skyline, at(left, height), at(right, height))
		if s.shows(p, i) && (b.edges == nil || isProbe(c)) {
			c.FillPolygon(b.ink(s), c.ClipPolygonXY(corners(at(left, 0), at(right, height))))
		}
	}
	if b.edges != nil && !isProbe(c) { // one outline, so that no seams show
		skyline = slices.Concat([]vg.Point{at(b.edges[0], 0)}, skyline, []vg.Point{at(b.edges[len(s.y)], 0)})
		c.FillPolygon(b.ink(s), c.ClipPolygonXY(skyline))
		c.StrokeLines(draw.LineStyle{Color: s.color, Width: 0.9, Dashes: s.dashes}, c.ClipLinesXY(skyline)...)
	}
}

const maxBars = 1000

// Bars draws a bar over each label, and none for NaN. The bars of further calls stand beside those with the same labels.
func (f *Figure) Bars(name string, labels []string, heights []float64) *Figure {
	switch sorted := slices.Sorted(slices.Values(labels)); {
	case len(labels) != len(heights) || len(labels) > maxBars:
		return f.fail(fmt.Errorf("%s has %d labels and %d heights; give one of each for up to %d bars", describe(name), len(labels), len(heights), maxBars))
	case len(slices.Compact(sorted)) < len(labels):
		return f.fail(fmt.Errorf("%s has a label twice; give each bar its own, as a table's Aggregate does", describe(name)))
	}
	return f.each(func(f *Figure) {
		if f.groups == nil {
			f.groups = new(barGroups)
		}
		g, x := f.groups, make([]float64, len(labels))
		for i, label := range labels {
			if !slices.Contains(g.labels, label) {
				g.labels = append(g.labels, label)
			}
			x[i] = float64(slices.Index(g.labels, label))
		}
		g.series++
		g.mark(&f.plot.X)
		f.add(series{name: name, x: x, y: heights, partial: true, area: bars{groups: g, nth: g.series - 1}})
	})
}

// mark labels an axis, at a slant if the labels would run together.
func (g *barGroups) mark(a *plot.Axis) {
	var marks plot.ConstantTicks
	longest := 0
	for i, label := range g.labels {
		marks, longest = append(marks, plot.Tick{Value: float64(i), Label: label}), max(longest, utf8.RuneCountInString(label))
	}
	a.Tick.Marker = marks
	if longest*len(marks) > 40 {
		a.Tick.Label.Rotation, a.Tick.Label.XAlign, a.Tick.Label.YAlign = math.Pi/4, text.XRight, text.YTop
	}
}

// Histogram counts values in equal bins from the least to the greatest, as numpy.histogram does. With 0 bins it
// takes the larger number of Sturges's rule and that of Freedman and Diaconis, and gives whole numbers whole bins. Call
// LogX first to space the bins logarithmically. A note above the axes counts the values that are NaN.
func (f *Figure) Histogram(name string, values []float64, bins int) *Figure {
	return f.histogram(name, values, bins, false)
}

// Density is [Figure.Histogram] scaled to an area of 1, to set beside a probability density.
func (f *Figure) Density(name string, values []float64, bins int) *Figure {
	return f.histogram(name, values, bins, true)
}

func (f *Figure) histogram(name string, values []float64, bins int, density bool) *Figure {
	if bins < 0 || bins > maxBars {
		return f.fail(fmt.Errorf("%s has %d bins; give from 1 to %d, or 0 to have them chosen", describe(name), bins, maxBars))
	}
	if err := checkGapped(describe(name), "value", values); err != nil {
		return f.fail(err)
	}
	sorted := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	slices.Sort(sorted)
	return f.each(func(f *Figure) {
		edges, err := binEdges(sorted, bins, isLog(f.plot.X.Scale))
		if err != nil {
			f.fail(fmt.Errorf("%s %w", describe(name), err))
			return
		}
		n := len(edges) - 1
		closed := append(slices.Clone(edges[:n]), math.Inf(1)) // the last bin holds its upper edge
		s := series{name: name, y: stat.Histogram(nil, closed, sorted, nil), partial: true, area: bars{edges: edges}, unbinned: len(values) - len(sorted)}
		for i := range n {
			s.x = append(s.x, (edges[i]+edges[i+1])/2)
			if density {
				s.y[i] /= float64(len(sorted)) * (edges[i+1] - edges[i])
			}
		}
		f.add(s)
	})
}

func binEdges(sorted []float64, bins int, log bool) ([]float64, error) {
	ends, count := span{sorted[0], sorted[len(sorted)-1]}, float64(len(sorted))
	switch {
	case log && ends.lo <= 0:
		return nil, fmt.Errorf("has the value %g, which logarithmic bins cannot hold", ends.lo)
	case !(ends.hi-ends.lo <= 1e300):
		return nil, errors.New("spans over 1e300")
	case ends.hi-ends.lo <= 1e-12*max(ends.hi, -ends.lo):
		ends = span{ends.lo, ends.lo}.widened(log)
		return []float64{ends.lo, ends.hi}, nil
	case bins > 0:
		return spaced(ends.lo, ends.hi, bins+1, log), nil
	}
	chosen := math.Log2(count) + 1
	quartile := func(p float64) float64 { return stat.Quantile(p, stat.Empirical, sorted, nil) }
	if spread := quartile(0.75) - quartile(0.25); spread > 0 && !log {
		chosen = min(max(chosen, (ends.hi-ends.lo)*math.Cbrt(count)/(2*spread)), 200)
	}
	if log || max(ends.hi, -ends.lo) > 1e15 || slices.ContainsFunc(sorted, func(v float64) bool { return v != math.Round(v) }) {
		return spaced(ends.lo, ends.hi, int(math.Ceil(chosen))+1, log), nil
	}
	width := max(1, math.Round((ends.hi-ends.lo)/chosen))
	chosen = math.Ceil((ends.hi - ends.lo + 1) / width)
	return spaced(ends.lo-0.5, ends.lo-0.5+chosen*width, int(chosen)+1, false), nil
}
