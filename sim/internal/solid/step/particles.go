package step

import (
	"context"
	"fmt"

	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/solid/fem"
	"piclab/sim/internal/stepping/run"
	"piclab/sim/particles"
)

// Particles is what they are made of, and what they carry beyond the scheme's fields.
type Particles struct {
	Kinds    []Kind
	Viscous  bool    // some kind is
	Heaviest float64 // the greatest mass of a particle, present or to come

	Deformation [3]*particles.Field // the rows of F, the elastic deformation gradient
	Plastic     *particles.Field    // the volume ratio that is not in F; nil if no material yields
	History     []*particles.Field

	classes     []int // for each kind, the first that is computed in the same way
	finite      bool  // every law is [law.Law.AlwaysFinite]
	quantities  []quantity
	firstPlaces *particles.Field
	scratch     int       // the numbers that parts keep for each particle, besides those
	marks       []float64 // a number for each particle, with which a pass points at one
}

// A quantity is a field that follows the particles, and is saved with them.
type quantity struct {
	name     string
	field    *particles.Field
	first    func(kind int, place geom.Vec) geom.Vec
	optional bool // a checkpoint may lack it
}

// Carry gives every particle a quantity of up to three components, which is sorted with it, and saved in
// checkpoints under the name. first returns its value for a new particle, and is nil for zero.
func (s *State) Carry(name string, components int, first func(kind int, place geom.Vec) geom.Vec) *particles.Field {
	q := quantity{name: name, field: s.System.Attach(components), first: first}
	s.quantities = append(s.quantities, q)
	return q.field
}

// CarryOptional is [State.Carry] for a quantity that starts at zero, also after a checkpoint that lacks it.
func (s *State) CarryOptional(name string, components int) *particles.Field {
	field := s.Carry(name, components, nil)
	s.quantities[len(s.quantities)-1].optional = true
	return field
}

// FirstPlaces returns where each particle started, which the particles carry once a part has asked for it.
func (s *State) FirstPlaces() *particles.Field {
	if s.firstPlaces == nil {
		s.firstPlaces = s.Carry("first place", s.Dim, func(_ int, place geom.Vec) geom.Vec { return place })
	}
	return s.firstPlaces
}

// Reserve tells the memory guard of so many numbers that a part keeps for each particle.
func (s *State) Reserve(numbers int) { s.scratch += numbers }

// Len returns the number of particles.
func (s *State) Len() int { return s.System.Len() }

// Masses returns the particles' masses, in the order in which they are stored.
func (s *State) Masses() []float64 { return s.System.Mass().Component(0) }

// Marks is the array in which a pass may leave a number for each particle.
func (s *State) Marks() []float64 {
	s.marks = array.Resized(s.marks, s.Len(), 0)
	return s.marks
}

// SetMassRange takes the least and the greatest mass of all the particles that there will be.
func (s *State) SetMassRange(lightest, heaviest float64) {
	s.Heaviest = heaviest
	s.Tiles.Empty = 2e-16 * lightest // a few times the rounding of a weight
}

// CheckRoom refuses more particles than fit.
func (s *State) CheckRoom(more float64) error {
	const cure = "use fewer cells, or fewer particles in a cell"
	total, modes := float64(s.Len())+more, len(s.System.Fields())
	what := fmt.Sprintf("a simulation of %.3g particles or more", total)
	numbers := s.Dim*(2+modes) + s.scratch + 16
	for _, q := range s.quantities {
		numbers += q.field.Components()
	}
	if Hooked(s.Scheme) {
		numbers += s.Dim * (modes + 3)
	}
	if s.Integrator.Implicit() {
		numbers += fem.HessianLen(s.Dim)
	}
	growth := more
	if total > float64(cap(s.Masses())) {
		growth += float64(s.Len()) / 4
	}
	if err := check.Room(8*float64(numbers)*growth, what, cure); err != nil {
		return err
	}
	if total > particles.MaxCount {
		return fmt.Errorf("%s passes the limit of %d; %s", what, particles.MaxCount, cure)
	}
	return nil
}

// A Batch is particles of one kind that are about to be added.
type Batch struct {
	X      []geom.Vec // in cells
	Masses []float64  // one for all, or one for each
	// Motion returns the velocity of the ith, and its gradient.
	Motion func(i int) (geom.Vec, geom.Mat, error)
	// Amend, unless nil, changes the quantities of the ith, which is stored at p.
	Amend func(i, p, kind int)
}

// Mass returns that of the ith.
func (b Batch) Mass(i int) float64 { return b.Masses[min(i, len(b.Masses)-1)] }

// Expect has particles, by kind, added at the end of the step in hand. Their Motion must not fail.
func (s *State) Expect(batches []Batch) { s.born = batches }

// Add appends particles, by kind. Their identities follow in that order.
func (s *State) Add(ctx context.Context, batches []Batch) error {
	first, positions := s.Len(), make([][]geom.Vec, len(batches))
	for kind, b := range batches {
		positions[kind] = b.X
		if !s.Kinds[kind].Meshed {
			s.Stencil.avoidKinks(b.X, s.Dim)
		}
	}
	s.System.Append(positions)
	for kind, b := range batches {
		if err := s.initialise(ctx, first, kind, b); err != nil {
			return fmt.Errorf("%s: %w", s.Kinds[kind].Name, err)
		}
		first += len(b.X)
	}
	s.System.Constrain()
	return nil
}

// initialise sets the fields of a batch whose first particle is at the given index.
func (s *State) initialise(ctx context.Context, first, kind int, b Batch) error {
	slopes := [3]*particles.Field{s.System.Slope(0), s.System.Slope(1), s.System.Slope(2)}
	for i, x := range b.X {
		v, C, err := b.Motion(i)
		if err == nil {
			err = run.Stopped(ctx, "the simulation")
		}
		if err != nil {
			return err
		}
		p, place := first+i, s.Place(x)
		s.Masses()[p] = b.Mass(i)
		s.System.V().SetAt(p, v)
		for a, slope := range slopes[:s.Dim] {
			if slope != nil {
				slope.SetAt(p, geom.Vec{C[0][a], C[1][a], C[2][a]})
			}
		}
		for _, q := range s.quantities {
			if q.first != nil {
				q.field.SetAt(p, q.first(kind, place))
			}
		}
		if b.Amend != nil {
			b.Amend(i, p, kind)
		}
		s.ledger.Supply(b.Mass(i) * v.Dot(v) / 2)
	}
	return nil
}
