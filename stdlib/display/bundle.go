package display

import (
	"maps"
	"slices"
	"strings"
)

// Bundle is one thing in several forms, by MIME type, of which a front end shows the richest that it knows. Each is given
// as it would be in a file: JSON as its text, and a picture or a sound as its bytes.
//
// A type of your own can return one from a method Display() any, to say how its values are shown. That method may also
// return a figure, a table, or any other value.
type Bundle map[string]string

// String returns the form "text/plain", or if there is none, names the others.
func (b Bundle) String() string {
	if text, ok := b["text/plain"]; ok {
		return text
	}
	return "<" + strings.Join(slices.Sorted(maps.Keys(b)), ", ") + ">"
}

// SVG displays a drawing, given as its markup.
func SVG(source string) { Show(Bundle{"image/svg+xml": source}) }

// MIME displays data of any MIME type, such as "image/jpeg" or "application/json". The data are what a file would hold.
func MIME(mimeType string, data []byte) { Show(Bundle{mimeType: string(data)}) }
