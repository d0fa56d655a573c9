package transfer

import (
	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/engine/system"
	"piclab/sim/particles"
	"piclab/sim/spline"
)

// A State is what a scheme's hooks work on: the particles, the grid, and the
// operators between them. Every operator runs over whole arrays, on all cores,
// and returns its destination so that calls nest.
//
// An index p is a place in the particle arrays. Particles are sorted between
// steps, so p names the same particle only within a step; see [State.ID].
type State system.State

func (s *State) inside() *system.State { return (*system.State)(s) }

// Grid returns the grid.
func (s *State) Grid() grid.Grid { return s.inside().Grid() }

// Kernel returns the interpolation kernel.
func (s *State) Kernel() spline.Kernel { return s.inside().Kernel() }

// Len returns the number of particles.
func (s *State) Len() int { return s.inside().Len() }

// Dt returns the length of the step being taken. It is zero in the Fourier analyses.
func (s *State) Dt() float64 { return s.inside().Dt() }

// V returns the particles' velocity.
func (s *State) V() *particles.Field { return s.inside().V() }

// Mass returns the particles' mass, a scalar field.
func (s *State) Mass() *particles.Field { return s.inside().Mass() }

// Old returns the grid velocity as ToGrid left it.
func (s *State) Old() *grid.Field { return s.inside().Old() }

// New returns the grid velocity after the solver's forces and projection.
func (s *State) New() *grid.Field { return s.inside().New() }

// GridMass returns the mass on the nodes of each velocity component.
func (s *State) GridMass() *grid.Field { return s.inside().GridMass() }

// Mode returns the particles' coefficients of the polynomial with the given
// degrees, for each velocity component. It is nil if the scheme has no such mode.
func (s *State) Mode(x, y, z int) *particles.Field { return s.inside().Mode(x, y, z) }

// Slope returns the derivative of the particles' velocity along an axis: a column
// of APIC's matrix C. It is nil if the scheme has no such mode.
func (s *State) Slope(axis int) *particles.Field { return s.inside().Slope(axis) }

// Position returns where the particle at index p is.
func (s *State) Position(p int) geom.Vec { return s.inside().Position(p) }

// ID returns the identity of the particle at index p: its place in the layout's
// list, which never changes. Particles that are added later take the next numbers.
func (s *State) ID(p int) int { return s.inside().ID(p) }

// Gather interpolates a grid field to the particles: dst_p = Σ_i w_ip src_i.
func (s *State) Gather(dst *particles.Field, src *grid.Field) *particles.Field {
	return s.inside().Gather(dst, src)
}

// Scatter averages a particle field on the grid:
// dst_i = Σ_p m_p w_ip src_p / m_i, or zero where m_i is. It also sets GridMass.
func (s *State) Scatter(dst *grid.Field, src *particles.Field) *grid.Field {
	return s.inside().Scatter(dst, src)
}

// GatherModes fits V and the scheme's modes to a grid field, and returns V.
func (s *State) GatherModes(src *grid.Field) *particles.Field { return s.inside().GatherModes(src) }

// ScatterModes is Scatter of the velocity that V and the modes describe round
// each particle.
func (s *State) ScatterModes(dst *grid.Field) *grid.Field { return s.inside().ScatterModes(dst) }

// ForEach calls body on ranges of indices that cover the particles, on all cores.
// body may write only to its own particles, and must not call whole-array
// operators. A panic in body is raised in the caller.
func (s *State) ForEach(body func(lo, hi int)) { s.inside().ForEach(body) }

// GridTemp returns a grid field of zeros, to use until the hook returns.
func (s *State) GridTemp() *grid.Field { return s.inside().GridTemp() }

// ParticleTemp returns a vector field of zeros, to use until the hook returns.
func (s *State) ParticleTemp() *particles.Field { return s.inside().ParticleTemp() }

// ScalarTemp returns a scalar field of zeros, to use until the hook returns.
func (s *State) ScalarTemp() *particles.Field { return s.inside().ScalarTemp() }

// Keep returns the scheme's own vector field of the given name. It starts as
// zero, lasts from step to step and follows its particles. The Fourier analyses
// treat it as they do the velocity: as state that the scheme should be linear in.
func (s *State) Keep(name string) *particles.Field { return s.inside().Keep(name) }

// KeepScalar is Keep for a scalar field. The Fourier analyses treat it as a
// parameter, with the value that the Start hook gives it.
func (s *State) KeepScalar(name string) *particles.Field { return s.inside().KeepScalar(name) }

// Totals are the quantities that a transfer may conserve.
type Totals struct {
	Mass     float64
	Momentum geom.Vec
	// Angular is about the origin. On a periodic grid it is meaningful only while
	// no particle's stencil crosses the boundary.
	Angular geom.Vec
	Kinetic float64
}

// ParticleTotals returns the totals on the particles. Angular momentum and energy
// include the modes (Ding 2019, eq. A.2).
func (s *State) ParticleTotals() Totals { return Totals(s.inside().ParticleTotals()) }

// GridTotals returns the totals of a grid velocity, such as Old or New, with
// GridMass. On a MAC grid the mass is the mean over the components.
func (s *State) GridTotals(velocity *grid.Field) Totals {
	return Totals(s.inside().GridTotals(velocity))
}
