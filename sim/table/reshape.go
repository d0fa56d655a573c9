package table

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"piclab/sim/internal/base/check"
	"piclab/sim/internal/base/csvtext"
)

// missing reports whether a cell is empty, NaN, or a word such as NA.
func (c Cell) missing() bool {
	return c.Numeric && math.IsNaN(c.Value) || !c.Numeric && csvtext.Missing(c.Text)
}

// padded returns a copy of a row with a cell for each column.
func (t Table) padded(i int) []Cell {
	row := make([]Cell, len(t.Columns))
	copy(row, t.Rows[i])
	return row
}

// keys returns each row's cells in some columns.
func (t Table) keys(columns []string) ([][]Cell, error) {
	keys := make([][]Cell, len(t.Rows))
	for _, name := range columns {
		cells, err := t.column(name)
		if err != nil {
			return nil, err
		}
		for i, c := range cells {
			keys[i] = append(keys[i], c)
		}
	}
	return keys, nil
}

// identity is the same for keys that hold the same things. A key with a missing part has none.
func identity(key []Cell) (id string, ok bool) {
	return joined(key, " ", Cell.identity), !slices.ContainsFunc(key, Cell.missing)
}

// With returns the table with one more column, or with new numbers in the column that has exactly that name.
func (t Table) With(column string, values []float64) (Table, error) {
	if len(values) != len(t.Rows) {
		return Table{}, fmt.Errorf("the table has %d rows, and the column %q has %d values", len(t.Rows), column, len(values))
	}
	wider, j := t.emptied(t.Title), slices.Index(t.Columns, column)
	if j < 0 {
		j, wider.Columns = len(t.Columns), append(wider.Columns, column)
	}
	for i, v := range values {
		row := append(t.padded(i), Cell{})[:len(wider.Columns)]
		row[j] = Number(v)
		wider.Add(row...)
	}
	return wider, nil
}

// Keep returns the rows where a mask is true.
func (t Table) Keep(mask []bool) (Table, error) {
	if len(mask) != len(t.Rows) {
		return Table{}, fmt.Errorf("the table has %d rows, and the mask has %d values", len(t.Rows), len(mask))
	}
	kept := t.emptied(t.Title)
	for i, row := range t.Rows {
		if mask[i] {
			kept.Add(slices.Clone(row)...)
		}
	}
	return kept, nil
}

// SortBy returns the rows in rising order of some columns, or in falling order of one whose name follows a minus
// sign, as in t.SortBy("scheme", "-error"). Numbers come before text, what is missing comes last, and ties keep their order.
func (t Table) SortBy(columns ...string) (Table, error) {
	if len(columns) == 0 {
		return Table{}, errors.New("name a column to sort by")
	}
	columns, signs := slices.Clone(columns), slices.Repeat([]int{1}, len(columns))
	for k, name := range columns {
		if _, err := t.index(name); err != nil && strings.HasPrefix(name, "-") {
			columns[k], signs[k] = name[1:], -1
		}
	}
	keys, err := t.keys(columns)
	if err != nil {
		return Table{}, err
	}
	order := make([]int, len(t.Rows))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int {
		for k, sign := range signs {
			if c := compare(keys[i][k], keys[j][k], sign); c != 0 {
				return c
			}
		}
		return i - j
	})
	sorted := t.emptied(t.Title)
	for _, i := range order {
		sorted.Add(slices.Clone(t.Rows[i])...)
	}
	return sorted, nil
}

func compare(a, b Cell, sign int) int {
	const number, text, missing = 0, 1, 2
	rank := func(c Cell) int {
		switch {
		case c.missing():
			return missing
		case c.Numeric:
			return number
		}
		return text
	}
	switch kind := rank(a); {
	case kind != rank(b) || kind == missing:
		return kind - rank(b)
	case kind == number:
		return sign * cmp.Compare(a.Value, b.Value)
	}
	return sign * strings.Compare(a.Text, b.Text)
}

// Join returns a row for each pair, of t and of another table, that have the same values in some columns. A missing
// value matches nothing. A note counts the rows of t that had no match. A column whose name t has too gets " 2" added.
func (t Table) Join(other Table, on ...string) (Table, error) { return t.join(other, on, false) }

// LeftJoin is [Table.Join] with the rows of t that have no match kept, beside empty cells.
func (t Table) LeftJoin(other Table, on ...string) (Table, error) { return t.join(other, on, true) }

func (t Table) join(other Table, on []string, keep bool) (Table, error) {
	if len(on) == 0 {
		return Table{}, errors.New("name a column to join on")
	}
	own, err := t.keys(on)
	if err != nil {
		return Table{}, err
	}
	others, err := other.keys(on)
	if err != nil {
		return Table{}, fmt.Errorf("in the second table: %w", err)
	}
	rowsOf, partners, total := map[string][]int{}, make([][]int, len(own)), 0.0
	for i, key := range others {
		if id, ok := identity(key); ok {
			rowsOf[id] = append(rowsOf[id], i)
		}
	}
	for i, key := range own {
		id, _ := identity(key)
		partners[i], total = rowsOf[id], total+float64(len(rowsOf[id]))
	}
	if total == 0 && !keep && len(own) > 0 && len(others) > 0 {
		return Table{}, fmt.Errorf("no rows match in %q: the first table starts with %s, and the second with %s",
			on, joined(own[0], ", ", Cell.identity), joined(others[0], ", ", Cell.identity))
	}
	both, added := t.beside(other, on)
	if err := check.Room(32*total*float64(len(both.Columns)), fmt.Sprintf("a join of %.0f rows", total), "join on more columns"); err != nil {
		return Table{}, err
	}
	alone := 0
	for i, rows := range partners {
		for _, j := range rows {
			row, from := t.padded(i), other.padded(j)
			for _, k := range added {
				row = append(row, from[k])
			}
			both.Add(row...)
		}
		if rows == nil && keep {
			both.Add(append(t.padded(i), make([]Cell, len(added))...)...)
		} else if rows == nil {
			alone++
		}
	}
	if alone > 0 {
		both.Notes = append(both.Notes, fmt.Sprintf("Rows left out, with no match in %s: %d.", strings.Join(on, ", "), alone))
	}
	return both, nil
}

// beside returns a table with no rows that has the columns of two, and which of the second's those are.
func (t Table) beside(other Table, keys []string) (both Table, added []int) {
	both = t.emptied(t.Title)
	both.Notes = append(both.Notes, other.Notes...)
	for k, name := range other.Columns {
		isKey := func(key string) bool {
			j, _ := other.index(key)
			return j == k
		}
		if slices.ContainsFunc(keys, isKey) {
			continue
		}
		for n := 2; slices.Contains(both.Columns, name); n++ {
			name = fmt.Sprint(other.Columns[k], " ", n)
		}
		both.Columns, added = append(both.Columns, name), append(added, k)
	}
	return both, added
}
