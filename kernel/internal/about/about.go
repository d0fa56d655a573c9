// Package about says what piclab is, for kernel specs, kernel_info replies and notebook metadata.
package about

import (
	"runtime"
	"strings"

	"piclab/internal/version"
)

// The kernel's names.
const (
	Name        = "piclab"
	DisplayName = "Go (piclab)"
)

// Banner returns a line that greets a user.
func Banner() string {
	return "piclab " + version.String() + " on " + runtime.Version() + ". Type %help for help."
}

// Language is Jupyter's language_info.
type Language struct {
	CodeMirrorMode string `json:"codemirror_mode"`
	FileExtension  string `json:"file_extension"`
	MIMEType       string `json:"mimetype"`
	Name           string `json:"name"`
	PygmentsLexer  string `json:"pygments_lexer"`
	Version        string `json:"version"`
}

// Go describes the language of cells.
func Go() Language {
	return Language{"go", ".go", "text/x-go", "go", "go", strings.TrimPrefix(runtime.Version(), "go")}
}
