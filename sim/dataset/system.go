package dataset

import "fmt"

// An Entry is a number in a sparse matrix. Rows and columns count from 0.
type Entry struct {
	Row, Column int32
	Value       float64
}

// A System is a symmetric linear system, for another solver to try.
type System struct {
	About    About
	Lower    []Entry // those on and below the diagonal, each place once
	Right    []float64
	Solution []float64 // nil if it is not known
}

// String describes the system without listing it.
func (s System) String() string {
	return fmt.Sprintf("symmetric system of %d unknowns, with %d entries in its lower triangle", len(s.Right), len(s.Lower))
}
