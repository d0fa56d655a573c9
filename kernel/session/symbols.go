package session

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"

	"piclab/kernel/cell"
	"piclab/kernel/internal/mathml"
)

// symbolName matches the start of a TeX name at the end of some text, unless its backslash is itself escaped.
var symbolName = regexp.MustCompile(`(?:^|[^\\])(\\(?:[A-Za-z]+|[_^].))$`)

var symbols = sync.OnceValue(func() map[string]string {
	all := mathml.Characters()
	for prefix, forms := range map[string][2]string{
		`\^`: {"0123456789+-inT", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁱⁿᵀ"},
		`\_`: {"0123456789+-aehijklmnoprstuvx", "₀₁₂₃₄₅₆₇₈₉₊₋ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ"},
	} {
		for i, script := range []rune(forms[1]) {
			all[prefix+forms[0][i:i+1]] = string(script)
		}
	}
	return all
})

// completeSymbol turns \alpha into α. The start of several names is completed to those names.
func completeSymbol(src string, offset int) cell.Completion {
	m := symbolName.FindStringSubmatch(src[strings.LastIndexByte(src[:offset], '\n')+1 : offset])
	if m == nil {
		return cell.Completion{}
	}
	typed := m[1]
	names := []string{typed}
	if symbols()[typed] == "" {
		names = slices.DeleteFunc(slices.Sorted(maps.Keys(symbols())), func(name string) bool { return !strings.HasPrefix(name, typed) })
	}
	c := cell.Completion{Start: offset - len(typed), End: offset}
	for _, name := range names {
		match := cell.Match{Text: name, Kind: "symbol", Signature: symbols()[name]}
		if len(names) == 1 {
			match.Text = symbols()[name]
		}
		c.Matches = append(c.Matches, match)
	}
	return c
}
