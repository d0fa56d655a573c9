package plots

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"
)

// PowerLaw marks the points on log-log axes, draws their least-squares line, and puts its slope in
// the legend.
func (f *Figure) PowerLaw(name string, x, y []float64) *Figure {
	return f.fitted(name, x, y, func(slope float64) string { return joined(name, "slope "+fixed(slope, 2)) })
}

func (f *Figure) fitted(name string, x, y []float64, legend func(slope float64) string) *Figure {
	if err := checkPoints(name, x, y); err != nil {
		return f.fail(err)
	}
	s, ends := series{name: name, x: x, y: y, radius: radiusFor(len(x)), open: true}, emptySpan().with(x...)
	if ends.lo == ends.hi {
		return f.fail(fmt.Errorf("%s needs two different values of x for a fit", describe(name)))
	}
	if ends.lo > 0 && emptySpan().with(y...).lo > 0 { // otherwise the axes will refuse the points
		offset, slope := stat.LinearRegression(apply(math.Log, x), apply(math.Log, y), nil, false)
		at := []float64{ends.lo, ends.hi}
		s.trend = &series{x: at, y: apply(func(x float64) float64 { return math.Exp(offset + slope*math.Log(x)) }, at)}
		s.name, s.width = legend(slope), 1.1
		f.each(func(f *Figure) { f.y.take(&f.plot.Y, describe(name), s.trend.y, true) })
	}
	return f.LogLog().add(s)
}

// Slope draws a grey line of the given slope on log-log axes, from (x0, y0) as far as x1, and
// writes the slope beside it.
func (f *Figure) Slope(slope, x0, y0, x1 float64) *Figure {
	y1 := y0 * math.Pow(x1/x0, slope)
	f.LogLog().add(guide("", []float64{x0, x1}, []float64{y0, y1}))
	return f.Note(math.Sqrt(x0)*math.Sqrt(x1), math.Sqrt(y0)*math.Sqrt(y1), "slope "+fixed(slope, -1))
}
