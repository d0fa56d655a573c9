package contact

import (
	"context"
	"errors"
	"fmt"
	"math"

	"piclab/sim/internal/numerics/solve"
	"piclab/sim/internal/stepping/run"
)

// A solve has up to maxSpells of Newton's iterations, between which its coupling may give way.
const spell, maxSpells = 8, 8

// goal returns the size of the momenta at stake, and the |g| that a solve must reach.
func (y *system) goal() (scale, residual float64) {
	var mass, motion, reach float64
	for i, w := range y.weight {
		if w != 0 {
			mass, motion = mass+1/(3*w*w), motion+y.z[i]*y.z[i]/(w*w)
		}
	}
	for _, x := range y.now.x {
		reach = max(reach, x.Dot(x))
	}
	frequency := y.highest
	if y.coupling != nil {
		frequency += y.coupling.frequency()
	}
	scale = y.scale + math.Sqrt(motion) + math.Sqrt(mass)*y.dt*y.setup.Gravity.Norm()
	// A force is rounded at its stiffness times the last digit of a position. That is an excuse only
	// while it is small, or one sliver of an element would let any residual pass.
	rounding := 1e-15 * (scale + math.Sqrt(mass)*y.dt*frequency*(math.Sqrt(reach)+y.size))
	rounding = min(rounding, 1e-3*scale+1e-10*math.Sqrt(mass)*y.size/y.setup.Dt)
	return scale, max(y.setup.Tolerance*scale, rounding)
}

// solve improves z until the step's equation holds.
func (y *system) solve(ctx context.Context) error {
	var work solve.Progress
	scale, residual := y.goal()
	err := solve.ErrNotConverged
	for n := 0; n < maxSpells && errors.Is(err, solve.ErrNotConverged); n++ {
		if n > 0 && y.coupling != nil {
			y.coupling.relent()
		}
		err = y.root.Solve(ctx, y, y.z, solve.Goal{Residual: residual, Iterations: spell}, &work)
	}
	y.work.Newton, y.work.Linear, y.work.Residual = y.work.Newton+work.Iterations, y.work.Linear+work.Inner, work.Residual/max(scale, 1e-300)
	switch {
	case err == nil || ctx.Err() != nil:
		return run.Stopped(ctx, "the scene")
	case errors.Is(err, solve.ErrNotFinite):
		return run.TooLong("%w", y.explainNotFinite())
	}
	y.Residual(y.g, y.z)
	return run.TooLong("Newton's method failed in a step of %.3g: after %d iterations the relative residual is %.3g, the Tolerance is %.3g, and %s is furthest from balance; shorten Dt, or soften the contact",
		y.dt, work.Iterations, y.work.Residual, y.setup.Tolerance, y.worst())
}

// worst names the unknown with the largest residual.
func (y *system) worst() string {
	at := 0
	for i, g := range y.g {
		if math.Abs(g) > math.Abs(y.g[at]) || math.IsNaN(g) {
			at = i
		}
	}
	for i := range y.bodies {
		switch b, k := &y.bodies[i], at/3-y.bodies[i].slot; {
		case b.kind == Rigid && k < 2:
			return b.name
		case b.elastic != nil && k < b.hi-b.lo:
			return y.nameVertex(b.lo + k)
		}
	}
	return "the MPM's grid"
}

const whenCrushed = "as when an element is crushed or turned inside out; shorten Dt, or use material.Corotated, which bears that"

// explainNotFinite looks for the element at fault, where z takes it.
func (y *system) explainNotFinite() error {
	y.Residual(y.g, y.z)
	where := y.worst()
	for i := range y.bodies {
		if b := &y.bodies[i]; b.elastic != nil {
			x := own(y.vectors(y.other), b)
			for k, u := range own(y.vectors(y.z), b) {
				x[k] = y.now.x[b.lo+k].Add(u.Scale(y.ahead))
			}
			if b.elastic.place(x); b.faulty() != "" {
				where = b.faulty()
				break
			}
		}
	}
	return fmt.Errorf("the force on %s is not finite in a step of %.3g, %s", where, y.dt, whenCrushed)
}
