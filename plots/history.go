package plots

import (
	"errors"
	"fmt"
	"slices"
)

// History collects named quantities as a run goes on. The zero value is empty and ready to use.
type History struct {
	names  []string
	series map[string]*series
}

// Add records the value that a quantity has at time t.
func (h *History) Add(name string, t, value float64) {
	s := h.series[name]
	if s == nil {
		if h.series == nil {
			h.series = map[string]*series{}
		}
		s = new(series)
		h.series[name], h.names = s, append(h.names, name)
	}
	s.x, s.y = append(s.x, t), append(s.y, value)
}

// Series returns a copy of what has been recorded of a quantity.
func (h *History) Series(name string) (t, values []float64, err error) {
	s := h.series[name]
	if s == nil {
		return nil, nil, fmt.Errorf("the history has no %q; it has %q", name, h.names)
	}
	return slices.Clone(s.x), slices.Clone(s.y), nil
}

// Figure draws the named quantities against time, or all of them if none is named.
func (h *History) Figure(names ...string) *Figure {
	if len(names) == 0 {
		names = h.names
	}
	if len(names) == 0 {
		return failed(errors.New("the history is empty"))
	}
	f := New().XLabel("t")
	for _, name := range names {
		t, values, err := h.Series(name)
		if len(names) == 1 {
			f.YLabel(name)
			name = ""
		}
		f.fail(err).Line(name, t, values)
	}
	return f
}

// String lists the quantities.
func (h *History) String() string { return fmt.Sprintf("<history of %q>", h.names) }
