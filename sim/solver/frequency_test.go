package solver_test

import (
	"math"
	"testing"

	"piclab/sim/internal/verify/reference"
	"piclab/sim/solver"
)

func TestFrequency(t *testing.T) {
	var times, values []float64
	for time := 3.0; time < 20; time += 0.05 + 0.04*math.Sin(time) {
		times, values = append(times, time), append(values, 7+math.Sin(2*math.Pi*0.43*time)+0.4*math.Cos(9*time))
	}
	reference.Near(t, "frequency", reference.Must(solver.Frequency(times, values)), 0.43, 2e-4)
	for want, signal := range map[string][2][]float64{
		"as many of each": {times, values[1:]}, "rising times": {values, times}, "constant": {times, make([]float64, len(times))}, "two periods": {times, times},
	} {
		_, err := solver.Frequency(signal[0], signal[1])
		reference.Refused(t, err, want)
	}
}
