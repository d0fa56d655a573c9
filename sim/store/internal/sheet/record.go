package sheet

import (
	"slices"
	"strings"

	"piclab/sim/store/internal/input"
)

// Separators other than these are themselves.
const (
	none       = 0   // the file has one column
	commaSpace = 1   // a comma that is not between two digits, where it is the decimal mark
	pipes      = 2   // a table in Markdown
	blanks     = ' ' // any run of spaces and tabs
)

// A line is one of the file, with the characters that ended it.
type line struct{ text, ending string }

// A record is the fields of a line, or of several that a quoted field joins.
type record struct {
	line, last int    // the numbers of its first and last lines
	text       string // of its first line
	fields     []string
	quoted     []bool // for each field
	tuples     []int  // if numbers were in brackets: the length of each group, with 1 for a number outside any
	mark       string // of a comment, if the line starts with one; it is still part of the first field
	remark     string // a comment after the fields
	afterGap   bool   // an empty line comes before it
	stray      bool   // text follows a closing quote within a field
	unclosed   bool   // a quote is still open at the end
}

// A dialect says how lines are cut.
type dialect struct {
	separator byte
	marks     []string // that start a comment
	exact     bool     // empty rows count, and so do carriage returns within quotes
}

var usualMarks = []string{"#", "%", "//", "!", "@", "```", "<!--"}

// A splitter cuts lines into records: first those that it holds, and then those of a reader, if any.
type splitter struct {
	dialect
	held    []line
	reader  *input.Reader
	account *account // if not nil, it is told of the records that are passed over
	line    int      // the number of the last line taken
	ending  string   // of that line
}

func (s *splitter) take() (text string, ok bool) {
	if len(s.held) > 0 {
		text, s.ending, s.held, ok = s.held[0].text, s.held[0].ending, s.held[1:], true
	} else if s.reader != nil {
		text, ok = s.reader.Line()
		s.ending = s.reader.Ending()
	}
	if ok {
		s.line++
	}
	return text, ok
}

// next fills rec, reusing its memory, with the next record that is not all empty.
func (s *splitter) next(rec *record) bool {
	for gap := false; ; gap = true {
		text, ok := s.take()
		if !ok {
			return false
		}
		*rec = record{line: s.line, text: text, fields: rec.fields[:0], quoted: rec.quoted[:0], mark: s.markOf(text), afterGap: gap}
		if rec.mark != "" { // a quote that a comment leaves open does not take in the next line
			(&splitter{dialect: s.dialect}).split(rec, text)
		} else {
			s.split(rec, text)
		}
		rec.last = s.line
		if width(rec.fields) > 0 || s.exact && text != "" || s.separator == none && rec.quoted[0] {
			return true
		}
		if s.account != nil && strings.TrimSpace(text) != "" {
			s.account.note(*rec, "a row of empty fields")
		}
	}
}

// spreadsheetErrors stand in place of a number, and are no comments.
var spreadsheetErrors = []string{"#N/A", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?", "#NULL!"}

func (d dialect) markOf(text string) string {
	text = strings.TrimLeft(text, " ")
	if d.separator != '\t' {
		text = strings.TrimLeft(text, " \t")
	}
	starts := func(prefix string) bool { return strings.HasPrefix(text, prefix) }
	if i := slices.IndexFunc(d.marks, starts); i >= 0 && !slices.ContainsFunc(spreadsheetErrors, starts) {
		return d.marks[i]
	}
	return ""
}

// fieldsOf cuts one line.
func (d dialect) fieldsOf(text string) []string {
	var rec record
	(&splitter{dialect: d}).split(&rec, text)
	return rec.fields
}

func (s *splitter) split(rec *record, text string) {
	if s.separator == pipes {
		splitPipes(rec, text)
		return
	}
	brackets := !s.exact && (strings.IndexByte(text, '(') >= 0 || strings.IndexByte(text, '[') >= 0)
	for len(rec.fields) <= input.MaxColumns {
		for text != "" && (text[0] == ' ' || text[0] == '\t' && s.separator != '\t') {
			text = text[1:]
		}
		if s.separator == blanks && (text == "" || len(rec.fields) > 0 && rec.mark == "" && s.startsRemark(text)) {
			rec.remark = text
			break
		}
		field, quoted := "", strings.HasPrefix(text, `"`)
		if quoted {
			field, text = s.unquote(rec, text[1:])
		}
		end := s.endOfField(text)
		bare := strings.TrimSpace(text[:end])
		rec.fields, rec.quoted, rec.stray = append(rec.fields, field+bare), append(rec.quoted, quoted), rec.stray || quoted && bare != ""
		if end == len(text) {
			break
		}
		text = text[end+1:]
	}
	if brackets {
		openTuples(rec)
	}
}

// startsRemark reports whether the rest of a row is a comment. A lone % is likelier a unit.
func (d dialect) startsRemark(text string) bool {
	mark := d.markOf(text)
	return mark != "" && (mark != "%" && mark != "@" || len(d.marks) == 1) && strings.HasPrefix(text[len(mark):], " ")
}

func (d dialect) endOfField(text string) int {
	end := -1
	switch d.separator {
	case none:
	case blanks:
		end = strings.IndexAny(text, " \t")
	case commaSpace:
		for i := range len(text) {
			if text[i] == ',' && (i == 0 || i+1 == len(text) || !isDigit(text[i-1]) || !isDigit(text[i+1])) {
				return i
			}
		}
	default:
		end = strings.IndexByte(text, d.separator)
	}
	if end < 0 {
		return len(text)
	}
	return end
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// unquote returns the text up to the closing quote, and what follows that on its line.
func (s *splitter) unquote(rec *record, text string) (field, rest string) {
	var b strings.Builder
	for more := true; more && b.Len() <= input.MaxLine; {
		before, after, found := strings.Cut(text, `"`)
		b.WriteString(before)
		switch {
		case !found && s.exact:
			b.WriteString(s.ending)
			text, more = s.take()
		case !found:
			b.WriteByte('\n')
			text, more = s.take()
		case strings.HasPrefix(after, `"`):
			b.WriteByte('"')
			text = after[1:]
		default:
			return b.String(), after
		}
	}
	rec.unclosed = true
	return b.String(), ""
}

// MarkdownRow returns the fields of a row of a table in Markdown.
func MarkdownRow(text string) []string { return dialect{separator: pipes}.fieldsOf(text) }

// splitPipes cuts a row of a Markdown table, in which a backslash escapes punctuation. Any other line is one field.
func splitPipes(rec *record, text string) {
	text, isRow := strings.CutPrefix(strings.TrimSpace(text), "|")
	var field []byte
	end := func() {
		rec.fields, rec.quoted = append(rec.fields, strings.TrimSpace(string(field))), append(rec.quoted, false)
		field = field[:0]
	}
	for i := 0; i < len(text); i++ {
		switch {
		case text[i] == '\\' && i+1 < len(text) && strings.IndexByte("\\`*_[]<>|&$~#-+.)", text[i+1]) >= 0:
			i++
			field = append(field, text[i])
		case text[i] == '|' && isRow:
			end()
		default:
			field = append(field, text[i])
		}
	}
	if len(field) > 0 {
		end()
	}
}

// openTuples takes the brackets off a row of numbers such as 0.1 (1 2 3), as OpenFOAM and Python print vectors.
// Brackets round one number stay, since they may mean that it is negative.
func openTuples(rec *record) {
	var fields []string
	var tuples []int
	depth, length := 0, 0
	for i, field := range rec.fields {
		opened := strings.TrimLeft(field, "([ ")
		bare := strings.TrimRight(opened, ")] ")
		if rec.quoted[i] || bare != "" && !isNumber(bare) {
			return
		}
		depth += strings.Count(field, "(") + strings.Count(field, "[")
		closing := strings.Count(field, ")") + strings.Count(field, "]")
		if bare != "" || field == "" {
			fields, length = append(fields, bare), length+1
		}
		if closing > 0 && length == 1 {
			return
		}
		if length > 0 && (closing > 0 || depth == 0) {
			tuples, length = append(tuples, length), 0
		}
		depth -= closing
	}
	// An interval such as (0, 1] is a label.
	if depth == 0 && len(tuples) < len(fields) && strings.Count(rec.text, "(") == strings.Count(rec.text, ")") {
		rec.fields, rec.quoted, rec.tuples = fields, rec.quoted[:len(fields)], tuples
	}
}

// width returns the number of fields up to the last that is not empty.
func width(fields []string) int {
	n := len(fields)
	for n > 0 && fields[n-1] == "" {
		n--
	}
	return n
}

// filled returns the number of fields that are not empty.
func filled(fields []string) (n int) {
	for _, field := range fields {
		if field != "" {
			n++
		}
	}
	return n
}

// isRule reports whether a record only draws a line, or opens or closes a list.
func isRule(rec record) bool {
	return !slices.Contains(rec.quoted, true) && strings.Trim(strings.Join(rec.fields, ""), "-=:+|_~()[] ") == ""
}
