package mpm

import (
	"fmt"
	"math"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/engine/core"
	"piclab/sim/material"
	"piclab/sim/mesh"
	"piclab/sim/particles"
	"piclab/sim/solver"
)

// Setup returns what the simulation was made from, with its Scheme and Integrator set.
func (s *Sim) Setup() Setup { return s.given }

// Dim returns 2 or 3.
func (s *Sim) Dim() int { return s.dim }

// Grid returns the simulation's grid, which is sparse.
func (s *Sim) Grid() grid.Grid { return s.grid }

// Time returns the time reached.
func (s *Sim) Time() float64 { return s.time }

// Steps returns the number of steps taken.
func (s *Sim) Steps() int { return s.steps }

// Len returns the number of particles.
func (s *Sim) Len() int { return s.system.Len() }

// LastSolve returns the work of the last step.
func (s *Sim) LastSolve() solver.Solve { return s.solve }

// byID returns a value for each particle, in the order of their identities.
func byID[T any](s *Sim, value func(p, kind int) T) []T {
	values, tiles := make([]T, s.Len()), s.tiles.List
	pool.Run(len(tiles), pool.Func(func(_, task int) {
		for p := tiles[task].Lo; p < tiles[task].Hi; p++ {
			values[s.system.ID(p)] = value(p, tiles[task].Kind)
		}
	}))
	return values
}

// Particles returns each particle's position and velocity. Here and in the other lists, a
// particle keeps its place: the bodies' come first, in order, and those that come later are added at the end.
func (s *Sim) Particles() (x, v []geom.Vec) {
	return byID(s, func(p, _ int) geom.Vec { return s.system.Position(p) }), byID(s, func(p, _ int) geom.Vec { return s.system.V().At(p) })
}

// Bodies returns the index of each particle's body. Emitters are numbered after the bodies.
func (s *Sim) Bodies() []int { return byID(s, func(_, kind int) int { return kind }) }

// Masses returns each particle's mass.
func (s *Sim) Masses() []float64 {
	return byID(s, func(p, _ int) float64 { return s.system.Mass().Component(0)[p] })
}

// Volumes returns the volume that each particle has now.
func (s *Sim) Volumes() []float64 {
	F := s.Deformation()
	return byID(s, func(p, kind int) float64 {
		volume := s.system.Mass().Component(0)[p] / s.kinds[kind].material.Density * F[s.system.ID(p)].Det()
		if s.plastic != nil {
			volume *= s.plastic.Component(0)[p]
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
	places := make([]int, len(s.kinds))
	for i, k := range s.kinds {
		places[i] = slices.IndexFunc(k.material.History, func(v material.Variable) bool { return v.Name == name })
	}
	return byID(s, func(p, kind int) float64 {
		if places[kind] < 0 {
			return math.NaN()
		}
		return s.history[places[kind]].Component(0)[p]
	})
}

// Variables returns the names of the materials' History variables.
func (s *Sim) Variables() (names []string) {
	for _, k := range s.kinds {
		for _, v := range k.material.History {
			if !slices.Contains(names, v.Name) {
				names = append(names, v.Name)
			}
		}
	}
	return names
}

// transferred puts the particles' velocity and mass on the grid, in Old, with no call of the
// scheme's hooks. It cannot if memory ran out for the nodes.
func (s *Sim) transferred() bool {
	if !s.core.Scattered() {
		s.system.ScatterModes(s.system.Old())
	}
	return !s.core.Scattered()
}

// Smooth returns a value for each particle after a trip to the grid and back, weighted by mass. That is
// what the grid sees of it: use it on a stress, which may be noisy from particle to particle. A NaN
// takes no part, and stays NaN.
func (s *Sim) Smooth(values []float64) ([]float64, error) {
	if len(values) != s.Len() {
		return nil, fmt.Errorf("there are %d particles and %d values to smooth; give one for each", s.Len(), len(values))
	}
	if p := slices.IndexFunc(values, func(v float64) bool { return math.IsInf(v, 0) }); p >= 0 {
		return nil, fmt.Errorf("value %d is %g; make each finite, or NaN for none", p, values[p])
	}
	if err := s.resettle(); err != nil {
		return nil, err
	}
	both := particles.NewField(s.dim, s.Len()) // the value, and whether there is one
	for p := range s.Len() {
		if v := values[s.system.ID(p)]; !math.IsNaN(v) {
			both.SetAt(p, geom.Vec{v, 1})
		}
	}
	s.system.Gather(both, s.system.Scatter(grid.NewField(s.grid), both))
	return byID(s, func(p, _ int) float64 {
		if math.IsNaN(values[s.system.ID(p)]) {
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
	if body < 0 || body >= len(s.kinds) {
		return x, v, fmt.Errorf("there is no body %d; the bodies and emitters are numbered from 0 to %d", body, len(s.kinds)-1)
	}
	mass, x, v := s.moments(func(tile core.Tile) bool { return tile.Kind == body })
	if mass == 0 {
		return x, v, fmt.Errorf("%s has no particles yet", s.kinds[body].name)
	}
	return x.Scale(1 / mass), v.Scale(1 / mass), nil
}

// moments returns the sums of m, m x and m v over some tiles.
func (s *Sim) moments(of func(core.Tile) bool) (mass float64, x, v geom.Vec) {
	for _, tile := range s.tiles.List {
		for p := tile.Lo; of(tile) && p < tile.Hi; p++ {
			m := s.system.Mass().Component(0)[p]
			mass, x, v = mass+m, x.Add(s.system.Position(p).Scale(m)), v.Add(s.system.V().At(p).Scale(m))
		}
	}
	return mass, x, v
}

// Force returns the material's force on an obstacle, averaged over the last step. In 2D it is per
// unit depth.
func (s *Sim) Force(obstacle int) (geom.Vec, error) {
	l, err := s.load(obstacle)
	return l[0], err
}

// Torque returns that of [Sim.Force] about a point.
func (s *Sim) Torque(obstacle int, about geom.Vec) (geom.Vec, error) {
	l, err := s.load(obstacle)
	return l[1].Sub(about.Cross(l[0])), err
}

func (s *Sim) load(obstacle int) (load, error) {
	if obstacle < 0 || obstacle >= len(s.setup.Obstacles) {
		return load{}, fmt.Errorf("there is no obstacle %d; the set-up has %d, numbered from 0", obstacle, len(s.setup.Obstacles))
	}
	return s.loads[obstacle], nil
}

// WallForce returns the material's force on all the walls together, averaged over the last step.
func (s *Sim) WallForce() (force geom.Vec) {
	for _, l := range s.loads[len(s.setup.Obstacles):] {
		force = force.Add(l[0])
	}
	return force
}
