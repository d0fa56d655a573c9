package step

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"piclab/sim/formula"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/stepping/run"
	"piclab/sim/progress"
)

// longestMove returns the most cells that a particle may cross in a step.
func (s *State) longestMove() float64 {
	if s.Integrator.Implicit() {
		return math.MaxFloat64
	}
	return 2 * max(1, s.CFL)
}

// What trial marks a particle with.
const (
	leaves     = 1 + iota
	overshoots // a side that is not Bounded
	notFinite  // its state or its stress
	leaps
	inverts
)

// trial changes nothing, and marks the particles for which the step would go wrong.
func (w Sweep) trial() bool {
	s, a := w.state, w.arrive()
	var longest formula.Scalar
	mark, allowed := formula.Const(0), s.allowed()
	for axis := range s.Dim {
		longest = longest.Max(a.move[axis].Abs())
		for side, beyond := range [2]formula.Scalar{a.x[axis].Plus(-allowed.Min[axis]).Scale(-1), a.x[axis].Plus(-allowed.Max[axis])} {
			fault := overshoots
			if s.Edges[axis][side] == Bounded {
				fault = leaves
			}
			mark = formula.IfLess(formula.Const(0), beyond, formula.Const(float64(fault)), mark)
		}
	}
	results := a.x[:s.Dim]
	if !w.Kind.Meshed {
		results = slices.Concat(results, a.elastic.Entries(), a.q)
	}
	if !w.Kind.Meshed && !s.finite {
		psi, P := w.Kind.Law.Stress(a.elastic, a.q)
		results = append(append(results, psi), P.Entries()...)
	}
	mark = formula.IfLess(formula.Sum(results...).Abs(), formula.Const(math.MaxFloat64), mark, formula.Const(notFinite))
	mark = formula.IfLess(formula.Const(s.longestMove()), longest, formula.Const(leaps), mark)
	if !w.Kind.Meshed {
		mark = formula.IfLess(a.step.Det(), formula.Const(1e-12), formula.Const(inverts), mark)
	}
	w.Write(s.Marks, mark)
	w.Max(faultTotal, mark)
	w.Max(moveTotal, longest)
	return true
}

// checkMove returns a bound on the particles' move along an axis, in cells, or the reason why it
// must not be made. The nodes' own moves usually prove it safe, and then no particle is looked at.
func (s *State) checkMove(ctx context.Context) (cells float64, err error) {
	move := s.Fastest.Scale(s.Dt / s.Dx)
	cells = max(move[0], move[1], move[2]) + s.Shifting.Longest
	box, allowed := s.Core.Extent(), s.allowed()
	inside := true
	for a := range s.Dim {
		inside = inside && box.Min[a]-cells >= allowed.Min[a] && box.Max[a]+cells <= allowed.Max[a]
	}
	strain := move.Norm() * s.Stencil.steepness * math.Sqrt(float64(s.Dim)) // a bound on |H|
	if s.finite && s.Scheme.Move == nil && strain < 0.9 && inside {
		return cells, nil
	}
	tried := s.passes.trial.Run(ctx)
	if err := run.Stopped(ctx, "the simulation"); err != nil {
		return 0, err
	}
	if tried[faultTotal] != 0 {
		return 0, s.explainMarks()
	}
	cells = tried[moveTotal]
	if cells > 2 && len(s.constraints) > 0 && !s.warned.strides {
		s.warned.strides = true
		progress.Warn(ctx, fmt.Sprintf("particles cross up to %.3g cells in a step at t = %.4g, so they may jump through obstacles; "+
			"use a shorter Dt, or a CFL of 1 or less", cells, s.Time))
	}
	return cells, nil
}

// explainMarks names a particle that has the worst of trial's marks.
func (s *State) explainMarks() error {
	worst := slices.Max(s.marks)
	name := s.Name(slices.Index(s.marks, worst))
	switch worst {
	case inverts:
		return run.TooLong("a step of %.3g is unstable: it would turn %s inside out; %s", s.Dt, name, s.Advice())
	case leaps:
		return run.TooLong("a step of %.3g is unstable: %s would cross over %g cells; %s", s.Dt, name, s.longestMove(), s.Advice())
	case notFinite:
		return run.TooLong("after a step of %.3g, %s would have no finite state or stress; check its material's Energy and Return, or %s",
			s.Dt, name, s.Advice())
	case overshoots:
		return run.TooLong("%s would pass through a wall, or far beyond a side; %s", name, s.Advice())
	}
	return fmt.Errorf("%s would leave the domain, %s; enlarge the Domain, which costs no memory, or set Walls", name, s.DomainText())
}

// ExplainNotFinite finds the particle or element from which a number that is not finite came.
func (s *State) ExplainNotFinite() error {
	for _, t := range slices.Backward(s.terms) { // the later ones are the more particular
		if err := t.Explain(); err != nil {
			return err
		}
	}
	if p := s.FirstNotFinite(s.limits.stiffness); p >= 0 {
		return s.NoFiniteStress(p)
	}
	if s.Dt == 0 {
		return errors.New("the elastic energy is not finite; check the materials' Energy")
	}
	return run.TooLong("the forces in a step of %.3g are not finite, and %s is the fastest; %s", s.Dt, s.Name(s.fastestParticle()), s.Advice())
}

// FirstNotFinite runs a pass that writes [State.Marks] on all its tiles, and returns the index of the
// first particle whose mark is not finite, or -1.
func (s *State) FirstNotFinite(pass *core.Pass) int {
	return slices.IndexFunc(s.markAll(pass), func(mark float64) bool { return !check.Finite(mark) })
}

func (s *State) markAll(pass *core.Pass) []float64 {
	skip := pass.Skip
	defer func() { pass.Skip = skip }()
	pass.Skip = nil
	clear(s.Marks())
	pass.Run(context.Background())
	return s.marks
}

// NoFiniteStress is the error for a particle whose material cannot bear its deformation.
func (s *State) NoFiniteStress(p int) error {
	F := s.ElasticAt(p)
	return fmt.Errorf("%s has no finite stress or stiffness at F = %.4g; check its material's Energy and that its derivatives exist there",
		s.Name(p), F[:s.Dim])
}
