package checkpoint

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// A Parameter is one part of a set-up that is not at its zero value.
type Parameter struct {
	Name  string `json:"name"`
	Value string `json:"value"`
	// Probe, unless empty, samples what Value cannot show, such as what a function returns.
	Probe []float64 `json:"-"`
}

// rounding is how far probes may differ, as a share of their largest value. Processors and code
// paths do not round alike.
const rounding = 1e-10

// Differences returns an error that names what is not as it was saved.
func Differences(saved, given []Parameter) error {
	index := func(list []Parameter) map[string]Parameter {
		byName := make(map[string]Parameter, len(list))
		for _, p := range list {
			byName[p.Name] = p
		}
		return byName
	}
	before, now := index(saved), index(given)
	var values, behaviours []string
	for _, p := range saved {
		switch q, ok := now[p.Name]; {
		case !ok:
			values = append(values, fmt.Sprintf("%s was %s, and is now unset", p.Name, p.Value))
		case q.Value != p.Value:
			values = append(values, fmt.Sprintf("%s was %s, and is now %s", p.Name, p.Value, q.Value))
		case len(p.Probe) > 0 && !alike(p.Probe, q.Probe):
			behaviours = append(behaviours, fmt.Sprintf("%s (%s) gives other values than it did", p.Name, p.Value))
		}
	}
	for _, q := range given {
		if _, ok := before[q.Name]; !ok {
			values = append(values, fmt.Sprintf("%s was unset, and is now %s", q.Name, q.Value))
		}
	}
	if len(values) == 0 { // else they may be why the probes differ
		values = behaviours
	}
	if len(values) == 0 {
		return nil
	}
	const shown = 4
	if len(values) > shown {
		values = append(values[:shown], fmt.Sprintf("and %d more", len(values)-shown))
	}
	return fmt.Errorf("it was saved with another set-up: %s; give it the same one, or use another file", strings.Join(values, "; "))
}

func alike(a, b []float64) bool {
	largest := 0.0
	for _, v := range a {
		if 0*v == 0 {
			largest = max(largest, math.Abs(v))
		}
	}
	return slices.EqualFunc(a, b, func(v, w float64) bool {
		return v == w || math.IsNaN(v) && math.IsNaN(w) || math.Abs(v-w) <= rounding*largest
	})
}
