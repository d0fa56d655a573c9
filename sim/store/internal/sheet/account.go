package sheet

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// mostListed is the number of lines that an account quotes. It counts the others.
const mostListed = 1000

// An account says what the lines that are not rows were taken for.
type account struct {
	lines    map[int]entry
	unlisted int
}

type entry struct{ role, text string }

// note records the role of a line, unless it has one.
func (a *account) note(rec record, role string) {
	switch _, known := a.lines[rec.line]; {
	case known:
	case len(a.lines) == mostListed:
		a.unlisted++
	default:
		a.lines[rec.line] = entry{role, strings.TrimSpace(rec.text)}
	}
}

// Reading says how the lines were cut, and what each was taken for. Call it after the last row.
func (s *Sheet) Reading() string {
	if s.own {
		return ""
	}
	separator, special := map[byte]string{
		none: "none", blanks: "blanks", '\t': "tabs", commaSpace: "a comma and a space", pipes: "the bars of Markdown",
	}[s.splitter.separator]
	if !special {
		separator = fmt.Sprintf("%q", s.splitter.separator)
	}
	lines := []string{"separator: " + separator}
	if s.decimals.mark != 0 {
		lines = append(lines, fmt.Sprintf("decimal mark: %q", s.decimals.mark))
	}
	for _, number := range slices.Sorted(maps.Keys(s.account.lines)) {
		e := s.account.lines[number]
		lines = append(lines, fmt.Sprintf("line %d is %s: %.200s", number, e.role, strings.ToValidUTF8(e.text, "?")))
	}
	if s.account.unlisted > 0 {
		lines = append(lines, fmt.Sprintf("%d more lines are not rows", s.account.unlisted))
	}
	if s.rows > 0 {
		lines = append(lines, fmt.Sprintf("rows: %d, from line %d to line %d", s.rows, s.firstLine, s.lastLine))
	}
	return strings.Join(lines, "\n")
}
