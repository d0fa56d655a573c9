// Package cell evaluates notebook cells: each is parsed, checked against the cells before it,
// lowered to the small part of Go that yaegi runs faithfully, and run.
package cell
