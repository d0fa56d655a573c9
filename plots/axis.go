package plots

import (
	"fmt"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"

	"piclab/plots/internal/ticks"
)

// span is a closed interval, which is empty while lo > hi.
type span struct{ lo, hi float64 }

func emptySpan() span { return span{math.Inf(1), math.Inf(-1)} }

func (s span) with(values ...float64) span {
	for _, v := range values {
		s.lo, s.hi = min(s.lo, v), max(s.hi, v)
	}
	return s
}

// widened returns s, or if ticks could not tell its ends apart, a wider span round it.
func (s span) widened(log bool) span {
	switch size := max(math.Abs(s.lo), math.Abs(s.hi)); {
	case s.lo == s.hi && log:
		return span{s.lo / 3, s.hi * 3}
	case size < 1e-290 && !log:
		return span{-1, 1}
	case s.lo == s.hi:
		return span{s.lo - size/10, s.hi + size/10}
	case s.hi-s.lo < 1e-13*size:
		return span{s.lo - 1e-13*size, s.hi + 1e-13*size}
	}
	return s
}

// axis is what a figure knows of an axis beyond what its plot holds.
type axis struct {
	name    string
	loose   span  // of the data that need a margin: lines and markers, but not images
	fixed   *span // chosen by the user
	nonPlus error // about the first value that a logarithmic axis could not show
	floor   floor
}

// A floor says where a logarithmic axis starts if it leaves out the values that are not positive.
type floor struct {
	least  float64 // of the others
	needed bool
}

func noFloor() floor { return floor{least: math.Inf(1)} }

func (c floor) union(d floor) floor { return floor{min(c.least, d.least), c.needed || d.needed} }

func newAxis(name string) axis { return axis{name: name, loose: emptySpan(), floor: noFloor()} }

func (a *axis) fix(lo, hi float64) error {
	if !finite(lo) || !finite(hi) || lo >= hi {
		return fmt.Errorf("the %s range %g to %g is not two finite numbers in rising order", a.name, lo, hi)
	}
	a.fixed = &span{lo, hi}
	return nil
}

// take makes room on the axis for the values of a series.
func (a *axis) take(on *plot.Axis, series string, values []float64, margin bool) {
	a.offer(on, values, margin)
	for i, v := range values {
		if v <= 0 && a.nonPlus == nil {
			a.nonPlus = fmt.Errorf("%s has %s[%d] = %g, which a logarithmic axis cannot show", series, a.name, i, v)
		}
	}
}

// offer is take for values that may be left out: NaN, and on a logarithmic axis those that are not positive.
func (a *axis) offer(on *plot.Axis, values []float64, margin bool) {
	s := emptySpan()
	for _, v := range values {
		if v > 0 {
			a.floor.least = min(a.floor.least, v)
		}
		if !math.IsNaN(v) {
			s = s.with(v)
		}
	}
	on.Min, on.Max, a.floor.needed = min(on.Min, s.lo), max(on.Max, s.hi), a.floor.needed || s.lo <= 0
	if margin {
		a.loose = a.loose.union(s)
	}
}

func isLog(scale plot.Normalizer) bool {
	if inverted, ok := scale.(plot.InvertedScale); ok {
		scale = inverted.Normalizer
	}
	_, ok := scale.(plot.LogScale)
	return ok
}

// settle gives a copy of the plot's axis its final range.
func (a axis) settle(on *plot.Axis) error {
	log, s := isLog(on.Scale), span{on.Min, on.Max}
	if log && a.nonPlus != nil {
		return a.nonPlus
	}
	if log && a.floor.needed && s.lo <= 0 && s.hi > 0 && a.floor.least <= s.hi {
		s.lo, a.loose.lo = a.floor.least, a.floor.least
	}
	switch {
	case a.fixed != nil:
		s = *a.fixed
	case s == emptySpan() && log:
		s = span{1, 10}
	case s == emptySpan():
		s = span{0, 1}
	case math.IsInf(s.lo, 1): // only one end has been set, and gonum takes the other as 0
		s.lo = 0
	case math.IsInf(s.hi, -1):
		s.hi = 0
	}
	s = emptySpan().with(s.lo, s.hi)
	if !(math.Abs(s.lo) <= 1e300 && math.Abs(s.hi) <= 1e300) {
		return fmt.Errorf("the %s axis runs from %g to %g: the data hold NaN, infinity or a size over 1e300", a.name, s.lo, s.hi)
	}
	if log && s.lo <= 0 {
		return fmt.Errorf("the %s axis reaches %g, which a logarithmic axis cannot show", a.name, s.lo)
	}
	const margin = 0.04
	wide := s.widened(log)
	below, above := wide.lo-margin*(wide.hi-wide.lo), wide.hi+margin*(wide.hi-wide.lo)
	if log {
		factor := math.Exp(margin * (math.Log(wide.hi) - math.Log(wide.lo)))
		below, above = max(wide.lo/factor, math.SmallestNonzeroFloat64), min(wide.hi*factor, 1e308)
	}
	if on.Min = wide.lo; a.fixed == nil && s.lo == a.loose.lo {
		on.Min = below
	}
	if on.Max = wide.hi; a.fixed == nil && s.hi == a.loose.hi {
		on.Max = above
	}
	return nil
}

// chooseTicks returns ticks whose labels fit along the length, unless the user has chosen the ticks.
func chooseTicks(a plot.Axis, length vg.Length, horizontal bool) plot.Ticker {
	switch a.Tick.Marker.(type) {
	case plot.DefaultTicks, plot.LogTicks:
	default:
		return a.Tick.Marker
	}
	choose := ticks.Linear
	if isLog(a.Scale) {
		choose = ticks.Log
	}
	for n := min(9, int(length/22)); ; n-- {
		marks := choose(a.Min, a.Max, n)
		if n <= 2 || !horizontal || labelsFit(a, marks, length) {
			return plot.ConstantTicks(marks)
		}
	}
}

func labelsFit(a plot.Axis, marks []plot.Tick, length vg.Length) bool {
	var last *plot.Tick
	for _, t := range marks {
		if t.IsMinor() {
			continue
		}
		if last != nil {
			apart := length * vg.Length(math.Abs(a.Norm(t.Value)-a.Norm(last.Value)))
			if apart < (a.Tick.Label.Width(t.Label)+a.Tick.Label.Width(last.Label))/2+8 {
				return false
			}
		}
		last = &t
	}
	return true
}
