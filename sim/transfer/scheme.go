package transfer

import (
	"errors"
	"fmt"

	"piclab/sim/grid"
	"piclab/sim/particles"
)

// A Scheme is a way to transfer velocity. Only Name is required; a scheme with
// nothing else is PIC.
//
// A step moves the particles, then calls ToGrid, lets the solver change the grid
// velocity, and calls ToParticles and Move. One scheme may serve many
// simulations, so its hooks should keep their state in [State.Keep], not in
// variables of their own.
type Scheme struct {
	Name string

	// Modes lists what each particle carries beyond a constant velocity.
	Modes []Mode

	// Start runs once, when the particles have their initial velocity, to set up
	// the scheme's own particle state. It may be nil.
	Start func(s *State)

	// ToGrid sets s.Old() and s.GridMass() from the particles.
	// If nil, it is s.ScatterModes(s.Old()).
	ToGrid func(s *State)

	// ToParticles sets s.V(), and the modes, from s.Old() and s.New(). It may
	// overwrite those two, which are put back when it returns.
	// If nil, it is s.GatherModes(s.New()).
	ToParticles func(s *State)

	// Move fills velocity, which starts as zero, with the velocity that the
	// particles move with in the next step. It also runs once before the first
	// step, with s.Dt() zero. If nil, particles move with s.New() interpolated.
	Move func(s *State, velocity *particles.Field)

	err error // from a built-in scheme's arguments
}

// String returns the scheme's name.
func (s Scheme) String() string { return s.Name }

// Err returns an error if the scheme has no name, or is a built-in one whose arguments are out of range.
func (s Scheme) Err() error {
	switch {
	case s.err != nil || s.Name != "":
		return s.err
	case len(s.Modes) == 0 && s.ToGrid == nil && s.ToParticles == nil && s.Move == nil:
		return errors.New("no scheme is set; set Scheme to one such as transfer.APIC()")
	}
	return errors.New("the scheme has no Name; give it one, for tables and legends")
}

// require records an error, to be returned when the scheme is used, unless ok.
func (s Scheme) require(ok bool, rule string) Scheme {
	if !ok && s.err == nil {
		s.err = fmt.Errorf("transfer.%s: %s", s.Name, rule)
	}
	return s
}

func isShare(x float64) bool { return x >= 0 && x <= 1 }

// PIC returns the original transfer, in which a particle takes the interpolated
// grid velocity. It conserves linear momentum only.
func PIC() Scheme { return Scheme{Name: "PIC"} }

// RPIC returns the rigid transfer, in which each particle also spins
// (Jiang et al. 2017, §2.1). It conserves linear and angular momentum.
func RPIC() Scheme { return Scheme{Name: "RPIC", Modes: []Mode{Rotation()}} }

// APIC returns the affine transfer (Jiang et al. 2017; on MAC grids, Ding 2019,
// §3.2.4). It conserves linear and angular momentum and keeps affine fields.
//
// With linear splines it takes the lagged form of Jiang's §5.9, in which a
// particle keeps its velocity gradient, not its angular momentum, as it moves.
func APIC() Scheme { return Scheme{Name: "APIC", Modes: []Mode{Affine()}} }

// PolyPIC returns the transfer of Fu et al. 2017 with the given number of modes
// for each velocity component, in the order of [Lowest]. One mode is PIC, 3 in 2D
// or 4 in 3D are APIC, and quadratic splines allow up to 9 or 27.
func PolyPIC(modes int) Scheme {
	return Scheme{Name: fmt.Sprintf("PolyPIC(%d)", modes), Modes: []Mode{Lowest(modes)}}
}

// FLIP returns the transfer that adds the grid's change to a particle's own
// velocity, blended with PIC. A share of 1 is pure FLIP, and 0 is PIC.
func FLIP(share float64) Scheme {
	name := fmt.Sprintf("FLIP(%g)", share)
	if share == 1 {
		name = "FLIP"
	}
	return Scheme{Name: name, ToParticles: func(s *State) {
		// v' = share v + S (new - share old)
		change := s.Gather(s.ParticleTemp(), s.New().Add(-share, s.Old()))
		s.V().Scale(share).Add(1, change)
	}}.require(isShare(share), "the share of FLIP must be from 0 (PIC) to 1 (pure FLIP)")
}

// maxOrder keeps a mistyped order from looking like a hang.
const maxOrder = 1000

// XPIC returns the transfer of order r of Hammerquist and Nairn 2017, as in
// Ding 2019, figure 3.1, with the position update that Ding uses on MAC grids.
// XPIC(1) is PIC.
func XPIC(r int) Scheme {
	return Scheme{Name: fmt.Sprintf("XPIC(%d)", r), ToParticles: func(s *State) {
		s.Gather(s.V(), restore(s, s.Old(), r))
	}}.require(r >= 1 && r <= maxOrder, fmt.Sprintf("the order must be from 1 to %d", maxOrder))
}

// FMPM returns the full-mass-matrix transfer of order k of Nairn and Hammerquist
// 2021. Particles move with the mean of their old and new velocities.
func FMPM(k int) Scheme {
	remember := func(s *State) { s.Keep("previous velocity").Set(s.V()) }
	return Scheme{
		Name:  fmt.Sprintf("FMPM(%d)", k),
		Start: remember,
		ToParticles: func(s *State) {
			remember(s)
			s.Gather(s.V(), restore(s, s.New(), k))
		},
		Move: func(s *State, velocity *particles.Field) {
			velocity.Add(0.5, s.Keep("previous velocity")).Add(0.5, s.V())
		},
	}.require(k >= 1 && k <= maxOrder, fmt.Sprintf("the order must be from 1 to %d", maxOrder))
}

// restore adds (A + A² + ... + A^(order-1)) u to New, where A = I - S⁺S is what
// a trip to the particles and back removes from a grid field.
func restore(s *State, u *grid.Field, order int) *grid.Field {
	sum, lost := s.New(), s.GridTemp().Set(u)
	onParticles, back := s.ParticleTemp(), s.GridTemp()
	for k := 1; k < order; k++ {
		lost.Add(-1, s.Scatter(back, s.Gather(onParticles, lost)))
		sum.Add(1, lost)
	}
	return sum
}

// AFLIP returns APIC with a share of FLIP (Fei et al. 2021). A share of 0 is APIC.
func AFLIP(share float64) Scheme {
	return Scheme{Name: fmt.Sprintf("AFLIP(%g)", share), Modes: []Mode{Affine()}, ToParticles: func(s *State) {
		unseen := s.Gather(s.ParticleTemp(), s.Old()).Scale(-1).Add(1, s.V())
		s.GatherModes(s.New())
		s.V().Add(share, unseen)
	}}.require(isShare(share), "the share of FLIP must be from 0 (APIC) to 1")
}

// ASFLIP returns AFLIP in which particles may separate (Fei et al. 2021): a part
// β of the velocity that the grid does not see also moves them. β is betaMin for
// a particle whose volume has shrunk by more than 0.1%, and betaMax for others;
// the authors' demonstration takes 0.97, 0 and 1. The logarithm of the volume
// ratio is the kept scalar "log volume".
func ASFLIP(share, betaMin, betaMax float64) Scheme {
	scheme := AFLIP(share)
	scheme.Name, scheme.err = fmt.Sprintf("ASFLIP(%g, %g, %g)", share, betaMin, betaMax), nil
	scheme.Move = func(s *State, velocity *particles.Field) {
		s.Gather(velocity, s.New())
		logJ, beta := s.KeepScalar("log volume").Component(0), s.ScalarTemp()
		for a := range s.Grid().Dim() {
			for p, stretch := range s.Slope(a).Component(a) {
				logJ[p] += s.Dt() * stretch
			}
		}
		for p, b := 0, beta.Component(0); p < len(b); p++ {
			if b[p] = betaMax; logJ[p] < -0.001 {
				b[p] = betaMin
			}
		}
		velocity.Add(1, s.ParticleTemp().Set(s.V()).Add(-1, velocity).Mul(beta))
	}
	return scheme.require(isShare(share) && isShare(betaMin) && isShare(betaMax), "the share and both betas must be from 0 to 1")
}
