// Package generic is source for the generic functions of the standard library, which are compiled
// only for the types that a binary happens to use. A cell that calls slices.Max gets SlicesMax,
// instantiated for its own types as its own functions are; the method Load of atomic.Pointer is
// AtomicPointerLoad. Each twin has the type parameters and the signature of its original, with a
// receiver as the first parameter.
package generic

import "embed"

// Source holds the twins.
//
//go:embed slices.go sorted.go maps.go others.go parallel.go
var Source embed.FS
