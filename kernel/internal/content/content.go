// Package content has the forms that a cell's output takes. It imports nothing, so that packages
// which only pass output along build without the evaluator and its symbols.
package content

// Stream names an output stream.
type Stream string

// The streams, named as Jupyter names them.
const (
	Stdout Stream = "stdout"
	Stderr Stream = "stderr"
)

// Plain is the MIME type that every Bundle has.
const Plain = "text/plain"

// Bundle is a value in each form that suits it. It marshals as the data and metadata of a Jupyter
// message or a notebook's output.
type Bundle struct {
	// Data holds the forms by MIME type, and always has Plain. PNG is in base 64.
	Data map[string]string `json:"data"`
	// Metadata holds the size at which to show a PNG. It is never nil.
	Metadata map[string]Size `json:"metadata"`
}

// Size is the size of an image on the page, in CSS pixels.
type Size struct {
	Width  int `json:"width"`
	Height int `json:"height"`
}

// Text returns the plain-text form.
func (b Bundle) Text() string { return b.Data[Plain] }
