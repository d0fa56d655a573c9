package step

import (
	"fmt"
	"math"
	"slices"

	"piclab/sim/formula"
	"piclab/sim/geom"
)

// An Edge says what becomes of particles at a side of the domain.
type Edge int

const (
	Bounded  Edge = iota // it is an error for one to leave
	Walled               // a constraint holds them in
	Open                 // a part removes those that have left
	Periodic             // they come back through the opposite side
)

// layGrid covers the domain with cells. The last ones along y and z may reach beyond it.
func (s *State) layGrid() (err error) {
	covered, size := s.Domain, s.Domain.Size()
	dx := size[0] / float64(s.Cells)
	for a := range s.Dim {
		cells := size[a] / dx
		s.Size[a] = math.Round(cells)
		if math.Abs(cells-s.Size[a]) > 1e-9*cells && s.Cells > 0 && cells > 0 {
			s.Size[a], covered.Max[a] = cells, covered.Min[a]+math.Ceil(cells)*dx
		}
	}
	if s.Grid, err = s.Tiles.Grid(covered, s.Cells); err != nil {
		return err
	}
	for a := range s.Dim {
		if s.Edges[a][0] != Periodic {
			continue
		}
		if s.Size[a] != math.Round(s.Size[a]) {
			return fmt.Errorf("the domain is periodic along %c, where it is %.6g cells long; choose Cells so that this is a whole number",
				"xyz"[a], s.Size[a])
		}
		if err := s.Tiles.SetPeriod(a, int(s.Size[a])); err != nil {
			return err
		}
	}
	return nil
}

// allowed returns the box, in cells, that no particle may leave in a step. Where that is not an error in
// itself, it leaves room for a long step.
func (s *State) allowed() (box geom.Box) {
	for a := range s.Dim {
		slack := [2]float64{6, 6}
		for side, edge := range s.Edges[a] {
			if edge == Bounded {
				slack[side] = 1e-9
			}
		}
		box.Min[a], box.Max[a] = -slack[0], s.Size[a]+slack[1]
	}
	return box
}

// within returns the lowest and the highest position along an axis whose places are in the domain after rounding. They keep
// clear of a grid line if the kernel has a kink there.
func (s *State) within(a int) [2]float64 {
	if s.Stencil.Kinked {
		return [2]float64{0.01, s.Size[a] - 0.01}
	}
	return [2]float64{0, s.Size[a] - 1e-15*max(math.Abs(s.Domain.Min[a]), math.Abs(s.Domain.Max[a]))/s.Dx}
}

// withinWalls keeps a position, in cells, on the inner side of the walls, unless the method is the textbook's.
func (s *State) withinWalls(x formula.Vector) formula.Vector {
	for a := 0; a < s.Dim && !s.Textbook; a++ {
		if s.Edges[a][0] == Walled {
			x[a] = x[a].Max(formula.Const(s.within(a)[0]))
		}
		if s.Edges[a][1] == Walled {
			x[a] = x[a].Min(formula.Const(s.within(a)[1]))
		}
	}
	return x
}

// Confine keeps a position, in cells, within the sides that material cannot cross.
func (s *State) Confine(x geom.Vec) geom.Vec {
	for a := range s.Dim {
		if s.Edges[a][0] <= Walled {
			x[a] = max(x[a], s.within(a)[0])
		}
		if s.Edges[a][1] <= Walled {
			x[a] = min(x[a], s.within(a)[1])
		}
	}
	return x
}

// Wrap takes a position, in cells, into the domain along the periodic axes.
func (s *State) Wrap(x geom.Vec) geom.Vec {
	for a := range s.Dim {
		if s.Edges[a][0] == Periodic {
			x[a] -= s.Size[a] * math.Floor(x[a]/s.Size[a])
		}
	}
	return x
}

// wrapParticles is Wrap for all of them. Between two sorts they may be a cell beyond a periodic side.
func (s *State) wrapParticles() {
	if !s.HasPeriodicAxis() {
		return
	}
	for p, x := 0, s.Core.X(); p < s.Len(); p++ {
		s.SetAt(x, p, s.Wrap(s.At(x, p)))
	}
}

// Position returns the place of the particle at an index.
func (s *State) Position(p int) geom.Vec { return s.Place(s.Wrap(s.At(s.Core.X(), p))) }

// Place turns a position in cells into the user's units.
func (s *State) Place(x geom.Vec) geom.Vec { return x.Scale(s.Dx).Add(s.Domain.Min) }

// InCells is the inverse of Place.
func (s *State) InCells(place geom.Vec) geom.Vec { return place.Sub(s.Domain.Min).Scale(1 / s.Dx) }

// InDomain reports whether a position is in the domain, or within slack cells of it.
func (s *State) InDomain(x geom.Vec, slack float64) bool {
	for a, n := range s.Size[:s.Dim] {
		if !(x[a] >= -slack && x[a] <= n+slack) {
			return false
		}
	}
	return s.Dim == 3 || x[2] == 0
}

// CellVolume returns dx to the power of the dimension.
func (s *State) CellVolume() float64 { return math.Pow(s.Dx, float64(s.Dim)) }

// Format writes a place for a message.
func (s *State) Format(place geom.Vec) string {
	return fmt.Sprintf("%.4g", slices.Clone(place[:s.Dim]))
}

// DomainText is a clause that gives the domain's corners.
func (s *State) DomainText() string {
	return "which runs from " + s.Format(s.Domain.Min) + " to " + s.Format(s.Domain.Max)
}

// HasPeriodicAxis reports whether the domain wraps round along any axis.
func (s *State) HasPeriodicAxis() bool {
	return slices.Contains(s.Edges[:], [2]Edge{Periodic, Periodic})
}
