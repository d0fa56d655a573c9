package system

import (
	"fmt"

	"piclab/sim/grid"
	"piclab/sim/particles"
)

// An Advection is a transfer.Advection, which converts to it.
type Advection int

const (
	Euler Advection = iota
	RK2
	RK3
	RK4
)

// In each rule, a stage looks ahead along the velocity of the stage before it.
var rules = [...]struct {
	name          string
	ahead, weight []float64
}{
	Euler: {"Euler", nil, []float64{1}},
	RK2:   {"RK2", []float64{0.5}, []float64{0, 1}},
	RK3:   {"RK3", []float64{0.5, 0.75}, []float64{2. / 9, 3. / 9, 4. / 9}},
	RK4:   {"RK4", []float64{0.5, 0.5, 1}, []float64{1. / 6, 2. / 6, 2. / 6, 1. / 6}},
}

// String returns the rule's name.
func (a Advection) String() string {
	if a.Err() != nil {
		return fmt.Sprintf("Advection(%d)", int(a))
	}
	return rules[a].name
}

// Err returns an error if a is none of the four rules.
func (a Advection) Err() error {
	if a < Euler || a > RK4 {
		return fmt.Errorf("advection rule %d is unknown; use transfer.Euler, RK2, RK3 or RK4", int(a))
	}
	return nil
}

// stages is the scratch space of integrate.
type stages struct {
	fields []*particles.Field
	sum    *grid.Field
}

// integrate returns the particles' mean velocity over a move.
func (s *System) integrate(dt float64, extra *grid.Field) *particles.Field {
	if s.stages.fields == nil {
		s.stages = stages{[]*particles.Field{s.newVector(), s.newVector()}, s.newGridField()}
	}
	mean, stage, rule := s.stages.fields[0], s.stages.fields[1], &rules[s.rule]
	if s.rule == Euler {
		return s.Gather(mean, extra).Add(1, s.drift)
	}
	// Unless there is a Move, drift is New interpolated, and the stages replace it.
	mean.Zero()
	if s.scheme.Move != nil {
		s.Gather(mean, s.new).Scale(-1).Add(1, s.drift)
	}
	u := s.new
	if extra != nil {
		s.onGrid(extra)
		u = s.stages.sum.Set(s.new).Add(1, extra)
	}
	mean.Add(rule.weight[0], s.Gather(stage, u))
	for i, ahead := range rule.ahead {
		s.operand[0] = s.onParticles(stage)
		s.core.GatherAhead(s.ctx, s.operand[0], ahead*dt, s.plain, s.operand[:], s.onGrid(u))
		mean.Add(rule.weight[i+1], stage)
	}
	return mean
}
