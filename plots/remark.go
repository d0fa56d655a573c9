package plots

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"

	"piclab/plots/internal/typeset"
)

var remarkStyle = func() text.Style {
	style := textStyle(7.5, 0, 0)
	style.Color = grey
	return style
}()

// omissions counts the points that a series leaves out, apart from a line's own gaps, which can be seen.
func (s *series) omissions(p *plot.Plot) (missing, notPositive int) {
	for i := 0; s.partial && i < len(s.x); i++ {
		_, isBar := s.area.(bars)
		switch isNaN := math.IsNaN(s.x[i]) || math.IsNaN(s.y[i]); {
		case isNaN && s.radius > 0 && s.width == 0:
			missing++
		case !isNaN && !s.shows(p, i) && (!isBar || s.y[i] != 0):
			notPositive++
		}
	}
	return missing + s.unbinned, notPositive
}

// remark says what one set of axes does not show, or returns "".
func (f *Figure) remark() string {
	var parts []string
	missing, notPositive := 0, 0
	for _, s := range f.series {
		m, n := s.omissions(f.plot)
		missing, notPositive = missing+m, notPositive+n
	}
	count := func(n int, which string) {
		if n == 1 {
			parts = append(parts, "1 value "+which+" is not shown")
		} else if n > 1 {
			parts = append(parts, fmt.Sprintf("%d values %s are not shown", n, which))
		}
	}
	count(notPositive, "≤ 0")
	count(missing, "of NaN")
	for _, label := range f.texts() {
		if err := typeset.Check(label[:min(len(label), maxText)]); err != nil {
			parts = append(parts, "TeX is drawn as it was typed, since "+err.Error())
			break
		}
	}
	return strings.Join(parts, "; ")
}

// checkShown refuses a figure in which logarithmic axes leave out every point.
func (f *Figure) checkShown() error {
	shows := func(s *series) bool {
		for i := range s.x {
			if s.shows(f.plot, i) {
				return true
			}
		}
		return !s.partial
	}
	if len(f.series) == 0 || slices.ContainsFunc(f.series, shows) {
		return nil
	}
	s := f.series[0]
	for i := range s.x {
		for axis, v := range []float64{s.x[i], s.y[i]} {
			if v <= 0 && !fits([]*plot.Axis{&f.plot.X, &f.plot.Y}[axis], v) {
				return fmt.Errorf("%s has %c[%d] = %g, which a logarithmic axis cannot show, and no point that it can", describe(s.name), "xy"[axis], i, v)
			}
		}
	}
	return fmt.Errorf("%s has NaN in every point", describe(s.name))
}
