package system

import (
	"piclab/sim/particles"
)

// A Scheme is a transfer.Scheme as a system runs it. Package adapt makes one from the other.
type Scheme struct {
	Hooks[State]
	Modes []Mode

	name string
	err  error // why it cannot be used
}

// Hooks are those of a transfer.Scheme, over a state of type S. Any may be nil.
type Hooks[S any] struct {
	Start, ToGrid, ToParticles func(s *S)
	Move                       func(s *S, velocity *particles.Field)
}

// Scheme returns a scheme with no modes, whose hooks see a State as front presents it. [New] returns err,
// unless that is nil.
func (h Hooks[S]) Scheme(name string, err error, front func(*State) *S) Scheme {
	through := func(hook func(*S)) func(*State) {
		if hook == nil {
			return nil
		}
		return func(s *State) { hook(front(s)) }
	}
	scheme := Scheme{name: name, err: err}
	scheme.Start, scheme.ToGrid, scheme.ToParticles = through(h.Start), through(h.ToGrid), through(h.ToParticles)
	if h.Move != nil {
		scheme.Move = func(s *State, velocity *particles.Field) { h.Move(front(s), velocity) }
	}
	return scheme
}

// String returns the scheme's name.
func (s Scheme) String() string { return s.name }

func (s Scheme) hooked() bool { return s.ToGrid != nil || s.ToParticles != nil || s.Move != nil }
