package bslqb_test

import (
	"context"
	"fmt"
	"math"
	"testing"

	"piclab/sim/bslqb"
	"piclab/sim/internal/verify/reference"
)

var near, refused = reference.Near, reference.Refused

func ExampleBurgers() {
	for _, method := range []bslqb.Method{bslqb.Backward(1), bslqb.Explicit(1)} {
		result, err := bslqb.Burgers(context.Background(), bslqb.BurgersSetup{Method: method}, 32, 64)
		if err != nil {
			panic(err)
		}
		fmt.Printf("%v: order %.1f\n", method, result.Study.Order(bslqb.Linf))
	}
	// Output:
	// BSLQB, λ = 1: order 2.0
	// SL, λ = 1: order 1.0
}

func TestBurgersMatchesTheReference(t *testing.T) {
	for key, method := range map[string]bslqb.Method{
		"BSL_lambda=1": bslqb.Backward(1), "BSL_lambda=1-2.95dx": bslqb.Backward(1).Less(2.95), "BSL_lambda=2.95dx_as_printed": bslqb.Backward(0).Less(-2.95),
		"BSL_lambda=0": bslqb.Backward(0), "SL_lambda=1": bslqb.Explicit(1), "SL_lambda=0": bslqb.Explicit(0),
	} {
		study := reference.Must(bslqb.Burgers(t.Context(), bslqb.BurgersSetup{Method: method}, reference.Get[[]int](t, "bslqb", key, "N")...)).Study
		for i, want := range reference.Get[[]float64](t, "bslqb", key, "Linf") {
			near(t, key, study.Errors(bslqb.Linf)[i]/want, 1, 1e-6)
		}
		near(t, key+" order", study.Order(bslqb.Linf), reference.Get[float64](t, "bslqb", key, "order"), 1e-6)
	}
}

func TestBurgersAtCFL4AndIn3D(t *testing.T) {
	for dim, cells := range map[int][]int{2: {32, 64}, 3: {12, 24}} {
		r := reference.Must(bslqb.Burgers(t.Context(), bslqb.BurgersSetup{Method: bslqb.Backward(1), DtPerDx: 3.2, Dim: dim}, cells...))
		if order := r.Study.Order(bslqb.Linf); !(order > 1.8) || r.CFL < 4 || r.Newton.Fallbacks > 0 || r.Newton.Most > 4 || r.Newton.Mean() < 1 {
			t.Errorf("%dD: order %g at CFL %g, with %+v", dim, order, r.CFL, r.Newton)
		}
	}
}

func TestBurgersRefusals(t *testing.T) {
	good := bslqb.Backward(1)
	for want, setup := range map[string]bslqb.BurgersSetup{
		"no Advection":    {},
		"λ is 1.01":       {Method: bslqb.Backward(1.01)},
		"λ is 1 - 9/8":    {Method: good.Less(9)},
		"no particles":    {Method: good.NarrowBand(4)},
		"DtPerDx is NaN":  {Method: good, DtPerDx: math.NaN()},
		"Dim is 1; use 2": {Method: good, Dim: 1},
	} {
		_, err := bslqb.Burgers(t.Context(), setup, 8, 16)
		refused(t, err, want)
	}
	_, err := bslqb.Burgers(t.Context(), bslqb.BurgersSetup{Method: good}, 8, 1<<24)
	refused(t, err, "memory")
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = bslqb.Burgers(cancelled, bslqb.BurgersSetup{Method: bslqb.Explicit(0)}, 8, 16)
	refused(t, err, "canceled")
}
