package contact

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"piclab/sim/contact/internal/gridcontact"
	"piclab/sim/geom"
	"piclab/sim/internal/base/checkpoint"
	"piclab/sim/internal/stepping/run"
	"piclab/sim/solver"
)

// Grid is the method of Marquez Razon, chapter 4. Each step is first taken with no contact. The
// solids' surfaces then send their momentum through an APIC grid and back, so that those which share
// nodes slow each other, and impulses stop whatever would still cross. Both conserve linear and angular
// momentum.
//
// Only the impulses follow Coulomb's law. The grid also brakes solids that slide on each other, whatever
// their Friction, and damps vibration: set NoGrid where those matter.
//
// It takes solids, cloth and obstacles; the last two meet things by impulses alone. Meshes must start
// apart. The zero value is the whole method.
type Grid struct {
	// Dx is the side of a cell: by default, half the mean edge of the solids' surfaces. Surfaces feel
	// each other from up to three cells away.
	Dx float64

	Resampling Resampling // SimpleRule by default
	// Locality is β of the MaxEntropy weights, with an element's edge as the unit of length. At 0 they
	// are as even as they can be.
	Locality float64
	// MergeByWeights returns what each sample gains to its element's corners by its barycentric
	// coordinates. It damps less than the thesis's merge, which makes the samples of an element move rigidly.
	MergeByWeights bool

	// Augury is the number of iterations that remove the grid's cohesion: 5 by default, or [NoAugury].
	Augury int
	// Sticky has them remove only the cohesion along the normal, so that surfaces drag each other.
	Sticky bool

	// NoGrid leaves out the grid. NoImpulses leaves out the impulses between meshes, which may then cross
	// under load; planes and Shapes still act by impulses.
	NoGrid, NoImpulses bool
	// Thickness is the gap that impulses keep between meshes: by default, a hundredth of the mean edge,
	// and at most a tenth of the shortest.
	Thickness float64
	// Tolerance ends the sweeps of impulses, when one changes no velocity by more than this share of the
	// greatest speed: 1e-4 by default.
	Tolerance float64

	// HoldSurface solves a backward Euler step again, with the solids' surfaces held at their velocities
	// after contact (figure 4.2). The inside then feels a blow in the same step, but the surface takes no
	// reaction, so momentum is not conserved.
	HoldSurface bool
}

// NoAugury, as [Grid.Augury], asks for plain transfers.
const NoAugury = -1

// A Resampling is a way to cover surface elements that are longer than a cell with samples, which
// take half of their mass.
type Resampling int

const (
	SimpleRule   Resampling = iota // a quarter at the centre of mass, and a quarter over a lattice
	MaxEntropy                     // a lattice with the weights of Arroyo and Ortiz
	NoResampling                   // only the vertices go to the grid
)

// String returns the rule's name.
func (r Resampling) String() string {
	if r < SimpleRule || r > NoResampling {
		return fmt.Sprint("resampling ", int(r))
	}
	return [...]string{"simple rule", "maximum entropy", "no resampling"}[r]
}

// String names the parts of the method that are in use.
func (g Grid) String() string {
	switch {
	case g.NoGrid:
		return "impulses"
	case g.NoImpulses:
		return "grid"
	}
	return "grid and impulses"
}

// A GridWork describes a step of the [Grid] method.
type GridWork struct {
	Dx, Thickness float64 // as they are after their defaults
	// Points is the number of vertices and samples on the grid.
	Points int
	// Cohesion is the part of the grid's change of velocity that contact cannot cause, before each augury
	// iteration and after the last, as a mass-weighted root mean square over the surfaces.
	Cohesion []float64
	// Touches is the number of pairs that the impulses watched, and Sweeps how often they went over them.
	Touches, Sweeps int
}

// GridWork describes the last step, if the method is [Grid].
func (s *Sim) GridWork() (GridWork, error) {
	g, ok := s.stepper.(*gridStepper)
	if !ok {
		return GridWork{}, fmt.Errorf("the scene's Method is %v; only contact.Grid has this to tell", s.setup.Method)
	}
	work := g.kept.work
	work.Dx, work.Thickness, work.Cohesion = g.options.Dx, g.options.Thickness, slices.Clone(work.Cohesion)
	return work, nil
}

// gridStepper is [Grid] at work.
type gridStepper struct {
	*Sim
	options  Grid              // with its defaults
	pass     *gridcontact.Pass // nil if nothing goes to the grid
	elements []int             // the face that each of its elements is
	impulses gridcontact.Impulses
	surface  []bool // the bodies' vertices that are on theirs
	warned   bool

	kept, trial gridState
}

// A gridState is what lasts from step to step.
type gridState struct {
	gradients []geom.Mat // APIC's, of each vertex
	work      GridWork
}

func (g *gridStepper) step(ctx context.Context) error {
	g.warn(ctx)
	if err := g.integrate(ctx, nil); err != nil {
		return err
	}
	fastest := 0.0
	for i, v := range g.next.v {
		if !v.Finite() {
			return run.TooLong("the velocity of %s is not finite; shorten Dt", g.nameVertex(i))
		}
		fastest = max(fastest, v.Norm())
	}
	g.trial.work = GridWork{Cohesion: g.trial.work.Cohesion[:0]}
	if err := g.filter(ctx); err != nil {
		return g.explain(ctx, err)
	}
	if g.options.NoImpulses && fastest*g.dt > g.options.Dx {
		return run.TooLong("a vertex would move %.3g cells in a step of %.3g, so the grid could miss a collision; shorten Dt, or unset NoImpulses", fastest*g.dt/g.options.Dx, g.dt)
	}
	work, err := g.impulses.Apply(ctx, g.now.x, g.next.v, g.dt, g.options.Tolerance*fastest)
	if err != nil {
		return g.explain(ctx, err)
	}
	g.trial.work.Touches, g.trial.work.Sweeps = work.Touches, work.Sweeps
	if !g.options.HoldSurface {
		g.move()
	} else if err := g.integrate(ctx, g.surface); err != nil {
		return err
	}
	return g.audit(ctx)
}

// filter is the grid's pass over the velocities in next.
func (g *gridStepper) filter(ctx context.Context) (err error) {
	if g.pass == nil {
		return nil
	}
	copy(g.trial.gradients, g.kept.gradients)
	work := &g.trial.work
	work.Cohesion, err = g.pass.Filter(ctx, g.now.x, g.next.v, g.trial.gradients, g.pinned, work.Cohesion)
	work.Points = g.pass.Points()
	return err
}

// explain names the place of a failure.
func (g *gridStepper) explain(ctx context.Context, err error) error {
	if e, ok := errors.AsType[*gridcontact.PairError](err); ok {
		return run.TooLong("%w in a step of %.3g, near %s; shorten Dt, or see that nothing is crushed between obstacles or pins", e, g.dt, g.nameVertex(e.Vertex))
	}
	if e, ok := errors.AsType[*gridcontact.ElementError](err); ok {
		return fmt.Errorf("a face cannot be resampled at %s: %w", g.nameVertex(int(g.faces[g.elements[e.Element]][0])), e)
	}
	if ctx.Err() != nil {
		return run.Stopped(ctx, "the scene")
	}
	return err
}

func (g *gridStepper) commit() { g.kept, g.trial = g.trial, g.kept }

func (g *gridStepper) exchange(f checkpoint.File) {
	work := &g.kept.work
	checkpoint.Slice(f, "gradients", g.kept.gradients)
	checkpoint.Value(f, "points", &work.Points)
	checkpoint.Resizing(f, "cohesion", &work.Cohesion)
	checkpoint.Value(f, "touches", &work.Touches)
	checkpoint.Value(f, "sweeps", &work.Sweeps)
}

func (g *gridStepper) amend(t *solver.Totals) {
	if g.pass != nil {
		angular, energy := g.pass.Held(g.kept.gradients)
		t.Angular, t.Kinetic, t.GridKinetic = t.Angular.Add(angular), t.Kinetic+energy, t.GridKinetic+energy
	}
}
