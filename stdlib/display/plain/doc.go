// Package plain writes values as text of bounded length, in bounded time. Whatever it leaves out it
// marks with an ellipsis, and a number that it rounds keeps its trailing zeros, so that 1.00000 is
// never taken for 1. Cells do not see this package.
package plain
