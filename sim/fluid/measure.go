package fluid

import (
	"fmt"
	"math"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/compute/array"
	"piclab/sim/solver"
)

// Setup returns what the flow was made from, with its default Scheme.
func (f *Sim) Setup() Setup { return f.setup }

// Grid returns the flow's grid: MAC, or cell-centred for a collocated flow.
func (f *Sim) Grid() grid.Grid { return f.grid }

// Dim returns 2 or 3.
func (f *Sim) Dim() int { return f.grid.Dim() }

// Time returns the time reached.
func (f *Sim) Time() float64 { return f.time }

// Steps returns the number of steps taken.
func (f *Sim) Steps() int { return f.steps }

// Len returns the number of particles.
func (f *Sim) Len() int { return f.system.Len() }

// Volume returns that of the fluid. For a liquid it is measured within the surface, so it
// shows whether the particles have crowded together or spread.
func (f *Sim) Volume() float64 { return f.method.Volume() }

// LastSolve describes the last step's pressure solve. It is zero for the FFT, which is exact.
func (f *Sim) LastSolve() solver.Solve {
	stats := f.method.solved()
	return solver.Solve{Linear: stats.Iterations, Residual: stats.Residual}
}

// Velocity returns a copy of the grid velocity. Each cell has its lower faces, so those
// on the domain's upper walls are left out; [Sim.VelocityAt] reaches them. A collocated
// flow gives its values at the cells' centres.
func (f *Sim) Velocity() *grid.Field {
	u := grid.NewField(f.grid)
	for a := range f.grid.Dim() {
		from, to := f.method.values().Component(a), u.Component(a)
		for i := range to {
			to[i] = from[f.domain.Index(f.grid.Cell(i))]
		}
	}
	return u
}

// VelocityAt returns the grid velocity at a point, by multilinear interpolation, or a collocated
// flow's own spline. In an obstacle it is the obstacle's.
func (f *Sim) VelocityAt(place geom.Vec) (v geom.Vec, err error) {
	x, err := f.locate(place)
	if err != nil {
		return v, err
	}
	if f.domain.InSolid(x) {
		return f.domain.SolidVelocity(x), nil
	}
	return f.method.velocityAt(x), nil
}

// PressureAt returns the pressure at a point, interpolated from the cells round it that
// hold fluid, or zero if none does.
func (f *Sim) PressureAt(place geom.Vec) (float64, error) {
	x, err := f.locate(place)
	if err != nil {
		return 0, err
	}
	return f.domain.Blend(x, f.method.Wet, f.method.Pressure), nil
}

func (f *Sim) locate(place geom.Vec) (geom.Vec, error) {
	x, ok := f.domain.Locate(place, 1e-6)
	box := f.problem.Domain
	if len(f.slabs) > 0 { // the grid reaches past a wall
		ok = ok && f.within(place).Sub(place).Norm() <= 1e-6*f.grid.Dx()
	}
	if !ok {
		return x, fmt.Errorf("the point %s is outside the domain, %s to %s; probe within it", f.place(place), f.place(box.Min), f.place(box.Max))
	}
	return x, nil
}

// Particles returns each particle's position and velocity, in the order of [Sim.IDs].
func (f *Sim) Particles() (x, v []geom.Vec) {
	x, v = make([]geom.Vec, f.Len()), make([]geom.Vec, f.Len())
	for i, p := range f.byID() {
		x[i], v[i] = f.position(p), f.system.V().At(p)
	}
	return x, v
}

// IDs returns the particles' identities, in rising order. They are 0, 1, 2 and so on
// until a particle is removed, and one that is added takes a new number.
func (f *Sim) IDs() []int {
	ids := f.byID()
	for i, p := range ids {
		ids[i] = f.system.ID(p)
	}
	return ids
}

// byID returns the particles' indices in the order of their identities.
func (f *Sim) byID() []int { return array.Order(f.Len(), f.system.ID) }

func (f *Sim) position(p int) geom.Vec { return f.within(f.system.Position(p)) }

// ParticleEnstrophy returns Σ m |∇ × v|²/2 over the particles, where v is the kernel's
// interpolant of the velocity that they put on the grid, before any projection (Ding
// 2019, §3.5.2). It sees noise on the particles that [Sim.Enstrophy] does not.
func (f *Sim) ParticleEnstrophy() (sum float64) {
	s := f.system
	u := s.ScatterModes(grid.NewField(s.Grid()))
	if !f.setup.collocated() {
		f.domain.Reflect(u, s.GridMass(), true)
	}
	x := f.system.Coordinates()
	for p, m := range s.Mass().Component(0) {
		var at geom.Vec
		var gradient geom.Mat
		for a := range f.grid.Dim() {
			at[a] = x[a][p]
		}
		for a := range f.grid.Dim() {
			gradient[a] = kernelGradient(s.Kernel(), u, a, at)
		}
		sum += m * math.Pow(curl(gradient).Norm(), 2) / 2
	}
	return sum
}
