package spline_test

import (
	"fmt"
	"math"
	"testing"

	"piclab/sim/internal/verify/reference"
	"piclab/sim/spline"
)

func ExampleFunc() {
	quartic, err := spline.Func(2.5, func(x float64) float64 {
		p := func(knot float64) float64 { return math.Pow(max(0, knot-x), 4) }
		return (p(2.5) - 5*p(1.5) + 10*p(0.5)) / 24
	})
	fmt.Printf("%d nodes, N(0) = %.6f, D = %.6f, %v\n", quartic.Width(), quartic.Weight(0), quartic.Inertia(0.3), err)

	_, err = spline.Func(1, func(x float64) float64 { return 1 - x*x })
	fmt.Println(err)
	// Output:
	// 5 nodes, N(0) = 0.598958, D = 0.416667, <nil>
	// spline.Func: the kernel breaks partition of unity: for a particle 0.5000 cells from a node the weights sum to 1.5, off by 0.5; check the radius (1), or divide by that sum
}

// bspline is the B-spline of a degree, by its recurrence.
func bspline(degree int, x float64) float64 {
	if degree == 0 {
		return max(0, min(1, math.Floor(x+1.5))) * max(0, min(1, math.Ceil(0.5-x)))
	}
	half := float64(degree+1) / 2
	return ((half+x)*bspline(degree-1, x+0.5) + (half-x)*bspline(degree-1, x-0.5)) / float64(degree)
}

func TestBSplinesAndTheirBlends(t *testing.T) {
	type mix map[int]float64 // weights by degree
	check := func(k spline.Kernel, parts mix, width int) {
		if k.Width() != width {
			t.Errorf("%v is %d nodes wide, want %d", parts, k.Width(), width)
		}
		for i := -280; i <= 280; i++ {
			x, value, slope := float64(i)/80, 0.0, 0.0
			for degree, share := range parts {
				value += share * bspline(degree, x)
				slope += share * (bspline(degree-1, x+0.5) - bspline(degree-1, x-0.5))
			}
			reference.Near(t, fmt.Sprint(parts, " at ", x), k.Weight(x), value, 1e-13)
			reference.Near(t, fmt.Sprint(parts, " slope at ", x), k.Gradient(x), slope, 1e-12)
		}
	}
	for degree, k := range map[int]spline.Kernel{1: spline.Linear(), 2: {}, 3: spline.Cubic()} {
		check(k, mix{degree: 1}, degree+1)
	}
	for width, parts := range map[int]mix{2: {1: 1}, 3: {1: 0.3, 2: 0.7}, 4: {2: 1.1, 3: -0.1}, 5: {4: 1}, 6: {2: 1 / math.Pi, 5: 1 - 1/math.Pi}} {
		check(reference.Must(spline.Func(3, func(x float64) (sum float64) {
			if x < 0 || x >= 3 {
				t.Errorf("the function was given %g", x)
			}
			for degree, share := range parts {
				sum += share * bspline(degree, x)
			}
			return sum
		})), parts, width)
	}
	reference.Near(t, "linear inertia", spline.Linear().Inertia(-0.7), 0.3*0.7, 1e-15)
	reference.Near(t, "quadratic inertia", spline.Quadratic().Inertia(0.1), 0.25, 1e-15)
	reference.Near(t, "cubic inertia", spline.Cubic().Inertia(7.9), 1.0/3, 1e-15)
}

func TestOtherFunctions(t *testing.T) {
	for _, c := range []struct {
		name        string
		radius, tol float64
		f           func(float64) float64
	}{
		{"Peskin's four-point", 2, 1e-11, func(x float64) float64 {
			if x < 1 {
				return (3 - 2*x + math.Sqrt(1+4*x-4*x*x)) / 8
			}
			return (5 - 2*x - math.Sqrt(-7+12*x-4*x*x)) / 8
		}},
		{"kinked at 0.3", 1.3, 1e-4, func(x float64) float64 { return (bspline(1, x-0.3) + bspline(1, x+0.3)) / 2 }},
	} {
		k := reference.Must(spline.Func(c.radius, c.f))
		reference.Near(t, c.name+" reported error", k.FitError(), 0, c.tol)
		for x := 0.0; x < c.radius; x += 0.00123 {
			reference.Near(t, c.name, k.Weight(-x), c.f(x), c.tol)
			sum, moment := 0.0, 0.0
			for node := -3.0; node <= 5; node++ {
				sum, moment = sum+k.Weight(x-node), moment+node*k.Weight(x-node)
			}
			reference.Near(t, c.name+" partition of unity", sum, 1, 1e-12)
			reference.Near(t, c.name+" linear reproduction", moment, x, 1e-12)
		}
	}
}

func TestRefusals(t *testing.T) {
	hat := func(x float64) float64 { return 1 - x }
	for _, c := range []struct {
		radius float64
		f      func(float64) float64
		want   string
	}{
		{1, nil, "is nil"},
		{0, hat, "from 1 to 3"},
		{3.5, hat, "from 1 to 3"},
		{math.NaN(), hat, "from 1 to 3"},
		{2, func(x float64) float64 { return math.Sqrt(1 - x) }, "is NaN at x ="},
		{2, func(float64) float64 { return 0 }, "sum to 0"},
		{1, func(x float64) float64 { return (1 + 1e-9) * hat(x) }, "off by 1e-09"},
		{1.4, func(x float64) float64 { return bspline(2, x) }, "partition of unity"},
		{1, func(x float64) float64 { return (1 + math.Cos(math.Pi*x)) / 2 }, "linear reproduction: for a particle 0.219"},
		{1, func(x float64) float64 { return (1 + math.Cos(math.Pi*x)) / 2 }, "off by -0.105 cells"},
	} {
		_, err := spline.Func(c.radius, c.f)
		reference.Refused(t, err, c.want)
	}
}
