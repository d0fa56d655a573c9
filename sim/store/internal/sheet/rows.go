package sheet

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"piclab/sim/internal/base/csvtext"
	"piclab/sim/store/internal/input"
)

// Next returns the next row, with a field for each name, until there is none or there is an error.
// The row is good until the next call.
func (s *Sheet) Next() ([]string, bool) {
	r := s.reader
	for r.Ok() && (s.options.Rows == 0 || s.rows < s.options.Rows) && s.splitter.next(&s.row) {
		if role := s.roleOf(s.row); role != "" {
			s.account.note(s.row, role)
			continue
		}
		s.alignRow()
		s.checkRow()
		s.countRow()
		for len(s.row.fields) < len(s.Names) {
			s.row.fields, s.row.quoted = append(s.row.fields, ""), append(s.row.quoted, false)
		}
		return s.row.fields[:len(s.Names)], r.Ok()
	}
	s.finish()
	return nil, false
}

// roleOf says what a record among the rows is, or returns "" for a row.
func (s *Sheet) roleOf(rec record) string {
	switch {
	case s.own:
		return ""
	case rec.line > s.HeaderLine && rec.text == s.header && !allNumbers(rec) && slices.ContainsFunc(s.kinds, func(c column) bool { return c.numeric }):
		s.reader.Warn(rec.line, "the line repeats the names, and was passed over; the rows above and below it are one table")
		return "the names again"
	case rec.mark != "":
		return s.roleOfMarked(rec)
	case len(rec.fields) < len(s.Names) && isRule(rec):
		return "a rule"
	case s.splitter.separator == pipes && !strings.HasPrefix(strings.TrimSpace(rec.text), "|"):
		return "a note"
	case s.isNote(rec):
		s.noteLine = cmp.Or(s.noteLine, rec.line)
		return "a note"
	case s.noteLine > 0:
		s.reader.FailAt(s.noteLine, "the line is not a row, and more follow from line %d; "+
			"to read one part of the file, set Skip or Rows in store.Options", rec.line)
	}
	return ""
}

// isNote reports whether a record is prose below the rows, such as their source. No row, even one cut short, is like that.
func (s *Sheet) isNote(rec record) bool {
	if s.rows == 0 || rec.unclosed || s.noteLine == 0 && len(rec.fields) == len(s.Names) && rec.fields[len(s.Names)-1] != "" {
		return false
	}
	if s.noteLine > 0 {
		return !s.hasShapeOfRow(rec.fields) || s.kinds[0].numeric && !isNumber(rec.fields[0])
	}
	first := rec.fields[0]
	if s.kinds[0].numeric {
		isWord := strings.ContainsFunc(first, unicode.IsLetter) && !isNumber(first) && !s.Missing(first) && !IsFailure(first)
		return isWord && (len(rec.fields) != len(s.Names) || filled(rec.fields) == 1)
	}
	hasNumbers := slices.ContainsFunc(s.kinds, func(c column) bool { return c.numeric })
	return hasNumbers && len(rec.fields) != len(s.Names) && !slices.ContainsFunc(rec.fields, isNumber) &&
		strings.ContainsAny(strings.TrimSpace(rec.text), " :") && (len(rec.fields) == 1 || rec.afterGap)
}

// roleOfMarked decides on a line that starts as a comment does. With the shape of a row it may be one whose label
// starts so, as "#2" does, or a row that someone has commented out.
func (s *Sheet) roleOfMarked(rec record) string {
	const settle = `; to settle it, set Comment in store.Options to %q or "none"`
	if s.options.Comment != "" || rec.mark == "```" {
		return "a comment"
	}
	after := strings.TrimPrefix(strings.TrimLeft(rec.text, " \t"), rec.mark)
	spaced := after == "" || after[0] == ' ' || after[0] == '\t'
	switch {
	case !spaced && (s.kinds[0].worded || !s.kinds[0].numeric) && s.hasShapeOfRow(rec.fields):
		s.reader.Warn(rec.line, "the line was read as a row, though it starts as a comment does"+settle, rec.mark)
		return ""
	case s.hasShapeOfRow(dialect{separator: s.splitter.separator}.fieldsOf(after)) || !s.kinds[0].numeric && s.hasShapeOfRow(rec.fields):
		s.reader.Warn(rec.line, "the line was passed over as a comment, though it has the shape of a row"+settle, rec.mark)
	}
	return "a comment"
}

func (s *Sheet) hasShapeOfRow(fields []string) bool {
	if len(fields) < width(s.Names) || width(fields) > len(s.Names) || width(fields) == 0 {
		return false
	}
	numeric, numbers := 0, 0
	for i, c := range s.kinds {
		if !c.numeric {
			continue
		}
		numeric++
		if i < len(fields) && (isNumber(fields[i]) || s.Missing(fields[i]) || IsFailure(fields[i])) {
			numbers++
		}
	}
	return 2*numbers > numeric || numeric == 0 || s.splitter.separator != blanks && len(fields) > 1 && !s.kinds[0].numeric
}

var word = regexp.MustCompile(`\S+`)

// alignRow fills in the cells that a row leaves blank, if its fields start or end exactly under names.
func (s *Sheet) alignRow() {
	if s.splitter.separator != blanks || len(s.row.fields) >= len(s.Names) || s.splitter.ending == "" {
		return
	}
	names, found := word.FindAllStringIndex(s.header, -1), word.FindAllStringIndex(s.row.text, -1)
	if len(names) != len(s.Names) || len(found) != len(s.row.fields) || !strings.Contains(s.header, "  ") {
		return
	}
	fields := make([]string, len(names))
	for i, at := range found {
		k := slices.IndexFunc(names, func(name []int) bool { return name[0] == at[0] || name[1] == at[1] })
		if k < 0 || fields[k] != "" {
			return
		}
		fields[k] = s.row.fields[i]
	}
	s.reader.Warn(s.Line(), "the row has too few fields, so they were matched to the names by where they stand, and the rest are missing")
	s.row.fields, s.row.quoted = fields, make([]bool, len(fields))
}

func (s *Sheet) checkRow() {
	r, fields := s.reader, s.row.fields
	least, hint := width(s.Names), "; if the table ends above it, set Rows in store.Options"
	if s.HeaderLine == 0 {
		least, hint = len(s.Names), "; if not all the lines are data, set Skip or Rows in store.Options"
	}
	switch {
	case s.row.unclosed:
		r.FailAt(s.Line(), "a quote opens here and does not close; the file may be cut short")
	case len(fields) < least:
		r.FailAt(s.Line(), "the row has %d fields, and there are %d columns; the file may be cut short%s", len(fields), least, hint)
	case width(fields) > len(s.Names):
		r.FailAt(s.Line(), "the row has %d fields, and there are %d columns%s", width(fields), len(s.Names), hint)
	case s.rows == input.MaxCount:
		r.FailAt(s.Line(), "there are more than the limit of %d rows", input.MaxCount)
	}
}

func (s *Sheet) countRow() {
	if s.rows == 0 {
		s.firstLine = s.row.line
		if first := s.row.fields[0]; s.HeaderLine == 0 && s.countLine == 0 && s.options.Header == 0 && s.kinds[0].fraction {
			s.count, _ = strconv.Atoi(first)
		}
	} else if s.row.afterGap && len(s.Names) == 1 {
		s.gaps, s.gapLine = s.gaps+1, cmp.Or(s.gapLine, s.row.line-1)
	}
	s.rows, s.lastLine, s.summaryLine = s.rows+1, s.row.last, 0
	if first := s.row.fields[0]; first != "" && first[0] >= 'A' && !s.own && summary.MatchString(first) {
		s.summaryLine = s.row.line
	}
	if s.row.remark != "" {
		s.account.note(record{line: s.row.line, text: s.row.remark}, "a row that ends in a comment")
	}
}

// finish makes the checks that need the number of rows.
func (s *Sheet) finish() {
	r := s.reader
	if s.noteLine > 0 {
		r.Warn(s.noteLine, "the table ends above this line, and the rest was passed over as notes")
	}
	switch {
	case s.options.Rows > 0:
	case s.countLine > 0 && s.rows < s.count:
		r.FailAt(s.countLine, "the line says that there are %d rows, and there are %d; the file may be cut short; "+
			"if this is not their number, set Skip in store.Options", s.count, s.rows)
	case s.countLine > 0 && s.rows > s.count:
		r.Warn(s.countLine, "the line was passed over as the number of rows, but there are %d", s.rows)
	case s.countLine == 0 && s.count > 1 && s.count == s.rows-1:
		r.Warn(s.firstLine, "the line was read as a row, though it could be the number of rows; if it is, set Skip in store.Options")
	case s.gaps > 0 && s.gaps < s.rows-1:
		r.Warn(s.gapLine, "empty lines were passed over, though in a file of one column they could be missing values")
	case s.summaryLine > 0 && s.rows > 2:
		r.Warn(s.summaryLine, "the last row looks like a summary of the others; to leave it out, set Rows in store.Options to %d", s.rows-1)
	}
}

// Line returns the number of the line on which the current row starts.
func (s *Sheet) Line() int { return s.row.line }

// Text reads a field of the current row as a label.
func (s *Sheet) Text(field string) string { return csvtext.Unguard(s.reader.Decode(s.Line(), field)) }

// Missing reports whether a field stands for no value.
func (s *Sheet) Missing(field string) bool { return csvtext.Missing(field) || s.Withheld(field) }

// Withheld reports whether a field is one of this file's own marks for no value, such as -9999.
func (s *Sheet) Withheld(field string) bool { return slices.Contains(s.missing, field) }
