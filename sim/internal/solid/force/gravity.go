package force

import (
	"context"

	"piclab/sim/formula"
	"piclab/sim/geom"
	"piclab/sim/internal/compute/lanes"
	"piclab/sim/internal/solid/step"
	"piclab/sim/solver"
)

// gravity is f_i = m_i g. It is the same for every node, so it needs no transfer.
type gravity struct {
	step.Defaults
	*step.State
	g           geom.Vec
	fall, power *lanes.Kernel
}

// AddGravity plugs in a uniform acceleration, unless it is zero.
func AddGravity(s *step.State, g geom.Vec) {
	if g == (geom.Vec{}) {
		return
	}
	t := &gravity{State: s, g: g, fall: s.Machine.NewKernel(), power: s.Machine.NewKernel()}
	zero := formula.Const(0)
	dt := formula.IfLess(zero, t.fall.Read(s.GridMass), t.fall.Parameter(&s.Dt), zero) // empty nodes stay at rest
	s.Write(t.fall, s.Velocity, s.Read(t.fall, s.Velocity).Add(formula.ConstVector(g).Times(dt)))
	t.power.Sum(0, t.power.Read(s.GridMass).Mul(s.Read(t.power, s.Velocity).Dot(formula.ConstVector(g))))
	s.AddTerm(t)
}

func (t *gravity) Bound(b *step.Bounds) { b.Acceleration += t.g.Norm() }

func (t *gravity) Kick() { t.fall.Run(t.Tiles.Len()) }

func (t *gravity) Account(context.Context) (float64, error) {
	return t.Dt * t.power.Run(t.Tiles.Len())[0], nil
}

func (t *gravity) Measure(_ context.Context, totals *solver.Totals) error {
	_, moment, _ := t.Moments(func(int) bool { return true })
	totals.Potential -= t.g.Dot(moment)
	return nil
}
