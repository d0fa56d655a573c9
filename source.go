// Package piclab carries the source of the packages that cells import, so that an installed binary can
// compile %%native cells against the very code that it was built from.
package piclab

import "embed"

// Source is a Go module with sim, plots and display.
//
//go:embed go.mod go.sum internal plots sim stdlib/display
var Source embed.FS
