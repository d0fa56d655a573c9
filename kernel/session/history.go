package session

import (
	"regexp"
	"slices"
	"strings"
)

// Entry is a cell that has been run.
type Entry struct {
	Count  int
	Source string
	// Result is the plain text of the cell's value, if it had one.
	Result string
}

// History returns the recorded cells, oldest first. The caller must not change them.
func (s *Session) History() []Entry { return s.history }

// Search returns the entries whose whole source matches a pattern, in which * is any text and ? is
// any character. With unique, only the last of equal sources is kept.
func Search(entries []Entry, pattern string, unique bool) []Entry {
	expr := strings.NewReplacer(`\*`, ".*", `\?`, ".").Replace(regexp.QuoteMeta(pattern))
	re, err := regexp.Compile("(?s)^" + expr + "$")
	if err != nil {
		return nil
	}
	var found []Entry
	seen := map[string]bool{}
	for _, e := range slices.Backward(entries) {
		if re.MatchString(e.Source) && !seen[e.Source] {
			found = append(found, e)
			seen[e.Source] = unique
		}
	}
	slices.Reverse(found)
	return found
}
