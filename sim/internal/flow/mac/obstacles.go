package mac

import (
	"context"

	"piclab/sim/grid"
)

// obstacleConstraint stops the fluid within no-slip obstacles. That none flows through any obstacle is the
// work of the cut cells in the projection.
type obstacleConstraint struct {
	*Solver
	passive
}

func (c obstacleConstraint) begin(context.Context, float64) error {
	clear(c.next.Impulse)
	return nil
}

// prepare gives each obstacle the momentum that the particles have put within it.
func (c obstacleConstraint) prepare(stage Stage) {
	for a := range c.dim {
		u, mass := stage.Velocity.Component(a), c.next.Mass.Component(a)
		for _, f := range c.solids.skin[a] {
			if c.kind[a][f.face] == stuck {
				c.next.Impulse[c.solids.held[a][f.face]-1][a] += mass[f.face] * u[f.face]
			}
		}
	}
}

func (c obstacleConstraint) enforce(u *grid.Field, _ fieldKind) {
	for a := range c.dim {
		for _, f := range c.solids.skin[a] {
			if c.kind[a][f.face] == stuck {
				u.Component(a)[f.face] = 0
			}
		}
	}
}
