package table

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"piclab/sim/internal/base/csvtext"
	"piclab/sim/internal/base/label"
)

// index finds a column. Failing an exact match, it ignores case, spacing and a unit in brackets.
func (t Table) index(name string) (int, error) {
	switch found := label.Matches(t.Columns, name); {
	case found == nil:
		return 0, fmt.Errorf("the table has no column %q; it has %q", name, t.Columns)
	case len(found) > 1 && t.Columns[found[0]] == t.Columns[found[1]]:
		return 0, fmt.Errorf("the table has two columns called %q", name)
	case len(found) > 1:
		return 0, fmt.Errorf("%q could be the column %q or %q; give the name in full", name, t.Columns[found[0]], t.Columns[found[1]])
	default:
		return found[0], nil
	}
}

// column returns the cells under a heading. A row that is too short gives an empty one.
func (t Table) column(name string) ([]Cell, error) {
	j, err := t.index(name)
	if err != nil {
		return nil, err
	}
	cells := make([]Cell, len(t.Rows))
	for i, row := range t.Rows {
		if j < len(row) {
			cells[i] = row[j]
		}
	}
	return cells, nil
}

// Numbers returns a column at full precision. An empty cell, or one such as NA or -, gives NaN, and other text an error.
func (t Table) Numbers(column string) ([]float64, error) {
	cells, err := t.column(column)
	var numbers []float64
	for i, c := range cells {
		if !c.Numeric && !csvtext.Missing(c.Text) {
			return nil, fmt.Errorf("row %d of the column %q is the text %.40q, not a number", i+1, column, c.Text)
		}
		if !c.Numeric {
			c.Value = math.NaN()
		}
		numbers = append(numbers, c.Value)
	}
	return numbers, err
}

// Texts returns a column as it is shown.
func (t Table) Texts(column string) ([]string, error) {
	cells, err := t.column(column)
	var texts []string
	for _, c := range cells {
		texts = append(texts, c.Text)
	}
	return texts, err
}

// identity is the same for cells that hold the same thing, however a number is shown.
func (c Cell) identity() string {
	if c.Numeric {
		return fmt.Sprint(c.Value + 0) // −0 becomes 0
	}
	return fmt.Sprintf("%q", c.Text)
}

// Where returns the rows that have exactly the given value in a column, as in
// t.Where("cells", table.Number(32)). It is an error if there are none.
func (t Table) Where(column string, value Cell) (Table, error) {
	cells, err := t.column(column)
	if err != nil {
		return Table{}, err
	}
	kept, wanted := t.emptied(t.Title), value.identity()
	var others []string
	for i, c := range cells {
		if held := c.identity(); held == wanted {
			kept.Add(slices.Clone(t.Rows[i])...)
		} else if len(others) < 10 && !slices.Contains(others, held) {
			others = append(others, held)
		}
	}
	if len(kept.Rows) == 0 {
		return Table{}, fmt.Errorf("no row has %s in the column %q, whose values include: %s", wanted, column, strings.Join(others, ", "))
	}
	return kept, nil
}

// GroupBy returns a table for each combination of values in some columns, in the order in
// which they first appear. Its Title names the values, as in "APIC, cells = 32".
func (t Table) GroupBy(columns ...string) (groups []Table, err error) {
	keys := make([][]Cell, len(columns))
	for k, name := range columns {
		if keys[k], err = t.column(name); err != nil {
			return nil, err
		}
	}
	places := map[string]int{}
	for i, row := range t.Rows {
		var identity, title []string
		for k, name := range columns {
			c := keys[k][i]
			if c.Numeric || c.Text == "" || c.Text == "true" || c.Text == "false" {
				title = append(title, name+" = "+c.Text)
			} else {
				title = append(title, c.Text)
			}
			identity = append(identity, c.identity())
		}
		key := strings.Join(identity, " ")
		if _, seen := places[key]; !seen {
			places[key], groups = len(groups), append(groups, t.emptied(strings.Join(title, ", ")))
		}
		groups[places[key]].Add(slices.Clone(row)...)
	}
	return groups, nil
}

func (t Table) emptied(title string) Table {
	return Table{Title: title, Columns: slices.Clone(t.Columns), Notes: slices.Clone(t.Notes)}
}
