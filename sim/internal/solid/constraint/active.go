package constraint

import (
	"math"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/solid/step"
)

// active is the active set of an implicit step. The step obeys the contacts when each patch's velocity is
// their response to its trial velocity: the one that the forces and the other patches' impulses would give it.
type active struct {
	holds   []hold // for each patch; none before the first round
	gram    gram   // of the coupled patches' fixed directions
	scratch step.Nodal
}

// A hold is what a round keeps of a patch's response.
type hold struct {
	fixed     geom.Mat // projects on the directions that it prescribes
	redundant geom.Mat // and on those of them that other patches prescribe too, or nearly so
	velocity  geom.Vec // in those directions
	friction  geom.Vec // the change of the velocity along the others
	trial     geom.Vec
	releases  int // how often a round has let go of some direction
}

// mostReleases is how often a contact may be let go and taken up again in one step. After that it stays held, since
// the active sets of coupled patches can go round in a cycle.
const mostReleases = 3

// Touches implements [step.Holder].
func (s *Set) Touches() bool { return len(s.patches) > 0 }

// findTrials sets each hold's trial, and leaves each coupled patch with its part of v - free.
func (s *Set) findTrials(v, free core.Vector) {
	first := len(s.holds) == 0
	s.holds = array.Resized(s.holds, len(s.patches), 0)
	for i := range s.patches {
		s.holds[i].trial, s.patches[i].change = s.velocity(&s.patches[i], free), geom.Vec{}
	}
	if first || len(s.coupled) == 0 {
		return
	}
	pushed := s.Fit(&s.scratch) // by the impulses of the coupled patches
	for _, i := range s.coupled {
		s.patches[i].change = s.holds[i].friction
		s.push(&s.patches[i], pushed, s.holds[i].friction)
	}
	s.solveCoupled(pushed, func(i int) geom.Vec { return s.velocity(&s.patches[i], v).Sub(s.holds[i].trial) })
	for k, row := range s.gram.rows {
		p := &s.patches[row.patch]
		p.change = p.change.Add(row.direction.Scale(s.gram.values[k]))
	}
	for _, i := range s.coupled {
		p, h := &s.patches[i], &s.holds[i]
		h.trial = h.trial.Add(s.velocity(p, pushed)).Sub(p.change)
	}
}

// solveCoupled gives v the impulses with which each coupled patch has a target velocity in its fixed directions.
func (s *Set) solveCoupled(v core.Vector, target func(patch int) geom.Vec) {
	g := &s.gram
	for k, row := range g.rows {
		p := &s.patches[row.patch]
		g.values[k] = row.direction.Dot(target(row.patch).Sub(s.velocity(p, v))) / math.Sqrt(p.mobility)
	}
	g.solve()
	for k, row := range g.rows {
		p := &s.patches[row.patch]
		g.values[k] *= math.Sqrt(p.mobility)
		s.push(p, v, row.direction.Scale(g.values[k]))
	}
}

// BeginRound implements [step.Holder].
func (s *Set) BeginRound(v, free, friction core.Vector, only bool) {
	first := len(s.holds) == 0
	s.findTrials(v, free)
	for i := range s.patches {
		p, h := &s.patches[i], &s.holds[i]
		group, last := s.contactsOf(p), *h
		if c := &group[0]; first && !only && c.gap > 0 {
			// The first trials lack the other contacts' impulses, and in a long step would close gaps that those keep open.
			h.trial = c.Velocity.Add(c.Normal.Scale(2 * s.Dx / s.Dt))
		}
		*h = hold{trial: h.trial, velocity: Respond(group, h.trial), releases: h.releases}
		stopped := h.velocity
		for k := range group {
			h.fixed = group[k].widen(h.fixed)
			if group[k].Pressed {
				stopped = group[k].Velocity
			}
		}
		change := h.velocity.Sub(h.trial)
		h.friction = change.Sub(h.fixed.Apply(change))
		if h.friction.Dot(last.friction) < 0 && slices.ContainsFunc(group, rubs) {
			// Friction turned the patch round, so it should have stopped it.
			h.velocity, h.fixed, h.friction = stopped, geom.Identity(), geom.Vec{}
		}
		if c := &group[0]; c.tether > 0 && c.Pressed && last.fixed.Trace() > 0.5 && math.Abs(h.velocity.Sub(last.velocity).Dot(c.Normal)) > c.tether/2 {
			// A stiff trial has jumped from one end of the gap to the other, so the answer may lie between.
			h.fixed, h.friction = geom.Mat{}, geom.Vec{}
		}
		if h.fixed.Trace() < last.fixed.Trace()-0.5 {
			h.releases++
		}
		if h.releases > mostReleases && h.fixed.Trace() < last.fixed.Trace()-0.5 {
			h.velocity, h.fixed, h.friction = last.velocity, last.fixed, last.friction
		}
		s.push(p, friction, h.friction)
		if !p.coupled {
			s.push(p, v, h.fixed.Apply(h.velocity.Sub(s.velocity(p, v))))
		}
	}
	s.factorise()
	s.solveCoupled(v, func(i int) geom.Vec { return s.holds[i].velocity })
}

func rubs(c Contact) bool { return c.Rule.Friction > 0 }

// DropFixed implements [step.Holder].
func (s *Set) DropFixed(v core.Vector) {
	for i := range s.patches {
		if p := &s.patches[i]; !p.coupled {
			s.push(p, v, s.holds[i].fixed.Apply(s.velocity(p, v)).Scale(-1))
		}
	}
	s.solveCoupled(v, func(int) geom.Vec { return geom.Vec{} })
}

// Violation implements [step.Holder].
func (s *Set) Violation(v, free core.Vector) float64 {
	s.findTrials(v, free)
	sum := 0.0
	for i := range s.patches {
		p, h := &s.patches[i], &s.holds[i]
		miss := Respond(s.contactsOf(p), h.trial).Sub(s.velocity(p, v))
		miss = miss.Sub(h.redundant.Apply(miss))
		if h.releases > mostReleases {
			miss = miss.Sub(h.fixed.Apply(miss))
		}
		sum += miss.Dot(miss) / p.mobility
	}
	return math.Sqrt(sum)
}

// Bear implements [step.Holder]. What the solve has left of a response's error goes to a contact that presses.
func (s *Set) Bear(v, free core.Vector) {
	s.findTrials(v, free)
	for i := range s.patches {
		p, trial := &s.patches[i], s.holds[i].trial
		group := s.contactsOf(p)
		rest := s.velocity(p, v).Sub(Respond(group, trial))
		bearer := &group[max(0, slices.IndexFunc(group, func(c Contact) bool { return c.Pressed }))]
		bearer.Change = bearer.Change.Add(rest)
	}
}
