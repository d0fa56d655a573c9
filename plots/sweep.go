package plots

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/plot"

	"piclab/sim/table"
)

// Sweep draws the column y of a table against the column x, with a line for each combination of
// values in the columns by. If x is text, its values are spaced evenly, and are not joined. Rows
// with no finite x or y, such as a sweep's failed points, are left out, and the title counts them.
func Sweep(t table.Table, x, y string, by ...string) *Figure {
	groups, err := t.GroupBy(by...)
	if err != nil {
		return failed(err)
	}
	f := New().XLabel(x).YLabel(y)
	place := func(group table.Table) ([]float64, error) { return group.Numbers(x) }
	_, notNumbers := place(t)
	if notNumbers != nil {
		if place, err = f.categories(t, x); err != nil {
			return failed(err)
		}
	}
	missing := 0
	for _, group := range groups {
		xs, xErr := place(group)
		ys, yErr := group.Numbers(y)
		if err := cmp.Or(xErr, yErr); err != nil {
			return failed(err)
		}
		xs, ys = inOrder(xs, ys)
		missing += len(group.Rows) - len(xs)
		switch {
		case len(slices.Compact(slices.Clone(xs))) < len(xs):
			return failed(fmt.Errorf("several rows of one line have the same %s; name the columns that tell them apart after %q, or choose rows with Where", x, y))
		case len(xs) == 0:
		case notNumbers != nil:
			f.add(series{name: group.Title, x: xs, y: ys, radius: markerRadius * 1.2, open: true})
		default:
			f.Line(group.Title, xs, ys).Marked()
		}
	}
	switch {
	case missing == len(t.Rows):
		return failed(fmt.Errorf("no row of the table has a finite %s and %s", x, y))
	case missing > 0:
		return f.Title(joined(t.Title, fmt.Sprintf("no value for %d of %d points", missing, len(t.Rows))))
	}
	return f.Title(t.Title)
}

// inOrder returns the finite points, from left to right.
func inOrder(x, y []float64) (xs, ys []float64) {
	var kept []int
	for i := range x {
		if finite(x[i]) && finite(y[i]) {
			kept = append(kept, i)
		}
	}
	slices.SortFunc(kept, func(i, j int) int { return cmp.Compare(x[i], x[j]) })
	for _, i := range kept {
		xs, ys = append(xs, x[i]), append(ys, y[i])
	}
	return xs, ys
}

// categories marks the x axis with the texts of a column, and returns what places rows along it.
func (f *Figure) categories(t table.Table, column string) (func(table.Table) ([]float64, error), error) {
	texts, err := t.Texts(column)
	places := map[string]float64{}
	var marks plot.ConstantTicks
	for _, text := range texts {
		if _, seen := places[text]; !seen {
			places[text] = float64(len(marks))
			marks = append(marks, plot.Tick{Value: places[text], Label: text})
		}
	}
	f.XRange(-0.5, float64(len(marks))-0.5).plot.X.Tick.Marker = marks
	return func(group table.Table) (xs []float64, err error) {
		texts, err := group.Texts(column)
		for _, text := range texts {
			xs = append(xs, places[text])
		}
		return xs, err
	}, err
}
