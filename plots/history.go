package plots

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"

	"piclab/sim/contact"
	"piclab/sim/fluid"
	"piclab/sim/mpm"
	"piclab/sim/solver"
)

// Histories draws one quantity of [solver.History.Series] against time, for each simulation. The legend
// names what sets each apart. If that is its scheme and its integrator, a scheme has a colour and an
// integrator a kind of line.
func Histories(quantity string, sims ...solver.Sim) *Figure {
	if len(sims) == 0 || slices.ContainsFunc(sims, func(sim solver.Sim) bool { return missing(sim) }) {
		return failed(errors.New("histories need one simulation or more, and none may be nil"))
	}
	var labels, schemes, integrators []string
	for _, sim := range sims {
		scheme, integrator, dt := traits(sim)
		label := sim.Table().Title
		if dt > 0 {
			label = joined(label, "Δt = "+fixed(dt, -1))
		}
		labels, schemes, integrators = append(labels, label), append(schemes, scheme), append(integrators, integrator)
	}
	_, names := distinguish(labels)
	scheme, colors := numbered(schemes)
	integrator, kinds := numbered(integrators)
	pairs, f := map[[2]int]bool{}, New().XLabel("t").YLabel(inFull(quantity))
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

// inFull spells out the name of one of a history's series.
func inFull(quantity string) string {
	if axis, ok := strings.CutPrefix(quantity, "angular "); ok {
		return "angular momentum about " + axis
	}
	if axis, ok := strings.CutPrefix(quantity, "momentum "); ok {
		return "momentum along " + axis
	}
	if slices.Contains([]string{"kinetic", "particle kinetic", "grid kinetic", "elastic", "potential", "surface"}, quantity) {
		return quantity + " energy"
	}
	return quantity
}

// traits returns what chooses a run's colour and kind of line, and its set-up's Dt.
func traits(sim solver.Sim) (scheme, integrator string, dt float64) {
	switch sim := sim.(type) {
	case *fluid.Sim:
		return sim.Setup().Scheme.Name, sim.Setup().Advection.String(), sim.Setup().Dt
	case *mpm.Sim:
		return sim.Setup().Scheme.Name, sim.Setup().Integrator.String(), sim.Setup().Dt
	case *contact.Sim:
		return fmt.Sprint(sim.Setup().Method), sim.Setup().Integrator.String(), sim.Dt()
	}
	return "", "", 0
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
