package mac

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"piclab/sim/geom"
	"piclab/sim/grid"
)

// gravity is the term g.
type gravity struct {
	*Solver
	g geom.Vec
}

func (t gravity) Apply(_ context.Context, stage Stage) error {
	t.accelerate(push{stage.Velocity, stage.Dt, t.g, nil})
	return nil
}

// BodyForce returns the term f: a force per unit mass on each face, which its owner may change between stages.
func (s *Solver) BodyForce(f *grid.Field) Term { return bodyForce{s, f} }

type bodyForce struct {
	*Solver
	f *grid.Field
}

func (t bodyForce) Apply(_ context.Context, stage Stage) error {
	t.accelerate(push{stage.Velocity, stage.Dt, geom.Vec{}, t.f})
	return nil
}

// A push is u += dt (uniform + field). The field may be nil.
type push struct {
	u       *grid.Field
	dt      float64
	uniform geom.Vec
	field   *grid.Field
}

// accelerate applies a push to the faces that the fluid or its spray is free to move.
func (s *Solver) accelerate(p push) {
	if !s.Plain() {
		s.loops.push.run(s, (*Solver).pushRow, p)
		return
	}
	if p.field != nil {
		p.u.Add(p.dt, p.field)
	}
	for a, g := range p.uniform[:s.dim] {
		if g != 0 {
			floats.AddConst(p.dt*g, p.u.Component(a))
		}
	}
}

func (s *Solver) pushRow(r *row, p push) {
	for a, uniform := range p.uniform[:s.dim] {
		var field []float64
		if p.field != nil {
			field = p.field.Component(a)
		} else if uniform == 0 {
			continue
		}
		u, kind, weight, mass := p.u.Component(a), s.kind[a], s.weight[a], s.next.Mass.Component(a)
		for i := r.start; i < r.end; i++ {
			if kind[i] > outlet || mass[i] == 0 && weight[i] == 0 {
				continue
			}
			u[i] += p.dt * uniform
			if field != nil {
				u[i] += p.dt * field[i]
			}
		}
	}
}
