package mac

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"piclab/sim/cases"
	"piclab/sim/grid"
	"piclab/sim/internal/numerics/rigid"
)

// separation lets a liquid leave some walls and obstacles. They push and do not pull, so in the cells on them
//
//	p ≥ 0,  ∇·u ≥ 0,  p ∇·u = 0
//
// (Batty, Bertails and Bridson 2007). As a term, it finds the cells that are released, by policy iteration from
// the last step's, and makes them air for the rest of the stage. As a constraint, it frees the wall's face
// beside any air that is moving off, or the mirror images would hold the particles back.
type separation struct {
	*Solver
	cells []bordering
	trial *grid.Field
	saved []rigid.State
}

// A bordering cell is wet and on a surface that separates.
type bordering struct {
	cell  int
	level float64 // before any release
}

// Separates reports whether a case has such a surface.
func Separates(c cases.Case) bool {
	return slices.ContainsFunc(c.Boundaries, func(b cases.Boundary) bool { return b.Separates }) ||
		slices.ContainsFunc(c.Obstacles, func(o cases.Obstacle) bool { return o.Separates })
}

func checkSeparation(c cases.Case) error {
	const gripping = "%s %d Separates, but is no slip surface; only one of those can let a liquid go"
	for i, b := range c.Boundaries {
		if b.Separates && b.Kind != cases.SlipWall {
			return fmt.Errorf(gripping, "boundary", i)
		}
	}
	for i, o := range c.Obstacles {
		if o.Separates && o.NoSlip {
			return fmt.Errorf(gripping, "obstacle", i)
		}
	}
	if Separates(c) && c.Liquid == nil {
		return errors.New("the case has a surface that Separates, but no Liquid to leave it; give it one, or use a plain slip surface")
	}
	return nil
}

func (s *Solver) newSeparation() *separation {
	for _, state := range []*State{s.Now, s.next} {
		state.released, state.loose = make([]bool, s.Grid.Len()), make([]bool, len(state.due))
	}
	return &separation{Solver: s, trial: grid.NewField(s.Grid)}
}

func (c *separation) begin(context.Context, float64) error {
	c.loosen(c.Now.loose)
	return nil
}

// loosen marks the walls' faces, side by side, that the liquid is leaving.
func (s *Domain) loosen(loose []bool) {
	changed := false
	for _, side := range s.walls.sides {
		for i := range side.faces {
			f := &side.faces[i]
			changed, f.loose = changed || f.loose != loose[i], loose[i]
		}
		loose = loose[len(side.faces):]
	}
	if changed {
		s.traceGhosts()
	}
}

func (c *separation) prepare(stage Stage) {
	n := c.next
	clear(n.released)
	c.cells = c.cells[:0]
	add := func(cell int) {
		if n.Level[cell] < 0 && n.dt > 0 {
			c.cells = append(c.cells, bordering{cell, n.Level[cell]})
		}
	}
	for _, side := range c.walls.sides {
		for _, f := range side.faces {
			if f.separates {
				add(f.cell)
			}
			if f.loose && f.kind != cases.Outlet {
				stage.Velocity.Component(side.axis)[f.face] = f.velocity[side.axis]
			}
		}
	}
	for _, cut := range c.solids.cut {
		if c.solids.bodies[cut.owner].Separates {
			add(cut.cell)
		}
	}
	for _, b := range c.cells {
		c.release(b, c.Now.released[b.cell])
	}
}

// release makes a cell air, with the surface through its centre, or liquid again.
func (c *separation) release(b bordering, released bool) {
	c.next.released[b.cell], c.next.Level[b.cell] = released, b.level
	if released {
		c.next.Level[b.cell] = 0
	}
}

// Apply projects copies of the velocity. After the first round the pressure only rises, so cells are only
// taken back, and the rounds end.
func (c *separation) Apply(ctx context.Context, stage Stage) error {
	c.saved = append(c.saved[:0], c.solids.states...)
	slack := 100 * c.tolerance * stage.Velocity.MaxAbs()
	for round := 0; len(c.cells) > 0; round++ {
		if err := c.projection.project(ctx, c.trial.Set(stage.Velocity), stage.potential, 1); err != nil {
			return err
		}
		c.findConvergence(c.trial)
		copy(c.solids.states, c.saved)
		changed := false
		for _, b := range c.cells {
			released := c.next.released[b.cell]
			if released && c.rhs[b.cell] > slack || !released && round == 0 && stage.potential[b.cell] < -slack {
				c.release(b, !released)
				c.rhs[b.cell], stage.potential[b.cell], changed = 0, 0, true // a cell in a corner is listed twice
			}
		}
		if !changed {
			break
		}
		c.prepared = false
		if err := c.projection.prepare(stage); err != nil {
			return err
		}
	}
	return nil
}

func (c *separation) enforce(u *grid.Field, kind fieldKind) {
	if kind == correction {
		return
	}
	loose := c.next.loose
	for _, side := range c.walls.sides {
		v := u.Component(side.axis)
		for i, f := range side.faces {
			inner := v[f.face+int(side.inward)*c.stride[side.axis]]
			loose[i] = f.separates && c.kind[side.axis][f.face] == given && c.next.Level[f.cell] >= 0 && side.inward*inner > 0
			if loose[i] {
				v[f.face] = inner
			}
		}
		loose = loose[len(side.faces):]
	}
	c.loosen(c.next.loose)
}

// end gives the released cells their level back, so that they count in the liquid's volume.
func (c *separation) end(context.Context) error {
	for _, b := range c.cells {
		c.next.Level[b.cell] = b.level
	}
	return nil
}
