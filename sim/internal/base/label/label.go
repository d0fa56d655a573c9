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

// Key is [Fold] with a final unit in brackets dropped too, as in "x (m)" or "x [m]".
func Key(name string) string {
	name = Fold(name)
	if i := strings.IndexAny(name, "(["); i > 0 && strings.ContainsAny(name[len(name)-1:], ")]") {
		return name[:i]
	}
	return name
}
