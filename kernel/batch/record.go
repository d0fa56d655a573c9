package batch

import (
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"time"

	"piclab/kernel/cell"
	"piclab/kernel/runner"
	"piclab/stdlib/display/plain"
)

const (
	maxText     = 1000
	maxWarnings = 10
)

// record is what became of a point.
type record struct {
	ID, Version string
	Parameters  []runner.Parameter
	Seed        int64
	Failure     string   `json:",omitempty"`
	Warnings    []string `json:",omitempty"`
	Values      []value  `json:",omitempty"`
}

// value is a variable at the end of a run. A number is kept as exact text, since JSON has no NaN.
type value struct {
	Name, Text string
	Number     bool `json:",omitempty"`
}

func (p *plan) newRecord(pt point, failure string) *record {
	return &record{ID: pt.id, Version: p.Version, Parameters: pt.parameters, Seed: pt.seed, Failure: failure}
}

// read returns a point's record, or nil if it has none that is whole.
func (f folder) read(pt point) *record {
	if r, err := readJSON[record](f.record(pt.id)); err == nil && r.ID == pt.id {
		return r
	}
	return nil
}

// reread is read for a record that another machine may just have written or removed.
func (f folder) reread(pt point) *record {
	refresh(f.join("points"))
	refresh(f.point(pt.id))
	return f.read(pt)
}

func (r *record) done() bool { return r != nil && r.Failure == "" }

func (r *record) find(name string) (value, bool) {
	if r != nil {
		if i := slices.IndexFunc(r.Values, func(v value) bool { return v.Name == name }); i >= 0 {
			return r.Values[i], true
		}
	}
	return value{}, false
}

// values returns the variables and parameters that a table can hold.
func values(names []cell.Name, parameters []string) (list []value) {
	for _, n := range names {
		if n.Kind != "variable" && !slices.Contains(parameters, n.Name) {
			continue
		}
		add := func(text string, number bool) { list = append(list, value{n.Name, text, number}) }
		switch v := reflect.ValueOf(n.Value); {
		case !v.IsValid():
		case v.Type() == reflect.TypeFor[time.Duration]():
			add(fmt.Sprint(time.Duration(v.Int()).Seconds()), true)
		case v.CanFloat():
			add(fmt.Sprint(v.Float()), true)
		case v.CanInt():
			add(fmt.Sprint(v.Int()), true)
		case v.CanUint():
			add(fmt.Sprint(v.Uint()), true)
		case v.Kind() == reflect.Bool:
			add(strconv.FormatBool(v.Bool()), false)
		case v.Kind() == reflect.String:
			add(plain.Shorten(v.String(), maxText), false)
		}
	}
	return list
}
