package mpm

import (
	"cmp"
	"fmt"

	"piclab/sim/internal/solid/step"
)

// Sides gives sides of the domain surfaces of their own, in place of the set-up's Walls. Besides the solid
// ones, a side may be [Open] or [Periodic].
type Sides struct {
	Left, Right Surface // at the least and the greatest x
	Bottom, Top Surface // y
	Back, Front Surface // z
}

var sideNames = [...]string{"Left", "Right", "Bottom", "Top", "Back", "Front"}

// surfaces returns that of each side, in the order of the names.
func (s Setup) surfaces() []Surface {
	list := []Surface{s.Sides.Left, s.Sides.Right, s.Sides.Bottom, s.Sides.Top, s.Sides.Back, s.Sides.Front}[:2*s.Domain.Dim()]
	for i := range list {
		list[i] = cmp.Or(list[i], s.Walls)
	}
	return list
}

func (s Setup) checkSides() error {
	if err := s.Walls.check("the Walls"); err != nil {
		return err
	}
	if s.Domain.Dim() == 2 && cmp.Or(s.Sides.Back, s.Sides.Front) != (Surface{}) {
		return fmt.Errorf("the Sides have a %s or a %s, and the Domain is 2D", sideNames[4], sideNames[5])
	}
	surfaces := s.surfaces()
	for side, surface := range surfaces {
		if err := surface.check("the " + sideNames[side] + " side"); err != nil {
			return err
		}
		if surface == Periodic() && surfaces[side^1] != Periodic() {
			return fmt.Errorf("the %s side is periodic, and the %s one is not; make both so", sideNames[side], sideNames[side^1])
		}
	}
	return nil
}

func (s Setup) edges() (edges [3][2]step.Edge) {
	for side, surface := range s.surfaces() {
		switch edge := &edges[side/2][side%2]; {
		case surface.solid():
			*edge = step.Walled
		case surface == Open():
			*edge = step.Open
		case surface == Periodic():
			*edge = step.Periodic
		}
	}
	return edges
}
