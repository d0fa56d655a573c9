// Package label matches the names of columns as people write them.
package label

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Fold drops what does not change a name: case, spacing, underscores and Unicode forms.
func Fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || r == '_' || unicode.Is(unicode.Cf, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFKC.String(name))
}

// Matches returns the indices of the names that equal the wanted one. Failing those, it compares by [Fold], and then by [Key].
func Matches(names []string, wanted string) (found []int) {
	for _, form := range []func(string) string{func(s string) string { return s }, strings.TrimSpace, Fold, Key} {
		for i, name := range names {
			if form(name) == form(wanted) {
				found = append(found, i)
			}
		}
		if found != nil {
			break
		}
	}
	return found
}

// Key is [Fold] with a final unit in brackets dropped too, as in "x (m)" or "x [m]", and so is the mark of a comment.
func Key(name string) string {
	name = Fold(name)
	if len(name) > 1 {
		name = strings.TrimPrefix(strings.TrimPrefix(strings.TrimPrefix(name, "#"), "%"), "//")
	}
	if i := strings.IndexAny(name, "(["); i > 0 && strings.ContainsAny(name[len(name)-1:], ")]") {
		return name[:i]
	}
	return name
}
