//go:build ignore

// Overview draws the picture in the README. Run it from the top of the repository:
//
//	go run docs/images/overview.go
package main

import (
	"context"
	"encoding/base64"
	"log"
	"os"

	"piclab/kernel/render"
	"piclab/plots"
	"piclab/sim/cases"
	"piclab/sim/converge"
	"piclab/sim/fluid"
	"piclab/sim/geom"
	"piclab/sim/particles"
	"piclab/sim/spectrum"
	"piclab/sim/transfer"
)

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}

func main() {
	ctx := context.Background()
	schemes := []transfer.Scheme{transfer.PIC(), transfer.APIC(), transfer.XPIC(3), transfer.PolyPIC(6)}
	var spectra []*spectrum.Spectrum
	var studies []*converge.Study
	for _, scheme := range schemes {
		spectra = append(spectra, must(spectrum.RoundTrip(spectrum.Setup{Scheme: scheme})))
		setup := fluid.Setup{Case: cases.TaylorGreen(), Scheme: scheme, Layout: particles.Poisson(0.39, 1)}
		study := must(fluid.Convergence(ctx, setup, 16, 32, 64, 128))
		errors := converge.Series{Norm: "grid L2 error", Errors: study.Errors(fluid.GridL2)}
		studies = append(studies, must(converge.New(scheme.Name, study.Cells, errors)))
	}
	figure := plots.Panels(1,
		plots.Spectra(ctx, 4, spectra...).Title("The share of each wave that survives one transfer"),
		plots.Panels(2,
			plots.Falloffs(geom.Vec{1, 1}, spectra...).Title("Dissipation of long waves"),
			plots.Convergence(studies...).Title("Convergence of Taylor-Green vortices").YRange(1e-5, 1),
		),
	)
	shown := must(render.Value(figure.Size(9.5, 5.25))) // as a notebook shows it, which is compact
	file := must(base64.StdEncoding.DecodeString(shown.Data[render.PNG]))
	if err := os.WriteFile("docs/images/overview.png", file, 0o666); err != nil {
		log.Fatal(err)
	}
}
