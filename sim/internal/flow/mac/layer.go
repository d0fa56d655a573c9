package mac

import (
	"context"

	"piclab/sim/cases"
	"piclab/sim/grid"
)

// boundaryLayer takes the error of the transfers out of the viscous layer on a no-slip obstacle.
//
// There the velocity bends within a cell, so a trip to the particles and back changes it by an amount that depends
// on how they happen to lie. That would make the force wander in a steady flow. The particles are therefore also
// scattered before they move, and what that trip lost is given back:
//
//	u* = S(after the move) + share (u - S(before it)).
//
// The share fades with the distance, and where viscosity is too weak to damp what the transfers no longer do.
type boundaryLayer struct {
	*Solver
	passive
	trip    *grid.Field // S before the move
	loss    [3][]float64
	sampled bool
}

// A layerFace is within layerDepth of a no-slip surface.
type layerFace struct {
	face  int
	share float64
}

const (
	layerDepth = 3 // cells
	// layerReynolds is the cell's Reynolds number at which half of the share is left.
	layerReynolds = 20
)

func hasBoundaryLayer(c cases.Case) bool {
	for _, o := range c.Obstacles {
		if o.NoSlip && Viscous(c) && c.Liquid == nil {
			return true
		}
	}
	return false
}

// Trip returns a field for the caller to scatter the particles into before they move, and then to call
// [Solver.NoteTrip]. It is nil if there is no need.
func (s *Solver) Trip() *grid.Field {
	if s.layer == nil {
		return nil
	}
	return s.layer.trip
}

// NoteTrip takes in that scatter, with its mass, of the particles that took their velocity from u.
func (s *Solver) NoteTrip(u, mass *grid.Field) {
	l := s.layer
	s.Reflect(l.trip, mass, true)
	for a := range s.dim {
		l.loss[a] = l.loss[a][:0]
		for _, f := range s.solids.layer[a] {
			loss := 0.0
			if mass.Component(a)[f.face] > 0 && s.kind[a][f.face] <= stuck {
				loss = f.share * s.damped(u, f.face) * (u.Component(a)[f.face] - l.trip.Component(a)[f.face])
			}
			l.loss[a] = append(l.loss[a], loss)
		}
	}
	l.sampled = true
}

// damped returns a share that falls from 1 as a cell's Reynolds number, in the obstacle's frame, passes layerReynolds.
func (s *Solver) damped(u *grid.Field, cell int) float64 {
	solid, sum := s.SolidVelocity(position(s.cell(cell), s.centre())), 0.0
	for a := range s.dim {
		re := (u.Component(a)[cell] - solid[a]) * s.Grid.Dx() / s.viscosityAt(cell) / layerReynolds
		sum += re * re
	}
	return 1 / (1 + sum)
}

func (l *boundaryLayer) begin(context.Context, float64) error {
	l.sampled = false
	return nil
}

func (l *boundaryLayer) prepare(stage Stage) {
	for a := 0; l.sampled && a < l.dim; a++ {
		u := stage.Velocity.Component(a)
		for i, f := range l.solids.layer[a] {
			u[f.face] += l.loss[a][i]
		}
	}
}

func (*boundaryLayer) enforce(*grid.Field, fieldKind) {}
