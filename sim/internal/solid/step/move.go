package step

import (
	"context"

	"piclab/sim/formula"
)

// An Arrival is where a step takes the particles.
type Arrival struct {
	U formula.Vector // the velocity with which the nodes move, interpolated
	L formula.Matrix // its gradient

	move, x formula.Vector // in cells

	// These are not set for a mesh's vertices.
	step, trial, elastic formula.Matrix // trial is step times the last F, and elastic what the return mapping keeps
	q                    []formula.Scalar
}

// gatherMotion returns an arrival's exported part, which is known before a scheme's hooks have run.
func (w Sweep) gatherMotion() (a Arrival) {
	a.U, a.L = w.Interpolate(w.state.Moving, w.state.Stencil.Gradient)
	for _, correction := range w.state.fused.corrections {
		a.U = a.U.Add(correction(w))
	}
	return a
}

// arrive is equations 39 and 40 of Jiang et al. 2017, with 110 if the update is of second order:
//
//	x += dt u,   F ← (I + H) F or (I + H + H²/2) F,   H = dt ∇u
func (w Sweep) arrive() Arrival {
	s, dt, a := w.state, w.Parameter(&w.state.Dt), w.gatherMotion()
	velocity := a.U
	if s.Scheme.Move != nil {
		velocity = w.drift(a.U)
	}
	a.move = velocity.Times(dt.Scale(1 / s.Dx)).Add(w.shift())
	a.x = s.Read(w.Kernel, s.Core.X).Add(a.move)
	if w.Kind.Meshed {
		return a
	}
	F, q := w.Elastic()
	H := w.Increment(a.L)
	for _, change := range s.fused.strains {
		H = change(w, H)
	}
	a.step, a.trial = formula.Identity(s.Dim).Add(H), F.Add(H.Mul(F))
	a.elastic, a.q = w.Kind.Law.Project(a.trial, q, dt)
	return a
}

// Increment returns H, by which a step with the velocity gradient L changes F to (I + H) F.
func (w Sweep) Increment(L formula.Matrix) formula.Matrix {
	H := w.Straining(L).Times(w.Parameter(&w.state.Dt))
	if w.state.SecondOrder {
		return H.Add(H.Mul(H).Scale(0.5))
	}
	return H
}

// drift adds to u what the scheme's Move adds to the grid's velocity, unless that would take a
// particle further into an obstacle (Fei et al. 2021).
func (w Sweep) drift(u formula.Vector) formula.Vector {
	s, zero, share := w.state, formula.Const(0), formula.Const(1)
	v, _ := w.Interpolate(s.Velocity, s.Stencil.Weights)
	extra := w.Vector(s.System.DriftField()).Sub(v)
	if s.holder != nil {
		n, _ := w.Interpolate(Of(&s.nodes.normals.Vector), s.Stencil.Weights)
		unlessInward := formula.IfLess(extra.Dot(n), zero, zero, share)
		share = formula.IfLess(n.Dot(n), formula.Const(0.25*0.25), share, unlessInward)
	}
	return u.Add(extra.Times(share))
}

// move moves and deforms the particles. With a plain scheme it is the transfer to them too.
func (w Sweep) move() bool {
	s, a := w.state, w.arrive()
	v, C := w.fromGrid(a)
	if s.System.Respins() {
		s.Write(w.Kernel, s.Core.Previous, s.Read(w.Kernel, s.Core.X))
	}
	s.Write(w.Kernel, s.Core.X, s.withinWalls(a.x))
	if s.CFL > 0 {
		w.Max(speedTotal, w.speed(v, C))
	}
	for _, update := range s.fused.updates {
		update(w, a)
	}
	if s.defersWork() {
		w.sumWork(a)
	}
	if w.Kind.Meshed {
		return true
	}
	w.Max(strainTotal, a.L.Dot(a.L))
	w.SetMatrix(s.Deformation, a.elastic)
	if w.Kind.Law.Plastic {
		for k, q := range a.q {
			w.Write(Column(s.History[k], 0), q)
		}
		w.Write(Column(s.Plastic, 0), w.VolumeRatio(a.trial).Div(a.elastic.Det()))
	}
	return true
}

func (s *State) moveParticles() {
	totals := s.passes.move.Run(context.Background())
	s.limits.speed = totals[speedTotal]
	s.limits.strained(s.passes.move, s.Dt)
	s.supplyWork(totals[workTotal])
	s.Core.Moved(s.cells)
}

// fitSlopes keeps of the slopes what the scheme's modes span, and keeps B = C D through the move.
func (s *State) fitSlopes() {
	s.System.Constrain()
	if s.System.Respins() {
		s.System.Respin()
	}
	s.keepAngularMomentum()
}
