// Package content has the forms that a cell's output takes. It imports nothing of piclab, so that packages
// which only pass output along build without the evaluator and its symbols.
package content

import (
	"bytes"
	"encoding/json"
	"strings"
)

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
	// Data always has Plain.
	Data Forms `json:"data"`
	// Metadata holds the size at which to show a PNG. It is never nil.
	Metadata map[string]Size `json:"metadata"`
}

// Forms holds data by MIME type: text and JSON as they are, and anything else in base 64.
type Forms map[string]string

// IsJSON reports whether Jupyter carries a MIME type as a JSON value.
func IsJSON(mime string) bool {
	return mime == "application/json" || strings.HasPrefix(mime, "application/") && strings.HasSuffix(mime, "+json")
}

// IsText reports whether a MIME type is text that is not JSON.
func IsText(mime string) bool {
	return strings.HasPrefix(mime, "text/") || strings.HasSuffix(mime, "+xml") || mime == "application/javascript"
}

// MarshalJSON writes each form as a string, except for those that are JSON.
func (f Forms) MarshalJSON() ([]byte, error) {
	values := map[string]any{}
	for mime, data := range f {
		values[mime] = data
		if IsJSON(mime) {
			values[mime] = json.RawMessage(strings.ToValidUTF8(data, "\uFFFD"))
		}
	}
	var b bytes.Buffer
	e := json.NewEncoder(&b)
	e.SetEscapeHTML(false)
	err := e.Encode(values)
	return b.Bytes(), err
}

// Size is the size of an image on the page, in CSS pixels.
type Size struct {
	Width  int `json:"width"`
	Height int `json:"height"`
}

// Text returns the plain-text form.
func (b Bundle) Text() string { return b.Data[Plain] }
