package render_test

import (
	"testing"

	"piclab/kernel/render"
	"piclab/plots"
	"piclab/sim/spectrum"
	"piclab/sim/transfer"
)

// BenchmarkSpectrumRedraw is the kernel's work for one move of a slider on a spectrum.
func BenchmarkSpectrumRedraw(b *testing.B) {
	for name, analyse := range map[string]func() (*spectrum.Spectrum, error){
		"RoundTrip": func() (*spectrum.Spectrum, error) { return spectrum.RoundTrip(spectrum.Setup{Scheme: transfer.APIC()}) },
		"Projected": func() (*spectrum.Spectrum, error) {
			return spectrum.Projected(b.Context(), spectrum.Setup{Scheme: transfer.FLIP(0.9)})
		},
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				s, err := analyse()
				if err == nil {
					_, err = render.Value(plots.Spectrum(s))
				}
				if err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
