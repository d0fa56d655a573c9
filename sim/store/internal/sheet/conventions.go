package sheet

// This file finds names that are not a plain row: those in a comment, and those of OpenFOAM, Tecplot and pandas.

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

var (
	wideGap   = regexp.MustCompile(`\s*\t\s*|\s{2,}`)
	namesLead = regexp.MustCompile(`(?i)^((columns?|fields|names|format)\s*[:=]|fields\s)\s*`)
	variables = regexp.MustCompile(`(?i)^\s*variables\s*=`)
	tecplot   = regexp.MustCompile(`(?i)^\s*(zone\s|\w+\s*=)`)
	group     = regexp.MustCompile(`(\w+)\(([\w ]+ [\w ]+)\)`)
	variable  = regexp.MustCompile(`"[^"]*"|'[^']*'|[^\s,]+`)
	probe     = regexp.MustCompile(`^#\s*Probe\s+(\d+)\s+\(`)
)

// uncommented returns a comment without its mark. The mark stays where it is part of a name, as in "# of cells".
func (h *head) uncommented(rec record) record {
	text := strings.TrimLeft(strings.TrimLeft(rec.text, " \t"), rec.mark+"!")
	isName := h.separator != blanks && (h.endOfField(text) == 0 && len(rec.fields) == len(h.kinds) || strings.HasPrefix(text, " of "))
	if !isName {
		rec.text = namesLead.ReplaceAllString(strings.TrimSpace(text), "")
		rec.fields = dialect{separator: h.separator}.fieldsOf(rec.text)
	}
	rec.quoted = make([]bool, len(rec.fields))
	return rec
}

// refit cuts a line of names in the other ways that people part them, and returns them if they then fit.
func (h *head) refit(rec record) []string {
	mixed := h.separator == '\t' && len(rec.fields) > 1 && filled(rec.fields) == len(rec.fields) // tabs and spaces may both part them
	if width(rec.fields) == h.used || h.separator != blanks && !mixed && len(rec.fields) > 1 || h.used < 2 {
		return nil
	}
	text := strings.TrimSpace(rec.text)
	ways := [][]string{wideGap.Split(text, -1)}
	if h.separator == blanks || mixed || rec.mark != "" {
		ways = append(ways, joinUnits(dialect{separator: blanks}.fieldsOf(text)))
	}
	if inner, ok := strings.CutPrefix(text, `("`); ok { // as Fluent has them
		ways = append(ways, dialect{separator: blanks}.fieldsOf(`"`+strings.TrimSuffix(inner, ")")))
	}
	byCommas := dialect{separator: ','}.fieldsOf(text)
	if !slices.ContainsFunc(byCommas, func(name string) bool { return len(joinUnits(strings.Fields(name))) != 1 }) {
		ways = append(ways, byCommas)
	}
	for _, names := range ways {
		if len(names) == h.used {
			return names
		}
	}
	return nil
}

// commentsAbove returns the comments between a line and the record before it, the nearest first.
func (h *head) commentsAbove(line int) (comments []record) {
	for _, rec := range slices.Backward(h.records) {
		if rec.line >= line || rec.line == h.countLine || rec.mark == "" && isRule(rec) {
			continue
		}
		if rec.mark == "" {
			break
		}
		comments = append(comments, rec)
	}
	return comments
}

// commentNames returns the comment above a line, if it has a name for each column. A comment of units may come between.
func (h *head) commentNames(line int) (names record, ok bool) {
	var units []record
	for _, comment := range h.commentsAbove(line) {
		rec := h.uncommented(comment)
		if refitted := h.refit(rec); refitted != nil {
			rec.fields = refitted
		}
		numbersFirst := len(rec.fields) > 0 && isNumber(rec.fields[0])
		mixed := slices.ContainsFunc(rec.fields, isNumber) && (h.used < 3 || !ascending(rec.fields[1:]))
		switch {
		case isRule(rec) || comment.mark == "```":
			continue
		case width(rec.fields) != h.used || numbersFirst || mixed || strings.HasSuffix(rec.fields[0], ":"):
		case units == nil && areUnits(rec.fields):
			units = append(units, rec)
			continue
		case units != nil:
			h.account.note(units[0], "the units")
			rec.fields = withUnits(rec.fields, units[0].fields)
			return rec, true
		default:
			return rec, true
		}
		break
	}
	if units != nil {
		return units[0], true
	}
	return names, false
}

// namesByConvention names the columns over the first row, if it can. It takes the lines that it uses out of the title.
func (h *head) namesByConvention(row record, title *[]record) bool {
	if h.probeNames(row) || h.tecplotNames(title) || h.indexedNames(title) {
		return true
	}
	rec, ok := h.commentNames(row.line)
	if !ok && row.tuples != nil {
		rec, ok = h.tupleNames(row)
	}
	if ok {
		h.account.note(rec, "the names")
		h.setNames(rec.line, rec.fields)
		h.NamedByComment = true
	}
	return ok
}

// components names the numbers of a scalar, a vector or a tensor, in OpenFOAM's order.
func components(name string, n int) (names []string) {
	suffixes := map[int]string{3: "x y z", 6: "xx xy xz yy yz zz", 9: "xx xy xz yx yy yz zx zy zz"}
	if n == 1 {
		return []string{name}
	}
	for _, suffix := range strings.Fields(suffixes[n]) {
		names = append(names, name+"_"+suffix)
	}
	for k := len(names); k < n; k++ {
		names = append(names, fmt.Sprint(name, "_", k))
	}
	return names
}

// tupleNames uses a comment that has one name for each group in brackets.
func (h *head) tupleNames(row record) (record, bool) {
	comments := h.commentsAbove(row.line)
	if len(comments) == 0 {
		return record{}, false
	}
	rec := h.uncommented(comments[0])
	groups := strings.Fields(group.ReplaceAllStringFunc(rec.text, func(text string) string { // such as "forces(pressure viscous)"
		parts := group.FindStringSubmatch(text)
		return parts[1] + "_" + strings.Join(strings.Fields(parts[2]), " "+parts[1]+"_")
	}))
	if len(rec.fields) == len(row.tuples) && !group.MatchString(rec.text) {
		groups = rec.fields
	}
	if len(groups) != len(row.tuples) {
		return record{}, false
	}
	rec.fields = nil
	for i, name := range groups {
		rec.fields = append(rec.fields, components(name, row.tuples[i])...)
	}
	return rec, true
}

// probeNames reads OpenFOAM's probes, which are listed in comments such as "# Probe 0 (0.5 0.1 0)".
func (h *head) probeNames(row record) bool {
	var probes []string
	comments := h.commentsAbove(row.line)
	for _, rec := range slices.Backward(comments) {
		if number := probe.FindStringSubmatch(rec.text); number != nil {
			probes = append(probes, number[1])
		}
	}
	if words := func(i int) []string { return strings.Fields(comments[i].text) }; len(comments) == 4 && len(words(3)) > 2 &&
		words(3)[1] == "x" && slices.Equal(words(0), []string{"#", "Time"}) { // old releases give rows of x, y and z
		for i := range words(3)[2:] {
			probes = append(probes, fmt.Sprint(i))
		}
	}
	if len(probes) == 0 || h.used < 2 || (h.used-1)%len(probes) != 0 {
		return false
	}
	names := []string{"Time"}
	for _, rec := range comments {
		h.account.note(rec, "the list of probes")
	}
	for _, number := range probes {
		names = append(names, components("probe "+number, (h.used-1)/len(probes))...)
	}
	h.setNames(comments[0].line, names)
	h.missing = append(h.missing, "-1e+300") // the value of a probe that is outside the mesh
	return true
}

// tecplotNames reads a line such as VARIABLES = "x", "y".
func (h *head) tecplotNames(title *[]record) bool {
	at := slices.IndexFunc(*title, func(rec record) bool { return variables.MatchString(rec.text) })
	if at < 0 {
		return false
	}
	var names []string
	for i, rec := range (*title)[at:] {
		if i == 0 || strings.HasPrefix(strings.TrimSpace(rec.text), `"`) {
			names = append(names, variable.FindAllString(variables.ReplaceAllString(rec.text, ""), -1)...)
			h.account.note(rec, "the names")
		} else if strings.Contains(strings.ToUpper(rec.text), "BLOCK") {
			h.reader.FailAt(rec.line, "Tecplot's BLOCK packing is not read; export the zone with POINT packing")
		} else {
			h.account.note(rec, "a title")
		}
	}
	if len(names) != h.used {
		h.reader.FailAt((*title)[at].line, "the line has %d names, and the rows have %d values", len(names), h.used)
	}
	for i, name := range names {
		names[i] = strings.Trim(name, `"'`)
	}
	h.setNames((*title)[at].line, names)
	*title = (*title)[:at]
	return true
}

// indexedNames reads a table as pandas prints it, with no name over the rows' numbers.
func (h *head) indexedNames(title *[]record) bool {
	n := len(*title)
	if n == 0 || h.separator != blanks {
		return false
	}
	rec := (*title)[n-1]
	var index []string
	for _, row := range h.rows[n:] {
		index = append(index, row.fields[0])
	}
	if len(rec.fields) != h.used-1 || !counting(index) || strings.TrimLeft(rec.text, " \t") == rec.text {
		return false
	}
	h.account.note(rec, "the names")
	h.setNames(rec.line, append([]string{""}, rec.fields...))
	*title = (*title)[:n-1]
	return true
}
