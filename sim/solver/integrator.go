package solver

import "fmt"

// An Integrator says where in a step the forces are taken. The zero Integrator stands for the
// solver's default.
type Integrator struct {
	ahead, theta float64
}

// SymplecticEuler returns the usual explicit step, which is [Lambda] of 0.
func SymplecticEuler() Integrator { return Lambda(0) }

// Midpoint returns the implicit midpoint rule, which is [Lambda] of 1/2. It keeps energy and angular
// momentum far better than [BackwardEuler].
func Midpoint() Integrator { return Lambda(0.5) }

// Lambda returns a member of the family that conserves angular momentum (Jiang et al. 2017, §3.4).
// Forces are taken λ of the way through the step. 0 and 1 are explicit, and those between implicit.
func Lambda(lambda float64) Integrator { return Integrator{lambda, 1 - lambda} }

// BackwardEuler returns the implicit step that damps energy and angular momentum.
func BackwardEuler() Integrator { return Integrator{1, 1} }

// Weights says that points move with u = v + θ (ṽ - v), where v and ṽ are their velocities before
// and after the step, and that forces are taken once they have for ahead × dt.
func (i Integrator) Weights() (ahead, theta float64) { return i.ahead, i.theta }

// Implicit reports whether a step needs a solve.
func (i Integrator) Implicit() bool { return i.ahead*i.theta != 0 }

// String returns the integrator's name.
func (i Integrator) String() string {
	switch i {
	case Integrator{}:
		return "the default integrator"
	case BackwardEuler():
		return "backward Euler"
	case SymplecticEuler():
		return "symplectic Euler"
	case Midpoint():
		return "midpoint"
	}
	return fmt.Sprintf("λ = %g", i.ahead)
}
