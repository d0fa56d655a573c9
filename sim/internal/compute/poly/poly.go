// Package poly stores functions on [-1/2, 1/2] as piecewise polynomials. Kernel
// weights, and all that is derived from them, take this form in the hot loops.
package poly

import "math"

// A Table is a list of functions, its rows, on equal pieces of [-1/2, 1/2].
// Each piece is a polynomial in the distance from the piece's centre.
type Table struct {
	Pieces int
	Terms  []int32   // for each row, its degree plus one
	Coef   []float64 // by row, then by falling power, then by piece
	start  []int     // where each row begins in Coef
	width  float64   // of a piece
}

// Rows returns the number of functions.
func (p *Table) Rows() int { return len(p.Terms) }

// Row returns one function's coefficients, by falling power and then by piece.
func (p *Table) Row(row int) []float64 {
	return p.Coef[p.start[row]:][:int(p.Terms[row])*p.Pieces]
}

// Piece returns the piece that holds t, and t's distance from its centre.
func (p *Table) Piece(t float64) (piece int, u float64) {
	if p.Pieces == 1 {
		return 0, t
	}
	n := float64(p.Pieces)
	piece = max(0, min(p.Pieces-1, int((t+0.5)*n)))
	return piece, t - ((float64(piece)+0.5)*p.width - 0.5)
}

// At returns a row's value at t.
func (p *Table) At(row int, t float64) float64 {
	piece, u := p.Piece(t)
	coef, sum := p.Row(row), 0.0
	for i := piece; i < len(coef); i += p.Pieces {
		sum = sum*u + coef[i]
	}
	return sum
}

// Slope returns a row's derivative at t.
func (p *Table) Slope(row int, t float64) float64 {
	piece, u := p.Piece(t)
	coef, sum, slope := p.Row(row), 0.0, 0.0
	for i := piece; i < len(coef); i += p.Pieces {
		sum, slope = sum*u+coef[i], slope*u+sum
	}
	return slope
}

// Constant reports whether a row has the same value everywhere, to rounding.
func (p *Table) Constant(row int) bool {
	coef := p.Row(row)
	for _, c := range coef {
		if math.Abs(c-coef[0]) > 1e-13*math.Abs(coef[0]) {
			return false
		}
	}
	return p.Terms[row] == 1
}

// Scale multiplies a row by k.
func (p *Table) Scale(row int, k float64) {
	coef := p.Row(row)
	for i := range coef {
		coef[i] *= k
	}
}
