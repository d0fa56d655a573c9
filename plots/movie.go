package plots

import (
	"context"
	"errors"
	"fmt"

	"piclab/sim/progress"
	"piclab/sim/solver"
)

// Movie runs a simulation to a time, and calls draw for so many frames at even intervals, the first
// before it starts. A nil draw gives its [Scene]. If the run fails, the frames until then are
// returned with the error.
func Movie(ctx context.Context, sim solver.Sim, until float64, frames int, draw func() *Figure) (*Animation, error) {
	if draw == nil {
		draw = func() *Figure { return Scene(sim) }
	}
	movie := new(Animation)
	switch {
	case missing(sim):
		return movie, errors.New("plots: a movie needs a simulation, and was given nil")
	case frames < 2:
		return movie, fmt.Errorf("plots: a movie needs 2 frames or more, not %d", frames)
	case !(until > sim.Time()) || !finite(until):
		return movie, fmt.Errorf("plots: cannot film until t = %g: the simulation is at t = %g; give a later, finite time", until, sim.Time())
	}
	task := progress.Start(ctx, "movie")
	defer task.Finish()
	for i, start := 0, sim.Time(); i < frames && movie.err == nil; i++ {
		share := float64(i) / float64(frames-1)
		if err := sim.RunUntil(progress.With(ctx, nil), (1-share)*start+share*until); err != nil {
			return movie, err
		}
		movie.Add(draw())
		task.Set(share)
	}
	if movie.err != nil {
		return movie, fmt.Errorf("plots: cannot draw the movie: %w", movie.err)
	}
	return movie, nil
}
