package mpm

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"piclab/sim/formula"
	"piclab/sim/geom"
	"piclab/sim/internal/base/checkpoint"
	"piclab/sim/internal/compute/expr"
	"piclab/sim/internal/solid/force"
	"piclab/sim/internal/solid/step"
	"piclab/sim/internal/stepping/describe"
)

// A Term is a force of your own, written as a formula. It is compiled into the step, and differentiated for
// implicit ones. A drag, and a spring to the origin, are
//
//	func(p mpm.Particle) formula.Vector { return p.Velocity.Scale(-gamma) }
//	func(p mpm.Particle) formula.Vector { return p.Place.Scale(-omega * omega) }
type Term struct {
	Name string // for errors; it may be empty
	// Bodies lists those on which it acts, with emitters numbered after the bodies. By default it acts on all.
	Bodies []int
	// Force returns the force on a unit of mass. It is called when the simulation is made, not in each step.
	Force func(p Particle) formula.Vector
}

// A Particle stands for every particle, in a [Term]'s formula.
type Particle struct {
	Place, FirstPlace, Velocity formula.Vector
	// Density is the present one. For a mesh's vertex it is the one at the start.
	Density formula.Scalar
	Time    formula.Scalar

	ofTime func(f func(t float64) float64) formula.Scalar
}

// OfTime returns any function of the time as a formula. The function is called in each step.
func (p Particle) OfTime(f func(t float64) float64) formula.Scalar { return p.ofTime(f) }

// Work returns the work that the set-up's and the bodies' Force, the Loads, the Terms and the Damping have done since the
// start. With no losses, [Sim.Energy] has grown by as much.
func (s *Sim) Work() float64 { return s.state().Work }

// addForces plugs in all the outside forces but gravity.
func (a *assembly) addForces() error {
	var laws []force.Law
	if a.setup.Force != nil {
		laws = append(laws, force.OfPlace(a.State, "the set-up's Force", a.setup.Force))
	}
	byKind := map[int]force.Acceleration{}
	for kind, b := range a.setup.Bodies {
		if b.Force != nil {
			byKind[kind] = b.Force
		}
	}
	if len(byKind) > 0 {
		laws = append(laws, force.OfFirstPlace(a.State, "a body's Force", byKind))
	}
	if len(a.loads) > 0 {
		laws = append(laws, force.OfLoads(a.State, a.loads))
	}
	if rate := a.setup.Damping; rate > 0 {
		laws = append(laws, force.Law{Name: "the Damping", Force: func(w step.Sweep, _, v formula.Vector) formula.Vector {
			return v.Times(w.Mass()).Scale(-rate)
		}})
	}
	for i, term := range a.setup.Terms {
		name := describe.Item("term", i, term.Name)
		if err := term.check(len(a.Kinds)); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		laws = append(laws, term.law(a.State, name))
	}
	force.Add(a.State, laws)
	return nil
}

func (t Term) check(kinds int) error {
	if t.Force == nil {
		return errors.New("it has no Force")
	}
	if i := slices.IndexFunc(t.Bodies, func(body int) bool { return body < 0 || body >= kinds }); i >= 0 {
		return fmt.Errorf("it acts on body %d, and the bodies and emitters are numbered from 0 to %d", t.Bodies[i], kinds-1)
	}
	return nil
}

func (t Term) law(s *step.State, name string) force.Law {
	type signal struct {
		of    func(t float64) float64
		value float64
	}
	var signals []*signal
	var now float64
	first := s.FirstPlaces()
	return force.Law{
		Name: name, Kinds: append([]int(nil), t.Bodies...),
		Sample: func(_ context.Context, ahead float64) (float64, error) {
			now = s.Time + ahead
			for _, signal := range signals {
				signal.value = signal.of(now)
			}
			return 0, nil
		},
		Force: func(w step.Sweep, x, v formula.Vector) formula.Vector {
			F, _ := w.Elastic()
			return t.Force(Particle{
				Place: x, FirstPlace: w.Vector(first), Velocity: v, Time: w.Parameter(&now),
				Density: formula.Const(w.Kind.Material.Density).Div(w.VolumeRatio(F)),
				ofTime: func(f func(t float64) float64) formula.Scalar {
					signals = append(signals, &signal{f, f(now)})
					return w.Parameter(&signals[len(signals)-1].value)
				},
			}).Times(w.Mass())
		},
	}
}

// probe describes the term for a checkpoint, by its force on some particles up to a time.
func (t Term) probe(name string, domain geom.Box, time float64) checkpoint.Parameter {
	return describe.Function(name, domain, time, func(x geom.Vec, at float64) geom.Vec {
		f := t.Force(Particle{
			Place: formula.ConstVector(x), FirstPlace: formula.ConstVector(domain.Max.Sub(x).Add(domain.Min)),
			Velocity: formula.ConstVector(x.Sub(domain.Min).Sub(domain.Size().Scale(0.3))),
			Density:  formula.Const(1), Time: formula.Const(at),
			ofTime: func(f func(t float64) float64) formula.Scalar { return formula.Const(f(at)) },
		})
		return geom.Vec(expr.Evaluate(expr.Value(f[0]), expr.Value(f[1]), expr.Value(f[2])))
	})
}
