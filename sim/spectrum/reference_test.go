package spectrum_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/particles"
	"piclab/sim/spectrum"
	"piclab/sim/spline"
	"piclab/sim/transfer"
)

var (
	schemes = map[string]transfer.Scheme{
		"PIC": transfer.PIC(), "APIC": transfer.APIC(), "FLIP": transfer.FLIP(1),
		"Poly4": transfer.PolyPIC(4), "Poly9": transfer.PolyPIC(9),
		"XPIC1": transfer.XPIC(1), "XPIC2": transfer.XPIC(2), "XPIC3": transfer.XPIC(3),
		"XPIC4": transfer.XPIC(4), "XPIC5": transfer.XPIC(5),
	}
	kernels = map[string]spline.Kernel{"linear": spline.Linear(), "quadratic": spline.Quadratic(), "cubic": spline.Cubic()}
	near    = reference.Near
)

func pair(t *testing.T, key string) (x, y float64) {
	if _, err := fmt.Sscanf(key, "%g,%g", &x, &y); err != nil {
		t.Fatal(key, err)
	}
	return x, y
}

type orders struct {
	Diagonal *float64 `json:"gamma_diagonal"`
	Axis     *float64 `json:"gamma_axis"`
}

func (o orders) check(t *testing.T, s *spectrum.Spectrum) {
	for direction, want := range map[geom.Vec]*float64{{1, 1}: o.Diagonal, {1, 0}: o.Axis} {
		if want == nil {
			want = new(math.Inf(1))
		}
		near(t, fmt.Sprint(s.Label(), " order along ", direction), reference.Must(s.Falloff(direction)).Order, *want, 1e-7)
	}
}

func TestRoundTripMatchesReference(t *testing.T) {
	type entry struct {
		Lambda map[string]float64
		orders
	}
	all := reference.Get[map[string]map[string]map[string]entry](t, "fourier", "gpg")
	reference.EachPath(t, func(t *testing.T) {
		for scheme, byKernel := range all {
			for kernel, byLayout := range byKernel {
				for layout, want := range byLayout {
					setup := spectrum.Setup{Scheme: schemes[scheme], Kernel: kernels[kernel]}
					if offset, ok := strings.CutPrefix(layout, "single_"); ok {
						x, y := pair(t, offset)
						setup.Layout = particles.At(geom.Vec{x, y})
					}
					s := reference.Must(spectrum.RoundTrip(setup))
					for key, lambda := range want.Lambda {
						x, y := pair(t, key)
						near(t, s.Label()+" at "+key, s.At(x, y), lambda, 1e-13)
						near(t, s.Label()+" eigenvalue at "+key, s.Eigenvalues(x, y)[1], lambda, 1e-13)
					}
					want.check(t, s)
				}
			}
		}
	})
}

func TestProjectedMatchesReference(t *testing.T) {
	type entry struct {
		Largest, Second, Smallest map[string]float64
		MaxSecond                 *float64 `json:"max_second_N40"`
		orders
	}
	for name, want := range reference.Get[map[string]entry](t, "fourier", "pgp_2x2_quadratic") {
		setup := spectrum.Setup{Scheme: schemes[name]}
		s := reference.Must(spectrum.Projected(t.Context(), setup))
		for band, values := range map[int]map[string]float64{0: want.Largest, 1: want.Second, -1: want.Smallest} {
			for key, lambda := range values {
				near(t, fmt.Sprint(name, " band ", band, " at ", key), reference.Must(s.Band(band)).At(pair(t, key)), lambda, 1e-12)
			}
		}
		if want.MaxSecond != nil {
			images := reference.Must(s.Images(t.Context(), 40))
			near(t, name+" second band at zero", images[1].At(20, 20, 0), 1, 1e-12)
			images[1].Values[20+40*20] = 0
			near(t, name+" halo", slices.Max(images[1].Values), *want.MaxSecond, 1e-12)
			near(t, name+" third band", slices.Max(images[2].Values), 0, 1e-12)
		}
		if want.Diagonal != nil {
			want.check(t, reference.Must(spectrum.RoundTrip(setup)))
			near(t, name+" projected order", s.Order(), *want.Diagonal, 0.01)
		}
	}
}

func TestRoundTripErrorMatchesReference(t *testing.T) {
	type series struct {
		RMS   []float64
		Order float64
	}
	for _, name := range []string{"PIC_quadratic", "APIC_quadratic", "PIC_cubic", "APIC_cubic"} {
		scheme, kernel, _ := strings.Cut(name, "_")
		setup := spectrum.Setup{Scheme: schemes[scheme], Kernel: kernels[kernel]}
		study := reference.Must(spectrum.RoundTripError(t.Context(), setup, 16, 32, 64, 128, 256))
		want := reference.Get[series](t, "round_trip", "regular", name)
		for i, e := range study.Errors(spectrum.RMS) {
			near(t, name, e, want.RMS[i], 1e-7*e)
		}
		near(t, name+" order", study.Order(spectrum.RMS), want.Order, 1e-7)

		setup.Layout = particles.Poisson(0.5, 1)
		study = reference.Must(spectrum.RoundTripError(t.Context(), setup, 16, 32, 64, 128))
		want = reference.Get[series](t, "round_trip", "poisson_half", name)
		for i, e := range study.Errors(spectrum.RMS) {
			near(t, name+" on Poisson seeding", e, want.RMS[i], 0.15*e)
		}
	}
}
