package plots

import (
	"errors"
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"

	"piclab/internal/numbers"
)

const maxPoints = 20_000_000

// series is a line, a set of markers, or both.
type series struct {
	name      string // in the legend, if not empty
	x, y      []float64
	color     color.Color
	dashes    []vg.Length
	ownDashes bool      // not those of the cycle
	width     vg.Length // 0 for no line
	marker    int       // index into markers
	radius    vg.Length // 0 for no markers
	open      bool      // hollow markers, for points that may coincide
	guide     bool      // takes no colour from the cycle
	arrow     bool      // the key of a vector field
	trend     *series   // a fitted line, drawn in place of one through the points
	values    []float64 // colour the markers through scale
	scale     *colorBar
	spanned   byte // 'x' or 'y' for a line that crosses the whole of that axis

	partial  bool        // points that cannot be shown are left out, and are no error
	unbinned int         // values that a histogram has left out
	area     area        // of bars or a band, in place of a line
	whiskers [2]*whisker // error bars along x and y
}

func describe(name string) string {
	if name == "" {
		return "a series"
	}
	return fmt.Sprintf("series %q", name)
}

func checkValues(what, label string, values []float64) error {
	if i := slices.IndexFunc(values, func(v float64) bool { return !finite(v) }); i >= 0 {
		return fmt.Errorf("%s has %s[%d] = %g", what, label, i, values[i])
	}
	return nil
}

// checkGapped is checkValues with NaN allowed, for some but not all.
func checkGapped(what, label string, values []float64) error {
	if i := slices.IndexFunc(values, func(v float64) bool { return math.IsInf(v, 0) }); i >= 0 {
		return fmt.Errorf("%s has %s[%d] = %g", what, label, i, values[i])
	}
	if !slices.ContainsFunc(values, finite) {
		return fmt.Errorf("%s has no %s that is a number", what, label)
	}
	return nil
}

func checkPoints(name string, x, y []float64) error { return series{name: name, x: x, y: y}.check() }

func (s series) check() error {
	x, y, checkValues := s.x, s.y, checkValues
	if s.partial {
		checkValues = checkGapped
	}
	switch what := describe(s.name); {
	case len(x) != len(y):
		return fmt.Errorf("%s has %d values of x and %d of y", what, len(x), len(y))
	case len(x) == 0:
		return fmt.Errorf("%s has no points", what)
	case len(x) > maxPoints:
		return fmt.Errorf("%s has %d points; the limit is %d", what, len(x), maxPoints)
	default:
		if err := checkValues(what, "x", x); err != nil {
			return err
		}
		return checkValues(what, "y", y)
	}
}

// add copies a series into each panel, in the next style of the cycle unless it has a colour.
func (f *Figure) add(s series) *Figure {
	if err := s.check(); err != nil {
		return f.fail(err)
	}
	s.x, s.y = slices.Clone(s.x), slices.Clone(s.y)
	return f.each(func(f *Figure) {
		s := s
		f.flat = true
		if s.color == nil {
			s.restyle(len(slices.DeleteFunc(slices.Clone(f.series), func(s *series) bool { return s.guide })))
		}
		s.makeRoom(f)
		f.series, f.numbers = append(f.series, &s), f.numbers+2*len(s.x)+len(s.values)
		f.plot.Add(&s)
	})
}

func (s *series) makeRoom(f *Figure) {
	switch {
	case s.area != nil:
		s.area.makeRoom(s, f)
	case s.partial:
		f.x.offer(&f.plot.X, s.x, true)
		f.y.offer(&f.plot.Y, s.y, true)
	default:
		if s.spanned != 'x' {
			f.x.take(&f.plot.X, describe(s.name), s.x, true)
		}
		if s.spanned != 'y' {
			f.y.take(&f.plot.Y, describe(s.name), s.y, true)
		}
	}
}

func (s *series) restyle(i int) {
	n := len(seriesColors)
	s.color, s.marker = seriesColors[i%n], (i+i/n)%len(markers)
	if s.ownDashes {
		return
	}
	s.dashes = nil
	if round := i / n; round > 0 {
		s.dashes = [][]vg.Length{dashDot, dashed, dotted}[round%3]
	}
}

const (
	lineWidth    = 1.4
	markerRadius = 2.8
)

// radiusFor shrinks markers as they crowd.
func radiusFor(points int) vg.Length {
	return vg.Length(max(0.5, min(markerRadius, 40/math.Sqrt(float64(points)))))
}

// Line joins the points in order. If name is not empty it goes in the legend. NaN makes a gap. So
// does a point that a logarithmic axis cannot show, and a note above the axes counts those.
func (f *Figure) Line(name string, x, y []float64) *Figure {
	return f.add(series{name: name, x: x, y: y, width: lineWidth, partial: true})
}

// Graph is [Figure.Line] for slices of integers or of any other real numbers, and for gonum's vectors.
// If x is nil, it is 0, 1, 2 and so on.
func (f *Figure) Graph(name string, x, y any) *Figure {
	ys, err := numbers.Floats(y)
	if err != nil {
		return f.fail(fmt.Errorf("the y of %s: %w", describe(name), err))
	}
	xs := make([]float64, len(ys))
	for i := range xs {
		xs[i] = float64(i)
	}
	if x != nil {
		if xs, err = numbers.Floats(x); err != nil {
			return f.fail(fmt.Errorf("the x of %s: %w", describe(name), err))
		}
	}
	return f.Line(name, xs, ys)
}

// Scatter marks the points. If name is not empty it goes in the legend. A note above the axes counts
// the points that are NaN, or that a logarithmic axis cannot show.
func (f *Figure) Scatter(name string, x, y []float64) *Figure {
	return f.add(series{name: name, x: x, y: y, radius: radiusFor(len(x)), partial: true})
}

// ColorScatter marks the points, each in the colour of its value, with a colour bar.
func (f *Figure) ColorScatter(x, y, values []float64, scale ColorScale) *Figure {
	if err := errors.Join(checkPoints("", x, y), checkValues("a series", "values", values)); err != nil {
		return f.fail(err)
	}
	if len(values) != len(x) {
		return f.fail(fmt.Errorf("a series has %d points and %d values to colour them", len(x), len(values)))
	}
	bar, err := newColorBar(scale, emptySpan().with(values...))
	if err != nil {
		return f.fail(err)
	}
	f.add(series{x: x, y: y, values: slices.Clone(values), scale: bar, color: grey, guide: true, radius: radiusFor(len(x))})
	return f.each(func(f *Figure) { f.setScale(bar) })
}

// Func draws y(x) at 400 points from lo to hi. Call LogX first to space them logarithmically.
func (f *Figure) Func(name string, lo, hi float64, y func(x float64) float64) *Figure {
	if y == nil {
		return f.fail(fmt.Errorf("the function of %s is nil", describe(name)))
	}
	return f.each(func(f *Figure) {
		xs := spaced(lo, hi, 400, isLog(f.plot.X.Scale) && lo > 0 && hi > 0)
		f.Line(name, xs, apply(y, xs))
	})
}

func spaced(lo, hi float64, n int, log bool) []float64 {
	xs := make([]float64, n)
	for i := range xs {
		if t := float64(i) / float64(n-1); log {
			xs[i] = lo * math.Pow(hi/lo, t)
		} else {
			xs[i] = lo + t*(hi-lo)
		}
	}
	xs[n-1] = hi
	return xs
}

func apply(f func(float64) float64, xs []float64) []float64 {
	ys := make([]float64, len(xs))
	for i, x := range xs {
		ys[i] = f(x)
	}
	return ys
}

func guide(name string, x, y []float64) series {
	return series{name: name, x: x, y: y, color: grey, width: 0.9, dashes: dotted, ownDashes: true, guide: true}
}

// HLine draws a grey reference line across the axes at y.
func (f *Figure) HLine(name string, y float64) *Figure {
	s := guide(name, []float64{0, 1}, []float64{y, y})
	s.spanned = 'x'
	return f.add(s)
}

// VLine draws a grey reference line up the axes at x.
func (f *Figure) VLine(name string, x float64) *Figure {
	s := guide(name, []float64{x, x}, []float64{0, 1})
	s.spanned = 'y'
	return f.add(s)
}

// last changes the series that was added last.
func (f *Figure) last(change func(*series)) *Figure {
	return f.each(func(f *Figure) {
		if len(f.series) == 0 {
			f.fail(errors.New("there is no series to style: call Line or Scatter first"))
		} else {
			change(f.series[len(f.series)-1])
		}
	})
}

// Dashed draws the last series with dashes.
func (f *Figure) Dashed() *Figure {
	return f.last(func(s *series) { s.dashes, s.ownDashes = dashed, true })
}

// Dotted draws the last series with dots.
func (f *Figure) Dotted() *Figure {
	return f.last(func(s *series) { s.dashes, s.ownDashes = dotted, true })
}

// Marked puts a marker on each point of the last series.
func (f *Figure) Marked() *Figure { return f.last(func(s *series) { s.radius = radiusFor(len(s.x)) }) }

// Style gives the last series the colour and marker that the ith series of a figure has by
// default, counting from 0, so that related series match.
func (f *Figure) Style(i int) *Figure {
	if i < 0 {
		return f.fail(fmt.Errorf("styles count from 0, so there is no style %d", i))
	}
	return f.last(func(s *series) { s.restyle(i) })
}

// Color sets the colour of the last series.
func (f *Figure) Color(c color.Color) *Figure { return f.last(func(s *series) { s.color = c }) }
