package plots

import (
	"context"
	"errors"
	"fmt"

	"piclab/sim/contact"
	"piclab/sim/mpm"
	"piclab/sim/progress"
)

// Movie runs a simulation to a time, and draws so many frames at even intervals, the first before
// it starts. Pass [Scene] for draw, or a function of your own. If the run fails, the frames until
// then are returned with the error.
func Movie(ctx context.Context, sim *mpm.Sim, until float64, frames int, draw func(*mpm.Sim) *Figure) (*Animation, error) {
	return shootMovie(ctx, sim, until, frames, draw)
}

// ContactMovie is [Movie] for a scene of bodies, which [ContactScene] draws.
func ContactMovie(ctx context.Context, sim *contact.Sim, until float64, frames int, draw func(*contact.Sim) *Figure) (*Animation, error) {
	return shootMovie(ctx, sim, until, frames, draw)
}

type runner interface {
	*mpm.Sim | *contact.Sim
	Time() float64
	RunUntil(ctx context.Context, t float64) error
}

func shootMovie[Sim runner](ctx context.Context, sim Sim, until float64, frames int, draw func(Sim) *Figure) (*Animation, error) {
	movie := new(Animation)
	switch {
	case sim == nil || draw == nil:
		return movie, errors.New("plots: a movie needs a simulation, and a function to draw it, such as plots.Scene")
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
		movie.Add(draw(sim))
		task.Set(share)
	}
	if movie.err != nil {
		return movie, fmt.Errorf("plots: cannot draw the movie: %w", movie.err)
	}
	return movie, nil
}
