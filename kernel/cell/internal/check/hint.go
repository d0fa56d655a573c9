package check

import (
	"fmt"
	"go/types"
	"regexp"
	"slices"
	"strings"

	"piclab/stdlib"
)

var (
	missingMember = regexp.MustCompile(`^(\pL\w*)\.(\w+) undefined \(type`)
	notFloats     = regexp.MustCompile(`type \[\](u?int\d*|float32)\) as \[\]float64 value in argument`)
	word          = regexp.MustCompile(`\pL[\pL\w]*`)
)

// hint explains the errors that only a notebook can have.
func (c *checker) hint(e types.Error) string {
	if m := missingMember.FindStringSubmatch(e.Msg); m != nil {
		for _, path := range stdlib.Paths(m[1]) {
			if p, err := Import(path); err == nil && p.Scope().Lookup(m[2]) != nil {
				return fmt.Sprintf("\n\tthe variable %s hides the package; import %q gives the name back to the package", m[1], path)
			}
		}
	}
	if notFloats.MatchString(e.Msg) {
		return "\n\tanalysis.Floats converts a slice of any numbers, and a figure's Graph is a Line that takes one"
	}
	if !strings.Contains(e.Msg, "cannot use") && !strings.Contains(e.Msg, "mismatched types") && !strings.Contains(e.Msg, "undefined (type") {
		return ""
	}
	words := word.FindAllString(e.Msg, -1)
	for obj := range c.Env.entities {
		if Kind(obj) == "type" && Kind(c.lookup(obj.Name())) == "type" && c.lookup(obj.Name()) != obj && slices.Contains(words, obj.Name()) {
			return fmt.Sprintf("\n\ttype %s has been redefined; values and functions from before keep the earlier %[1]s until their cells run again", obj.Name())
		}
	}
	return ""
}
