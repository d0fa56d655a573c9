//go:build !linux

package memory

// Huge returns n zeros. On Linux it asks that they lie in huge pages.
func Huge(n int) []float64 { return make([]float64, n) }
