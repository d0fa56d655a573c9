package mac

import (
	"slices"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/numerics/poisson"
	"piclab/sim/internal/numerics/rigid"
)

// A State is all that a solver keeps from one step to the next.
type State struct {
	// Level is the distance from the surface in cells, negative in the fluid. It is Band
	// in cells that can hold none. Mass is folded at the walls. A plain solver has neither.
	Level []float64
	Mass  *grid.Field

	Stats poisson.Stats // of the step's longest pressure solve
	Speed float64       // the largest velocity component on the grid or a wall

	Bodies          []rigid.State // of the obstacles
	Impulse, moment []geom.Vec    // on each in the step, the pressure's aside; moment is about its centre
	Shake           float64       // the largest acceleration of a surface that follows a Motion

	rate      [3][]float64 // each stage's potential, over its length
	dt        float64      // of the step
	implicit  float64      // the share of it for which the terms and the pressure act
	history   history      // of a second-order step
	reflected bool
	settled   bool    // rate is a fair guess at the next step's
	inflow    float64 // to tell when the openings change

	due       []float64 // particles owed to each wall face
	shift     *grid.Field
	shifted   bool
	travelled float64 // cells, since the last shift

	released, loose []bool // cells and wall faces; see [separation]
}

func (s *Solver) newState() *State {
	state := &State{Level: make([]float64, s.Grid.Len()), Mass: grid.NewField(s.Grid)}
	n := len(s.solids.bodies)
	state.Bodies = slices.Clone(s.solids.states)
	state.Impulse, state.moment = make([]geom.Vec, n), make([]geom.Vec, n)
	s.fillRoom(state.Level)
	state.due = s.NewDue()
	if s.liquid {
		state.shift = grid.NewField(s.Grid)
	}
	return state
}

// fillRoom sets the level of a fluid that is wherever there is room.
func (s *Solver) fillRoom(level []float64) {
	for i, id := range s.chambers.Of {
		level[i] = -Band
		if id == 0 {
			level[i] = Band
		}
	}
}

// note keeps the step's longest solve.
func (n *State) note(stats poisson.Stats) {
	if stats.Iterations >= n.Stats.Iterations {
		n.Stats = stats
	}
}

// Commit makes the step that has been taken the last whole one.
func (s *Solver) Commit() { s.Now, s.next, s.displaced = s.next, s.Now, false }

// state returns that of the last whole step, or else of the one being taken.
func (s *Solver) state(taken bool) *State {
	if taken {
		return s.Now
	}
	return s.next
}
