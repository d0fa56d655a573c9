package plots

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"piclab/sim/table"
)

// A Recorder collects quantities of your own as a run goes on. The zero value is empty and ready to use.
type Recorder struct {
	names  []string
	series map[string]*series
}

// Add records the value that a quantity has at time t.
func (r *Recorder) Add(name string, t, value float64) {
	s := r.series[name]
	if s == nil {
		if r.series == nil {
			r.series = map[string]*series{}
		}
		s = new(series)
		r.series[name], r.names = s, append(r.names, name)
	}
	s.x, s.y = append(s.x, t), append(s.y, value)
}

// Series returns a copy of what has been recorded of a quantity.
func (r *Recorder) Series(name string) (t, values []float64, err error) {
	s := r.series[name]
	if s == nil {
		return nil, nil, fmt.Errorf("the recorder has no %q; it has %q", name, r.names)
	}
	return slices.Clone(s.x), slices.Clone(s.y), nil
}

// Figure draws the named quantities against time, or all of them if none is named.
func (r *Recorder) Figure(names ...string) *Figure {
	if len(names) == 0 {
		names = r.names
	}
	if len(names) == 0 {
		return failed(errors.New("the recorder is empty"))
	}
	f := New().XLabel("t")
	for _, name := range names {
		t, values, err := r.Series(name)
		if len(names) == 1 {
			f.YLabel(name)
			name = ""
		}
		f.fail(err).Line(name, t, values)
	}
	return f
}

// String lists the quantities.
func (r *Recorder) String() string { return fmt.Sprintf("<recorder of %q>", r.names) }

// Table has a row for each time at which something was recorded, and a column for each quantity.
// One that was not recorded then is NaN; of two values at one time, the later stands.
func (r *Recorder) Table() table.Table {
	var times []float64
	for _, s := range r.series {
		times = append(times, s.x...)
	}
	slices.Sort(times)
	times = slices.Compact(times)
	t := table.New("", append([]string{"time"}, r.names...)...)
	for _, time := range times {
		t.Add(append([]table.Cell{table.Number(time)}, slices.Repeat([]table.Cell{table.Number(math.NaN())}, len(r.names))...)...)
	}
	for column, name := range r.names {
		for i, time := range r.series[name].x {
			row, _ := slices.BinarySearch(times, time)
			t.Rows[row][1+column] = table.Number(r.series[name].y[i])
		}
	}
	return t
}
