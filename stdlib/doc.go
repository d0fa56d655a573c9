// Package stdlib is what cells can import: the Go standard library, gonum, gonum/plot and piclab's
// own packages. For each it holds the compiled symbols, the type information and the doc comments,
// so that a cell is checked, completed and run with no Go toolchain.
//
// Compiled generic code cannot be instantiated at run time; package generic has source for it.
package stdlib

//go:generate go run ./internal/gen
