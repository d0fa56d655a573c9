package spectrum

import (
	"context"
	"fmt"
	"math"
	"slices"

	"piclab/sim/converge"
	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/engine/adapt"
	"piclab/sim/internal/engine/system"
	"piclab/sim/particles"
	"piclab/sim/progress"
)

// RMS is the norm of [RoundTripError]: the root mean square, over the nodes, of
// the length of the velocity's change.
const RMS converge.Norm = "RMS error"

// RoundTripError measures the change in the field (1.1 sin x, 0.9 cos y) on
// [0, 2π]² over one trip to the particles and back, at each resolution (Jiang et
// al. 2017, §6.8). In 3D the field also has sin z. The layout need not repeat.
func RoundTripError(ctx context.Context, setup Setup, cells ...int) (*converge.Study, error) {
	setup, err := setup.complete()
	if err != nil {
		return nil, err
	}
	if err := check.Resolutions(cells); err != nil {
		return nil, err
	}
	small := setup
	small.Layout = particles.Regular(1)
	p, err := newProbe(ctx, small, 3)
	if err != nil {
		return nil, err
	}
	if err := p.checkMemoryless(); err != nil {
		return nil, err
	}

	task := progress.Start(ctx, fmt.Sprintf("round-trip error of %v", setup.Scheme))
	defer task.Finish()
	errs := make([]float64, len(cells))
	// The finest goes first, so that a grid too large is refused before any waiting.
	for i, n := range slices.Backward(cells) {
		if errs[i], err = roundTripError(ctx, setup, n); err != nil {
			return nil, err
		}
		task.Set(float64(len(cells)-i) / float64(len(cells)))
	}
	return &converge.Study{
		Title: "Round trip", Label: setup.String(), Cells: slices.Clone(cells),
		Series: []converge.Series{{Norm: RMS, Errors: errs}},
	}, nil
}

func roundTripError(ctx context.Context, setup Setup, cells int) (float64, error) {
	domain := geom.Square(0, 2*math.Pi)
	if setup.Dim == 3 {
		domain = geom.Cube(0, 2*math.Pi)
	}
	g, err := grid.New(domain, cells, setup.Staggering)
	if err != nil {
		return 0, err
	}
	sys, err := system.New(ctx, system.Setup{Grid: g, Scheme: adapt.Scheme(setup.Scheme), Kernel: setup.Kernel, Layout: setup.Layout})
	if err != nil {
		return 0, err
	}
	if err := sys.Reset(ctx); err != nil {
		return 0, err
	}
	change := sys.New().Fill(func(x geom.Vec) geom.Vec {
		return geom.Vec{1.1 * math.Sin(x[0]), 0.9 * math.Cos(x[1]), math.Sin(x[2])}
	}).Clone()
	if err := (&probe{System: sys, ctx: ctx}).roundTrip(); err != nil {
		return 0, err
	}
	change.Add(-1, sys.Old())
	return math.Sqrt(change.Dot(change) / float64(g.Len())), nil
}
