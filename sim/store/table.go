package store

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"piclab/internal/atomicfile"
	"piclab/sim/dataset"
	"piclab/sim/store/internal/input"
	"piclab/sim/store/internal/sheet"
	"piclab/sim/table"
)

// A Study is anything that gives a table: a table itself, a sweep, a convergence study or a solver.
type Study interface{ Table() table.Table }

// WriteTable saves a table as .csv, .md or .tex. A .csv file has only the names and the rows: the
// version, title and notes are saved beside it, under its name with ".json" added.
func WriteTable(path string, study Study) error {
	if study == nil {
		return fmt.Errorf("cannot write %s: the table is nil", path)
	}
	t, about := study.Table(), provenanceOf(dataset.About{})
	if solver, ok := study.(dataset.Source); ok {
		about = provenanceOf(solver.Data().About)
	}
	switch extension(path) {
	case ".md":
		return atomicfile.Write(path, fmt.Appendf(nil, "<!-- %v -->\n\n%s", about, t.Markdown()))
	case ".tex":
		return atomicfile.Write(path, fmt.Appendf(nil, "%% %v\n%s", about, t.LaTeX()))
	case ".csv":
		if len(t.Rows) > 0 {
			width := len(slices.MaxFunc(t.Rows, func(a, b []table.Cell) int { return len(a) - len(b) }))
			t.Columns = append(slices.Clip(t.Columns), numbered(make([]string, max(width, len(t.Columns))))[len(t.Columns):]...)
		}
		if err := atomicfile.Write(path, []byte(t.CSV())); err != nil {
			return err
		}
		about.Title, about.Notes = t.Title, t.Notes
		return about.writeBeside(path)
	}
	return fmt.Errorf("cannot write %s: for a table, end its name with .csv, .md or .tex", path)
}

// ReadTable reads the files that [ReadColumns] does, and keeps text too. An empty field is an empty cell, and one
// in quotes that it does not need is text. A table that [WriteTable] saved gets its title and notes back. The
// table's Reading says what each line was taken for.
func ReadTable(ctx context.Context, path string, options ...Options) (table.Table, error) {
	var t table.Table
	err := readFile(ctx, path, options, func(r *input.Reader, o Options) {
		switch {
		case readers()[formatOf(r)] != nil:
			t = tableOf(r, load(r, request{Options: o}).unplaced(r), o)
		case isOwnMarkdown(r):
			t = readMarkdown(r)
			t.Columns = rename(r, t.Columns, o)
		default:
			t = textTable(r, o)
		}
	})
	if err != nil {
		return table.Table{}, err
	}
	return t, nil
}

// cellBytes is the memory that a cell takes, with its text.
const cellBytes = 64

func textTable(r *input.Reader, o Options) (t table.Table) {
	r.Reserve(16 * float64(r.Size))
	s, about := openSheet(r, o)
	t.Title, t.Notes, t.Columns = about.Title, about.Notes, slices.Clone(s.Names)
	if !s.Own() || len(o.Columns) > 0 {
		t.Columns = rename(r, t.Columns, o)
	}
	labels := labelColumns(r, t.Columns, o)
	for fields, ok := s.Next(); ok; fields, ok = s.Next() {
		r.Reserve(cellBytes * float64(len(fields)))
		row := make([]table.Cell, len(fields))
		for i, field := range fields {
			if labels[i] || s.IsLabel(i) {
				row[i] = table.Text(s.Text(field))
			} else {
				row[i] = cellOf(r, s, i, field)
			}
		}
		t.Rows = append(t.Rows, row)
	}
	t.Reading = s.Reading()
	return t
}

func cellOf(r *input.Reader, s *sheet.Sheet, index int, field string) table.Cell {
	v, numeric := s.Number(index, field)
	switch {
	case s.Withheld(field):
		return table.Cell{}
	case !numeric:
		if s.Numeric(index) && !s.Own() && !s.Missing(field) && !sheet.IsFailure(field) {
			r.Warn(s.Line(), "%.40q, in column %d (%s), is text among numbers; if the line is not a row, set Header or Rows in store.Options",
				s.Text(field), index+1, s.Names[index])
		}
		return table.Text(s.Text(field))
	case !s.Own() && s.Labels(index) && field != strconv.FormatFloat(v, 'f', -1, 64): // among labels, 1.10 is not 1.1
		return table.Text(field)
	case len(field) > 1 && field[0] == '0' && strings.Trim(field, "0123456789") == "":
		r.Warn(s.Line(), "%s was read as the number %g; to keep a column as text, set Text in store.Options", field, v)
	}
	return table.Number(v)
}

// tableOf gives a column to each component of each array.
func tableOf(r *input.Reader, c columns, o Options) (t table.Table) {
	c.name(r, o)
	c.warnOfTexts(r)
	if !r.Ok() {
		return t
	}
	n := c.arrays[0].Len()
	for _, a := range c.arrays {
		if a.Len() != n || a.Width > input.MaxColumns {
			r.FailAt(0, "%q has %d items of %d values, and %q has %d items, so they are no table; use store.ReadColumns",
				a.Name, a.Len(), a.Width, c.arrays[0].Name, n)
		}
		r.Reserve(cellBytes * float64(len(a.Values)))
	}
	if !r.Ok() {
		return t
	}
	t.Columns, t.Rows = columnNames(c.arrays, false), make([][]table.Cell, n)
	for i := range t.Rows {
		for _, a := range c.arrays {
			for _, v := range a.Values[i*a.Width:][:a.Width] {
				t.Rows[i] = append(t.Rows[i], table.Number(v))
			}
		}
	}
	return t
}
