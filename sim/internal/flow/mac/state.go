package mac

import (
	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/numerics/poisson"
)

// A State is all that a solver keeps from one step to the next.
type State struct {
	// Level is the distance from the surface in cells, negative in the fluid. It is Band
	// in cells that can hold none. Mass is folded at the walls. A plain solver has neither.
	Level []float64
	Mass  *grid.Field

	Stats   poisson.Stats // of the step's longest pressure solve
	Impulse []geom.Vec    // on each obstacle in the step, the pressure's aside
	Speed   float64       // the largest velocity component on the grid or a wall

	rate      [3][]float64 // each stage's potential, over its length
	dt        float64      // of the step
	reflected bool
	settled   bool    // rate is a fair guess at the next step's
	inflow    float64 // to tell when the openings change

	due       []float64 // particles owed to each wall face
	shift     *grid.Field
	shifted   bool
	travelled float64 // cells, since the last shift
}

func (s *Solver) newState() *State {
	state := &State{Level: make([]float64, s.Grid.Len()), Mass: grid.NewField(s.Grid), Impulse: make([]geom.Vec, len(s.solids.obstacles))}
	for i, id := range s.chambers.Of {
		if state.Level[i] = -Band; id == 0 {
			state.Level[i] = Band
		}
	}
	state.due = s.NewDue()
	if s.liquid {
		state.shift = grid.NewField(s.Grid)
	}
	return state
}

// Commit makes the step that has been taken the last whole one.
func (s *Solver) Commit() { s.Now, s.next = s.next, s.Now }

// state returns that of the last whole step, or else of the one being taken.
func (s *Solver) state(taken bool) *State {
	if taken {
		return s.Now
	}
	return s.next
}
