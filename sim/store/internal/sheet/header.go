package sheet

// This file decides what the lines above the rows are. It finds the first record that is surely a row: one with
// numbers and no words in the numeric columns. Of the records above that which have the table's width, the names are
// the highest that can be names, so that a row with words in it is not lost. What is above the names is a title,
// and what is below them is units, a rule or rows. A choice that could fairly go the other way gets a warning.

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"piclab/sim/internal/base/csvtext"
)

const (
	settleHeader  = "to settle it, set Header in store.Options to the line of the names, or to store.None"
	doubtfulNames = "the line was taken for the names, though it could be a row; " + settleHeader
)

// A head is the search for the names.
type head struct {
	*Sheet
	layout
	rows  []record // the records that are not comments
	first int      // of those, the first that is surely a row
	used  int      // columns, up to the last that has something in it
}

// A census is what a record has in the numeric columns.
type census struct {
	numbers         []string
	words, failures int
}

func (h *head) census(rec record) (c census) {
	for i, field := range rec.fields[:min(len(rec.fields), len(h.kinds))] {
		switch {
		case !h.kinds[i].numeric || h.Missing(field):
		case isNumber(field) && !h.isLabel(rec, i):
			c.numbers = append(c.numbers, field)
		case IsFailure(field):
			c.failures++
		default:
			c.words++
		}
	}
	return c
}

// isLabel reports whether quotes say that a field is text.
func (h *head) isLabel(rec record, i int) bool {
	return h.quotesAreText && rec.quoted[i] && h.endOfField(rec.fields[i]) == len(rec.fields[i])
}

func allNumbers(rec record) bool {
	return !slices.ContainsFunc(rec.fields, func(field string) bool { return field != "" && !isNumber(field) })
}

// findHead sets the names, and returns the number of the last line before the rows.
func (s *Sheet) findHead(l layout, o Options) (last int) {
	h := &head{Sheet: s, layout: l}
	h.rows = slices.DeleteFunc(slices.Clone(l.records), func(rec record) bool { return rec.mark != "" })
	for i, c := range s.kinds {
		if c.used {
			h.used = i + 1
		}
	}
	switch {
	case o.Header > 0:
		return h.givenNames(o)
	case o.Header < 0:
		s.Names = make([]string, max(1, h.used, width(l.run[0].fields)))
		return h.rows[0].line - 1
	}
	h.findFirstRow()
	isTecplot := slices.ContainsFunc(h.rows[:h.first], func(rec record) bool { return variables.MatchString(rec.text) })
	if at := h.findNames(); at >= 0 && !isTecplot {
		return h.takeNames(at, o.Units)
	}
	return h.withoutNames()
}

func (h *head) givenNames(o Options) (last int) {
	rec := h.records[0]
	if rec.mark != "" {
		h.rows = slices.Insert(h.rows, 0, h.uncommented(rec))
	}
	if rec.line != o.Header || width(h.rows[0].fields) == 0 {
		h.reader.FailAt(o.Header, "the line is empty, so it cannot be the Header")
		return rec.last
	}
	if names := h.refit(h.rows[0]); names != nil {
		h.rows[0].fields = names
	}
	return h.takeNames(0, o.Units)
}

func (h *head) findFirstRow() {
	h.findCount()
	named := h.numericColumns() > 1 && h.census(h.run[0]).words == h.numericColumns() && len(h.run) > 1 && h.run[0].afterGap
	h.first = slices.IndexFunc(h.rows, func(rec record) bool {
		c := h.census(rec)
		inTable := len(rec.fields) == len(h.kinds) || rec.line > h.run[0].line || allNumbers(rec)
		groups := rec.line == h.run[0].line && len(h.run) > 2 && repeats(h.run[1].fields) && h.census(h.run[1]).words == h.used &&
			filled(rec.fields) < h.used
		return len(c.numbers) > 0 && c.words+c.failures == 0 && inTable && !groups && (!named || rec.line >= h.run[0].line)
	})
	if h.first < 0 {
		h.first = 1 + slices.IndexFunc(h.rows, func(rec record) bool { return rec.line >= h.run[0].line })
	}
	for i, rec := range h.rows[:h.first] {
		if names := h.refit(rec); names != nil && !slices.ContainsFunc(names, isNumber) {
			h.rows[i].fields, h.rows[i].quoted = names, make([]bool, len(names))
		}
	}
}

// findCount sets aside a short line of whole numbers above the table, with which many programs say how many rows follow.
func (h *head) findCount() {
	for i, rec := range h.rows {
		fields := rec.fields[:width(rec.fields)]
		if i == 0 && h.countsTheRest(fields) {
			h.reader.Warn(rec.line, "the line was passed over as the number of rows; if it is a row, set Header in store.Options to store.None")
			h.takeCount(0)
			return
		}
		if len(fields) >= h.used && (slices.ContainsFunc(fields, isNumber) || h.separator != blanks || i+1 < len(h.rows)) {
			return
		}
		if len(fields) > 0 && len(rec.fields) < h.used && !slices.ContainsFunc(fields, func(f string) bool { return !isWhole(f) }) {
			h.takeCount(i)
			return
		}
	}
}

func (h *head) takeCount(at int) {
	rec := h.rows[at]
	h.countLine = rec.line
	h.count, _ = strconv.Atoi(rec.fields[0])
	h.account.note(rec, "the number of rows")
	h.rows = slices.Delete(h.rows, at, at+1)
}

// countsTheRest recognises a first line as wide as a row, such as "4096 2", over rows that start with much smaller fractions.
func (h *head) countsTheRest(fields []string) bool {
	if len(fields) != h.used || len(h.rows) < 3 || slices.ContainsFunc(fields, func(f string) bool { return !isWhole(f) }) {
		return false
	}
	count, _ := strconv.Atoi(fields[0])
	margin := 2.0
	if !h.sampledAll {
		margin = 100
	}
	isLarge := func(rec record) bool {
		v, ok := plain(rec.fields[0], '.')
		return !ok || margin*math.Abs(v) > float64(count)
	}
	fits := count == len(h.rows)-1 || !h.sampledAll && count >= len(h.rows)
	return fits && h.kinds[0].fraction && !slices.ContainsFunc(h.rows[1:], isLarge)
}

// fits reports whether a record has the table's width.
func (h *head) fits(rec record) bool {
	return len(rec.fields) == len(h.kinds) || len(rec.fields) >= h.used && width(rec.fields) <= len(h.kinds)
}

// isSparse reports whether a record fills too few columns to name them, as a title that a spreadsheet has padded does.
func (h *head) isSparse(rec record) bool {
	return filled(rec.fields) < 2 && h.used > 1 && (rec.fields[0] != "" || h.used > 2)
}

// couldBeRow reports whether a record has nothing in the numeric columns that a row might not.
func (h *head) couldBeRow(at int) bool {
	rec := h.rows[at]
	if !slices.ContainsFunc(h.kinds, func(c column) bool { return c.numeric }) {
		return at > 0 && h.fits(h.rows[at-1]) && !h.isSparse(h.rows[at-1])
	}
	for i, field := range rec.fields[:min(len(rec.fields), len(h.kinds))] {
		if !h.kinds[i].numeric || h.Missing(field) || IsFailure(field) || isNumber(field) && !h.isLabel(rec, i) {
			continue
		}
		recurs := slices.ContainsFunc(h.run, func(below record) bool {
			return below.line > rec.line && below.fields[i] == field && len(h.census(below).numbers) > 0
		})
		if !recurs {
			return false
		}
	}
	return true
}

// findNames returns the index of the record that has the names, or -1.
func (h *head) findNames() int {
	top := h.first
	for top > 0 && (h.fits(h.rows[top-1]) || isRule(h.rows[top-1])) {
		top--
	}
	names := -1
	for at := top; at < h.first; at++ {
		rec := h.rows[at]
		if isRule(rec) || h.isSparse(rec) || h.couldBeRow(at) || len(h.census(rec).numbers) > 0 {
			continue
		}
		if names >= 0 && !h.displaces(at, names) && !h.isUnderSettings(at, names) {
			if h.isUnderSettings(h.first-1, names) {
				continue
			}
			break
		}
		names = at
	}
	if names >= 0 {
		return names
	}
	// Rows of another width, which will be refused, may part the names from the first good row.
	for at := top - 1; at >= 0 && slices.ContainsFunc(h.rows[at+1].fields, isNumber); at-- {
		if rec := h.rows[at]; h.fits(rec) && !h.isSparse(rec) && h.census(rec).words == h.numericColumns() && at+1 < top {
			return at
		}
	}
	for top < h.first && (isRule(h.rows[top]) || h.isSparse(h.rows[top])) {
		top++
	}
	if top < len(h.rows) && h.hasNumbersForNames(top) {
		return top
	}
	return -1
}

func (h *head) numericColumns() (n int) {
	for _, c := range h.kinds {
		if c.numeric {
			n++
		}
	}
	return n
}

// displaces reports whether a row of words is likelier to be the names than one above it is.
func (h *head) displaces(at, above int) bool {
	rec, upper := h.rows[at], h.rows[above]
	spaced := h.first+1 < len(h.rows) && h.rows[h.first+1].afterGap // every row has a gap before it
	switch {
	case strings.HasSuffix(upper.fields[0], ":") || rec.afterGap && !spaced:
		return true
	case (h.unitsIn(rec) == 1 || h.unitsIn(rec) > 0 && !repeats(upper.fields)) && filled(upper.fields) >= filled(rec.fields):
		return false
	case filled(upper.fields) < filled(rec.fields) && (upper.fields[0] != "" || filled(upper.fields) < filled(rec.fields)-1):
		return true
	case repeats(upper.fields) && at == above+1:
		return true
	}
	// Words under every column are no row of a table that has only numbers.
	return at == above+1 && h.numericColumns() == h.used && !repeats(rec.fields) && h.census(rec).words == h.used
}

// isUnderSettings reports whether a record is the last of words in a table that has only numbers, and those from an
// earlier one down to it are settings such as "rate,100": each starts with a word.
func (h *head) isUnderSettings(at, above int) bool {
	rec := h.rows[at]
	startsAsRow := func(rec record) bool { return isNumber(rec.fields[0]) || h.Missing(rec.fields[0]) }
	return at == h.first-1 && at > above+1 && h.numericColumns() == h.used && h.census(rec).words == h.used && !repeats(rec.fields) &&
		!areUnits(rec.fields) && !slices.ContainsFunc(h.rows[above:at], startsAsRow)
}

// unitsIn returns the share of a record's words that are units, or 0 if it has a number or a label.
func (h *head) unitsIn(rec record) float64 {
	units, all := 0, 0
	for i, field := range rec.fields {
		switch {
		case field == "" || field == "-" || field == "1":
		case isUnit(field):
			units, all = units+1, all+1
		case isNumber(field) || i >= len(h.kinds) || !h.kinds[i].numeric && 2*units < len(rec.fields) && !areUnits(rec.fields[i+1:]):
			return 0
		default:
			all++
		}
	}
	return float64(units) / float64(max(all, 1))
}

func areUnits(fields []string) bool {
	return filled(fields) > 0 && !slices.ContainsFunc(fields, func(field string) bool { return field != "" && !isUnit(field) })
}

// hasNumbersForNames decides on a first record such as "t,16,32" or ",100,400".
func (h *head) hasNumbersForNames(at int) bool {
	rec, below := h.rows[at], h.rows[at+1:]
	c, corner := h.census(rec), rec.fields[0]
	fractions := !slices.ContainsFunc(h.kinds[1:], func(c column) bool { return c.numeric && !c.fraction })
	ordered := len(c.numbers) > 1 && ascending(c.numbers)
	_, namedAbove := h.commentNames(rec.line)
	switch {
	case namedAbove && c.words == 0:
		return false
	case h.separator == ',' && h.used > 2 && h.fits(rec) && counting(rec.fields) && fractions && h.kinds[0].fraction: // of pandas, with no index
	case !h.fits(rec) || h.used < 2 || repeats(rec.fields) || isNumber(corner) && !h.isLabel(rec, 0):
		return false
	case corner == "": // as pandas heads its index
		if slices.ContainsFunc(below, func(row record) bool { return row.fields[0] == "" }) || filled(rec.fields) < h.used-1 {
			return false
		}
		if counting(rec.fields[1:width(rec.fields)]) {
			return true
		}
	case c.failures > 0 && len(c.numbers) > 0:
		return false
	case c.words > 0 && ordered && h.kinds[0].numeric:
		return true
	case c.words == 0 && c.failures == 0 && (!ordered || !fractions):
		return false
	case c.words > 0 && !h.kinds[0].numeric && !ordered && h.couldBeRow(at):
		return false
	}
	h.reader.Warn(rec.line, doubtfulNames)
	return true
}

// takeNames uses a record for the names, with the groups above it and the units below.
func (h *head) takeNames(at, unitsLine int) (last int) {
	rec, above := h.rows[at], h.rows[:at]
	names := rec.fields
	if comment, ok := h.commentNames(rec.line); ok && h.unitsIn(rec) == 1 && unitsLine >= 0 {
		h.rows = slices.Insert(h.rows, at, comment)
		rec, names = comment, comment.fields
	}
	h.account.note(rec, "the names")
	if h.numericColumns() == 0 && slices.ContainsFunc(names, isNumber) {
		h.reader.Warn(rec.line, doubtfulNames)
	}
	for len(above) > 0 {
		upper := above[len(above)-1]
		if h.separator == blanks || len(upper.fields) > len(names) || upper.last+1 != h.rows[len(above)].line ||
			!repeats(upper.fields) && (!repeats(names) || filled(upper.fields) < 2) {
			break
		}
		h.account.note(upper, "the names of groups of columns")
		names, above = withGroups(names, upper.fields), above[:len(above)-1]
	}
	h.passOver(above)
	last = rec.last
	if below := h.rows[at+1:]; repeats(names) && names[0] == "" && len(below) > 2 && h.fits(below[0]) && width(below[1].fields) == 1 {
		h.account.note(below[0], "the second level of the names") // as pandas writes them, over the name of its index
		h.account.note(below[1], "the name of the first column")
		h.setNames(rec.line, append(below[1].fields[:1:1], withGroups(below[0].fields, names)[1:]...))
		return below[1].last
	}
	for i, below := range h.rows[at+1:] {
		share := h.unitsIn(below)
		switch {
		case below.line == unitsLine || unitsLine == 0 && last == rec.last && share > 0 && h.census(below).words > 0:
			if share < 1 && unitsLine == 0 {
				h.reader.Warn(below.line, "the line was taken for units; if it is not, set Header or Units in store.Options")
			}
			h.account.note(below, "the units")
			names = withUnits(names, below.fields)
		case below.line < unitsLine || i < 2 && isRule(below) && (h.separator == pipes) == (i == 0 && h.separator == pipes):
			h.account.note(below, "a rule")
		case i == 0 && names[0] == "" && len(above) < at && width(below.fields) == 1: // pandas puts the name of its index here
			h.account.note(below, "the name of the first column")
			names[0] = below.fields[0]
		default:
			h.doubtRow(at + 1 + i)
			h.setNames(rec.line, names)
			return last
		}
		last = below.last
	}
	h.setNames(rec.line, names)
	return last
}

// doubtRow warns if the first row looks as much like names as the line above it does.
func (h *head) doubtRow(at int) {
	if c := h.census(h.rows[at]); at < h.first && len(c.numbers) == 0 && c.words > 0 && !h.couldBeRow(at) {
		h.reader.Warn(h.rows[at].line, "the line has no numbers, and was read as a row; if it is not, set Header or Units in store.Options")
	}
}

func (h *head) setNames(line int, names []string) {
	h.HeaderLine, h.Names = line, nil
	if n := len(names); h.separator == blanks && n > 1 && !slices.ContainsFunc(names[:n-1], func(s string) bool { return !strings.HasSuffix(s, ",") }) {
		names = strings.Split(strings.Join(names, "\n"), ",\n") // "x, y, z" over columns that blanks part
	}
	for _, name := range names[:min(len(names), max(h.used, width(names)))] {
		h.Names = append(h.Names, csvtext.Unguard(h.reader.Decode(line, name)))
	}
}

// passOver takes records for a title, and warns of those that could be part of a table.
func (h *head) passOver(title []record) {
	const usualLines = 8
	for i, rec := range title {
		if isRule(rec) {
			h.account.note(rec, "a rule")
			continue
		}
		h.account.note(rec, "a title")
		numbers := slices.DeleteFunc(slices.Clone(rec.fields), func(field string) bool { return !isNumber(field) })
		if h.fits(rec) && filled(rec.fields) >= h.used || 2*len(numbers) > filled(rec.fields) || i == usualLines {
			h.reader.Warn(rec.line, "the line was passed over as a title, as were any others above line %d; "+settleHeader,
				title[len(title)-1].last+1)
		}
	}
}

// withoutNames deals with a file that has no plain row of names, and may have them in a comment.
func (h *head) withoutNames() (last int) {
	start := min(h.first, len(h.rows)-1)
	for ; start > 0; start-- {
		if above := h.rows[start-1]; !h.fits(above) || isRule(above) || h.isSparse(above) || tecplot.MatchString(above.text) {
			break
		}
	}
	row, title := h.rows[start], h.rows[:start]
	h.used = max(h.used, min(width(row.fields), len(h.kinds)))
	h.Names = make([]string, h.used)
	for _, comment := range h.commentsAbove(row.line) { // those with the shape of a row are decided among the rows
		bare := h.uncommented(comment)
		if c := h.census(bare); !h.fits(bare) || len(c.numbers) == 0 || c.words > 0 {
			break
		}
		row.line = comment.line
	}
	if h.namesByConvention(row, &title) {
		h.passOver(title)
		return row.line - 1
	}
	title = slices.DeleteFunc(slices.Clone(title), isRule)
	if n := len(title); n > 0 {
		// Blanks cut a title into words, so only a near miss is taken for names that do not fit.
		above := title[n-1]
		names := width(above.fields)
		near := h.separator != blanks || names == h.used-1 || names == h.used+1
		if names > 1 && near && len(above.fields) != len(row.fields) && h.countLine == 0 {
			h.reader.FailAt(above.line, "the line has %d names, and line %d has %d values; if this is a title, set Skip in store.Options",
				names, row.line, h.used)
		}
		h.reader.Warn(above.line, "the line was passed over as a title, and the columns have no names")
	}
	h.passOver(h.rows[:start])
	fields := row.fields[:width(row.fields)]
	whole := len(fields) > 2 && ascending(fields) && !slices.ContainsFunc(h.kinds[:h.used], func(c column) bool { return !c.fraction })
	if whole || len(fields) > 1 && counting(fields) || slices.ContainsFunc(fields, func(f string) bool { return !isNumber(f) && !h.Missing(f) }) {
		h.reader.Warn(row.line, "the line was read as a row, so the columns have no names; "+settleHeader)
	}
	return row.line - 1
}
