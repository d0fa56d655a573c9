package table

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"
)

// A Table is a titled grid of cells. All its strings are plain text.
// Rows may be shorter or longer than Columns.
type Table struct {
	Title   string
	Columns []string
	Rows    [][]Cell
	Notes   []string // shown below the rows, one a line
	// Reading says what each line of another program's file was taken for, if the table was read from one. It is not shown.
	Reading string
}

// A Cell is a piece of text or a number.
type Cell struct {
	Text    string  // what is shown, for numbers too
	Value   float64 // the number at full precision, if Numeric
	Numeric bool
}

// Text returns a cell of text.
func Text(s string) Cell { return Cell{Text: s} }

// Number returns a cell that shows a whole number in full, and any other to
// six significant digits.
func Number(v float64) Cell {
	if v == math.Trunc(v) && math.Abs(v) < 1e15 {
		return Cell{Text: strconv.FormatFloat(v, 'f', 0, 64), Value: v, Numeric: true}
	}
	return Rounded(v, 6)
}

// Rounded returns a cell that shows v to the given number of significant digits.
// Trailing zeros are dropped only when the text is exact, so 0.99999999 never
// reads as 1.
func Rounded(v float64, digits int) Cell {
	text := strconv.FormatFloat(v, 'g', digits, 64)
	if back, _ := strconv.ParseFloat(text, 64); back != v && digits > 0 {
		text = strings.Replace(strings.TrimSuffix(fmt.Sprintf("%#.*g", digits, v), "."), ".e", "e", 1)
	}
	return Cell{Text: text, Value: v, Numeric: true}
}

// New returns a table with no rows.
func New(title string, columns ...string) Table {
	return Table{Title: title, Columns: columns}
}

// Add appends a row.
func (t *Table) Add(cells ...Cell) { t.Rows = append(t.Rows, cells) }

// Table returns t, so that a table goes wherever a study goes.
func (t Table) Table() Table { return t }

// String lays the table out as text. Columns that hold a number are aligned to
// the right, and others to the left.
func (t Table) String() string {
	rows := t.Rows
	if len(t.Columns) > 0 {
		head := make([]Cell, len(t.Columns))
		for i, name := range t.Columns {
			head[i] = Text(name)
		}
		rows = append([][]Cell{head}, rows...)
	}
	var width []int
	var right []bool
	for _, row := range rows {
		for i, c := range row {
			if i == len(width) {
				width, right = append(width, 0), append(right, false)
			}
			width[i] = max(width[i], utf8.RuneCountInString(c.Text))
			right[i] = right[i] || c.Numeric
		}
	}
	var lines []string
	if t.Title != "" {
		lines = append(lines, t.Title)
	}
	for _, row := range rows {
		texts := make([]string, len(row))
		for i, c := range row {
			pad := strings.Repeat(" ", width[i]-utf8.RuneCountInString(c.Text))
			if texts[i] = oneLine.Replace(c.Text); right[i] {
				texts[i] = pad + texts[i]
			} else {
				texts[i] += pad
			}
		}
		lines = append(lines, strings.TrimRight(strings.Join(texts, "  "), " "))
	}
	return strings.Join(append(lines, t.Notes...), "\n")
}

var oneLine = strings.NewReplacer("\n", " ", "\r", " ", "\t", " ")
