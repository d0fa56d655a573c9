package sheet

import (
	"slices"
	"strings"

	"piclab/sim/internal/base/csvtext"
)

// A layout is the first lines of a file, as one separator cuts them.
type layout struct {
	dialect
	records []record // comments among them
	run     []record // the longest stretch with one number of fields, comments aside
}

func cut(lines []line, before int, d dialect) layout {
	l, s := layout{dialect: d}, splitter{dialect: d, held: lines, line: before}
	var run []record
	numbers, found := false, false // in this run, and in the best
	for rec := (record{}); s.next(&rec); rec = (record{}) {
		number := slices.ContainsFunc(rec.fields, isNumber)
		l.records = append(l.records, rec)
		if rec.mark != "" {
			continue
		}
		isWord := !number && !csvtext.Missing(rec.fields[0]) && !IsFailure(rec.fields[0])
		if len(run) > 0 && len(rec.fields) != len(run[0].fields) || d.separator == none && isWord {
			run, numbers = nil, false
		}
		run, numbers = append(run, rec), numbers || number
		if (len(rec.fields) > 1 || d.separator == none) && (numbers && !found || numbers == found && len(run) > len(l.run)) {
			l.run, found = run, numbers
		}
	}
	return l
}

// numbers returns the share of the run's fields that are numbers.
func (l layout) numbers() float64 {
	count, all := 0, 1
	for _, rec := range l.run {
		for _, field := range rec.fields {
			all++
			if isNumber(field) {
				count++
			}
		}
	}
	return float64(count) / float64(all)
}

// guess picks the separator that cuts most lines in a row alike. A tie goes to the earlier one, so
// a semicolon or a tab beats a comma, which may be a decimal mark.
func guess(lines []line, before int, marks []string) (best layout) {
	by := func(separator byte) layout { return cut(lines, before, dialect{separator: separator, marks: marks}) }
	if l := by(pipes); l.isMarkdown() {
		return l
	}
	for _, separator := range []byte{'\t', ';', '|', ',', blanks, none} {
		if l := by(separator); l.beats(best) {
			best = l
		}
	}
	if best.separator == ',' || best.separator == blanks {
		if l := by(commaSpace); l.hasDecimalCommas(best) {
			return l
		}
	}
	return best
}

func (l layout) hasStrays() bool {
	return slices.ContainsFunc(l.run, func(rec record) bool { return rec.stray })
}

func (l layout) isMarkdown() bool { return len(l.run) > 1 && 2*len(l.run) > len(l.records)-8 }

func (l layout) beats(best layout) bool {
	own, other := l.numbers(), best.numbers()
	switch {
	case l.run == nil || best.run == nil:
		return l.run != nil
	case best.hasStrays() && !l.hasStrays() && own > 0 && len(l.run) >= len(best.run):
		return true
	case l.separator == blanks && l.run[len(l.run)-1].tuples != nil && len(l.run) >= len(best.run)-1:
		return own > other
	case l.separator == blanks && best.coversAll() && best.run[0].line < l.run[0].line:
		return false // blanks find numbers within labels, but do not fit the names
	case (own > 0) != (other > 0):
		return own > 0 && (l.separator != blanks && l.separator != none || 2*len(l.run) > len(best.run))
	case l.separator == none && own > 0 && best.run[0].line <= l.run[0].line:
		return false // "1,2" is no number just because a later row is short
	case l.separator == blanks && best.separator == ',' && len(l.run) == len(best.run):
		return own > other && !slices.ContainsFunc(l.run[len(l.run)-1].fields, isCutByComma)
	}
	return len(l.run) > len(best.run)
}

// isCutByComma reports whether a field between blanks has a comma that is no decimal mark.
func isCutByComma(field string) bool { return strings.Contains(field, ",") && !isNumber(field) }

// coversAll reports whether the run goes on to the last record, under a first one of words.
func (l layout) coversAll() bool {
	return len(l.run) > 1 && l.run[len(l.run)-1].line == l.records[len(l.records)-1].line &&
		!slices.ContainsFunc(l.run[0].fields, isNumber)
}

// hasDecimalCommas recognises rows such as "0,41, 1,11", unless the names fit the other way to cut them.
func (l layout) hasDecimalCommas(other layout) bool {
	if len(l.run) < len(other.run) || other.separator == ',' && other.coversAll() {
		return false
	}
	found := false
	for _, rec := range l.run {
		if !slices.ContainsFunc(rec.fields, isNumber) {
			continue
		}
		if strings.Count(rec.text, ", ") < width(rec.fields)-1 || slices.Contains(rec.quoted, true) {
			return false
		}
		for _, field := range rec.fields {
			if isCutByComma(field) {
				return false
			}
			found = found || strings.Contains(field, ",")
		}
	}
	return found
}

// A column is what the first lines show of one.
type column struct {
	numeric  bool // it is mostly numbers, or ends in one
	labels   bool // it has a number in quotes that it does not need, so quotes mark text
	fraction bool // it has a number that is not whole
	worded   bool // it has text
	used     bool // it has something in it
}

// allQuoted reports whether a writer has put every field in quotes, so that they say nothing of its type.
func allQuoted(records []record) bool {
	for _, rec := range records {
		for i, field := range rec.fields {
			if !rec.quoted[i] && !csvtext.Missing(field) {
				return false
			}
		}
	}
	return true
}

// body is the run without its first record, which may be names.
func (l layout) body() []record { return l.run[min(1, len(l.run)-1):] }

func (l layout) columns(body []record, quotesAreText bool) []column {
	columns := make([]column, len(l.run[0].fields))
	for i := range columns {
		c := &columns[i]
		c.labels = slices.ContainsFunc(body, func(rec record) bool {
			field := rec.fields[i]
			return rec.quoted[i] && (isPadded(field) || quotesAreText && isNumber(field) && l.endOfField(field) == len(field))
		})
		numbers, texts, endsInNumber := 0, 0, false
		for _, rec := range body {
			field := rec.fields[i]
			c.used = c.used || field != ""
			if isNumber(field) && (!c.labels || !rec.quoted[i]) {
				numbers, endsInNumber = numbers+1, true
				c.fraction = c.fraction || !isWhole(field)
			} else if !csvtext.Missing(field) && !IsFailure(field) {
				texts, endsInNumber = texts+1, false
			}
		}
		c.worded = texts > 0
		c.numeric = numbers > 0 && (numbers >= texts || endsInNumber)
	}
	return columns
}
