// Package analysis has the one-line tools of an afternoon with data: evenly spaced values, mapping and masking,
// quantiles, fits with their errors, and power spectra. Gonum's packages floats, stat and mat have the rest.
//
// NaN is a missing value, which statistics and fits pass over. No function changes its arguments. Those that
// return no error panic, as gonum's do, on a mistake in the program, such as two slices of different lengths.
package analysis
