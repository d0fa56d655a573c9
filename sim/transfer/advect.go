package transfer

import "piclab/sim/internal/engine/system"

// An Advection is a Runge-Kutta rule for moving particles through the grid velocity
// of the last step, which is held fixed.
type Advection int

const (
	Euler Advection = iota // forward Euler, as in Ding 2019, §3.2.4
	RK2                    // the midpoint rule
	RK3                    // Ralston's rule
	RK4                    // the classical rule
)

// String returns the rule's name.
func (a Advection) String() string { return system.Advection(a).String() }

// Err returns an error if a is none of the four rules.
func (a Advection) Err() error { return system.Advection(a).Err() }
