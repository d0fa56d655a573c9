package table

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// A Summary makes one number of those that a group has in a column.
type Summary struct {
	Name   string // of the result
	Column string
	Of     func(values []float64) float64 // none is missing, and there may be none
}

func summary(kind, column string, least int, of func([]float64) float64) Summary {
	return Summary{kind + " " + column, column, func(values []float64) float64 {
		if len(values) < least {
			return math.NaN()
		}
		return of(values)
	}}
}

// Count is the number of numbers, named like "count error". The other summaries are named likewise.
func Count(column string) Summary {
	return summary("count", column, 0, func(v []float64) float64 { return float64(len(v)) })
}

// Sum adds them up.
func Sum(column string) Summary { return summary("sum", column, 1, floats.SumCompensated) }

// Min is the least.
func Min(column string) Summary { return summary("min", column, 1, floats.Min) }

// Max is the greatest.
func Max(column string) Summary { return summary("max", column, 1, floats.Max) }

// Mean is the arithmetic mean.
func Mean(column string) Summary {
	return summary("mean", column, 1, func(v []float64) float64 { return stat.Mean(v, nil) })
}

// Median is the middle one, or the mean of the middle two.
func Median(column string) Summary {
	return summary("median", column, 1, func(v []float64) float64 {
		v = slices.Sorted(slices.Values(v))
		return v[(len(v)-1)/2]/2 + v[len(v)/2]/2
	})
}

// Std is the standard deviation of a sample, which divides by n − 1.
func Std(column string) Summary {
	return summary("std", column, 2, func(v []float64) float64 { return stat.StdDev(v, nil) })
}

// StdErr is the standard error of the mean: [Std] over √n.
func StdErr(column string) Summary {
	return summary("stderr", column, 2, func(v []float64) float64 { return stat.StdErr(stat.StdDev(v, nil), float64(len(v))) })
}

// Aggregate returns a row for each combination of values in the columns by, in the order in which they first appear,
// with a column for each summary:
//
//	t.Aggregate([]string{"scheme", "cells"}, table.Mean("error"), table.StdErr("error"))
//
// A summary passes over cells that are missing, or are text such as "diverged", and a row whose group is missing is
// left out. Notes count both. With no columns by, the whole table is one group.
func (t Table) Aggregate(by []string, summaries ...Summary) (Table, error) {
	keys, err := t.keys(by)
	if err != nil {
		return Table{}, err
	}
	out := Table{Title: t.Title, Columns: slices.Clone(by), Notes: slices.Clone(t.Notes)}
	var groups [][]int
	places, ungrouped := map[string]int{}, 0
	for i, key := range keys {
		id, ok := identity(key)
		if !ok {
			ungrouped++
			continue
		}
		if _, seen := places[id]; !seen {
			places[id], groups = len(groups), append(groups, nil)
			out.Add(key...)
		}
		groups[places[id]] = append(groups[places[id]], i)
	}
	if ungrouped > 0 {
		out.Notes = append(out.Notes, fmt.Sprintf("Rows left out, with no %s: %d.", strings.Join(by, " or "), ungrouped))
	}
	for _, s := range summaries {
		if err := out.summarise(t, groups, s); err != nil {
			return Table{}, err
		}
	}
	return out, nil
}

// summarise adds a column to a table that has a row for each group of another's rows.
func (t *Table) summarise(from Table, groups [][]int, s Summary) error {
	cells, err := from.column(s.Column)
	if err != nil {
		return err
	}
	if s.Of == nil {
		return fmt.Errorf("the summary %q has no function Of", s.Name)
	}
	skipped, numbers, words := 0, 0, []string(nil)
	for g, rows := range groups {
		var values []float64
		for _, i := range rows {
			c := cells[i]
			if c.Numeric && !c.missing() {
				values = append(values, c.Value)
			} else if !c.missing() && len(words) < 5 && !slices.Contains(words, c.Text) {
				words = append(words, c.Text)
			}
		}
		numbers, skipped = numbers+len(values), skipped+len(rows)-len(values)
		t.Rows[g] = append(t.Rows[g], Number(s.Of(values)))
	}
	if numbers == 0 && words != nil {
		return fmt.Errorf("the column %q has no numbers, only text such as %.40q", s.Column, words[0])
	}
	note := fmt.Sprintf("Values of %s passed over as missing: %d.", s.Column, skipped)
	if words != nil {
		note += fmt.Sprintf(" They include the text %.40q.", words)
	}
	if skipped > 0 && !slices.Contains(t.Notes, note) {
		t.Notes = append(t.Notes, note)
	}
	t.Columns = append(t.Columns, s.Name)
	return nil
}
