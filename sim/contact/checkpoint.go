package contact

import (
	"context"
	"time"

	"piclab/sim/geom"
	"piclab/sim/internal/base/checkpoint"
	"piclab/sim/internal/numerics/boxtree"
	"piclab/sim/internal/numerics/rigid"
	"piclab/sim/internal/stepping/describe"
	"piclab/sim/internal/stepping/run"
)

var checkpoints = checkpoint.Solver[*Sim, Setup]{
	Name: "contact", New: NewContext, Exchange: (*Sim).exchange,
	Describe: func(s Setup, t float64) []checkpoint.Parameter { return describe.Probed(s.filled(), s.extent(), t) },
}

// extent returns a box round all that has a size, in which the set-up's functions are probed.
func (s Setup) extent() geom.Box {
	box := boxtree.Around(s.MPM.Domain.Min, s.MPM.Domain.Max)
	for _, b := range s.Bodies {
		own := b.Mesh.Bounds()
		boxtree.Join(&box, &own)
		boxtree.Join(&box, &b.Bounds)
	}
	return box
}

// Save writes a checkpoint, from which [Load] goes on bit for bit. A crash leaves the file that
// was there before. Call it between steps, or from OnStep.
func (s *Sim) Save(path string) error { return checkpoints.Save(path, s) }

// Load returns the scene that was saved at path. It needs the set-up, which holds the meshes, the
// materials and the other functions, and refuses one that differs from the saved one in more than OnStep.
func Load(ctx context.Context, path string, setup Setup) (*Sim, error) {
	return checkpoints.Load(ctx, path, setup)
}

// Resume is [Load] if there is a file at path, and otherwise [NewContext]. The scene then saves
// itself there, after OnStep, whenever so much time has passed on the clock; 0 means every step.
func Resume(ctx context.Context, path string, setup Setup, every time.Duration) (*Sim, error) {
	return checkpoints.Resume(ctx, path, &setup, &setup.OnStep, every)
}

func (s *Sim) exchange(f checkpoint.File) {
	checkpoint.Value(f, "time", &s.time)
	checkpoint.Value(f, "steps", &s.steps)
	run.ExchangeSolve(f, &s.last)
	checkpoint.Slice(f, "x", s.now.x)
	checkpoint.Slice(f, "v", s.now.v)

	frames := make([][7]geom.Vec, len(s.now.frames))
	for i, a := range s.now.frames {
		frames[i] = [7]geom.Vec{a.Center, a.Turn[0], a.Turn[1], a.Turn[2], a.Velocity, a.Spin, a.Angular}
	}
	checkpoint.Slice(f, "frames", frames)
	for i, r := range frames {
		s.now.frames[i] = rigid.State{Center: r[0], Turn: geom.Mat(r[1:4]), Velocity: r[4], Spin: r[5], Angular: r[6]}
	}

	ledgers := make([]geom.Vec, len(s.now.ledgers))
	for i, l := range s.now.ledgers {
		ledgers[i] = geom.Vec{l.Stored, l.Supplied, l.Peak}
	}
	checkpoint.Slice(f, "ledgers", ledgers)
	for i, r := range ledgers {
		s.now.ledgers[i] = run.Ledger{Stored: r[0], Supplied: r[1], Peak: r[2]}
	}

	s.records.Exchange(f)
	s.stepper.exchange(f.In("method"))
}
