package plain

import (
	"fmt"
	"reflect"
	"strconv"

	"piclab/sim/table"
)

// Addressed returns a pointer to a copy of v, if v is a struct that has methods only through a pointer, as a mat.Dense does.
// Otherwise it returns v.
func Addressed(v any) any {
	const largestCopy = 1 << 16
	t := reflect.TypeOf(v)
	if t == nil || t.Kind() != reflect.Struct || t.Size() > largestCopy || reflect.PointerTo(t).NumMethod() == t.NumMethod() {
		return v
	}
	p := reflect.New(t)
	p.Elem().Set(reflect.ValueOf(v))
	return p.Interface()
}

// structs returns the table of a slice or an array of structs, or of pointers to them: a row for each, and a column for each
// field. A type that has a text of its own, as time.Time does, keeps that.
func structs(list reflect.Value) (table.Table, bool) {
	if kind := list.Kind(); kind != reflect.Slice && kind != reflect.Array || list.Len() == 0 {
		return table.Table{}, false
	}
	row := list.Type().Elem()
	if hasOwnText(list.Type()) || hasOwnText(row) {
		return table.Table{}, false
	}
	if row.Kind() == reflect.Pointer {
		row = row.Elem()
	}
	if row.Kind() != reflect.Struct || row.NumField() == 0 {
		return table.Table{}, false
	}
	rows, columns := kept(list.Len(), tableRows), kept(row.NumField(), tableColumns)
	t := grid(rows, columns, func(i, j int) table.Cell {
		if s := reflect.Indirect(list.Index(i)); s.IsValid() {
			return fieldCell(s.Field(j))
		}
		return table.Text("<nil>")
	})
	addHeadings(&t, rows, columns, func(j int) string { return row.Field(j).Name })
	if list.Len() > tableRows || row.NumField() > tableColumns {
		t.Notes = []string{fmt.Sprintf("Abbreviated from %d × %d.", list.Len(), row.NumField())}
	}
	return t, true
}

func hasOwnText(t reflect.Type) bool {
	return t.Implements(reflect.TypeFor[fmt.Stringer]()) || t.Implements(reflect.TypeFor[error]()) ||
		t.Implements(reflect.TypeFor[fmt.Formatter]())
}

// fieldCell is cell for a field, which may be unexported.
func fieldCell(v reflect.Value) table.Cell {
	switch {
	case v.CanInterface() && v.Type().Size() <= cellBytes:
		return cell(v.Interface())
	case v.CanInt():
		return cell(v.Int())
	case v.CanUint():
		return cell(v.Uint())
	case v.CanFloat():
		return cell(v.Float())
	case v.CanComplex():
		return cell(v.Complex())
	}
	return table.Text(valueLine(v, cellBytes))
}

func indexLabel(i int) string { return "[" + strconv.Itoa(i) + "]" }

// addHeadings heads a table's rows with their indices, and its columns with their names.
func addHeadings(t *table.Table, rows, columns []int, name func(j int) string) {
	heading := func(i int, label func(int) string) string {
		if i == gap {
			return "…"
		}
		return label(i)
	}
	t.Columns = []string{""}
	for _, j := range columns {
		t.Columns = append(t.Columns, heading(j, name))
	}
	for k, i := range rows {
		t.Rows[k] = append([]table.Cell{table.Text(heading(i, indexLabel))}, t.Rows[k]...)
	}
}
