package system

import (
	"context"
	"fmt"
	"slices"
	"time"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/compute/lanes"
	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/compute/vec"
	"piclab/sim/internal/engine/core"
	"piclab/sim/particles"
	"piclab/sim/spline"
)

// A State is the particles, the grid and the operators between them. A transfer.State converts to it,
// and documents the methods that they share.
type State struct {
	grid   grid.Grid
	dim    int
	origin geom.Vec
	kernel spline.Kernel
	core   *core.Core
	mirror func(velocity, mass *grid.Field, moving bool) // a region's Reflect

	span        span
	basis       *core.Basis
	plain, full *core.Plan
	machine     lanes.Machine
	projection  *lanes.Kernel // see Constrain
	totals      totals

	mass               *particles.Field
	birthMass          float64
	modes              []*particles.Field // one for each of span.degrees, so V first
	vectors            []core.Vector      // the same arrays
	old, new, gridMass *grid.Field
	storage

	ctx     context.Context // of the phase that is running
	dt      float64
	native  time.Duration // spent in operators
	operand [1]core.Vector
	loop    loop
}

// Grid returns the grid.
func (s *State) Grid() grid.Grid { return s.grid }

// Kernel returns the interpolation kernel.
func (s *State) Kernel() spline.Kernel { return s.kernel }

// Len returns the number of particles.
func (s *State) Len() int { return s.core.Len() }

// Dt returns the length of the step being taken. It is zero in the Fourier analyses.
func (s *State) Dt() float64 { return s.dt }

// V returns the particles' velocity.
func (s *State) V() *particles.Field { return s.modes[0] }

// Mass returns the particles' mass, a scalar field.
func (s *State) Mass() *particles.Field { return s.mass }

// Old returns the grid velocity as ToGrid left it.
func (s *State) Old() *grid.Field { return s.old }

// New returns the grid velocity after the solver's forces and projection.
func (s *State) New() *grid.Field { return s.new }

// GridMass returns the mass on the nodes of each velocity component.
func (s *State) GridMass() *grid.Field { return s.gridMass }

// Mode returns the particles' coefficients of the polynomial with the given degrees, for each velocity component.
func (s *State) Mode(x, y, z int) *particles.Field {
	if m := slices.Index(s.span.degrees, core.Degrees{x, y, z}); m >= 0 {
		return s.modes[m]
	}
	return nil
}

// Slope returns the derivative of the particles' velocity along an axis.
func (s *State) Slope(axis int) *particles.Field {
	d := Slope(axis)
	return s.Mode(d[0], d[1], d[2])
}

// Coordinates returns the particles' positions in cells from the grid's first node, one array an axis.
// They are for reading, until the next step.
func (s *State) Coordinates() [3][]float64 { return s.core.X() }

// Position returns where the particle at index p is.
func (s *State) Position(p int) geom.Vec {
	var x geom.Vec
	for a := range s.dim {
		x[a] = s.core.X()[a][p] * s.grid.Dx()
	}
	return x.Add(s.origin)
}

// ID returns the identity of the particle at index p.
func (s *State) ID(p int) int { return int(s.core.ID()[p]) }

// Gather interpolates a grid field to the particles: dst_p = Σ_i w_ip src_i.
func (s *State) Gather(dst *particles.Field, src *grid.Field) *particles.Field {
	defer s.clock(s.begin())
	s.operand[0] = s.onParticles(dst)
	s.core.Gather(s.ctx, s.plain, s.operand[:], s.onGrid(src))
	return dst
}

// Scatter averages a particle field on the grid.
func (s *State) Scatter(dst *grid.Field, src *particles.Field) *grid.Field {
	s.requireAlone()
	s.operand[0] = s.onParticles(src)
	return s.scatter(dst, s.plain, s.operand[:])
}

// GatherModes fits V and the scheme's modes to a grid field, and returns V.
func (s *State) GatherModes(src *grid.Field) *particles.Field {
	defer s.clock(s.begin())
	s.core.Gather(s.ctx, s.full, s.vectors, s.onGrid(src))
	s.Constrain()
	return s.V()
}

// ScatterModes is Scatter of the velocity that V and the modes describe round each particle.
func (s *State) ScatterModes(dst *grid.Field) *grid.Field { return s.scatter(dst, s.full, s.vectors) }

func (s *State) scatter(dst *grid.Field, plan *core.Plan, modes []core.Vector) *grid.Field {
	defer s.clock(s.begin())
	var mass core.Vector
	if dst != s.gridMass {
		mass = s.onGrid(s.gridMass)
	}
	s.core.Scatter(s.ctx, plan, s.onGrid(dst), mass, modes, s.mass.Component(0))
	if dst != s.gridMass {
		s.reflect(dst, s.gridMass, false)
	}
	return dst
}

func (s *State) begin() time.Time {
	s.requireAlone()
	return time.Now()
}

// requireAlone refuses a call that would race with others from a ForEach.
func (s *State) requireAlone() {
	if s.loop.body != nil {
		refuse("an operator or a new field was asked for inside ForEach, which runs on several cores at once; do that before the loop")
	}
}

func (s *State) clock(start time.Time) { s.native += time.Since(start) }

// A misuse is the panic with which an operator refuses its arguments. The phase
// that called the hook returns it as an error.
type misuse struct{ error }

func refuse(format string, args ...any) { panic(misuse{fmt.Errorf(format, args...)}) }

func (s *State) onParticles(f *particles.Field) (v core.Vector) {
	if f == nil {
		refuse("an operator was given a nil particle field; s.Mode and s.Slope are nil unless the scheme's Modes list them")
	}
	if f.Len() != s.Len() || f.Components() != s.dim {
		refuse("an operator was given a field of %d components on %d particles, and needs %d on %d; get one from s.ParticleTemp or s.Keep",
			f.Components(), f.Len(), s.dim, s.Len())
	}
	for a := range s.dim {
		v[a] = f.Component(a)
	}
	return v
}

func (s *State) onGrid(f *grid.Field) (v core.Vector) {
	if f == nil || f.Grid() != s.grid {
		refuse("an operator was given a grid field that is nil or belongs to another grid; get one from s.GridTemp")
	}
	for a := range s.dim {
		v[a] = f.Component(a)
	}
	return v
}

// Weights returns the first node, along an axis, of a component's stencil round the particle at index p,
// and each node's weight and offset x_i - x_p in cells.
func (s *State) Weights(p, component, axis int) (first int, w, r [vec.MaxWidth]float64) {
	first, t := s.core.Locate(component, axis, s.core.X()[axis][p])
	for i := range s.kernel.Width() {
		w[i], r[i] = s.basis.Weight(i, t), core.Offset(s.kernel.Width(), i, t)
	}
	return first, w, r
}

// chunk is the number of particles in a task of a loop.
const chunk = 2048

// ForEach calls body on ranges of indices that cover the particles, on all cores.
func (s *State) ForEach(body func(lo, hi int)) {
	s.requireAlone()
	if body == nil {
		refuse("ForEach was given a nil function")
	}
	s.loop = loop{s.ctx, s.Len(), body}
	defer func() { s.loop.body = nil }()
	pool.Run(pool.Chunks(s.Len(), chunk), &s.loop)
}

type loop struct {
	ctx  context.Context
	n    int
	body func(lo, hi int)
}

func (l *loop) Do(_, task int) {
	if l.ctx.Err() == nil {
		l.body(pool.Chunk(l.n, chunk, task))
	}
}
