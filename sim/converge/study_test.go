package converge_test

import (
	"fmt"
	"math"
	"testing"

	"piclab/sim/converge"
	"piclab/sim/internal/verify/reference"
)

func ExampleNew() {
	study, _ := converge.New("my solver", []int{10, 20, 40}, converge.Series{Norm: "L2", Errors: []float64{0.08, 0.04, 0.005}})
	fmt.Println(study)
	fmt.Println(study.Order("L1"))
	// Output:
	// my solver
	//        cells          L2
	//           10  8.0000e-02
	//           20  4.0000e-02
	//           40  5.0000e-03
	// fitted order        2.00
	//  finest pair        3.00
	// NaN
}

func TestFit(t *testing.T) {
	study := reference.Must(converge.New("", []int{3, 10, 50},
		converge.Series{Norm: "power", Errors: []float64{7 / math.Pow(3, 1.5), 7 / math.Pow(10, 1.5), 7 / math.Pow(50, 1.5)}},
		converge.Series{Norm: "exact", Errors: []float64{1, 1, 0}}))
	order, constant := study.Fit("power")
	reference.Near(t, "order", order, 1.5, 1e-13)
	reference.Near(t, "constant", constant, 7, 1e-12)
	if !math.IsNaN(study.Order("exact")) {
		t.Error("an error of zero has an order")
	}
}

func TestRefusals(t *testing.T) {
	ok := converge.Series{Norm: "e", Errors: []float64{2, 1}}
	for _, cells := range [][]int{nil, {8}, {0, 8}, {8, 8}, {16, 8}} {
		_, err := converge.New("", cells, ok)
		reference.Refused(t, err, "rising order")
	}
	for want, series := range map[string][]converge.Series{
		"no errors": nil, "two series": {ok, ok}, "1 errors for 2": {{Errors: []float64{1}}}, "NaN at 16": {{Errors: []float64{1, math.NaN()}}},
	} {
		_, err := converge.New("", []int{8, 16}, series...)
		reference.Refused(t, err, want)
	}
}
