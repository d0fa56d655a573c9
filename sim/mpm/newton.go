package mpm

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"piclab/sim/geom"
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
	// contactTolerance is the relative error in the obstacles' rules at which their rounds end.
	contactTolerance = 1e-4
)

// newton minimises E(ṽ) = |ṽ - z|²/2 + (dt/θ) W(u) (Jiang et al. 2017, §4.1), where z is the
// velocity under gravity alone, and u = base + θ (ṽ - base).
//
// The norm is weighted by mass, and every vector is a velocity: forces are divided by mass as they
// reach the grid. So no iterate changes the momentum, however early the solve stops (§4.2).
type newton struct {
	*Sim
	vectors solve.Vectors
	ctx     context.Context
	theta   float64

	weight, goal nodal // the mass, for each component; z, with the friction of sliding nodes
	now, tried   iterate
	u, direction nodal
	r, p, q      nodal // of conjugate gradients
	holds        []hold
	lastHolds    []hold
	energy       float64 // <r, r>
	rounding     float64 // of |g|
}

// An iterate is a velocity, with the gradient g of E there, and what the forces alone would make of z.
type iterate struct {
	v, g, free nodal
	potential  float64
}

// A hold is what the obstacles do to a node in one round.
type hold struct {
	node     int
	fixed    geom.Mat // projects on the directions that they prescribe
	friction geom.Vec // their change of the velocity along the others
}

func (n *newton) dot(a, b *nodal) float64 { return n.vectors.Weighted(n.weight.flat, a.flat, b.flat) }
func (n *newton) norm(a *nodal) float64   { return math.Sqrt(n.dot(a, a)) }

// release takes out of a vector what the obstacles prescribe.
func (n *newton) release(v core.Vector) {
	for i := range n.holds {
		h := &n.holds[i]
		value := n.at(v, h.node)
		n.setAt(v, h.node, value.Sub(h.fixed.Apply(value)))
	}
}

// solve replaces z, in New, by ṽ.
func (n *newton) solve(ctx context.Context) (stats solver.Solve, err error) {
	value, residual, scale := n.begin(ctx)
	goal := solve.Goal{Iterations: maxNewton, Noise: 1e-14 * (scale*scale + math.Abs(value) + n.dt/(n.theta*n.ahead)*floats.Sum(n.limits.store))}
	if n.setup.StopNewtonAfter > 0 {
		goal.Iterations = n.setup.StopNewtonAfter
	}
	tight, loose := max(n.setup.Tolerance*scale, n.rounding), max(max(n.setup.Tolerance, contactTolerance)*scale, n.rounding)
	var work solve.Progress
	for settled := len(n.contacts.all) == 0; ; {
		if goal.Residual = loose / 4; settled {
			goal.Residual = tight
		} else {
			stats.Rounds++
			value, residual = n.decide(ctx)
		}
		if 0*(value+residual) != 0 {
			return stats, errors.Join(run.Stopped(ctx, "the simulation"), n.notFinite(ctx))
		}
		err = solve.Minimise(ctx, n, value, residual, goal, &work)
		stats.Newton, stats.Linear, stats.Residual = work.Iterations, work.Inner, work.Residual/max(scale, n.norm(&n.now.v), 1e-300)
		loose = max(loose, contactTolerance*n.norm(&n.now.v)) // in case it started from rest
		if err != nil || settled {
			break
		}
		if settled = n.breach() <= loose; settled {
			value, residual = n.assess(&n.now)
		} else if stats.Rounds == maxRounds {
			return stats, tooLong{fmt.Errorf("the contacts of an implicit step of %.3g did not settle in %d rounds; %s", n.dt, maxRounds, n.advice())}
		}
	}
	if err := n.judge(ctx, err, stats); err != nil {
		return stats, err
	}
	n.finish()
	return stats, nil
}

func (n *newton) notFinite(ctx context.Context) error {
	if ctx.Err() != nil {
		return nil
	}
	return n.explainNotFinite()
}

// judge words the failure of a solve, unless the set-up asked for it to stop early.
func (n *newton) judge(ctx context.Context, err error, stats solver.Solve) error {
	switch {
	case err == nil || ctx.Err() != nil:
		return run.Stopped(ctx, "the simulation")
	case n.setup.StopNewtonAfter == 0 || !errors.Is(err, solve.ErrNotConverged):
		return tooLong{fmt.Errorf("Newton's method failed in a step of %.3g: %w; after %d iterations the relative residual is %.3g, and the Tolerance is %.3g; %s is the fastest; %s", //nolint:staticcheck // a name
			n.dt, err, stats.Newton, stats.Residual, n.setup.Tolerance, n.name(n.fastestParticle()), n.advice())}
	case !n.warned.unconverged:
		n.warned.unconverged = true
		progress.Warn(ctx, fmt.Sprintf("Newton's method was stopped at a relative residual of %.3g at t = %.4g, as StopNewtonAfter asks; momentum holds, but the step is not converged", stats.Residual, n.time))
	}
	return nil
}

// begin starts from z. If that deforms the material beyond what it can bear, it backs away towards
// the velocity with which all nodes would move alike, which has the same momentum.
func (n *newton) begin(ctx context.Context) (value, residual, scale float64) {
	_, n.theta = n.setup.Integrator.Weights()
	n.ctx, n.holds = ctx, n.holds[:0]
	for _, v := range [...]*nodal{&n.now.g, &n.now.free, &n.tried.v, &n.tried.g, &n.tried.free, &n.u, &n.direction, &n.r, &n.p, &n.q} {
		n.fit(v)
	}
	mass := n.mass()
	n.copyOf(&n.weight, core.Vector{mass, mass, mass})
	n.copyOf(&n.goal, n.velocity())
	n.copyOf(&n.now.v, n.velocity())
	value, residual = n.evaluate(ctx, &n.now)
	for try := 0; try < 4 && 0*(value+residual) != 0; try++ {
		for a := range n.dim {
			v, base := n.now.v.Vector[a], n.nodes.base.Vector[a]
			mean := ((1-n.theta)*floats.Dot(mass, base) + n.theta*floats.Dot(mass, v)) / floats.Sum(mass)
			for i, m := range mass {
				if m != 0 {
					v[i] += (base[i] + (mean-base[i])/n.theta - v[i]) / float64(max(1, 3-try))
				}
			}
		}
		value, residual = n.evaluate(ctx, &n.now)
	}
	// Stress is rounded at 1e-16 of the modulus, and the velocity at 1e-16 of itself.
	stiff := 4 / n.stencil.stiffness * math.Pow(n.dt/n.StableDt(), 2)
	if scale = n.norm(&n.goal); scale == 0 && 0*residual == 0 { // from rest, the least that the forces can give
		scale = residual / (1 + n.stencil.stiffness*stiff)
	}
	n.rounding = 2e-15 * (scale*(1+stiff) + stiff*n.dx/n.dt*math.Sqrt(floats.Sum(mass)))
	return value, residual, scale
}

// motion sets u from a velocity.
func (n *newton) motion(v *nodal) core.Vector {
	n.vectors.AddScaled(n.u.flat, v.flat, -1, n.nodes.base.flat)
	n.vectors.AddScaled(n.u.flat, n.nodes.base.flat, n.theta, n.u.flat)
	return n.u.Vector
}

// evaluate completes an iterate, and returns E and |g|.
func (n *newton) evaluate(ctx context.Context, it *iterate) (value, residual float64) {
	u := n.motion(&it.v)
	n.copyTo(it.free.Vector, n.velocity())
	it.potential = 0
	for _, f := range n.forces {
		it.potential += f.push(ctx, it.free.Vector, u)
	}
	return n.assess(it)
}

func (n *newton) assess(it *iterate) (value, residual float64) {
	n.vectors.AddScaled(it.g.flat, it.v.flat, -1, n.goal.flat)
	value = n.dot(&it.g, &it.g)/2 + n.dt/n.theta*it.potential
	n.vectors.AddScaled(it.g.flat, it.v.flat, -1, it.free.flat)
	for i := range n.holds {
		h := &n.holds[i]
		n.setAt(it.g.Vector, h.node, n.at(it.g.Vector, h.node).Sub(h.friction))
	}
	n.release(it.g.Vector)
	return value, n.norm(&it.g)
}

// Try implements [solve.Objective].
func (n *newton) Try(ctx context.Context, length float64) (value, residual float64) {
	n.vectors.AddScaled(n.tried.v.flat, n.now.v.flat, length, n.direction.flat)
	return n.evaluate(ctx, &n.tried)
}

// Accept implements [solve.Objective].
func (n *newton) Accept() { n.now, n.tried = n.tried, n.now }

// Direction implements [solve.Objective]. Where the Hessian is not positive, conjugate gradients
// stop with a direction that still goes down.
func (n *newton) Direction(ctx context.Context, tolerance float64) (slope float64, iterations int, err error) {
	u := n.motion(&n.now.v)
	for _, f := range n.forces {
		f.linearise(ctx, u)
	}
	stats, err := n.conjugate(ctx, tolerance)
	if errors.Is(err, solve.ErrCurvature) && n.tension != nil && n.tension.fixDefiniteness(ctx, u) {
		iterations = stats.Iterations
		stats, err = n.conjugate(ctx, tolerance)
	}
	if errors.Is(err, solve.ErrCurvature) || errors.Is(err, solve.ErrNotConverged) {
		if err = nil; stats.Iterations == 0 {
			copy(n.direction.flat, n.r.flat)
		}
	}
	return n.dot(&n.now.g, &n.direction), iterations + stats.Iterations, err
}

func (n *newton) conjugate(ctx context.Context, tolerance float64) (solve.Stats, error) {
	clear(n.direction.flat)
	clear(n.p.flat)
	n.vectors.AddScaled(n.r.flat, n.direction.flat, -1, n.now.g.flat)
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
	n.vectors.AddScaled(n.p.flat, n.r.flat, beta, n.p.flat)
	clear(n.q.flat)
	for _, f := range n.forces {
		f.respond(n.ctx, n.q.Vector, n.p.Vector)
	}
	n.vectors.AddScaled(n.q.flat, n.p.flat, n.theta, n.q.flat)
	n.release(n.q.Vector)
	return n.dot(&n.p, &n.q)
}

// Descend implements [solve.System].
func (n *newton) Descend(alpha float64) float64 {
	n.vectors.AddScaled(n.direction.flat, n.direction.flat, alpha, n.p.flat)
	n.vectors.AddScaled(n.r.flat, n.r.flat, -alpha, n.q.flat)
	return n.Residual()
}
