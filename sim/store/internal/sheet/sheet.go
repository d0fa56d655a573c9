// Package sheet reads rows and columns from text, as spreadsheets, instruments and programs write it.
//
// From the first lines it works out the separator (layout.go), the names (header.go and conventions.go) and the
// decimal mark (number.go). It then gives the rows one by one (rows.go). Every line that is not empty becomes a row,
// or has an entry in the account (account.go).
package sheet

import (
	"slices"
	"strconv"
	"strings"

	"piclab/sim/internal/base/csvtext"
	"piclab/sim/store/internal/input"
)

// The most that is looked at before reading starts.
const (
	sampleLines = 500
	sampleBytes = 256 << 10
)

// Options replace guesses, where they are not zero. They are described in store.Options.
type Options struct {
	Separator, Decimal        rune
	Skip, Header, Units, Rows int
	Comment                   string
	Missing                   []string
	// Own says that piclab wrote the file. Unless it has been saved in another form since, its first
	// row is names, and what is quoted is text.
	Own bool
}

// A Sheet gives the rows of a file one by one. Errors are kept by its reader.
type Sheet struct {
	Names          []string // "" for a column that has none
	HeaderLine     int      // 0 if there is no header
	NamedByComment bool     // the names may be no more than the words of a remark

	reader        *input.Reader
	options       Options
	splitter      splitter
	kinds         []column
	decimals      decimals
	account       account
	missing       []string // besides the usual words
	own           bool
	sampledAll    bool
	quotesAreText bool
	header        string // the line of the names

	count, countLine    int // what a line above the rows says that their number is
	row                 record
	rows                int
	firstLine, lastLine int // of the rows
	summaryLine         int // of the last row, if it looks like a total
	gaps, gapLine       int // how many times empty lines part the rows of one column, and the first
	noteLine            int // where prose starts below the rows
}

// Open finds the layout of a file, for which [input.Reader.Text] has been called.
func Open(r *input.Reader, o Options) *Sheet {
	s := &Sheet{reader: r, options: o, missing: slices.Clone(o.Missing), account: account{lines: map[int]entry{}}}
	s.checkOptions()
	lines := s.sample()
	before := r.Number() - len(lines)
	s.sampledAll = len(r.Peek(1)) == 0
	l := s.choose(lines, before)
	if l.run == nil {
		r.FailAt(0, "it has no rows of data in its first %d lines; if they come later or look like comments, "+
			"set Skip or Comment in store.Options", sampleLines)
	} else if len(l.run[0].fields) > input.MaxColumns {
		r.FailAt(l.run[0].line, "the line has more than the limit of %d columns", input.MaxColumns)
	}
	if !r.Ok() {
		return s
	}
	s.quotesAreText = s.own || !allQuoted(l.body()) || len(l.run[0].fields) == 1 && !allQuoted(l.run)
	s.kinds = l.columns(l.body(), s.quotesAreText)
	last := l.run[0].last
	if s.own {
		(&head{Sheet: s, used: len(s.kinds)}).setNames(1, l.run[0].fields)
	} else {
		last = s.findHead(l, s.options)
		if first := slices.IndexFunc(l.run, func(rec record) bool { return rec.line > last }); first >= 0 {
			s.kinds = l.columns(l.run[first:], s.quotesAreText)
		}
		s.doubtLayout(l, last)
	}
	if len(s.Names) == 0 {
		r.FailAt(0, "its first rows have nothing in them; set Skip or Header in store.Options")
	}
	s.kinds = append(s.kinds, make([]column, len(s.Names))...)[:len(s.Names)]
	s.learnDecimals(l, last)
	for _, rec := range l.records {
		if rec.line == s.HeaderLine {
			s.header = rec.text
		}
		if rec.line <= last && rec.mark != "" {
			s.account.note(rec, "a comment")
		}
	}
	above := splitter{dialect: l.dialect, held: lines[:last-before], account: &s.account, line: before}
	for above.next(new(record)) {
	}
	s.splitter = splitter{dialect: l.dialect, held: lines[last-before:], reader: r, account: &s.account, line: last}
	return s
}

func (s *Sheet) checkOptions() {
	r, o := s.reader, s.options
	separator := o.Separator == 0 || o.Separator == '\t' || ' ' <= o.Separator && o.Separator <= '~' && o.Separator != '"'
	switch {
	case o.Decimal != 0 && o.Decimal != '.' && o.Decimal != ',' || !separator && (o.Separator < 3 || o.Separator > ' '):
		r.FailAt(0, "the Decimal is %q and the Separator %q; use '.' or ',' for the one, and an ASCII character for the other",
			o.Decimal, o.Separator)
	case o.Rows < 0:
		r.FailAt(0, "Rows is %d; give the number of rows to read, or 0 for all", o.Rows)
	case o.Header > 0 && o.Header <= o.Skip:
		r.FailAt(0, "the Header, line %d, is among the %d lines to Skip; lines count from the start of the file", o.Header, o.Skip)
	case o.Units > 0 && (o.Units <= o.Header || o.Header <= 0):
		r.FailAt(0, "the Units are on line %d, so set Header to the line of the names above them", o.Units)
	}
}

// sample returns the first lines, after those to skip.
func (s *Sheet) sample() (lines []line) {
	r, o := s.reader, &s.options
	most := sampleLines
	if o.Rows > 0 && o.Header != 0 { // so that a longer table below is not taken for this one
		most = min(most, o.Rows+4)
	}
	for size := 0; len(lines) < most && (size < sampleBytes || len(lines) < 4); {
		text, ok := r.Line()
		if !ok {
			break
		}
		mark, found := strings.CutPrefix(strings.Trim(text, `"`), "sep=")
		switch rec := (record{line: r.Number(), text: text}); {
		case found && rec.line == 1 && len(mark) == 1 && mark[0] >= '\t' && o.Separator == 0 && !o.Own: // Excel's way to name it
			o.Separator = rune(mark[0])
			s.account.note(rec, "the separator")
		case rec.line <= max(o.Skip, o.Header-1):
			s.account.note(rec, "skipped")
		case len(lines) == sampleLines/2 && !slices.ContainsFunc(lines, s.isData): // comments may go on for any length
			for i, l := range lines[:len(lines)/2] {
				s.account.note(record{line: rec.line - len(lines) + i, text: l.text}, "a comment")
				size -= len(l.text)
			}
			lines = append(lines[len(lines)/2:], line{text, r.Ending()})
		default:
			lines, size = append(lines, line{text, r.Ending()}), size+len(text)
		}
	}
	return lines
}

func (s *Sheet) isData(l line) bool {
	return s.options.Header > 0 || strings.TrimSpace(l.text) != "" && dialect{marks: s.marks()}.markOf(l.text) == ""
}

func (s *Sheet) marks() []string {
	switch comment := s.options.Comment; comment {
	case "":
		return usualMarks
	case "none":
		return nil
	default:
		return []string{comment}
	}
}

func (s *Sheet) choose(lines []line, before int) layout {
	o := s.options
	if o.Separator == 0 && o.Decimal == 0 && o.Skip == 0 && o.Header == 0 && o.Comment == "" && len(lines) > 0 {
		if l, ok := ownLayout(lines, o.Own); ok {
			s.own = true
			return l
		}
	}
	if o.Separator == 0 {
		return guess(lines, before, s.marks())
	}
	d := dialect{separator: byte(o.Separator), marks: s.marks()}
	if o.Separator == ',' && o.Decimal == ',' && !slices.ContainsFunc(lines, func(l line) bool { return strings.Contains(l.text, `"`) }) {
		d.separator = commaSpace
	}
	if l := cut(lines, before, d); l.run != nil {
		return l
	}
	d.separator = none
	return cut(lines, before, d)
}

// sweepEnding ends the names in the results of piclab sweep, which have no file beside them to say who wrote them.
const sweepEnding = ",random seed,piclab version,point folder"

// ownLayout returns the layout of a file whose names are spelt as piclab spells them.
func ownLayout(lines []line, claimed bool) (layout, bool) {
	if !claimed && !strings.HasSuffix(lines[0].text, sweepEnding) {
		return layout{}, false
	}
	l := cut(lines, 0, dialect{separator: ',', exact: true})
	if len(l.records) == 0 || l.records[0].line != 1 {
		return l, false
	}
	names := l.records[0]
	for i, name := range names.fields {
		_, notNumber := strconv.ParseFloat(name, 64)
		if names.quoted[i] && name != "" && !csvtext.NeedsQuotes(name) || !names.quoted[i] && (notNumber == nil || strings.ContainsAny(name, ";\t|#")) {
			return l, false
		}
	}
	isRagged := func(rec record) bool { return len(rec.fields) != len(names.fields) }
	isEdited := func(rec record) bool { // every row of a sweep ends in a seed, a version and a folder
		n := len(rec.fields)
		return isRagged(rec) || n < 4 || rec.quoted[n-3] || !strings.HasPrefix(rec.fields[n-1], "points")
	}
	l.run = slices.DeleteFunc(slices.Clone(l.records), isRagged)
	return l, claimed || !slices.ContainsFunc(l.records[1:max(len(l.records)-1, 1)], isEdited) && len(l.run) > 1 && !isEdited(l.run[len(l.run)-1])
}

// doubtLayout warns of the unusual ways to cut and to type fields.
func (s *Sheet) doubtLayout(l layout, last int) {
	row := l.run[len(l.run)-1]
	padded := func(rec record) bool {
		return rec.line > last && slices.ContainsFunc(rec.fields[1:], isPadded)
	}
	switch {
	case s.options.Separator != 0:
	case l.separator == commaSpace:
		s.reader.Warn(row.line, "a comma between digits was read as a decimal mark, as in %.40q; "+
			"to settle it, set Separator to ',' and Decimal in store.Options", row.text)
	case l.separator == ',' && s.HeaderLine == 0 && !slices.ContainsFunc(s.kinds, func(c column) bool { return c.fraction || !c.numeric }) &&
		slices.ContainsFunc(l.run, padded):
		s.reader.Warn(row.line, "commas were read as separators, but could be decimal marks; set Separator in store.Options")
	}
	if !s.quotesAreText && row.line > last && !allQuoted(l.run) && slices.ContainsFunc(row.fields, isWhole) {
		s.reader.Warn(row.line, "all the values are in quotes, so numbers in quotes were read as numbers; "+
			"to keep a column as text, set Text in store.Options")
	}
}

// Numeric reports whether a column is mostly numbers in the first lines.
func (s *Sheet) Numeric(index int) bool { return s.kinds[index].numeric }

// Labels reports whether a column is mostly text in the first lines.
func (s *Sheet) Labels(index int) bool { return s.kinds[index].worded && !s.kinds[index].numeric }

// Own reports whether the file is as piclab wrote it.
func (s *Sheet) Own() bool { return s.own }
