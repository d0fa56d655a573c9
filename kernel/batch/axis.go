package batch

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

// Axis is a parameter, and its values as the user typed them.
type Axis struct {
	Name   string
	Values []string
}

// Add gives a parameter more values.
func (r *Request) Add(name string, values ...string) error {
	i := slices.IndexFunc(r.Axes, func(a Axis) bool { return a.Name == name })
	if i < 0 {
		i, r.Axes = len(r.Axes), append(r.Axes, Axis{Name: name})
	}
	a := &r.Axes[i]
	a.Values = append(a.Values, values...)
	seen := map[string]bool{}
	for _, v := range a.Values {
		if seen[v] {
			return fmt.Errorf("%s has the value %q twice", name, v)
		}
		seen[v] = true
	}
	return nil
}

// Split cuts a list of values at the commas that are outside brackets, and changes nothing else.
func Split(list string) (values []string, err error) {
	const cure = "; give such a value by itself, with -p"
	depth, start := 0, 0
	for i := 0; i < len(list) && depth >= 0; i++ {
		switch c := list[i]; {
		case strings.IndexByte("([{", c) >= 0:
			depth++
		case strings.IndexByte(")]}", c) >= 0:
			depth--
		case c == ',' && depth == 0:
			values, start = append(values, list[start:i]), i+1
		}
	}
	switch values = append(values, list[start:]); {
	case depth != 0:
		return nil, errors.New("the brackets do not match" + cure)
	case slices.Contains(values, ""):
		return nil, errors.New("a value is empty" + cure)
	}
	return values, nil
}

// checkText refuses what JSON would change.
func checkText(texts ...string) error {
	for _, text := range texts {
		if !utf8.ValidString(text) {
			return fmt.Errorf("%q is not UTF-8, as the values and paths of a sweep must be", text)
		}
	}
	return nil
}
