package ticks

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/plot"
)

func labels(marks []plot.Tick) string {
	var all []string
	for _, t := range marks {
		if !t.IsMinor() {
			all = append(all, t.Label)
		}
	}
	return strings.Join(all, " ")
}

func TestLabels(t *testing.T) {
	for want, marks := range map[string][]plot.Tick{
		"−1.0 −0.5 0.0 0.5 1.0":                 Linear(-1, 1, 5),
		"0.99999998 0.99999999 1.00000000":      Linear(0.99999998, 1, 3),
		"0 10^{7} 2×10^{7}":                     Linear(0, 2e7, 3),
		"10^{−12} 10^{−8} 10^{−4} 10^{0}":       Log(1e-12, 1, 3),
		"0.02 0.05 0.1 0.2 0.5":                 Log(0.015, 0.5, 6),
		"10^{1} 10^{2}":                         Log(10, 200, 6),
		"2×10^{−7} 5×10^{−7} 10^{−6}":           Log(1.5e-7, 1.5e-6, 6),
		"0.1 0.2 0.3 0.4":                       Log(0.055, 0.45, 6),
		"−0.0005 0.0000 0.0005":                 Linear(-8e-4, 6e-4, 3),
		"0 2×10^{−5} 4×10^{−5}":                 Linear(0, 5e-5, 3),
		"30 40 50 60":                           Log(25, 64, 6),
		"10^{−3} 10^{−2} 10^{−1} 10^{0} 10^{1}": Log(1e-3, 10, 6),
	} {
		if got := labels(marks); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

// Any range gets at least two labels, and each label reads back as the position of its tick.
func TestLabelsAreTrue(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	plain := strings.NewReplacer("−", "-", "×10^{", "e", "10^{", "1e", "}", "")
	for range 5000 {
		lo := math.Pow(10, 60*random.Float64()-30)
		hi, n := lo*(1+math.Pow(10, 30*random.Float64()-13)), 1+random.IntN(9)
		for _, marks := range [][]plot.Tick{Linear(lo, hi, n), Linear(-hi, -lo, n), Linear(-lo, hi, n), Log(lo, hi, n)} {
			count := 0
			for _, m := range marks {
				if m.IsMinor() {
					continue
				}
				count++
				v, err := strconv.ParseFloat(plain.Replace(m.Label), 64)
				if err != nil || math.Abs(v-m.Value) > 1e-8*(hi-lo) {
					t.Fatalf("from %g to %g, the tick at %g reads %q", lo, hi, m.Value, m.Label)
				}
			}
			if count < 2 || count > 12 {
				t.Fatalf("from %g to %g with n = %d the labels are %q", lo, hi, n, labels(marks))
			}
		}
	}
}
