package plain

import (
	"fmt"
	"reflect"

	"gonum.org/v1/gonum/mat"

	"piclab/sim/table"
)

const (
	tableRows     = 100
	tableColumns  = 24
	matrixRows    = 20
	matrixColumns = 12
	cellBytes     = 300
)

// Rows is a table of values of any types.
type Rows struct {
	Headers []string
	Values  [][]any
}

// Table returns an abbreviated table of v, if v is [Rows], a matrix or a list of structs, or has a method Table() table.Table.
func Table(v any) (table.Table, bool) {
	if r := reflect.ValueOf(v); r.Kind() == reflect.Pointer && r.IsNil() {
		return table.Table{}, false
	}
	if rows, ok := v.(Rows); ok {
		return abbreviate(rows.Headers, rows.Values, cell), true
	}
	switch v := Addressed(v).(type) {
	case interface{ Table() table.Table }:
		return shortTable(v.Table()), true
	case mat.Matrix:
		r, c := v.Dims()
		return matrix(r, c, func(i, j int) table.Cell { return table.Number(v.At(i, j)) }), true
	case mat.CMatrix:
		r, c := v.Dims()
		return matrix(r, c, func(i, j int) table.Cell { return cell(v.At(i, j)) }), true
	}
	return structs(reflect.ValueOf(v))
}

func shortTable(whole table.Table) table.Table {
	t := abbreviate(whole.Columns, whole.Rows, func(c table.Cell) table.Cell {
		c.Text = Shorten(c.Text, cellBytes)
		return c
	})
	t.Title = Shorten(whole.Title, cellBytes)
	for _, i := range kept(len(whole.Notes), tableRows) {
		t.Notes = append(t.Notes, pick(whole.Notes, i, stringBytes))
	}
	return t
}

const gap = -1

// kept lists the indices to show out of n: all, or those at each end with a gap between.
func kept(n, limit int) []int {
	edge := min(limit/3, 10)
	var at []int
	for i := 0; i < n; i++ {
		if n > limit && i == edge {
			at, i = append(at, gap), n-edge
		}
		at = append(at, i)
	}
	return at
}

func pick(texts []string, i, limit int) string {
	switch {
	case i == gap:
		return "…"
	case i >= len(texts):
		return ""
	}
	return Shorten(texts[i], limit)
}

func abbreviate[T any](headers []string, rows [][]T, convert func(T) table.Cell) table.Table {
	shown, width := kept(len(rows), tableRows), len(headers)
	for _, i := range shown {
		if i != gap {
			width = max(width, len(rows[i]))
		}
	}
	columns := kept(width, tableColumns)
	t := grid(shown, columns, func(i, j int) table.Cell {
		if j >= len(rows[i]) {
			return table.Cell{}
		}
		return convert(rows[i][j])
	})
	if len(headers) > 0 {
		for _, j := range columns {
			t.Columns = append(t.Columns, pick(headers, j, cellBytes))
		}
	}
	if len(rows) > tableRows || width > tableColumns {
		t.Notes = []string{fmt.Sprintf("Abbreviated from %d × %d.", len(rows), width)}
	}
	return t
}

func grid(rows, columns []int, at func(i, j int) table.Cell) table.Table {
	var t table.Table
	for _, i := range rows {
		row := make([]table.Cell, len(columns))
		for k, j := range columns {
			if i == gap || j == gap {
				row[k] = table.Text("…")
			} else {
				row[k] = at(i, j)
			}
		}
		t.Add(row...)
	}
	return t
}

// matrix heads its rows and columns with their indices.
func matrix(r, c int, at func(i, j int) table.Cell) table.Table {
	rows, columns := kept(r, matrixRows), kept(c, matrixColumns)
	t := grid(rows, columns, at)
	t.Title = fmt.Sprintf("%d × %d matrix", r, c)
	addHeadings(&t, rows, columns, indexLabel)
	return t
}

func cell(x any) table.Cell {
	switch x := x.(type) {
	case nil:
		return table.Cell{}
	case table.Cell:
		x.Text = Shorten(x.Text, cellBytes)
		return x
	case fmt.Formatter, error, fmt.Stringer:
		return table.Text(line(x, cellBytes))
	}
	switch v := reflect.ValueOf(x); {
	case v.CanInt():
		return table.Cell{Text: fmt.Sprint(x), Value: float64(v.Int()), Numeric: true}
	case v.CanUint():
		return table.Cell{Text: fmt.Sprint(x), Value: float64(v.Uint()), Numeric: true}
	case v.CanFloat():
		return table.Number(v.Float())
	case v.CanComplex():
		re, im := table.Number(real(v.Complex())).Text, table.Number(imag(v.Complex())).Text
		if im[0] != '-' && im[0] != '+' {
			im = "+" + im
		}
		return table.Text(re + im + "i")
	}
	return table.Text(line(x, cellBytes))
}
