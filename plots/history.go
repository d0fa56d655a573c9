package plots

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/plot/vg"

	"piclab/sim/mpm"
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

// Histories draws one quantity of [mpm.History.Series] against time, for each simulation. The legend
// names what sets each apart. If that is its scheme and its integrator, a scheme has a colour and an
// integrator a kind of line.
func Histories(quantity string, sims ...*mpm.Sim) *Figure {
	if len(sims) == 0 || slices.Contains(sims, nil) {
		return failed(errors.New("histories need one simulation or more, and none may be nil"))
	}
	var labels, schemes, integrators []string
	for _, sim := range sims {
		s := sim.Setup()
		scheme, step := s.Scheme.Name, ""
		if s.Dt > 0 {
			step = "Δt = " + fixed(s.Dt, -1)
		}
		labels = append(labels, joined(scheme, s.Integrator.String(), s.Method.String(), s.Kernel.String(), fmt.Sprint(s.Cells, " cells"), step))
		schemes, integrators = append(schemes, scheme), append(integrators, s.Integrator.String())
	}
	_, names := distinguish(labels)
	scheme, colors := numbered(schemes)
	integrator, kinds := numbered(integrators)
	pairs, f := map[[2]int]bool{}, New().XLabel("t").YLabel(quantity)
	for i := range sims {
		pairs[[2]int{scheme[i], integrator[i]}] = true
	}
	_, distinct := numbered(names)
	for i, sim := range sims {
		t, values, err := sim.History().Series(quantity)
		if err != nil {
			return failed(fmt.Errorf("simulation %d: %w", i, err))
		}
		s := series{name: names[i], x: t, y: values, width: lineWidth}
		if distinct < len(sims) || len(sims) > 1 && s.name == "" {
			s.name = joined(fmt.Sprint("run ", i), s.name)
		}
		if len(pairs) == len(sims) && colors > 1 && kinds > 1 && kinds <= len(lineKinds) {
			s.dashes, s.ownDashes = lineKinds[integrator[i]], true
			s.restyle(scheme[i])
		}
		f.add(s)
	}
	return f
}

var lineKinds = [][]vg.Length{nil, dashed, dotted, dashDot}

// numbered gives equal names the same number, counting from 0, and returns how many differ.
func numbered(names []string) (numbers []int, count int) {
	var seen []string
	for _, name := range names {
		if !slices.Contains(seen, name) {
			seen = append(seen, name)
		}
		numbers = append(numbers, slices.Index(seen, name))
	}
	return numbers, len(seen)
}
