package store

import (
	"bytes"
	"regexp"
	"strconv"
	"strings"

	"piclab/sim/store/internal/input"
	"piclab/sim/store/internal/sheet"
	"piclab/sim/table"
)

func isOwnMarkdown(r *input.Reader) bool {
	return bytes.HasPrefix(r.Peek(64), []byte(`<!-- {"program":"`+program+`"`))
}

var markdownEscape = regexp.MustCompile(`\\([[:punct:]])`)

// readMarkdown is the inverse of [table.Table.Markdown]. Numbers come back as they were shown. They are in the
// columns that are aligned to the right, so a label such as 007 in any other stays text.
func readMarkdown(r *input.Reader) (t table.Table) {
	r.Line()
	var rule []string
	for line, ok := r.Line(); ok; line, ok = r.Line() {
		fields, text := sheet.MarkdownRow(line), markdownEscape.ReplaceAllString(line, "$1")
		switch isRow := strings.HasPrefix(line, "|"); {
		case strings.TrimSpace(line) == "":
		case !isRow && t.Columns == nil && t.Title == "" && strings.HasPrefix(line, "**"):
			t.Title = strings.TrimSuffix(text[2:], "**")
		case !isRow:
			t.Notes = append(t.Notes, text)
		case t.Columns == nil:
			t.Columns = fields
		case len(fields) != len(t.Columns):
			r.Fail("the row has %d fields, and there are %d columns; the file may be cut short", len(fields), len(t.Columns))
		case rule == nil:
			rule = fields
		default:
			r.Reserve(cellBytes * float64(len(fields)))
			row := make([]table.Cell, len(fields))
			for i, field := range fields {
				row[i] = table.Text(field)
				if v, err := strconv.ParseFloat(field, 64); err == nil && strings.HasSuffix(rule[i], ":") {
					row[i].Value, row[i].Numeric = v, true
				}
			}
			t.Add(row...)
		}
	}
	if rule == nil {
		r.FailAt(0, "it has no table; it may be cut short")
	}
	return t
}
