package mpm

import (
	"context"
	"fmt"
	"slices"

	"piclab/sim/internal/solid/step"
	"piclab/sim/internal/stepping/run"
)

// A Sim is a running simulation. It is not for use from two goroutines at once.
type Sim step.Front[Setup]

func (s *Sim) state() *step.State { return (*step.Front[Setup])(s).State() }

func (s *Sim) given() Setup { return (*step.Front[Setup])(s).Setup() }

// New seeds the bodies with particles.
func New(setup Setup) (*Sim, error) { return NewContext(context.Background(), setup) }

// NewContext is [New] for set-ups so large that one may want to interrupt them.
func NewContext(ctx context.Context, setup Setup) (*Sim, error) { return newSim(ctx, setup, nil) }

// newSim goes on from the last simulation, unless that is nil.
func newSim(ctx context.Context, setup Setup, last *Sim) (*Sim, error) {
	if err := setup.check(); err != nil {
		return nil, err
	}
	setup.Bodies, setup.Emitters = slices.Clone(setup.Bodies), slices.Clone(setup.Emitters)
	setup.Obstacles, setup.Blades = slices.Clone(setup.Obstacles), slices.Clone(setup.Blades)
	setup.Terms, setup.Sinks = slices.Clone(setup.Terms), slices.Clone(setup.Sinks)
	filled := setup.filled()
	setup.Scheme, setup.Integrator = filled.Scheme, filled.Integrator
	state, err := assemble(ctx, filled, last)
	if err != nil {
		return nil, err
	}
	s, chosen := (*Sim)(step.NewFront(state, setup)), filled.CFL > 0
	state.Loop = run.Loop{Noun: "simulation", Clock: s, Even: chosen, Retries: chosen, Advance: state.Step}
	if setup.OnStep != nil {
		state.Loop.OnStep = func() error { return setup.OnStep(s) }
	}
	state.Records.Every = setup.Record
	if err := state.Start(ctx); err != nil {
		return nil, err
	}
	return s, nil
}

// Step advances the simulation by one time step. A step that fails or is interrupted leaves it as
// it was.
func (s *Sim) Step(ctx context.Context) error {
	if err := s.state().Loop.Step(ctx); err != nil {
		return err
	}
	return s.state().Flush()
}

// RunUntil steps to time t, shortening steps to land on it. If it returns an error, the simulation
// is at its last whole step.
func (s *Sim) RunUntil(ctx context.Context, t float64) error {
	label := fmt.Sprintf("%v, %v, %d particles", s.Setup().Method, s.Setup().Scheme, s.Len())
	if err := s.state().Loop.RunUntil(ctx, t, label); err != nil {
		return err
	}
	return s.state().Flush()
}

// Dt returns the length of the next step.
func (s *Sim) Dt() float64 { return s.state().NextDt() }

// StableDt returns the longest explicit step at which elastic and capillary waves and viscosity are
// sure to be stable now. It is the limit of a lone particle or element, and so under the dx/c of a P-wave.
func (s *Sim) StableDt() float64 { return s.state().StableDt() }
