package sheet

import (
	"slices"
	"strings"

	"piclab/sim/store/internal/input"
)

// Separators other than these two are themselves.
const (
	blanks = ' ' // any run of spaces and tabs
	none   = 0   // the file has one column
)

// A record is the fields of a line, or of several that a quoted field joins.
type record struct {
	line     int
	fields   []string
	quoted   []int // which of them were in quotes
	comment  bool  // the fields are those after its mark
	unclosed bool  // a quote is still open at the end
}

// A splitter cuts lines into records: first those that it holds, and then those of a reader, if any.
type splitter struct {
	separator byte
	held      []string
	reader    *input.Reader
	line      int // the number of the last line taken
}

func (s *splitter) take() (line string, ok bool) {
	if len(s.held) > 0 {
		line, s.held, ok = s.held[0], s.held[1:], true
	} else if s.reader != nil {
		line, ok = s.reader.Line()
	}
	s.line++
	return line, ok
}

// next fills rec, reusing its memory, with the next record that is not all empty.
func (s *splitter) next(rec *record) bool {
	for {
		line, ok := s.take()
		if !ok {
			return false
		}
		*rec = record{line: s.line, fields: rec.fields[:0], quoted: rec.quoted[:0]}
		if rec.comment = isComment(line); rec.comment {
			alone := splitter{separator: s.separator}
			alone.split(rec, strings.TrimLeft(line, " \t#%"))
		} else {
			s.split(rec, line)
		}
		if width(rec.fields) > 0 {
			return true
		}
	}
}

// isComment takes in Markdown's fences, and passes over the errors that a spreadsheet writes in place of a number.
func isComment(line string) bool {
	line = strings.TrimLeft(line, " ")
	return line != "" && (line[0] == '#' || line[0] == '%' || strings.HasPrefix(line, "```")) &&
		!slices.ContainsFunc([]string{"#N/A", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?"}, func(e string) bool { return strings.HasPrefix(line, e) })
}

func (s *splitter) split(rec *record, line string) {
	for len(rec.fields) <= input.MaxColumns {
		for line != "" && (line[0] == ' ' || line[0] == '\t' && s.separator != '\t') {
			line = line[1:]
		}
		if s.separator == blanks && (line == "" || len(rec.fields) > 0 && strings.HasPrefix(line, "# ")) {
			return
		}
		quoted := ""
		if strings.HasPrefix(line, `"`) {
			rec.quoted = append(rec.quoted, len(rec.fields))
			quoted, line = s.unquote(rec, line[1:])
		}
		end := strings.IndexByte(line, s.separator)
		if s.separator == blanks {
			end = strings.IndexAny(line, " \t")
		}
		if end < 0 {
			rec.fields = append(rec.fields, quoted+strings.TrimSpace(line))
			return
		}
		rec.fields, line = append(rec.fields, quoted+strings.TrimSpace(line[:end])), line[end+1:]
	}
}

// unquote returns the text up to the closing quote, and what follows that on its line.
func (s *splitter) unquote(rec *record, line string) (text, rest string) {
	var b strings.Builder
	for more := true; more && b.Len() <= input.MaxLine; {
		before, after, found := strings.Cut(line, `"`)
		b.WriteString(before)
		switch {
		case !found:
			b.WriteByte('\n')
			line, more = s.take()
		case strings.HasPrefix(after, `"`):
			b.WriteByte('"')
			line = after[1:]
		default:
			return b.String(), after
		}
	}
	rec.unclosed = true
	return b.String(), ""
}

// width returns the number of fields up to the last that is not empty.
func width(fields []string) int {
	n := len(fields)
	for n > 0 && fields[n-1] == "" {
		n--
	}
	return n
}
