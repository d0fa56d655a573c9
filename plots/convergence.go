package plots

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"

	"piclab/sim/converge"
)

// Convergence draws errors against resolution on log-log axes, with least-squares lines whose
// orders are in the legend. Several studies get a panel each, on the same vertical scale, unless
// each has a single norm: then they share one set of axes.
func Convergence(studies ...*converge.Study) *Figure {
	if len(studies) == 0 || slices.Contains(studies, nil) {
		return failed(errors.New("a convergence study is nil or missing"))
	}
	labels := make([]string, len(studies))
	for i, s := range studies {
		if _, err := converge.New(s.Label, s.Cells, s.Series...); err != nil {
			return failed(err)
		}
		labels[i] = joined(s.Title, s.Label)
	}
	common, names := distinguish(labels)
	first := studies[0]
	if !slices.ContainsFunc(studies, func(s *converge.Study) bool {
		return len(s.Series) != 1 || s.Series[0].Norm != first.Series[0].Norm
	}) {
		f := errorAxes(studies...).Title(common).YLabel(errorName(first.Series[0].Norm))
		for i, s := range studies {
			f.errors(names[i], s, s.Series[0])
		}
		return f
	}
	panels, all := make([]*Figure, len(studies)), emptySpan()
	for i, s := range studies {
		panels[i] = errorAxes(s).Title(names[i])
		for _, series := range s.Series {
			panels[i].errors(string(series.Norm), s, series)
		}
		all = all.with(panels[i].y.loose.lo, panels[i].y.loose.hi)
	}
	if len(panels) == 1 {
		return panels[0].Title(common)
	}
	columns := 3
	if len(panels) == 4 {
		columns = 2
	}
	return Panels(columns, panels...).Title(common).each(func(f *Figure) {
		f.y.take(&f.plot.Y, "", []float64{all.lo, all.hi}, true)
	})
}

// errorName turns "L∞" into "L∞ error".
func errorName(norm converge.Norm) string {
	if strings.Contains(string(norm), "error") {
		return string(norm)
	}
	return string(norm) + " error"
}

// errorAxes has a tick at each resolution, if they are few and far enough apart.
func errorAxes(studies ...*converge.Study) *Figure {
	f := New().LogLog().XLabel("cells across").YLabel("error")
	var cells []int
	for _, s := range studies {
		cells = append(cells, s.Cells...)
	}
	slices.Sort(cells)
	cells = slices.Compact(cells)
	var marks plot.ConstantTicks
	for i, n := range cells {
		if len(cells) > 7 || i > 0 && 10*n < 13*cells[i-1] {
			return f
		}
		marks = append(marks, plot.Tick{Value: float64(n), Label: strconv.Itoa(n)})
	}
	f.plot.X.Tick.Marker = marks
	return f
}

func (f *Figure) errors(name string, s *converge.Study, series converge.Series) {
	if i := slices.Index(series.Errors, 0); i >= 0 {
		f.fail(fmt.Errorf("the %s of %q is 0 at %d cells, which a logarithmic axis cannot show", series.Norm, s.Label, s.Cells[i]))
		return
	}
	cells := make([]float64, len(s.Cells))
	for i, n := range s.Cells {
		cells[i] = float64(n)
	}
	f.fitted(name, cells, series.Errors, func(slope float64) string { return joined(name, "order "+fixed(-slope, 2)) })
}
