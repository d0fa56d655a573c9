package fluid

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"piclab/sim/converge"
	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/base/meter"
	"piclab/sim/progress"
)

// The error norms of Ding 2019, §3.5.1. The L2 norms are root mean squares, over
// faces or particles; the L∞ norms take the largest error in any component.
const (
	GridLinf     converge.Norm = "grid L∞"
	GridL2       converge.Norm = "grid L2"
	ParticleLinf converge.Norm = "particle L∞"
	ParticleL2   converge.Norm = "particle L2"
)

var norms = []converge.Norm{GridLinf, GridL2, ParticleLinf, ParticleL2}

var errInexact = errors.New("the case has no exact solution to measure errors against; set its Exact if its Velocity holds at all times, or use cases.TaylorGreen() or cases.ABC()")

// Error returns the difference between the flow and the case's exact solution.
// Grid values are compared where the faces are, not where they would move to, on
// the open faces of the cells that hold fluid; for a collocated flow, at those cells' centres.
func (f *Sim) Error(norm converge.Norm) (float64, error) {
	errs, err := f.errors(context.Background())
	if err != nil {
		return 0, err
	}
	return pick(errs, norm)
}

func pick(errs map[converge.Norm]float64, norm converge.Norm) (float64, error) {
	if e, ok := errs[norm]; ok {
		return e, nil
	}
	if slices.Contains(norms, norm) {
		return 0, fmt.Errorf("the flow has no particles, so it has no %s error; use fluid.GridL2 or GridLinf", norm)
	}
	return 0, fmt.Errorf("%q is not a norm of a flow; use fluid.GridL2, GridLinf, ParticleL2 or ParticleLinf", norm)
}

func (f *Sim) errors(ctx context.Context) (map[converge.Norm]float64, error) {
	if !f.setup.Case.Exact {
		return nil, errInexact
	}
	if f.method.mass() == 0 {
		return nil, errors.New("the flow has no particles or fluid, so it has no error to measure; run it until some have come in")
	}
	var err error
	exact := func(x geom.Vec) (v geom.Vec) {
		if err != nil {
			return v
		}
		if err = ctx.Err(); err != nil {
			err = fmt.Errorf("measuring the error stopped: %w", err)
		} else if v = f.problem.Velocity(x, f.time); !v.Finite() {
			err = fmt.Errorf("the case's Velocity at %s and t = %g is not finite; make it finite over the whole domain", f.place(x), f.time)
		}
		return v
	}
	var worst, squares, faces float64
	for a := range f.grid.Dim() {
		for i, u := range f.method.values().Component(a) {
			if f.method.holds(a, i) {
				d := u - exact(f.domain.PlaceIn(i, f.grid.Offset(a)))[a]
				worst, squares, faces = max(worst, math.Abs(d)), squares+d*d, faces+1
			}
		}
	}
	errs := map[converge.Norm]float64{GridLinf: worst, GridL2: math.Sqrt(squares / faces)}
	if f.Len() == 0 {
		return errs, err
	}
	onParticles := f.system.V().Clone()
	for p := range f.Len() {
		onParticles.SetAt(p, onParticles.At(p).Sub(exact(f.position(p))))
	}
	errs[ParticleLinf], errs[ParticleL2] = onParticles.MaxAbs(), math.Sqrt(onParticles.Dot(onParticles)/float64(f.Len()))
	return errs, err
}

// Convergence runs the set-up for the case's Duration at each resolution, and
// measures the four norms, or the grid's two if there are no particles.
// The step shrinks with the cell; if the set-up has a Dt,
// that is the step at its Cells.
func Convergence(ctx context.Context, setup Setup, cells ...int) (*converge.Study, error) {
	if err := check.Resolutions(cells); err != nil {
		return nil, err
	}
	setup = setup.withScheme()
	if err := setup.check(); err != nil {
		return nil, err
	}
	if !setup.Case.Exact {
		return nil, errInexact
	}
	if setup.Dt > 0 && setup.Cells < 1 {
		return nil, errors.New("the set-up has a Dt but no Cells; set Cells to the resolution that Dt is for")
	}
	duration := setup.Case.Duration
	if duration == 0 {
		duration = 1
	}
	cost := func(n int) float64 { return math.Pow(float64(n), float64(setup.Case.Domain.Dim()+1)) }
	done, total := 0.0, 0.0
	for _, n := range cells {
		total += cost(n)
	}
	task := progress.Start(ctx, fmt.Sprintf("convergence of %v", setup.name()))
	defer task.Finish()
	ctx = meter.Study(ctx)

	study := &converge.Study{Label: setup.label(), Cells: append([]int(nil), cells...)}
	for i, norm := range norms {
		if i < 2 || setup.hasParticles() {
			study.Series = append(study.Series, converge.Series{Norm: norm, Errors: make([]float64, len(cells))})
		}
	}
	// The finest goes first, so that a grid too large is refused before any waiting.
	for i := len(cells) - 1; i >= 0; i-- {
		n, one := cells[i], setup
		one.Cells, one.Dt = n, setup.Dt*float64(setup.Cells)/float64(n)
		flow, err := NewContext(ctx, one)
		if err != nil {
			return nil, err
		}
		var errs map[converge.Norm]float64
		if err = flow.loop.Until(ctx, duration, func(f float64) { task.Set((done + f*cost(n)) / total) }); err == nil {
			errs, err = flow.errors(ctx)
		}
		if err != nil {
			return nil, fmt.Errorf("at %d cells: %w", n, err)
		}
		for _, series := range study.Series {
			if series.Errors[i], err = pick(errs, series.Norm); err != nil {
				return nil, fmt.Errorf("at %d cells: %w", n, err)
			}
		}
		study.Title, done = flow.problem.Name, done+cost(n)
	}
	return study, nil
}
