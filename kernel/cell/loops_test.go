package cell_test

import "math"

// This file is compiled into the tests, and is also the source of the cells that they are timed against.

// kick is arithmetic on arrays, as a transfer's loop over particles is.
func kick(x, v []float64) (energy float64) {
	for range 4 {
		for p := range x {
			f := x[p] - math.Floor(x[p]) - 0.5
			v[p] = 0.5*v[p] + weight(f)*math.Sqrt(1+f*f)
			energy += v[p] * v[p] / 2
		}
	}
	return energy
}

func weight(f float64) float64 { return max(0, 0.75-f*f) }
