package plots

import (
	"fmt"
	"slices"
	"strings"
)

// fixed writes v with the given number of decimals, or if that is negative, to four digits at most.
func fixed(v float64, decimals int) string {
	s := fmt.Sprintf("%.*f", decimals, v)
	if decimals < 0 {
		s = fmt.Sprintf("%.4g", v)
	}
	return strings.ReplaceAll(s, "-", "−")
}

// joined puts commas between the parts that are not empty.
func joined(parts ...string) string {
	return strings.Join(slices.DeleteFunc(slices.Clone(parts), func(p string) bool { return p == "" }), ", ")
}

// distinguish takes labels such as "APIC, cubic, 2×2", and separates the parts that they all share
// from the rest of each.
func distinguish(labels []string) (common string, own []string) {
	split := make([][]string, len(labels))
	for i, label := range labels {
		split[i] = parts(label)
	}
	shared := func(part string) bool {
		return !slices.ContainsFunc(split, func(parts []string) bool { return !slices.Contains(parts, part) })
	}
	for _, parts := range split {
		own = append(own, joined(slices.DeleteFunc(slices.Clone(parts), shared)...))
	}
	return joined(slices.DeleteFunc(slices.Clone(split[0]), func(part string) bool { return !shared(part) })...), own
}

// parts splits a label at the commas that are outside brackets.
func parts(label string) []string {
	var all []string
	depth, start := 0, 0
	for i, r := range label {
		switch {
		case strings.ContainsRune("([{", r):
			depth++
		case strings.ContainsRune(")]}", r):
			depth--
		case depth == 0 && strings.HasPrefix(label[i:], ", "):
			all, start = append(all, label[start:i]), i+2
		}
	}
	return append(all, label[start:])
}
