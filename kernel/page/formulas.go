package page

import (
	"fmt"
	"html"
	"regexp"
	"strconv"
	"strings"

	"piclab/kernel/internal/mathml"
)

// formula is TeX that has been lifted out of Markdown, as Jupyter does, so that its underscores, bars
// and backslashes are not read as formatting.
type formula struct {
	source string // with its delimiters
	tex    string
	block  bool
}

type formulas []formula

// A placeholder is a formula's index between two characters of the private use area.
var placeholder = regexp.MustCompile("\uF8F0([0-9]+)\uF8F1")

// The first alternatives match what can hide a dollar sign. As in Pandoc, "$5 and $6" is no formula.
var formulaOrCode = regexp.MustCompile("(?s)```.*?```|``.*?``|`[^`\n]*`|" + `\\[\\$]|` +
	`\$\$(.+?)\$\$|` +
	`\\\[(.+?)\\\]|` +
	`(\\begin\{(?:equation|align|gather|multline|eqnarray)\*?\}.*?\\end\{(?:equation|align|gather|multline|eqnarray)\*?\})|` +
	`\\\((.+?)\\\)|` +
	`\$([^\s$\\]|\\.|(?:[^\s$\\]|\\.)(?:[^$\\\n]|\\.|\n[^$\\\n]|\n\\.)*?\n?(?:[^\s$\\]|\\.))\$(\d?)|` +
	"\uF8F0")

// The groups of formulaOrCode.
const (
	lastBlockGroup = 3
	digitGroup     = 6
)

func liftFormulas(markdown string) (string, formulas) {
	var lifted formulas
	return formulaOrCode.ReplaceAllStringFunc(markdown, func(source string) string {
		if source == "\uF8F0" {
			return "\uFFFD"
		}
		groups := formulaOrCode.FindStringSubmatch(source)
		for i := 1; i < digitGroup && groups[digitGroup] == ""; i++ {
			if groups[i] != "" {
				lifted = append(lifted, formula{source, groups[i], i <= lastBlockGroup})
				return fmt.Sprintf("\uF8F0%d\uF8F1", len(lifted)-1)
			}
		}
		return source
	}), lifted
}

func (fs formulas) replace(text string, with func(formula) string) string {
	return placeholder.ReplaceAllStringFunc(text, func(mark string) string {
		// A character reference can spell a placeholder.
		if i, err := strconv.Atoi(strings.Trim(mark, "\uF8F0\uF8F1")); err == nil && i < len(fs) {
			return with(fs[i])
		}
		return mark
	})
}

// sources puts the formulas back as they were written.
func (fs formulas) sources(text string) string {
	return fs.replace(text, func(f formula) string { return f.source })
}

var tagOrText = regexp.MustCompile(`(?s)<code>[^<]*</code>|<[^>]*>|[^<]+`)

// draw puts the formulas into rendered Markdown: as MathML in text, and as source in code and tags.
func (fs formulas) draw(markup string) string {
	return tagOrText.ReplaceAllStringFunc(markup, func(piece string) string {
		if piece[0] == '<' {
			return fs.replace(piece, func(f formula) string { return html.EscapeString(f.source) })
		}
		return fs.replace(piece, formula.draw)
	})
}

func (f formula) draw() string {
	markup, err := mathml.Convert(f.tex, f.block)
	if err != nil {
		return `<code class="tex" title="` + html.EscapeString(err.Error()) + `">` + html.EscapeString(f.source) + "</code>"
	}
	return markup
}
