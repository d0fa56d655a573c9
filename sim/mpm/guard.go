package mpm

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/compute/lanes"
	"piclab/sim/internal/stepping/run"
	"piclab/sim/progress"
)

// A tooLong is the error of a step that a shorter one may avoid.
type tooLong struct{ error }

func (e tooLong) Unwrap() error { return e.error }

// slack returns how far, in cells, a particle may be outside the domain. Walls act on nodes, so
// they let it go a little way.
func (s *Sim) slack() float64 {
	if s.setup.Walls.rule == open {
		return 1e-9
	}
	return 6
}

// longestMove returns the most cells that a particle may cross in a step.
func (s *Sim) longestMove() float64 {
	if s.setup.Integrator.Implicit() {
		return math.MaxFloat64
	}
	return 2 * max(1, s.setup.CFL)
}

// checkMove returns a bound on the particles' move along an axis, in cells, or the reason why it
// must not be made. The nodes' own moves usually prove it safe, and then no particle is looked at.
func (s *Sim) checkMove(ctx context.Context, totals *lanes.Totals) (cells float64, err error) {
	move := geom.Vec(totals[fastestTotal:][:3]).Scale(s.dt / s.dx)
	cells = max(move[0], move[1], move[2])
	box, room := s.core.Extent(), s.slack()-cells
	if s.vetted && s.setup.Scheme.Move == nil && s.inDomain(box.Min, room) && s.inDomain(box.Max, room) &&
		move.Norm()*s.stencil.steepness*math.Sqrt(float64(s.dim)) < 0.9 { // which bounds |H|
		return cells, nil
	}
	tried := s.passes.trial.Run(ctx)
	if err := run.Stopped(ctx, "the simulation"); err != nil || tried[faultTotal] == 0 {
		if cells = tried[moveTotal]; err == nil && cells > 2 && len(s.obstacles) > 0 && !s.warned.strides {
			s.warned.strides = true
			progress.Warn(ctx, fmt.Sprintf("particles cross up to %.3g cells in a step at t = %.4g, so they may jump through obstacles; use a shorter Dt, or a CFL of 1 or less", cells, s.time))
		}
		return cells, err
	}
	marked := func(mark float64) int { return slices.Index(s.marks, mark) }
	if p := marked(inverts); p >= 0 {
		return 0, tooLong{fmt.Errorf("a step of %.3g is unstable: it would turn %s inside out; %s", s.dt, s.name(p), s.advice())}
	}
	if p := marked(leaps); p >= 0 {
		return 0, tooLong{fmt.Errorf("a step of %.3g is unstable: %s would cross over %g cells; %s", s.dt, s.name(p), s.longestMove(), s.advice())}
	}
	if p := marked(spoils); p >= 0 {
		return 0, tooLong{fmt.Errorf("after a step of %.3g, %s would have no finite state or stress; check its material's Energy and Return, or %s", s.dt, s.name(p), s.advice())}
	}
	if s.setup.Walls.rule != open {
		return 0, tooLong{fmt.Errorf("%s would pass through a wall; %s", s.name(marked(leaves)), s.advice())}
	}
	return 0, fmt.Errorf("%s would leave the domain, %s; enlarge the Domain, which costs no memory, or set Walls", s.name(marked(leaves)), s.bounds())
}

// explainNotFinite finds the particle or element from which a number that is not finite came.
func (s *Sim) explainNotFinite() error {
	for i := range s.kinds {
		if k := &s.kinds[i]; k.elements != nil {
			s.meshes.locate()
			if e := k.elements.Faulty(); e >= 0 {
				return fmt.Errorf("element %d of %s has no finite stress, since %v cannot bear its deformation; use a material that can be inverted, such as material.Corotated, or a shorter Dt", e, k.name, k.material)
			}
		}
	}
	stresses, strains := s.Stress(), s.Deformation()
	s.stiffestParticle()
	for p := range s.Len() {
		if id := s.system.ID(p); !stresses[id].Finite() || 0*s.marks[p] != 0 {
			return fmt.Errorf("%s has no finite stress or stiffness at F = %.4g; check its material's Energy and that its derivatives exist there", s.name(p), strains[id][:s.dim])
		}
	}
	if s.dt == 0 {
		return errors.New("the elastic energy is not finite; check the materials' Energy")
	}
	return tooLong{fmt.Errorf("the forces in a step of %.3g are not finite, and %s is the fastest; %s", s.dt, s.name(s.fastestParticle()), s.advice())}
}
