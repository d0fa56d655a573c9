package step

import "context"

// Step advances by dt, to the time end (Jiang et al. 2017, §3.3 to §3.5). If it fails, the state is as it
// was, unless memory ran out after the step was whole.
func (s *State) Step(ctx context.Context, dt, end float64) error {
	defer s.dropGhosts()
	if err := s.prepare(ctx, dt, end); err != nil { // each part finds its nodes and samples
		return err
	}
	err := s.System.Whole(ctx, dt, func() error { // which undoes a scheme's hooks after a failure
		if err := s.toGrid(ctx); err != nil { // m_i and v_i, and the contacts
			return err
		}
		if err := s.integrate(ctx); err != nil { // m (ṽ - v) = dt Σ terms, within the constraints
			return err
		}
		if err := s.audit(ctx); err != nil { // no energy from nowhere
			return err
		}
		return s.Transfer.ToParticles(ctx) // every particle can make its move
	})
	if err != nil {
		return err
	}
	return s.commit(ctx) // v, C, F and x
}

// prepare begins a step.
func (s *State) prepare(ctx context.Context, dt, end float64) error {
	if err := s.Resettle(); err != nil {
		return err
	}
	s.Dt, s.Ahead, s.End = dt, s.Lambda*dt, end
	s.next, s.born, s.Occupancy.fresh = s.Clock, nil, false
	s.next.share = s.nextShare()
	if err := s.checkDt(dt); err != nil {
		return err
	}
	s.warnOfDt(ctx, dt)
	s.prepareShifts()
	for _, part := range s.parts {
		if err := part.Prepare(ctx); err != nil {
			return err
		}
	}
	s.makeGhosts()
	return nil
}

// toGrid transfers the particles, and lets the parts see the result.
func (s *State) toGrid(ctx context.Context) error {
	if err := s.Transfer.ToGrid(ctx); err != nil {
		return err
	}
	for _, part := range s.parts {
		if err := part.Detect(ctx); err != nil {
			return err
		}
	}
	return nil
}

// integrate takes the grid's velocity to the end of the step.
func (s *State) integrate(ctx context.Context) (err error) {
	if s.Ahead > 0 || s.Viscous { // some force depends on the velocity before the step
		if err := s.project(s.copyOf(&s.nodes.start, s.Velocity())); err != nil {
			return err
		}
	}
	s.kick()
	s.next.Solve, err = s.integrator.solve(ctx)
	return err
}

// kick adds the impulses that depend on nothing that the step solves for.
func (s *State) kick() {
	for _, part := range s.parts {
		part.Kick()
	}
}

// commit makes the step in hand the state. It is not interrupted, and fails only once the step is whole.
func (s *State) commit(ctx context.Context) error {
	s.moveParticles()
	for _, part := range s.parts {
		part.Commit()
	}
	s.dropGhosts()
	s.fitSlopes()
	s.Clock = s.next
	s.Time, s.Steps = s.End, s.Steps+1
	if s.born != nil {
		if err := s.Add(context.Background(), s.born); err != nil {
			return err
		}
	}
	if err := s.settle(); err != nil {
		return err
	}
	s.watchEnergy(ctx)
	s.Records.Note(s.Time, s.Totals)
	return nil
}
