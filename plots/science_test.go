package plots_test

import (
	"context"
	"fmt"
	"image/color"
	"math"
	"strings"
	"testing"

	"piclab/plots"
	"piclab/sim/converge"
	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/particles"
	"piclab/sim/report"
	"piclab/sim/spectrum"
	"piclab/sim/spline"
	"piclab/sim/transfer"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func roundTrip(scheme transfer.Scheme, kernel spline.Kernel) *spectrum.Spectrum {
	return must(spectrum.RoundTrip(spectrum.Setup{Scheme: scheme, Kernel: kernel}))
}

func ExampleSpectrum() {
	fmt.Println(plots.Spectrum(roundTrip(transfer.APIC(), spline.Linear())))
	// Output: <figure: APIC, linear, regular(2) [Share kept by one transfer] [Share lost; along (k, 0), no loss; along (k, k), order 4.00]>
}

func ExampleFalloffs() {
	pic, xpic := roundTrip(transfer.PIC(), spline.Cubic()), roundTrip(transfer.XPIC(3), spline.Cubic())
	fmt.Println(plots.Falloffs(geom.Vec{1, 1}, pic, xpic))
	// Output: <figure: cubic, regular(2); PIC, order 2.00; XPIC(3), order 6.00>
}

func study(label string, orders ...float64) *converge.Study {
	var all []converge.Series
	for i, order := range orders {
		all = append(all, converge.Series{
			Norm:   converge.Norm(fmt.Sprint("L", i+1)),
			Errors: []float64{1, math.Pow(2, -order), math.Pow(4, -order)},
		})
	}
	return must(converge.New(label, []int{16, 32, 64}, all...))
}

func ExampleConvergence() {
	fmt.Println(plots.Convergence(study("cubic, Euler", 1, 0.5), study("cubic, midpoint", 2, 1.5)))
	fmt.Println(plots.Convergence(study("cubic, Euler", 1), study("cubic, midpoint", 2)))
	// Output:
	// <figure: cubic [Euler; L1, order 1.00; L2, order 0.50] [midpoint; L1, order 2.00; L2, order 1.50]>
	// <figure: cubic; Euler, order 1.00; midpoint, order 2.00>
}

func ExampleDissipationAgainstCost() {
	value := func(v float64) report.Measure { return report.Measure{Value: v} }
	card := &report.Card{Results: []report.Result{
		{Name: "APIC", Cost: value(20), Loss: value(0.015), EnergyLoss: value(0.08)},
		{Name: "limited", Cost: value(90), Loss: value(math.NaN()), EnergyLoss: value(0.2)},
	}}
	figure := plots.DissipationAgainstCost(card)
	fmt.Println(figure.Panel(0).Plot().Title.Text, figure.Err())
	// Output:
	// A still vortex, 5 cells across
	// (no value to plot for limited) <nil>
}

func TestScienceFiguresShowTheirLabels(t *testing.T) {
	pic, apic := roundTrip(transfer.PIC(), spline.Quadratic()), roundTrip(transfer.APIC(), spline.Quadratic())
	solid := must(spectrum.RoundTrip(spectrum.Setup{Scheme: transfer.PIC(), Dim: 3}))
	flip := must(spectrum.Projected(t.Context(), spectrum.Setup{Scheme: transfer.FLIP(1)}))
	for _, c := range []struct {
		figure *plots.Figure
		text   string
		times  int
	}{
		{plots.Spectrum(solid), "order 2.00", 3},
		{plots.Spectrum(flip), "no loss", 2},
		{plots.Spectra(t.Context(), 2, pic, apic), "0.9999", 1},
		{plots.Slices(t.Context(), solid, 0, 0.25), "z frequency", 2},
		{plots.Sections(geom.Vec{2, 1}, pic, apic), "(k, 0.5k)", 1},
		{plots.Convergence(study("a", 1, 2), study("b", 3, 4)), "64", 2},
		{plots.Layout(particles.Tiled(particles.Jittered(2, 1), 2), 3), "(cells)", 2},
	} {
		if got := count(texts(t, c.figure), c.text); got != c.times {
			t.Errorf("%v shows %q %d times, want %d", c.figure, c.text, got, c.times)
		}
	}
}

func TestUnstableEigenvaluesStandOut(t *testing.T) {
	for lambda, unstable := range map[float64]bool{1 + 1e-14: false, 1.0001: true, -1.5: true} {
		f := plots.Eigenvalues(grid.Samples{Size: [3]int{2, 1, 1}, Step: 0.5, Values: []float64{0.5, lambda}})
		_, red := find(picture(t, f), color.RGBA{0xE4, 0x00, 0x2B, 255}, anywhere)
		if explained := count(texts(t, f), "unstable") > 0; (red > 0) != unstable || explained != unstable {
			t.Errorf("λ = %v: %d red pixels, explained: %t", lambda, red, explained)
		}
	}
}

func TestBadResultsAreExplained(t *testing.T) {
	pic := roundTrip(transfer.PIC(), spline.Quadratic())
	stopped, stop := context.WithCancel(t.Context())
	stop()
	for want, f := range map[string]*plots.Figure{
		"spectrum is nil":   plots.Spectrum(nil),
		"or missing":        plots.Sections(geom.Vec{1}),
		"direction":         plots.Falloffs(geom.Vec{}, pic),
		"2D spectrum":       plots.Slices(t.Context(), pic, 0.25),
		"canceled":          plots.Spectra(stopped, 1, pic),
		"study is nil":      plots.Convergence(nil),
		"resolutions":       plots.Convergence(&converge.Study{}),
		"is 0 at 32 cells":  plots.Convergence(study("exact", math.Inf(1))),
		"card is nil":       plots.DissipationAgainstCost(nil),
		"1 to 16 cells":     plots.Layout(particles.Regular(2), 0),
		"its Slice method":  plots.Eigenvalues(grid.Samples{Size: [3]int{1, 1, 2}}),
		"not evenly spaced": plots.Eigenvalues(grid.Samples{Size: [3]int{2, 1, 1}, Values: unit}),
	} {
		if err := f.Err(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
