package display

import (
	"fmt"
	"os"

	"piclab/stdlib/display/plain"
	"piclab/stdlib/display/sink"
)

// Show displays each value as if it were a cell's final expression.
func Show(values ...any) {
	for _, v := range values {
		report(sink.Current().Show("", v))
	}
}

// Markdown displays formatted text. Mathematics goes between dollar signs.
func Markdown(source string) { Show(sink.Markdown(source)) }

// LaTeX displays a formula. The dollar signs round it may be left out.
func LaTeX(source string) { Show(sink.LaTeX(source)) }

// HTML displays markup as it stands, with nothing escaped.
func HTML(source string) { Show(sink.HTML(source)) }

// Table displays rows of values of any types under the headers, which may be nil.
// Strings are shown as text, never as markup.
func Table(headers []string, rows [][]any) { Show(plain.Rows{Headers: headers, Values: rows}) }

// Clear removes what the cell has shown so far. The old output stays until the next arrives,
// so that an animation does not flicker.
func Clear() { sink.Current().Clear(true) }

// ClearNow removes what the cell has shown so far, without waiting for new output.
func ClearNow() { sink.Current().Clear(false) }

func report(err error) {
	if err != nil {
		fmt.Fprintln(os.Stderr, "display:", err)
	}
}
