package step

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"piclab/sim/progress"
)

const (
	// safety is the share of the stable step that is taken, or advised.
	safety = 0.8
	// hopeless is the multiple of the stable step, which is a lone particle's, that is refused. The
	// inside of a body can bear a little more than its surface.
	hopeless = 1.5
	// implicitReach is the multiple that an implicit step takes at most, unless Dt says otherwise.
	implicitReach = 10
)

// NextDt returns the length of the next step. A chosen one has dt ≤ CFL dx/speed (Jiang et al. 2017, §4.3).
func (s *State) NextDt() float64 {
	if s.CFL == 0 {
		return s.MaxDt
	}
	b := &s.bounds
	*b = Bounds{Dt: s.longestDt()}
	for _, part := range s.parts {
		part.Bound(b)
	}
	gained := math.Sqrt(b.Acceleration * s.Dx) // the speed that the forces give over a cell
	dt := min(b.Dt, s.CFL*s.Dx/max(s.limits.speed+gained, b.Speed))
	if !math.IsInf(dt, 0) {
		speed := 0.0
		for _, c := range s.constraints {
			speed = max(speed, c.Speed(dt))
		}
		dt = min(dt, s.CFL*s.Dx/speed)
	}
	return dt * s.share
}

// longestDt returns what stability and the set-up allow of a chosen step.
func (s *State) longestDt() float64 {
	dt := s.MaxDt
	switch implicit := s.Integrator.Implicit(); {
	case !implicit && dt > 0:
		dt = min(dt, safety*s.StableDt())
	case !implicit:
		dt = safety * s.StableDt()
	case dt == 0:
		dt = implicitReach * s.StableDt()
	}
	if math.IsNaN(dt) { // the step says which particle is at fault
		return math.Inf(1)
	}
	return dt
}

// nextShare returns the share of the chosen step to take after the one in hand. It stays down after
// a step has had to be halved, and recovers by a quarter in each step.
func (s *State) nextShare() float64 {
	if s.Loop.Halvings == 0 {
		return min(1, 1.25*s.share)
	}
	return max(math.Ldexp(s.share, -s.Loop.Halvings), 1e-3)
}

// checkDt refuses an explicit step that is far too long.
func (s *State) checkDt(dt float64) error {
	wave := s.limits.wave
	switch {
	case math.IsNaN(wave) || s.CFL > 0 && math.IsNaN(s.StableDt()):
		return s.ExplainNotFinite()
	case math.IsInf(dt, 0):
		return errors.New("nothing moves or resists, so the simulation suggests no time step; set Dt")
	case s.Integrator.Implicit() || dt <= hopeless*wave:
		return nil
	}
	causes, kind := "stiffness and viscosity", s.Tiles.List[s.limits.stiffest].Kind
	if slices.ContainsFunc(s.terms, func(t Term) bool { return t.Modulus(kind) > 0 }) {
		causes = "stiffness, viscosity and surface tension"
	}
	return fmt.Errorf("an explicit step of %.3g is unstable: it is %.3g times what the %s of %s allow; %s",
		dt, dt/wave, causes, s.Name(s.stiffestParticle()), s.Advice())
}

// warnOfDt warns, once each, of steps that may mislead.
func (s *State) warnOfDt(ctx context.Context, dt float64) {
	switch wave, implicit := s.limits.wave, s.Integrator.Implicit(); {
	case dt <= wave:
	case !implicit && !s.warned.marginal:
		s.warned.marginal = true
		progress.Warn(ctx, fmt.Sprintf("the step of %.3g is %.3g times what is sure to be stable for %s, so surfaces and spray may ring; %s",
			dt, dt/wave, s.Name(s.stiffestParticle()), s.Advice()))
	case implicit && !s.warned.plastic && s.Plastic != nil && len(s.History) > 0:
		s.warned.plastic = true
		progress.Warn(ctx, fmt.Sprintf("yielding is applied after the implicit solve, so at a step of %.3g a plastic material is "+
			"stronger and stickier than it should be; the effect fades below %.3g", dt, wave))
	}
}

// Advice names a step that should work, in place of the one in hand.
func (s *State) Advice() string {
	dt := math.Inf(1)
	if s.Len() > 0 {
		dt = s.Dx / 2 / s.System.V().At(s.fastestParticle()).Norm()
	}
	if !s.Integrator.Implicit() {
		dt = min(dt, safety*s.StableDt())
	}
	if s.Dt > 0 && !(dt < s.Dt) {
		return fmt.Sprintf("try a Dt of %.3g", s.Dt/2)
	}
	// Rounded down, so that the number as shown is stable.
	unit := math.Pow(10, math.Floor(math.Log10(dt))-2)
	return fmt.Sprintf("a Dt of %.3g is stable, or leave Dt unset", math.Floor(dt/unit)*unit)
}

func (s *State) stiffestParticle() int {
	tile := s.Tiles.List[s.limits.stiffest]
	moduli := s.markAll(s.limits.stiffness)[tile.Lo:tile.Hi]
	return tile.Lo + max(0, slices.Index(moduli, slices.Max(moduli)))
}

func (s *State) fastestParticle() (fastest int) {
	top := 0.0
	for p := range s.Len() {
		if v := s.System.V().At(p); v.Dot(v) > top {
			top, fastest = v.Dot(v), p
		}
	}
	return fastest
}
