package report

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"piclab/sim/cases"
	"piclab/sim/fluid"
	"piclab/sim/grid"
	"piclab/sim/internal/base/meter"
	"piclab/sim/internal/verify/laws"
	"piclab/sim/progress"
	"piclab/sim/spectrum"
	"piclab/sim/spline"
	"piclab/sim/transfer"
)

// An Entry is a scheme and the kernel to judge it with.
type Entry struct {
	Scheme transfer.Scheme
	Kernel spline.Kernel // quadratic by default
}

// String is the scheme's name, and the kernel's unless that is the default.
func (e Entry) String() string {
	if e.Kernel == (spline.Kernel{}) {
		return e.Scheme.Name
	}
	return fmt.Sprintf("%v, %v", e.Scheme, e.Kernel)
}

// Judge makes the report card of some schemes, with the quadratic kernel.
func Judge(ctx context.Context, schemes ...transfer.Scheme) (*Card, error) {
	entries := make([]Entry, len(schemes))
	for i, s := range schemes {
		entries[i].Scheme = s
	}
	return Compare(ctx, entries...)
}

// Compare makes the report card of some schemes, each with its own kernel. A
// scheme that cannot be set up is an error. One that breaks down in an experiment
// is flagged, with the reason in a note.
func Compare(ctx context.Context, entries ...Entry) (*Card, error) {
	if len(entries) == 0 {
		return nil, errors.New("the report card has no schemes; give it at least one, such as transfer.APIC()")
	}
	for _, e := range entries {
		g, err := grid.New(cases.TaylorGreen().Domain, 4, grid.MAC)
		if err == nil {
			_, err = transfer.NewContext(ctx, transfer.Setup{Grid: g, Scheme: e.Scheme, Kernel: e.Kernel})
		}
		if err != nil {
			return nil, err
		}
	}
	task := progress.Start(ctx, "report card")
	defer task.Finish()
	card, quiet := &Card{}, meter.Study(ctx)
	for i, e := range entries {
		j := judge{Entry: e, ctx: quiet, Result: Result{Name: e.String()}}
		parts := []func(){j.conservation, j.stability, j.spectra, j.convergence, j.energyLoss, j.cost}
		for done, part := range parts {
			if part(); ctx.Err() != nil {
				return nil, fmt.Errorf("the report card stopped: %w", ctx.Err())
			}
			task.Set(float64(i*len(parts)+done+1) / float64(len(entries)*len(parts)))
		}
		card.Results = append(card.Results, j.Result)
	}
	return card, nil
}

type judge struct {
	Entry
	Result
	ctx context.Context
}

// exact is the largest relative error that counts as rounding.
const exact = 1e-10

// within flags a value outside a range, or the error that prevented it.
func (j *judge) within(lo, hi, value float64, err error) Measure {
	if err == nil {
		return Measure{Value: value, Flagged: !(value >= lo && value <= hi)}
	}
	note := err.Error()
	if !strings.HasPrefix(note, j.Name) {
		note = j.Name + ": " + note
	}
	// To have no spectrum is not a fault.
	excused := errors.Is(err, spectrum.ErrNonlinear) || errors.Is(err, spectrum.ErrNonlocal)
	return Measure{Value: math.NaN(), Flagged: !excused, Note: note}
}

// worst returns the largest error over a few trials on both kinds of grid.
func (j *judge) worst(measure func(laws.Trial) (float64, error)) Measure {
	top := 0.0
	for seed := range uint64(4) {
		staggering := []grid.Staggering{grid.Collocated, grid.MAC}[seed%2]
		value, err := measure(laws.Trial{Scheme: j.Scheme, Kernel: j.Kernel, Dim: 2, Staggering: staggering, Seed: seed})
		if err != nil {
			return j.within(0, 0, 0, err)
		}
		top = max(top, value)
	}
	return j.within(0, exact, top, nil)
}

func (j *judge) conservation() {
	drift := func(pick func(laws.Drift) float64) Measure {
		return j.worst(func(t laws.Trial) (float64, error) {
			d, err := t.Conservation(j.ctx)
			return pick(d), err
		})
	}
	j.Mass = drift(func(d laws.Drift) float64 { return d.Mass })
	j.Momentum = drift(func(d laws.Drift) float64 { return d.Momentum })
	j.AngularMomentum = drift(func(d laws.Drift) float64 { return d.Angular })
}

func (j *judge) stability() {
	j.Affine = j.worst(func(t laws.Trial) (float64, error) { return t.Affine(j.ctx, false) })
	j.SingleParticle = j.worst(func(t laws.Trial) (float64, error) { return t.SingleParticle(j.ctx) })
	j.Noise = j.worst(func(t laws.Trial) (float64, error) { return t.Noise(j.ctx) })
}

func (j *judge) spectra() {
	largest, order, loss, err := j.fourier()
	j.Largest = j.within(0, 1+1e-9, largest, err)
	j.Order = j.within(1.95, math.Inf(1), order, err)
	j.Loss = j.within(-1e-9, 1, loss, err)
	if err == nil && math.IsNaN(order) {
		j.Order = Measure{Value: order, Note: j.Name + " has no falloff order: its loss at low frequency is below rounding, or changes sign"}
	}
}

// fourier takes the order and loss from the round trip, if the scheme has one.
func (j *judge) fourier() (largest, order, loss float64, err error) {
	setup := spectrum.Setup{Scheme: j.Scheme, Kernel: j.Kernel}
	s, err := spectrum.Projected(j.ctx, setup)
	if err != nil {
		return 0, 0, 0, err
	}
	if largest, _, err = s.Largest(j.ctx); err != nil {
		return 0, 0, 0, err
	}
	if trip, err := spectrum.RoundTripContext(j.ctx, setup); err == nil {
		top, _, err := trip.Largest(j.ctx)
		return max(largest, top), trip.Order(), trip.Loss(0.1, 0.1), err
	} else if !errors.Is(err, spectrum.ErrMemory) {
		return 0, 0, 0, err
	}
	if loss = s.Loss(0.1, 0.1); math.Abs(loss) < 1e-13 {
		loss = 0 // rounding, which would mislead on a logarithmic axis
	}
	return largest, s.Order(), loss, nil
}

func (j *judge) vortex(cells int) fluid.Setup {
	return fluid.Setup{Case: cases.TaylorGreen(), Scheme: j.Scheme, Kernel: j.Kernel, Cells: cells}
}

func (j *judge) convergence() {
	order := 0.0
	study, err := fluid.Convergence(j.ctx, j.vortex(0), 16, 32, 64, 128)
	if err == nil {
		order = study.Order(fluid.GridL2)
	}
	j.TaylorGreen = j.within(0.5, math.Inf(1), order, err)
}

func (j *judge) energyLoss() {
	loss := 0.0
	flow, err := fluid.NewContext(j.ctx, j.vortex(32))
	if err == nil {
		start := flow.Energy()
		err = flow.RunUntil(j.ctx, 5)
		loss = 1 - flow.Energy()/start
	}
	j.EnergyLoss = j.within(0, 1, loss, err)
}

// cost takes the fastest of several steps, as the one least disturbed by other work.
func (j *judge) cost() {
	fastest := math.Inf(1)
	flow, err := fluid.NewContext(j.ctx, j.vortex(128))
	for begun, steps := time.Now(), 0; err == nil && (steps < 3 || steps < 40 && time.Since(begun) < 200*time.Millisecond); steps++ {
		start := time.Now()
		err = flow.Step(j.ctx)
		fastest = min(fastest, float64(time.Since(start).Nanoseconds())/float64(flow.Len()))
	}
	j.Cost = j.within(0, 1000, fastest, err)
}
