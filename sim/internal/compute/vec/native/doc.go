// Package native turns a straight-line formula into AVX2 or AVX-512 machine code, at run time.
//
// The formulas come from users' cells, so they cannot be assembled in advance as the other inner
// loops are. A [Builder] records one as a list of values. [Builder.Assemble] keeps them in
// registers, and writes a loop that takes one vector of lanes from start to finish.
package native
