package mpm

import (
	"context"
	"fmt"
	"time"

	"piclab/sim/internal/base/checkpoint"
	"piclab/sim/internal/stepping/describe"
)

var checkpoints = checkpoint.Solver[*Sim, Setup]{
	Name: "mpm", New: NewContext, Exchange: func(s *Sim, f checkpoint.File) { s.state().Checkpoint(f) },
	Describe: Setup.describe,
}

func (s Setup) describe(t float64) []checkpoint.Parameter {
	list := describe.Probed(s.filled(), s.Domain, t)
	for i, term := range s.Terms {
		list = append(list, term.probe(fmt.Sprintf("Terms[%d].Force(p)", i), s.Domain, t))
	}
	return list
}

// Save writes a checkpoint, from which [Load] goes on bit for bit. A crash leaves the file that
// was there before. Call it between steps, or from OnStep.
func (s *Sim) Save(path string) error {
	if err := s.state().Resettle(); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return checkpoints.Save(path, s)
}

// Load returns the simulation that was saved at path. It needs the set-up, which holds the
// materials, the scheme and the other functions, and refuses one that differs from the saved one
// in more than OnStep.
func Load(ctx context.Context, path string, setup Setup) (*Sim, error) {
	return checkpoints.Load(ctx, path, setup)
}

// Resume is [Load] if there is a file at path, and otherwise [NewContext]. The simulation then
// saves itself there, after OnStep, whenever so much time has passed on the clock; 0 means every step.
func Resume(ctx context.Context, path string, setup Setup, every time.Duration) (*Sim, error) {
	return checkpoints.Resume(ctx, path, &setup, &setup.OnStep, every)
}
