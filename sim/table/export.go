package table

import (
	"regexp"
	"slices"
	"strings"

	"piclab/sim/internal/base/csvtext"
)

// squared returns the names and the rows padded to one width, and which columns hold a number.
func (t Table) squared() (rows [][]Cell, numeric []bool) {
	head := make([]Cell, len(t.Columns))
	for i, name := range t.Columns {
		head[i] = Text(name)
	}
	rows = append([][]Cell{head}, t.Rows...)
	numeric = make([]bool, len(slices.MaxFunc(rows, func(a, b []Cell) int { return len(a) - len(b) })))
	for r, row := range rows {
		for i, c := range row {
			numeric[i] = numeric[i] || c.Numeric
		}
		rows[r] = append(slices.Clip(row), make([]Cell, len(numeric)-len(row))...)
	}
	return rows, numeric
}

// CSV returns the columns' names and the rows, with numbers at full precision. Text that a
// spreadsheet would run as a formula gets an apostrophe in front.
func (t Table) CSV() string {
	rows, _ := t.squared()
	if len(t.Columns) == 0 {
		rows = rows[1:]
	}
	var out []byte
	for _, row := range rows {
		for i, c := range row {
			if i > 0 {
				out = append(out, ',')
			}
			if c.Numeric {
				out = csvtext.AppendNumber(out, c.Value)
			} else {
				out = csvtext.AppendText(out, c.Text)
			}
		}
		if len(row) == 1 && row[0] == (Cell{}) { // readers pass over an empty line
			out = append(out, `""`...)
		}
		out = append(out, '\n')
	}
	return string(out)
}

func joined(row []Cell, separator string, spell func(Cell) string) string {
	texts := make([]string, len(row))
	for i, c := range row {
		texts[i] = spell(c)
	}
	return strings.Join(texts, separator)
}

var (
	markdownSign = regexp.MustCompile("[\\\\`*_\\[\\]<>|&$~#]")
	markdownList = regexp.MustCompile(`^(\d*)([-+.)])(\s|$|-)`)
)

func markdown(text string) string {
	return markdownSign.ReplaceAllString(strings.TrimSpace(oneLine.Replace(text)), `\$0`)
}

// Markdown returns the table as it is shown, in the form that GitHub and Jupyter take.
func (t Table) Markdown() string {
	var b strings.Builder
	if title := markdown(t.Title); title != "" {
		b.WriteString("**" + title + "**\n\n")
	}
	rows, numeric := t.squared()
	for r, row := range rows {
		b.WriteString("| " + joined(row, " | ", func(c Cell) string { return markdown(c.Text) }) + " |\n")
		if r == 0 {
			b.WriteString("|" + aligned(numeric, "---|", "--:|") + "\n")
		}
	}
	for _, note := range t.Notes {
		b.WriteString("\n" + markdownList.ReplaceAllString(markdown(note), `$1\$2$3`) + "\n")
	}
	return b.String()
}

func aligned(numeric []bool, left, right string) (marks string) {
	for _, number := range numeric {
		if number {
			marks += right
		} else {
			marks += left
		}
	}
	return marks
}
