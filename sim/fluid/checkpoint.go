package fluid

import (
	"context"
	"time"

	"piclab/sim/internal/base/checkpoint"
	"piclab/sim/internal/stepping/describe"
)

var checkpoints = checkpoint.Solver[*Sim, Setup]{
	Name: "fluid", New: NewContext, Exchange: (*Sim).exchange,
	Describe: func(s Setup, t float64) []checkpoint.Parameter {
		return describe.Probed(s.withScheme(), s.Case.Domain, t)
	},
}

// Save writes a checkpoint, from which [Load] goes on bit for bit. A crash leaves the file that
// was there before. Call it between steps, or from OnStep.
func (f *Sim) Save(path string) error { return checkpoints.Save(path, f) }

// Load returns the flow that was saved at path. It needs the set-up, which holds the functions and
// the scheme, and refuses one that differs from the saved one in more than OnStep.
func Load(ctx context.Context, path string, setup Setup) (*Sim, error) {
	return checkpoints.Load(ctx, path, setup)
}

// Resume is [Load] if there is a file at path, and otherwise [NewContext]. The flow then saves
// itself there, after OnStep, whenever so much time has passed on the clock; 0 means every step.
func Resume(ctx context.Context, path string, setup Setup, every time.Duration) (*Sim, error) {
	return checkpoints.Resume(ctx, path, &setup, &setup.OnStep, every)
}

func (f *Sim) exchange(file checkpoint.File) {
	checkpoint.Value(file, "time", &f.time)
	checkpoint.Value(file, "steps", &f.steps)
	checkpoint.Value(file, "dt", &f.dt)
	checkpoint.Value(file, "speed", &f.speed)
	checkpoint.Value(file, "driven", &f.driven)
	checkpoint.Value(file, "push", &f.push)
	checkpoint.Value(file, "peaks", &f.peaks)
	checkpoint.Value(file, "since", &f.since)
	f.pace.exchange(file.In("pace"))
	f.records.Exchange(file)
	if f.setup.hasParticles() {
		f.system.Exchange(file)
	}
	if f.smoke != nil {
		checkpoint.Slice(file, "smoke", f.smoke.Density)
	}
	f.method.Exchange(file.In("solver"), f.time)
	if m, ok := f.method.(*staggered); ok {
		m.followObstacles()
	}
}
