package mpm

import (
	"fmt"
	"math"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/solid/step"
	"piclab/sim/material"
	"piclab/sim/mesh"
	"piclab/sim/particles"
	"piclab/sim/solver"
)

// Setup returns what the simulation was made from, with its Scheme and Integrator set.
func (s *Sim) Setup() Setup {
	setup := s.given()
	setup.Bodies, setup.Emitters = slices.Clone(setup.Bodies), slices.Clone(setup.Emitters) // so that it can be changed for the next stage
	setup.Obstacles, setup.Blades = slices.Clone(setup.Obstacles), slices.Clone(setup.Blades)
	return setup
}

// Dim returns 2 or 3.
func (s *Sim) Dim() int { return s.state().Dim }

// Grid returns the simulation's grid, which is sparse.
func (s *Sim) Grid() grid.Grid { return s.state().Grid }

// Time returns the time reached.
func (s *Sim) Time() float64 { return s.state().Time }

// Steps returns the number of steps taken.
func (s *Sim) Steps() int { return s.state().Steps }

// Len returns the number of particles.
func (s *Sim) Len() int { return s.state().System.Len() }

// LastSolve returns the work of the last step.
func (s *Sim) LastSolve() solver.Solve { return s.state().Solve }

// Particles returns each particle's position and velocity. Here and in the other lists, a
// particle keeps its place: the bodies' come first, in order, and those that come later are added at the end.
// When some are removed the rest close up, and [Sim.IDs] says which they are.
func (s *Sim) Particles() (x, v []geom.Vec) {
	st := s.state()
	return step.ByID(st, func(p, _ int) geom.Vec { return st.Position(p) }), step.ByID(st, func(p, _ int) geom.Vec { return st.System.V().At(p) })
}

// IDs returns each particle's number, which is its place in the lists until particles are removed.
func (s *Sim) IDs() []int {
	st := s.state()
	return step.ByID(st, func(p, _ int) int { return st.System.ID(p) })
}

// Bodies returns the index of each particle's body. Emitters are numbered after the bodies.
func (s *Sim) Bodies() []int { return step.ByID(s.state(), func(_, kind int) int { return kind }) }

// Masses returns each particle's mass.
func (s *Sim) Masses() []float64 {
	st := s.state()
	return step.ByID(st, func(p, _ int) float64 { return st.Masses()[p] })
}

// Volumes returns the volume that each particle has now.
func (s *Sim) Volumes() []float64 {
	st := s.state()
	F, ranks := s.Deformation(), st.Ranks()
	return step.ByID(st, func(p, kind int) float64 {
		volume := st.Masses()[p] / st.Kinds[kind].Material.Density * F[ranks[p]].Det()
		if st.Plastic != nil {
			volume *= st.Plastic.Component(0)[p]
		}
		return volume
	})
}

// Variable returns one of the materials' History variables for each particle. It is NaN for those
// whose material has none of that name.
func (s *Sim) Variable(name string) ([]float64, error) {
	if !slices.Contains(s.Variables(), name) {
		return nil, fmt.Errorf("no material has the History variable %q; they have %q", name, s.Variables())
	}
	return s.variable(name), nil
}

func (s *Sim) variable(name string) []float64 {
	st := s.state()
	places := make([]int, len(st.Kinds))
	for i, k := range st.Kinds {
		places[i] = slices.IndexFunc(k.Material.History, func(v material.Variable) bool { return v.Name == name })
	}
	return step.ByID(st, func(p, kind int) float64 {
		if places[kind] < 0 {
			return math.NaN()
		}
		return st.History[places[kind]].Component(0)[p]
	})
}

// Variables returns the names of the materials' History variables.
func (s *Sim) Variables() (names []string) {
	for _, k := range s.state().Kinds {
		for _, v := range k.Material.History {
			if !slices.Contains(names, v.Name) {
				names = append(names, v.Name)
			}
		}
	}
	return names
}

// Smooth returns a value for each particle after a trip to the grid and back, weighted by mass. That is
// what the grid sees of it: use it on a stress, which may be noisy from particle to particle. A NaN
// takes no part, and stays NaN.
func (s *Sim) Smooth(values []float64) ([]float64, error) {
	st := s.state()
	if len(values) != s.Len() {
		return nil, fmt.Errorf("there are %d particles and %d values to smooth; give one for each", s.Len(), len(values))
	}
	if p := slices.IndexFunc(values, func(v float64) bool { return math.IsInf(v, 0) }); p >= 0 {
		return nil, fmt.Errorf("value %d is %g; make each finite, or NaN for none", p, values[p])
	}
	if err := st.Resettle(); err != nil {
		return nil, err
	}
	ranks := st.Ranks()
	both := particles.NewField(st.Dim, s.Len()) // the value, and whether there is one
	for p := range s.Len() {
		if v := values[ranks[p]]; !math.IsNaN(v) {
			both.SetAt(p, geom.Vec{v, 1})
		}
	}
	st.System.Gather(both, st.System.Scatter(grid.NewField(st.Grid), both))
	return step.ByID(st, func(p, _ int) float64 {
		if math.IsNaN(values[ranks[p]]) {
			return math.NaN()
		}
		return both.At(p)[0] / both.At(p)[1]
	}), nil
}

// Extent returns the least box that holds the [Sim.Particles]' centres, which lie half a spacing
// within a body's shape. With none, it is the zero box.
func (s *Sim) Extent() geom.Box {
	x, _ := s.Particles()
	return mesh.Mesh{Vertices: x}.Bounds()
}

// Center returns the centre of mass of a body, or of what an emitter has given, and its velocity.
func (s *Sim) Center(body int) (x, v geom.Vec, err error) {
	st := s.state()
	if body < 0 || body >= len(st.Kinds) {
		return x, v, fmt.Errorf("there is no body %d; the bodies and emitters are numbered from 0 to %d", body, len(st.Kinds)-1)
	}
	mass, x, v := st.Moments(func(kind int) bool { return kind == body })
	if mass == 0 {
		return x, v, fmt.Errorf("%s has no particles yet", st.Kinds[body].Name)
	}
	return x.Scale(1 / mass), v.Scale(1 / mass), nil
}
