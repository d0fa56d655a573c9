package store

import (
	"context"
	"fmt"

	"piclab/internal/atomicfile"
	"piclab/sim/dataset"
	"piclab/sim/store/internal/input"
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
		if len(t.Columns) == 0 && len(t.Rows) > 0 {
			t.Columns = numbered(make([]string, len(t.Rows[0])))
		}
		if err := atomicfile.Write(path, []byte(t.CSV())); err != nil {
			return err
		}
		about.Title, about.Notes = t.Title, t.Notes
		return about.writeBeside(path)
	}
	return fmt.Errorf("cannot write %s: for a table, end its name with .csv, .md or .tex", path)
}

// ReadTable reads rows of text and numbers, as [ReadColumns] does, and keeps them all. An empty field
// is an empty cell. A table that [WriteTable] saved gets its title and notes back.
func ReadTable(ctx context.Context, path string, options ...Options) (table.Table, error) {
	var t table.Table
	err := readFile(ctx, path, options, func(r *input.Reader, o Options) {
		r.Reserve(16 * float64(r.Size))
		s := openSheet(r, o)
		t.Columns = rename(r, s.Names, o)
		for fields, ok := s.Next(); ok; fields, ok = s.Next() {
			row := make([]table.Cell, len(fields))
			for i, field := range fields {
				if v, numeric := s.Number(i, field); numeric {
					row[i] = table.Number(v)
				} else {
					row[i] = table.Text(s.Text(field))
				}
			}
			t.Rows = append(t.Rows, row)
		}
	})
	if err != nil {
		return table.Table{}, err
	}
	about, _ := readBeside(path)
	t.Title, t.Notes = about.Title, about.Notes
	return t, nil
}
