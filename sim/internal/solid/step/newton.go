package step

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"piclab/sim/internal/base/check"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/numerics/solve"
	"piclab/sim/internal/stepping/run"
	"piclab/sim/progress"
	"piclab/sim/solver"
)

const (
	maxNewton = 100
	maxCG     = 5000
	maxRounds = 50
	// contactTolerance is the relative error in the constraints at which their rounds end.
	contactTolerance = 1e-4
)

// newton minimises E(ṽ) = |ṽ - z|²/2 + (dt/θ) W(u) (Jiang et al. 2017, §4.1), where z is the
// velocity after the kicks alone, and u = v + θ (ṽ - v).
//
// The norm is weighted by mass, and every vector is a velocity: forces are divided by mass as they
// reach the grid. So no iterate changes the momentum, however early the solve stops (§4.2).
//
// Contacts are solved in rounds. Each fixes which of them press or stick, and the friction on those that
// slide, and then minimises.
type newton struct {
	*State
	vectors solve.Vectors
	ctx     context.Context

	weight, goal Nodal // the mass, for each component; z, with the friction
	friction     Nodal // its effect on the velocity, if the step is constrained
	constrained  bool
	now, tried   iterate
	u, direction Nodal
	r, p, q      Nodal   // of conjugate gradients
	energy       float64 // <r, r>
	rounding     float64 // of |g|
}

// An iterate is a velocity, with the gradient g of E there, and what the forces alone would make of z.
type iterate struct {
	v, g, free Nodal
	potential  float64
}

func (n *newton) dot(a, b *Nodal) float64 { return n.vectors.Weighted(n.weight.Flat, a.Flat, b.Flat) }
func (n *newton) norm(a *Nodal) float64   { return math.Sqrt(n.dot(a, a)) }

// solve replaces z, the grid's velocity, by ṽ.
func (n *newton) solve(ctx context.Context) (stats solver.Solve, err error) {
	value, residual, scale := n.begin(ctx)
	stored := n.Dt / (n.Theta * n.Ahead) * floats.Sum(n.limits.store)
	goal := solve.Goal{Iterations: cmp.Or(n.StopNewtonAfter, maxNewton), Noise: 1e-14 * (scale*scale + math.Abs(value) + stored)}
	tight := max(n.Tolerance*scale, n.rounding)
	loose := max(max(n.Tolerance, contactTolerance)*scale, n.rounding)
	var work solve.Progress
	for settled := !n.constrained; ; {
		goal.Residual = tight
		if !settled {
			goal.Residual = loose / 4
			stats.Rounds++
			value, residual = n.beginRound(ctx, stats.Rounds == 1 && !n.Textbook)
		}
		if !check.Finite(value + residual) {
			return stats, n.notFinite(ctx)
		}
		err = solve.Minimise(ctx, n, value, residual, goal, &work)
		size := n.norm(&n.now.v)
		stats.Newton, stats.Linear, stats.Residual = work.Iterations, work.Inner, work.Residual/max(scale, size, 1e-300)
		if err != nil || settled {
			break
		}
		loose = max(loose, contactTolerance*size) // in case it started from rest
		settled = n.holder.Violation(n.now.v.Vector, n.now.free.Vector) <= loose
		if settled {
			value, residual = n.assess(&n.now)
		} else if stats.Rounds == maxRounds {
			return stats, run.TooLong("the contacts of an implicit step of %.3g did not settle in %d rounds; %s", n.Dt, maxRounds, n.Advice())
		}
	}
	if err := n.judge(ctx, err, stats); err != nil {
		return stats, err
	}
	n.copyTo(n.Velocity(), n.now.v.Vector)
	if n.constrained {
		n.holder.Bear(n.now.v.Vector, n.now.free.Vector)
	}
	return stats, nil
}

func (n *newton) notFinite(ctx context.Context) error {
	if err := run.Stopped(ctx, "the simulation"); err != nil {
		return err
	}
	return n.ExplainNotFinite()
}

// judge words the failure of a solve, unless the set-up asked for it to stop early.
func (n *newton) judge(ctx context.Context, err error, stats solver.Solve) error {
	switch {
	case err == nil || ctx.Err() != nil:
		return run.Stopped(ctx, "the simulation")
	case n.StopNewtonAfter == 0 || !errors.Is(err, solve.ErrNotConverged):
		return run.TooLong("Newton's method failed in a step of %.3g: %w; after %d iterations the relative residual is %.3g, "+
			"and the Tolerance is %.3g; %s is the fastest; %s",
			n.Dt, err, stats.Newton, stats.Residual, n.Tolerance, n.Name(n.fastestParticle()), n.Advice())
	case !n.warned.unconverged:
		n.warned.unconverged = true
		progress.Warn(ctx, fmt.Sprintf("Newton's method was stopped at a relative residual of %.3g at t = %.4g, as StopNewtonAfter asks; "+
			"momentum holds, but the step is not converged", stats.Residual, n.Time))
	}
	return nil
}

// begin starts from z. If that deforms the material beyond what it can bear, it backs away towards
// the velocity with which all nodes would move alike, which has the same momentum.
func (n *newton) begin(ctx context.Context) (value, residual, scale float64) {
	n.ctx, n.constrained = ctx, false
	for _, v := range [...]*Nodal{&n.now.g, &n.now.free, &n.tried.v, &n.tried.g, &n.tried.free, &n.u, &n.direction, &n.r, &n.p, &n.q} {
		n.Fit(v)
	}
	mass := n.GridMass()
	n.copyOf(&n.weight, core.Vector{mass, mass, mass})
	n.copyOf(&n.goal, n.Velocity())
	n.copyOf(&n.now.v, n.Velocity())
	value, residual = n.evaluate(ctx, &n.now)
	for try := 0; try < 4 && !check.Finite(value+residual); try++ {
		for a := range n.Dim {
			v, start := n.now.v.Vector[a], n.nodes.start.Vector[a]
			mean := ((1-n.Theta)*floats.Dot(mass, start) + n.Theta*floats.Dot(mass, v)) / floats.Sum(mass)
			for i, m := range mass {
				if m != 0 {
					v[i] += (start[i] + (mean-start[i])/n.Theta - v[i]) / float64(max(1, 3-try))
				}
			}
		}
		value, residual = n.evaluate(ctx, &n.now)
	}
	// Stress is rounded at 1e-16 of the modulus, and the velocity at 1e-16 of itself.
	stiff := 4 / n.Stencil.stiffness * math.Pow(n.Dt/n.StableDt(), 2)
	scale = n.norm(&n.goal)
	if scale == 0 && check.Finite(residual) { // from rest, the least that the forces can give
		scale = residual / (1 + n.Stencil.stiffness*stiff)
	}
	n.rounding = 2e-15 * (scale*(1+stiff) + stiff*n.Dx/n.Dt*math.Sqrt(floats.Sum(mass)))
	n.constrained = n.holder != nil && n.holder.Touches()
	return value, residual, scale
}

// beginRound fixes the active set from the current iterate, and returns E and |g|.
//
// The iterate z is a free fall. If the step is long, stopping that at the contacts crushes the material next to them. So with
// restart, the velocity from before the step is tried too.
func (n *newton) beginRound(ctx context.Context, restart bool) (value, residual float64) {
	n.holder.BeginRound(n.now.v.Vector, n.now.free.Vector, n.Fit(&n.friction), false)
	n.copyTo(n.goal.Vector, n.Velocity())
	n.vectors.AddScaled(n.goal.Flat, n.goal.Flat, 1, n.friction.Flat)
	value, residual = n.evaluate(ctx, &n.now)
	if !restart {
		return value, residual
	}
	n.vectors.AddScaled(n.direction.Flat, n.nodes.start.Flat, -1, n.now.v.Flat)
	n.holder.DropFixed(n.direction.Vector)
	if other, itsResidual := n.Try(ctx, 1); check.Finite(other+itsResidual) && !(value <= other) {
		n.Accept()
		return other, itsResidual
	}
	return value, residual
}

// motion sets u from a velocity.
func (n *newton) motion(v *Nodal) core.Vector {
	n.vectors.AddScaled(n.u.Flat, v.Flat, -1, n.nodes.start.Flat)
	n.vectors.AddScaled(n.u.Flat, n.nodes.start.Flat, n.Theta, n.u.Flat)
	return n.u.Vector
}

// evaluate completes an iterate, and returns E and |g|.
func (n *newton) evaluate(ctx context.Context, it *iterate) (value, residual float64) {
	u := n.motion(&it.v)
	n.copyTo(it.free.Vector, n.Velocity())
	it.potential = n.push(ctx, it.free.Vector, u)
	return n.assess(it)
}

func (n *newton) assess(it *iterate) (value, residual float64) {
	n.vectors.AddScaled(it.g.Flat, it.v.Flat, -1, n.goal.Flat)
	value = n.dot(&it.g, &it.g)/2 + n.Dt/n.Theta*it.potential
	n.vectors.AddScaled(it.g.Flat, it.v.Flat, -1, it.free.Flat)
	if n.constrained {
		n.vectors.AddScaled(it.g.Flat, it.g.Flat, -1, n.friction.Flat)
		n.holder.DropFixed(it.g.Vector)
	}
	return value, n.norm(&it.g)
}

// Try implements [solve.Objective].
func (n *newton) Try(ctx context.Context, length float64) (value, residual float64) {
	n.vectors.AddScaled(n.tried.v.Flat, n.now.v.Flat, length, n.direction.Flat)
	return n.evaluate(ctx, &n.tried)
}

// Accept implements [solve.Objective].
func (n *newton) Accept() { n.now, n.tried = n.tried, n.now }

// Direction implements [solve.Objective]. Where the Hessian is not positive, conjugate gradients
// stop with a direction that still goes down.
func (n *newton) Direction(ctx context.Context, tolerance float64) (slope float64, iterations int, err error) {
	u := n.motion(&n.now.v)
	n.linearise(ctx, u)
	stats, err := n.conjugate(ctx, tolerance)
	if errors.Is(err, solve.ErrCurvature) && n.convexify(ctx, u) {
		iterations = stats.Iterations
		stats, err = n.conjugate(ctx, tolerance)
	}
	if errors.Is(err, solve.ErrCurvature) || errors.Is(err, solve.ErrNotConverged) {
		err = nil
		if stats.Iterations == 0 {
			copy(n.direction.Flat, n.r.Flat)
		}
	}
	return n.dot(&n.now.g, &n.direction), iterations + stats.Iterations, err
}

func (n *newton) conjugate(ctx context.Context, tolerance float64) (solve.Stats, error) {
	clear(n.direction.Flat)
	clear(n.p.Flat)
	n.vectors.AddScaled(n.r.Flat, n.direction.Flat, -1, n.now.g.Flat)
	size := n.Residual()
	return solve.Conjugate(ctx, n, size, size, solve.Limits{Tolerance: tolerance, Iterations: maxCG})
}

// Residual implements [solve.System]. The recurrence's will do, since Newton's method checks its own.
func (n *newton) Residual() float64 {
	n.energy = n.dot(&n.r, &n.r)
	return math.Sqrt(n.energy)
}

// Precondition implements [solve.System]. There is none, since it would not conserve momentum.
func (n *newton) Precondition() float64 { return n.energy }

// Turn implements [solve.System], with the Hessian I + θ dt M⁻¹ K.
func (n *newton) Turn(beta float64) float64 {
	n.vectors.AddScaled(n.p.Flat, n.r.Flat, beta, n.p.Flat)
	clear(n.q.Flat)
	n.respond(n.ctx, n.q.Vector, n.p.Vector)
	n.vectors.AddScaled(n.q.Flat, n.p.Flat, n.Theta, n.q.Flat)
	if n.constrained {
		n.holder.DropFixed(n.q.Vector)
	}
	return n.dot(&n.p, &n.q)
}

// Descend implements [solve.System].
func (n *newton) Descend(alpha float64) float64 {
	n.vectors.AddScaled(n.direction.Flat, n.direction.Flat, alpha, n.p.Flat)
	n.vectors.AddScaled(n.r.Flat, n.r.Flat, -alpha, n.q.Flat)
	return n.Residual()
}
