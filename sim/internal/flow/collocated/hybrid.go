package collocated

// covered reports whether the particles decide a coefficient (§6.2.3).
func (s *Solver) covered(j int) bool {
	return s.setup.Hybrid && s.mass.Component(0)[j]*s.projection.inverse[j] > s.setup.Threshold*s.cellMass()
}

// cast gives the coefficients their roles, and marks those that advection does not decide.
//
// A node that particles cover is advected only if a fitted one is beside it. The fit must not see
// the particles' value there: it would answer any mismatch with a larger one of the other sign.
func (s *Solver) cast() {
	s.sweep.run(s, s.lines, 2*s.n[0], (*Solver).castLine)
	if work := s.projection.work; s.setup.Hybrid {
		s.convolve(work.Component(1), work.Component(0), s.advector.atNodes)
		s.sweep.run(s, s.lines, s.n[0], (*Solver).borderLine)
	}
}

// castLine fits a coefficient only if its node is in the fluid, and off the surface, so that all
// its neighbours have a sound value.
func (s *Solver) castLine(_, l int) {
	roles, p := s.advector.Roles, s.projection
	fitted := p.work.Component(0)
	for j := l * s.n[0]; j < (l+1)*s.n[0]; j++ {
		s.taken[j], fitted[j] = p.inverse[j] == 0 || !s.known[j] || s.covered(j), 0
		switch {
		case s.taken[j]:
			roles[j] = Given
		case p.fill[j] >= 0.5 && s.next.Level[j] < -1:
			roles[j], fitted[j] = Fitted, 1
		default:
			roles[j] = Edge
		}
	}
}

func (s *Solver) borderLine(_, l int) {
	roles := s.advector.Roles[l*s.n[0]:]
	for i, beside := range s.line(s.projection.work.Component(1), l) {
		if beside > 0 && roles[i] == Given {
			roles[i] = Edge
		}
	}
}

// takeLine sets the coefficients that advection does not: by (6.18), or to zero if they reach no fluid.
func (s *Solver) takeLine(_, l int) {
	taken, inverse := s.taken[l*s.n[0]:][:s.n[0]], s.line(s.projection.inverse, l)
	for a := range s.dim {
		u, from := s.line(s.next.U.Component(a), l), s.line(s.particles.Component(a), l)
		for i := range taken {
			if inverse[i] == 0 {
				u[i] = 0
			} else if taken[i] {
				u[i] = from[i]
			}
		}
	}
}
