// Package piclab carries the source of the packages that cells import, so that an installed binary can
// compile %%native cells against the very code that it was built from.
package piclab

import "embed"

// Source is a Go module with sim, plots, display and widget.
//
//go:embed go.mod go.sum internal plots sim stdlib/display stdlib/widget
var Source embed.FS
