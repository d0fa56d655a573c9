package sheet

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"piclab/sim/internal/base/csvtext"
)

// A layout is the first lines of a file, as one separator cuts them.
type layout struct {
	separator byte
	records   []record // comments among them
	run       []record // the longest stretch with one number of fields, comments aside
}

func cut(lines []string, before int, separator byte) layout {
	l, s := layout{separator: separator}, splitter{separator: separator, held: lines, line: before}
	var run []record
	numbers, found := false, false // in this run, and in the best
	for rec := (record{}); s.next(&rec); rec = (record{}) {
		number := slices.ContainsFunc(rec.fields, isNumber)
		if separator == blanks && !number {
			rec.fields = joinUnits(rec.fields)
		}
		if l.records = append(l.records, rec); rec.comment {
			continue
		}
		if len(run) > 0 && len(rec.fields) != len(run[0].fields) || separator == none && !number && !Missing(rec.fields[0]) {
			run, numbers = nil, false
		}
		run, numbers = append(run, rec), numbers || number
		if (len(rec.fields) > 1 || separator == none) && (numbers && !found || numbers == found && len(run) > len(l.run)) {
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
			if all++; isNumber(field) {
				count++
			}
		}
	}
	return float64(count) / float64(all)
}

// guess picks the separator that cuts most lines in a row alike. A tie goes to the earlier one, so
// a semicolon or a tab beats a comma, which may be a decimal mark.
func guess(lines []string, before int) (best layout) {
	for _, separator := range []byte{'\t', ';', '|', ',', blanks, none} {
		if l := cut(lines, before, separator); l.beats(best) {
			best = l
		}
	}
	return best
}

func (l layout) beats(best layout) bool {
	own, other := l.numbers(), best.numbers()
	switch {
	case l.run == nil || best.run == nil:
		return l.run != nil
	case (own > 0) != (other > 0): // blanks find numbers within labels too
		return own > 0 && (l.separator != blanks || 2*len(l.run) > len(best.run))
	case l.separator == none && own > 0 && best.run[0].line <= l.run[0].line: // "1,2" is no number just because a later row is short
		return false
	case l.separator == blanks && best.separator == ',' && len(l.run) == len(best.run):
		return own > other
	}
	return len(l.run) > len(best.run)
}

// numeric reports, for each column, whether at least half of what it has below the run's first row is numbers.
func (l layout) numeric() []bool {
	numeric := make([]bool, len(l.run[0].fields))
	for i := range numeric {
		numbers, texts := 0, 0
		for _, rec := range l.run[min(1, len(l.run)-1):] {
			if isNumber(rec.fields[i]) {
				numbers++
			} else if !Missing(rec.fields[i]) {
				texts++
			}
		}
		numeric[i] = numbers > 0 && (numbers >= texts || isNumber(l.run[len(l.run)-1].fields[i]))
	}
	return numeric
}

// census counts a record's numbers and texts in the numeric columns.
func census(rec record, numeric []bool) (numbers, texts int) {
	for i, field := range rec.fields[:min(len(rec.fields), len(numeric))] {
		if numeric[i] && isNumber(field) {
			numbers++
		} else if numeric[i] && !Missing(field) {
			texts++
		}
	}
	return numbers, texts
}

// findHeader sets the columns' names, and returns the line after which the rows start.
func (s *Sheet) findHeader(l layout) (last int) {
	numeric := l.numeric()
	first := slices.IndexFunc(l.records, func(rec record) bool {
		numbers, texts := census(rec, numeric)
		return !rec.comment && numbers > 0 && texts == 0 && (len(rec.fields) == len(numeric) || rec.line > l.run[0].line || allNumbers(rec))
	})
	if first < 0 { // nothing tells names from rows
		s.setNames(l.run[0], nil)
		return l.run[0].line
	}
	data := l.records[first]
	above := slices.DeleteFunc(slices.Clone(l.records[:first]), func(rec record) bool { return rec.comment })
	used := 0 // columns
	for _, rec := range l.run {
		if rec.line >= data.line {
			used = max(used, width(rec.fields))
		}
	}
	// Names stand over numbers. Those that are themselves numbers come second to a row of words.
	for _, wordsOnly := range []bool{true, false} {
		for i, rec := range slices.Backward(above) {
			numbers, texts := census(rec, numeric)
			if texts == 0 || isRule(rec) || wordsOnly && numbers > 0 || width(rec.fields) < min(2, used) || width(rec.fields) > len(numeric) ||
				len(rec.fields) < used && len(rec.fields) != len(numeric) {
				continue
			}
			if i > 0 && len(above[i-1].fields) == len(rec.fields) && width(above[i-1].fields) >= used && areUnits(rec.fields) {
				s.setNames(above[i-1], rec.fields)
			} else {
				s.setNames(rec, nil)
			}
			s.Names = s.Names[:min(len(s.Names), max(used, width(s.Names)))]
			if i+1 < len(above) && isRule(above[i+1]) {
				return above[i+1].line
			}
			return rec.line
		}
	}
	return s.noHeader(l, first, above, used)
}

// noHeader deals with a file that has no plain row of names over its first row of numbers.
func (s *Sheet) noHeader(l layout, first int, above []record, used int) (last int) {
	data := l.records[first]
	if n := len(above); n > 0 && len(above[n-1].fields) != len(data.fields) {
		// Blanks cut a title into words, so only a near miss is taken for a header that does not fit.
		if names := width(above[n-1].fields); names > 1 && (l.separator != blanks || names == used-1 || names == used+1) {
			s.reader.FailAt(above[n-1].line, "the line has %d names, and line %d has %d values; if this is a title, set Skip in store.Options", names, data.line, used)
		}
	}
	counting := len(data.fields) > 1 // as pandas names columns that have no names
	labels := data.fields
	if labels[0] == "" {
		labels = labels[1:]
	}
	for i, field := range labels {
		counting = counting && field == strconv.Itoa(i)
	}
	if counting && len(labels) < len(data.fields) {
		s.setNames(data, nil)
		return data.line
	}
	if first > 0 && l.records[first-1].comment {
		rec := l.records[first-1]
		if len(rec.fields) == 1 && used > 1 {
			rec.fields = joinUnits(strings.Fields(rec.fields[0]))
		}
		if width(rec.fields) == used && !slices.ContainsFunc(rec.fields, isNumber) {
			s.setNames(rec, nil)
		}
	}
	if s.Names == nil {
		if s.Names = make([]string, used); counting {
			s.reader.Warn(data.line, "the line was read as data; if it numbers the columns, set Skip in store.Options")
		}
	}
	for _, rec := range slices.Backward(above) { // rows whose numbers are all missing, unless they are a title
		if len(rec.fields) != len(data.fields) || width(rec.fields) < 2 {
			if s.HeaderLine == 0 {
				s.reader.Warn(rec.line, "the line was passed over as a title, and the columns have no names")
			}
			break
		}
		data = rec
	}
	return data.line - 1
}

// isRule reports whether a record only underlines the names, or says that they have no units.
func isRule(rec record) bool { return strings.Trim(strings.Join(rec.fields, ""), "-=:") == "" }

func allNumbers(rec record) bool {
	return !slices.ContainsFunc(rec.fields, func(field string) bool { return field != "" && !isNumber(field) })
}

// joinUnits keeps "x (m)" one name where blanks part the fields.
func joinUnits(fields []string) (names []string) {
	for _, field := range fields {
		if n := len(names); n > 0 && bracketed.MatchString(field) && !bracketed.MatchString(names[n-1]) {
			names[n-1] += " " + field
		} else {
			names = append(names, field)
		}
	}
	return names
}

var (
	bracketed = regexp.MustCompile(`^[(\[].*[)\]]$`)
	unit      = regexp.MustCompile(`^(|-|%|°[CF]?|K|rad|deg|min|h|[nµμumckMG]?(m|s|g|N|Pa|J|Hz|V|A|W))([/*·^²³].*)?$`)
)

func areUnits(fields []string) bool {
	return !slices.ContainsFunc(fields, func(field string) bool { return !bracketed.MatchString(field) && !unit.MatchString(field) })
}

func (s *Sheet) setNames(header record, units []string) {
	s.HeaderLine, s.Names = header.line, make([]string, len(header.fields))
	for i, name := range header.fields {
		if units != nil && units[i] != "" {
			name = fmt.Sprintf("%s (%s)", name, strings.Trim(units[i], "()[]"))
		}
		s.Names[i] = csvtext.Unguard(s.reader.Decode(header.line, name))
	}
}
