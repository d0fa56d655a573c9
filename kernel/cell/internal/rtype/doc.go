// Package rtype makes the run-time types that package reflect cannot: named, recursive and interface
// types, with method tables. To fmt, encoding/json, errors.As or gonum, a cell's type made here is
// like any that the compiler made.
//
// This is the only package that knows how the Go runtime lays out types, goroutines and wait
// groups. Supported tries that knowledge out on the running binary.
package rtype
