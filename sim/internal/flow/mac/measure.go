package mac

import (
	"math"

	"piclab/sim/grid"
)

// Open returns the share of a face that fluid can cross. It is zero beyond the walls.
func (s *Solver) Open(axis, face int) float64 {
	if s.Plain() {
		return 1
	}
	return s.open[axis][face]
}

// Wet reports whether a cell holds fluid.
func (s *Solver) Wet(cell int) bool { return s.Plain() || s.Now.Level[cell] < 0 }

// WetFace reports whether a face is open, and beside a cell that holds fluid.
func (s *Solver) WetFace(axis, face int) bool {
	return s.Plain() || s.open[axis][face] > 0 && (!s.liquid || s.Wet(face) || s.Wet(s.around(face)[axis][0]))
}

// Volume returns that of the fluid: for a liquid, what its surface encloses.
func (s *Solver) Volume() (volume float64) {
	if s.Plain() {
		volume = float64(s.Grid.Len())
	}
	for i, level := range s.Now.Level {
		if level < 0.5 {
			volume += s.OpenShare(i) * min(1, 0.5-level)
		}
	}
	return volume * math.Pow(s.Grid.Dx(), float64(s.dim))
}

// Level returns a cell's distance from the surface, in cells.
func (s *Solver) Level(cell int) float64 {
	if s.Plain() {
		return -Band
	}
	return s.Now.Level[cell]
}

// Energy returns the kinetic energy of a velocity. A liquid's faces have the mass that
// its particles give them, and other faces that of the fluid in them.
func (s *Solver) Energy(u *grid.Field, taken bool) float64 {
	switch {
	case s.Plain():
		return s.cellMass * u.Dot(u) / 2
	case s.liquid:
		return s.LumpedEnergy(u, s.state(taken).Mass)
	}
	return s.cellMass * s.weightedEnergy(u, s.open)
}

// LumpedEnergy returns the kinetic energy of a velocity with a folded mass.
func (s *Solver) LumpedEnergy(u, mass *grid.Field) float64 {
	var weights [3][]float64
	for a := range s.dim {
		weights[a] = mass.Component(a)
	}
	return s.weightedEnergy(u, weights)
}

// weightedEnergy returns Σ w u²/2, in which the faces on a wall count for half.
func (s *Solver) weightedEnergy(u *grid.Field, weights [3][]float64) (sum float64) {
	s.loops.weighted.run(s, (*Solver).rowEnergy, weighted{u, weights})
	for i := range s.lines {
		sum += s.lines[i].result
	}
	for _, side := range s.walls.sides {
		v := u.Component(side.axis)
		for i := range side.faces {
			face := side.faces[i].face
			sum -= weights[side.axis][face] * v[face] * v[face] / 2
		}
	}
	return sum / 2
}

// weighted is a velocity, and a weight for each of its values.
type weighted struct {
	u       *grid.Field
	weights [3][]float64
}

func (s *Solver) rowEnergy(r *row, w weighted) {
	sum := 0.0
	for a := range s.dim {
		weights := w.weights[a][r.start:r.end]
		for i, v := range w.u.Component(a)[r.start:r.end] {
			sum += weights[i] * v * v
		}
	}
	r.result = sum
}

// Pressure returns that of a cell, averaged over the last whole step.
func (s *Solver) Pressure(cell int) (p float64) {
	if s.Now.dt == 0 {
		return 0
	}
	if p = s.Now.rate[0][cell]; s.Now.reflected {
		p = (p + s.Now.rate[mirrored][cell] + s.Now.rate[1][cell]) / 2
	}
	return s.density * s.Grid.Dx() * p
}

// measureSpeed sets the next state's Speed, unless the solver is plain.
func (s *Solver) measureSpeed(u *grid.Field) {
	if s.Plain() {
		return
	}
	s.loops.field.run(s, (*Solver).rowSpeed, u)
	s.next.Speed = s.WallSpeed()
	for i := range s.lines {
		s.next.Speed = max(s.next.Speed, s.lines[i].result)
	}
}

// rowSpeed leaves out the faces in the air that spray only grazes, where its slopes can
// give a velocity that no particle has.
func (s *Solver) rowSpeed(r *row, u *grid.Field) {
	top, grazed := 0.0, 0.1*s.cellMass/s.seeding.perCell
	for a := range s.dim {
		kind, weight, mass := s.kind[a][r.start:r.end], s.weight[a][r.start:r.end], s.next.Mass.Component(a)[r.start:r.end]
		for i, v := range u.Component(a)[r.start:r.end] {
			v = math.Abs(v)
			if v > top && kind[i] <= outlet && (weight[i] > 0 || mass[i] > grazed) {
				top = v
			}
		}
	}
	r.result = top
}
