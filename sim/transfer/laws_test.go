package transfer_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"piclab/sim/grid"
	"piclab/sim/internal/verify/laws"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/spline"
	"piclab/sim/transfer"
)

var near = reference.Near

// bspline is the B-spline of a degree, by its recurrence.
func bspline(degree int, x float64) float64 {
	if degree == 1 {
		return max(0, 1-math.Abs(x))
	}
	half := float64(degree+1) / 2
	return ((half+x)*bspline(degree-1, x+0.5) + (half-x)*bspline(degree-1, x-0.5)) / float64(degree)
}

type testKernel struct {
	spline.Kernel
	f func(x float64) float64
}

func custom(name string, radius float64, f func(float64) float64) testKernel {
	return testKernel{reference.Must(spline.Func(radius, f)).Named(name), f}
}

var kernels = []testKernel{
	{spline.Linear(), func(x float64) float64 { return bspline(1, x) }},
	{spline.Quadratic(), func(x float64) float64 { return bspline(2, x) }},
	{spline.Cubic(), func(x float64) float64 { return bspline(3, x) }},
	custom("quartic", 2.5, func(x float64) float64 { return bspline(4, x) }),
	custom("quintic", 3, func(x float64) float64 { return bspline(5, x) }),
	// The next two have an inertia that varies, and two and four pieces to a cell.
	custom("blend", 1.5, func(x float64) float64 { return (bspline(1, x) + bspline(2, x)) / 2 }),
	custom("spread", 1.75, func(x float64) float64 { return (bspline(2, x-0.25) + bspline(2, x+0.25) + bspline(1, x)) / 3 }),
}

func TestLaws(t *testing.T) {
	shear := transfer.Vector(transfer.Term{Component: 0, Degrees: [3]int{0, 1}, Weight: 1}, transfer.Term{Component: 1, Degrees: [3]int{1}, Weight: 2})
	for _, c := range []struct {
		scheme transfer.Scheme
		keeps  string
		noise  float64
	}{
		{transfer.PIC(), "", 0},
		{transfer.FLIP(1), "", 1},
		{transfer.FLIP(0.9), "", 0.9},
		{transfer.XPIC(3), "", 0},
		{transfer.FMPM(3), "", 0},
		{transfer.RPIC(), "angular rigid", 0},
		{transfer.Scheme{Name: "sheared", Modes: []transfer.Mode{transfer.Rotation(), shear}}, "angular rigid", 0},
		{transfer.APIC(), "angular rigid affine", 0},
		{transfer.PolyPIC(4), "angular rigid affine", 0},
		{transfer.PolyPIC(8), "angular rigid affine", 0},
		{transfer.AFLIP(0.97), "rigid affine", 0.97},
		{transfer.ASFLIP(0.97, 0, 1), "rigid affine", 0.97},
	} {
		for k, kernel := range kernels {
			for trial := range 4 {
				dim, staggering := 2+trial/2, grid.Staggering(trial%2)
				if c.scheme.Name == "PolyPIC(8)" && dim == 2 && kernel.Width() == 2 {
					continue // linear splines have 4 modes in 2D
				}
				trial := laws.Trial{Scheme: c.scheme, Kernel: kernel.Kernel, Dim: dim, Staggering: staggering, Seed: uint64(10*k + trial)}
				name := fmt.Sprintf("%v, %v, %dD %v: ", c.scheme, kernel, dim, staggering)
				// A law that a scheme does not promise must fail, or the measure is blind.
				check := func(law string, promised bool, value float64) {
					if promised && !(value <= 1e-12) || !promised && !(value > 1e-6) {
						t.Errorf("%s%s error is %g; promised: %v", name, law, value, promised)
					}
				}
				drift := reference.Must(trial.Conservation(t.Context()))
				check("mass", true, drift.Mass)
				check("momentum", true, drift.Momentum)
				// The lagged form gives up angular momentum as particles move.
				check("angular", strings.Contains(c.keeps, "angular") && kernel.Width() > 2, drift.Angular)
				check("rigid", strings.Contains(c.keeps, "rigid"), reference.Must(trial.Affine(t.Context(), true)))
				check("affine", strings.Contains(c.keeps, "affine"), reference.Must(trial.Affine(t.Context(), false)))
				check("single particle", true, reference.Must(trial.SingleParticle(t.Context())))
				near(t, name+"noise", reference.Must(trial.Noise(t.Context())), c.noise, 1e-12)
			}
		}
	}
}
