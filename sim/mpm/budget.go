package mpm

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"piclab/sim/internal/stepping/run"
	"piclab/sim/progress"
)

// A budget is the energy that the material may have.
type budget struct {
	supplied float64 // the initial kinetic energy, and the work of gravity and obstacles since
	peak     float64 // the most that the kinetic energy has had a reason to be
	stored   float64 // the initial elastic and surface energy
}

func (b *budget) supply(energy float64) {
	b.supplied += energy
	b.peak = max(b.peak, b.supplied)
}

// watchEvery is the most steps between two looks at the particles' elastic energy, which take a pass of their own.
const watchEvery = 64

// checkEnergy refuses far more kinetic energy than has been supplied or released, and once the run has
// been warned, far more energy of any kind.
func (s *Sim) checkEnergy(b *budget, kinetic float64) error {
	if 0*kinetic != 0 {
		return s.explainNotFinite()
	}
	fast := kinetic > run.UnstableEnergy*b.peak+1e-20*floats.Sum(s.limits.store)
	if s.steps > 0 && (fast || s.warned.energy) {
		if gained := s.gained(b, kinetic); !(gained <= max((run.UnstableEnergy-1)*b.peak, kinetic/2)) {
			return fmt.Errorf("the run is unstable: %s", s.describeGain(b, gained))
		}
	}
	if s.steps == 0 || fast {
		b.peak = max(b.peak, kinetic)
	}
	return nil
}

// watchEnergy warns of a gain after a whole step. A mesh is watched in every step, since nothing
// checks its explicit steps in advance.
func (s *Sim) watchEnergy() {
	b, kinetic := &s.budget, s.attempt.kinetic
	if s.warned.energy || s.meshes == nil && s.steps%watchEvery != 0 && kinetic <= run.SuspectEnergy*b.peak || !s.booked() {
		return
	}
	gained := s.gained(b, kinetic)
	if kinetic-gained > b.peak {
		b.peak = kinetic - gained
	}
	if s.warned.energy = !(gained <= (run.SuspectEnergy-1)*b.peak); s.warned.energy {
		progress.Warn(s.attempt.ctx, fmt.Sprintf("by t = %.4g, %s", s.time, s.describeGain(b, gained)))
	}
}

// booked reports whether the budget has every source of stored energy. A surface is found anew in
// each step, and a user's material may hold energy when it is born.
func (s *Sim) booked() bool {
	return s.tension == nil && (s.vetted || len(s.nozzles) == 0 && !slices.ContainsFunc(s.setup.Bodies, func(b Body) bool { return b.From > 0 }))
}

// gained returns the energy that has no source, beyond what rounding could give.
func (s *Sim) gained(b *budget, kinetic float64) float64 {
	return kinetic + s.storedEnergy() - b.stored - b.supplied - 1e-14*floats.Sum(s.limits.store)
}

func (s *Sim) describeGain(b *budget, gained float64) string {
	if 0*gained != 0 {
		return s.explainNotFinite().Error()
	}
	return fmt.Sprintf("%s, and %s is the fastest; %s", run.Gain("the material", gained, b.peak), s.name(s.fastestParticle()), s.advice())
}

func (s *Sim) storedEnergy() (energy float64) {
	for _, f := range s.forces {
		energy += f.energy()
	}
	return energy
}
