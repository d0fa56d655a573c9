// Package csvtext spells the fields of the CSV files that piclab writes.
package csvtext

import (
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// AppendNumber appends the shortest text that reads back as v.
func AppendNumber(line []byte, v float64) []byte {
	switch {
	case math.IsInf(v, 1):
		return append(line, "Inf"...)
	case v == math.Trunc(v) && math.Abs(v) < 1e15:
		return strconv.AppendFloat(line, v, 'f', -1, 64)
	}
	return strconv.AppendFloat(line, v, 'g', -1, 64)
}

// AppendText appends a field of text. One that a spreadsheet would run as a formula gets an
// apostrophe in front, and one that looks like a number is quoted.
func AppendText(line []byte, text string) []byte {
	if formula(text) {
		text = "'" + text
	}
	if NeedsQuotes(text) {
		text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return append(line, text...)
}

// NeedsQuotes reports whether a reader could take bare text for a number, a comment or several fields.
func NeedsQuotes(text string) bool {
	_, notNumber := strconv.ParseFloat(text, 64)
	numeral := strings.ContainsAny(text, "0123456789∞") && strings.Trim(text, "0123456789∞+-−–.eEdD '’\u00a0\u202f\u2009()[]") == ""
	comment := strings.HasPrefix(text, "//") || strings.HasPrefix(text, "!") || strings.HasPrefix(text, "<!--")
	return notNumber == nil || numeral || comment ||
		strings.ContainsAny(text, ",;|\t\"\r\n#%`\x1a\uFEFF") || text != strings.TrimSpace(text)
}

// Missing reports whether a field stands for no value.
func Missing(text string) bool {
	text = strings.TrimSpace(text)
	switch strings.ToLower(text) {
	case "na", "n/a", "n.a.", "#n/a", "<na>", "null", "none", "missing":
		return true
	}
	return strings.Trim(text, "-–—") == ""
}

// Unguard takes off the apostrophe that [AppendText] puts on.
func Unguard(text string) string {
	if rest, ok := strings.CutPrefix(text, "'"); ok && formula(rest) {
		return rest
	}
	return text
}

func formula(text string) bool {
	first, _ := utf8.DecodeRuneInString(strings.TrimLeftFunc(text, func(r rune) bool { return r == '\'' || unicode.IsSpace(r) || unicode.IsControl(r) }))
	return strings.ContainsRune("=+-@＝＋－＠", first)
}
