package sweep

import (
	"fmt"
	"slices"

	"piclab/sim/table"
)

// Table returns a row for each point: its values on the axes, and then what it recorded.
// A point that is not done has empty cells there, and the column [Status] says why.
// The notes hold the points' warnings.
func (s *Sweep) Table() table.Table {
	outcomes, axes := s.snapshot(), s.setup.Axes
	var t table.Table
	for _, a := range axes {
		t.Columns = append(t.Columns, a.name)
	}
	whole := true
	for _, o := range outcomes {
		if whole = whole && o.done(); !o.done() {
			continue
		}
		for _, name := range o.names {
			if !slices.Contains(t.Columns, name) {
				t.Columns = append(t.Columns, name)
			}
		}
	}
	if !whole {
		t.Columns = append(t.Columns, Status)
	}
	for number, o := range outcomes {
		row, p := make([]table.Cell, len(t.Columns)), Point{axes: axes, number: number}
		for k, a := range axes {
			row[k] = a.cells[p.index(k)]
		}
		status := "not run"
		if o.done() {
			status = "done"
			for k, name := range o.names {
				row[slices.Index(t.Columns, name)] = o.measured[k]
			}
		} else if o != nil {
			status = o.failure
		}
		if !whole {
			row[len(row)-1] = table.Text(status)
		}
		t.Add(row...)
	}
	t.Notes = warnings(outcomes)
	return t
}

// String returns the table as text.
func (s *Sweep) String() string { return s.Table().String() }

// warnings lists the first few warnings of the points that are done, in the order of the rows.
func warnings(outcomes []*outcome) (list []string) {
	more := 0
	for _, o := range outcomes {
		switch {
		case !o.done() || len(o.warnings) == 0:
		case len(list) >= maxNotes:
			more++
		default:
			for _, w := range o.warnings {
				list = append(list, fmt.Sprintf("at %v: %s", o.Point, w))
			}
		}
	}
	if more > 0 {
		list = append(list, fmt.Sprintf("%d more points gave warnings", more))
	}
	return list
}
