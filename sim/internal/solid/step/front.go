package step

// A Front is a state with the set-up that it was made from. It is the underlying type of mpm.Sim, so a
// solver that has one of those converts it, and cells, which cannot name this type, do not.
type Front[Setup any] struct {
	state *State
	setup Setup
}

// NewFront joins the two.
func NewFront[Setup any](state *State, setup Setup) *Front[Setup] { return &Front[Setup]{state, setup} }

// State returns the simulation.
func (f *Front[Setup]) State() *State { return f.state }

// Setup returns what it was made from.
func (f *Front[Setup]) Setup() Setup { return f.setup }
