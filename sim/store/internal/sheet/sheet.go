// Package sheet reads rows and columns from text, as spreadsheets, instruments and programs write
// it. It works out the separator, the header and the decimal mark from the first lines.
package sheet

import (
	"strings"

	"piclab/sim/internal/base/csvtext"
	"piclab/sim/store/internal/input"
)

// The most that is looked at before reading starts.
const (
	sampleLines = 500
	sampleBytes = 256 << 10
)

// Options replace guesses, where they are not zero.
type Options struct {
	Separator, Decimal rune
	Skip               int // lines
	// Own says that piclab wrote the file. Unless it has been saved in another form since, its first
	// row is names, and what is quoted is text.
	Own bool
}

// A Sheet gives the rows of a file one by one. Errors are kept by its reader.
type Sheet struct {
	Names      []string // "" for a column that has none
	HeaderLine int      // 0 if there is no header
	Numeric    []bool   // the columns that are mostly numbers in the first lines

	reader   *input.Reader
	splitter splitter
	decimals decimals
	own      bool
	least    int // fields in a row
	row      record
	rows     int
}

// Open finds the layout of a file, for which [input.Reader.Text] has been called.
func Open(r *input.Reader, o Options) *Sheet {
	s := &Sheet{reader: r}
	if o.Decimal != 0 && o.Decimal != '.' && o.Decimal != ',' || o.Separator < 0 || o.Separator > '~' || o.Separator == '"' {
		r.FailAt(0, "the Decimal is %q and the Separator %q; use '.' or ',' for the one, and an ASCII character for the other", o.Decimal, o.Separator)
	}
	var lines []string
	for size := 0; len(lines) < sampleLines && (size < sampleBytes || len(lines) < 4); {
		line, ok := r.Line()
		if !ok {
			break
		}
		if mark, found := strings.CutPrefix(strings.Trim(line, `"`), "sep="); found && r.Number() == 1 && len(mark) == 1 && o.Separator == 0 {
			o.Separator = rune(mark[0]) // Excel's way to name it
		} else if r.Number() > o.Skip {
			lines, size = append(lines, line), size+len(line)
		}
	}
	before := r.Number() - len(lines)
	l := s.choose(lines, before, o)
	if l.run == nil {
		r.FailAt(0, "it has no rows of data in its first %d lines; if they come later, set Skip in store.Options", sampleLines)
	} else if len(l.run[0].fields) > input.MaxColumns {
		r.FailAt(l.run[0].line, "the line has more than the limit of %d columns", input.MaxColumns)
	}
	if !r.Ok() {
		return s
	}
	last := l.run[0].line
	if s.own {
		s.setNames(l.run[0], nil)
	} else {
		last = s.findHeader(l)
	}
	s.Numeric = append(l.numeric(), make([]bool, len(s.Names))...)[:len(s.Names)]
	if s.least = width(s.Names); s.HeaderLine == 0 {
		s.least = len(s.Names)
	}
	s.decimals = decimals{mark: byte(o.Decimal), given: o.Decimal != 0, usual: '.'}
	if l.separator == ';' {
		s.decimals.usual = ','
	}
	for _, rec := range l.run {
		for i := 0; rec.line > last && i < min(len(rec.fields), len(s.Numeric)); i++ {
			if s.Numeric[i] {
				s.decimals.learn(rec.fields[i])
			}
		}
	}
	s.splitter = splitter{separator: l.separator, held: lines, reader: r, line: before}
	for s.splitter.line < last && len(s.splitter.held) > 0 {
		if ahead := s.splitter; !s.splitter.next(&s.row) || s.row.line > last {
			s.splitter = ahead
			break
		}
	}
	return s
}

func (s *Sheet) choose(lines []string, before int, o Options) layout {
	if o == (Options{Own: true}) {
		l := cut(lines, before, ',')
		if len(l.run) > 0 && l.run[0].line == 1 && len(l.run[0].quoted) < len(l.run[0].fields) && !strings.ContainsAny(lines[0], ";\t") {
			s.own = true
			return l
		}
	}
	if o.Separator == 0 {
		return guess(lines, before)
	}
	if l := cut(lines, before, byte(o.Separator)); l.run != nil {
		return l
	}
	return cut(lines, before, none)
}

// Next returns the next row, with a field for each name, until there is none or there is an error.
// The row is good until the next call.
func (s *Sheet) Next() ([]string, bool) {
	r := s.reader
	for r.Ok() && s.splitter.next(&s.row) {
		fields := s.row.fields
		switch s.rows++; {
		case s.row.comment:
			continue
		case s.row.unclosed:
			r.FailAt(s.Line(), "a quote opens here and does not close; the file may be cut short")
		case len(fields) < s.least:
			r.FailAt(s.Line(), "the row has %d fields, and there are %d columns; the file may be cut short%s", len(fields), s.least, s.hint())
		case width(fields) > len(s.Names):
			r.FailAt(s.Line(), "the row has %d fields, and there are %d columns%s", width(fields), len(s.Names), s.hint())
		case s.rows > input.MaxCount:
			r.FailAt(s.Line(), "there are more than the limit of %d rows", input.MaxCount)
		}
		for len(fields) < len(s.Names) {
			fields = append(fields, "")
		}
		return fields[:len(s.Names)], r.Ok()
	}
	return nil, false
}

func (s *Sheet) hint() string {
	if s.HeaderLine > 0 {
		return ""
	}
	return "; if the first lines are not data, set Skip in store.Options"
}

// Line returns the number of the line on which the current row starts.
func (s *Sheet) Line() int { return s.row.line }

// Text reads a field of the current row as a label.
func (s *Sheet) Text(field string) string { return csvtext.Unguard(s.reader.Decode(s.Line(), field)) }
