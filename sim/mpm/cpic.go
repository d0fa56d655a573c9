package mpm

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"piclab/sim/formula"
	"piclab/sim/geom"
	"piclab/sim/internal/base/checkpoint"
	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/solid/fem"
	"piclab/sim/internal/stepping/describe"
	"piclab/sim/particles"
	"piclab/sim/solver"
)

// blades is the part of a step that CPIC adds. Particles that a blade cuts off from some of their
// nodes are left out of the vector transfers, and take those of cpic_transfer.go.
type blades struct {
	*Sim
	list     []blade
	surfaces []obstacle       // the simulation's obstacles, then the blades
	colours  *particles.Field // packed

	// For each particle, in the step in hand.
	repainted []float64 // its next colour
	apart     []float64 // 1 if it is left out, and otherwise 0
	u         core.Vector
	matrix    fem.Matrices // the slopes that it deposits, and later the gradient of u

	tags       []tag // for each node
	tagged     int   // the layout for which they hold, if no blade moves
	shores     []shore
	footprints [pool.MaxWorkers]footprint
	ghosts

	tagJob, paintJob, gatherJob pool.Job
}

// sharpen makes the blades, if there are any.
func (s *Sim) sharpen(context.Context) error {
	if len(s.setup.Blades) == 0 {
		return nil
	}
	if err := s.checkBlades(); err != nil {
		return err
	}
	s.given.Blades = slices.Clone(s.given.Blades)
	s.setup.Blades = s.given.Blades
	b := &blades{Sim: s, colours: s.system.Attach(1), surfaces: slices.Clone(s.obstacles), tagged: -1}
	for i, given := range s.setup.Blades {
		name := describe.Item("blade", i, given.Name)
		made, err := s.newBlade(given, name)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		b.list, b.surfaces = append(b.list, made), append(b.surfaces, made.obstacle)
	}
	b.tagJob, b.paintJob, b.gatherJob, s.blades = pool.Func(b.tagBlock), pool.Func(b.paintTile), pool.Func(b.gatherTile), b
	return nil
}

// checkBlades refuses what the compatible transfers do not carry.
func (s *Sim) checkBlades() error {
	setup := &s.setup
	switch {
	case len(setup.Blades) > MaxBlades:
		return fmt.Errorf("the set-up has %d Blades, and the limit is %d; join those that move alike and are far apart", len(setup.Blades), MaxBlades)
	case setup.Integrator != solver.SymplecticEuler():
		return fmt.Errorf("a set-up with Blades cannot use the integrator %v; use symplectic Euler", setup.Integrator)
	case setup.Method != MLS:
		return fmt.Errorf("a set-up with Blades cannot use %v; use mpm.MLS", setup.Method)
	case !s.plain:
		return fmt.Errorf("a set-up with Blades cannot use %v; use APIC, RPIC or PIC", setup.Scheme)
	case s.stencil.kinked:
		return fmt.Errorf("a set-up with Blades cannot use the %v kernel; use a quadratic or cubic one", setup.Kernel)
	case setup.hasTension():
		return errors.New("a set-up with Blades cannot have surface tension")
	}
	for _, k := range s.kinds {
		if k.elements != nil {
			return fmt.Errorf("%s has a Mesh, whose elements Blades cannot cut; fill the mesh's Shape with particles", k.name)
		}
		if k.material.Viscosity > 0 {
			return fmt.Errorf("%s is viscous, and a set-up with Blades cannot have viscosity", k.name)
		}
	}
	return nil
}

// withhold keeps a deposit's slopes, and returns nothing in its place for the particles that are apart.
func (b *blades) withhold(w sweep, d core.Deposit) core.Deposit {
	b.matrix.Write(w.Kernel, d.Slopes)
	share := formula.Const(1).Sub(w.Read(func() []float64 { return b.apart }))
	return core.Deposit{Mass: d.Mass.Mul(share), Value: times(share, d.Value, b.dim), Slopes: d.Slopes.Times(share)}
}

// replace gives the particles that are apart their own velocity and its gradient.
func (b *blades) replace(w sweep, u [3]formula.Scalar, L formula.Matrix) ([3]formula.Scalar, formula.Matrix) {
	apart := w.Read(func() []float64 { return b.apart })
	own, gradient := b.read(w.Kernel, func() core.Vector { return b.u }), b.matrix.Read(w.Kernel, b.dim)
	for a := range b.dim {
		u[a] = formula.IfLess(formula.Const(0), apart, own[a], u[a])
	}
	return u, formula.NewMatrix(b.dim, func(i, j int) formula.Scalar {
		return formula.IfLess(formula.Const(0), apart, gradient.At(i, j), L.At(i, j))
	})
}

// keep makes the step in hand the blades' state.
func (b *blades) keep() {
	copy(b.colours.Component(0), b.repainted)
	for i := range b.list {
		b.list[i].state = b.list[i].ahead
	}
}

// speed returns the fastest that a blade is about to move, over a time.
func (b *blades) speed(dt float64) (speed float64) {
	for i := range b.list {
		blade := &b.list[i]
		m := &blade.state
		if blade.Motion == nil {
			speed = max(speed, blade.fastest(func(x geom.Vec) geom.Vec { return m.velocity.Add(m.spin.Cross(x.Sub(m.centre))) }))
		} else if next, err := b.pose(&blade.obstacle, b.time+dt); err == nil { // the step reports an error
			speed = max(speed, blade.fastest(func(x geom.Vec) geom.Vec { return next.Apply(m.pose.Undo(x)).Sub(x) })/dt)
		}
	}
	return speed
}

func (b *blades) exchangeBlades(f checkpoint.File) {
	f.Vector("particles/colours", 1, b.colours)
	for i := range b.list {
		on, m := f.In(fmt.Sprint("blade", i)), &b.list[i].state
		checkpoint.Value(on, "rotation", &m.pose.Rotation)
		checkpoint.Value(on, "offset", &m.pose.Offset)
		checkpoint.Value(on, "centre", &m.centre)
		checkpoint.Value(on, "velocity", &m.velocity)
		checkpoint.Value(on, "spin", &m.spin)
		checkpoint.Value(on, "angular", &m.angular)
		checkpoint.Value(on, "load", &m.load)
	}
}
