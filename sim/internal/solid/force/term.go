package force

import (
	"context"
	"fmt"
	"math"
	"slices"

	"piclab/sim/formula"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/compute/expr"
	"piclab/sim/internal/compute/lanes"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/solid/fem"
	"piclab/sim/internal/solid/step"
	"piclab/sim/internal/stepping/run"
)

// A Law is a force on each particle of some kinds.
type Law struct {
	Name  string // for errors
	Kinds []int  // nil for all
	// Sample, unless nil, is called before each evaluation, for a force that is taken so far ahead of now. It
	// may return a bound on |∂f/∂x|/m, if Force does not show that.
	Sample func(ctx context.Context, ahead float64) (stiffness float64, err error)
	// Force records the force on particles that are at x, with the velocity v.
	Force func(w step.Sweep, x, v formula.Vector) formula.Vector
	// Moment, unless nil, records f ⊗ r, for a force that acts at r from its particle.
	Moment func(w step.Sweep) formula.Matrix
}

func (l *Law) actsOn(kind int) bool { return l.Kinds == nil || slices.Contains(l.Kinds, kind) }

// A Term is the sum of some laws, which it takes to the grid as
//
//	f_i = Σ_p w_ip (f_p + K_p u_p) + M_p ∇w_ip
//
// where u_p is the velocity with which the particle moves, and M_p the moment. In an explicit step K is
// zero. In an implicit one it is the derivative of the force by u, at the particle's own velocity. That keeps
// the integrator's order and stability, and Newton's method converges even where a force jumps.
type Term struct {
	step.Defaults
	*step.State
	laws  []Law
	fused bool // its impulse goes to the grid with the momentum

	ahead     float64 // how far from now the evaluation is
	evaluated bool    // for the next step
	forces    core.Vector
	moments   fem.Matrices
	rates
	evaluation, push *core.Pass
	linearisation
}

// rates are bounds over the particles, for each unit of mass.
type rates struct {
	acceleration float64 // |f|
	stiffness    float64 // |∂f/∂x|, a squared frequency
	damping      float64 // |∂f/∂v|
}

// The totals of the evaluation.
const (
	accelerationTotal = iota
	stiffnessTotal
	dampingTotal
	faultTotal
)

// Add plugs in the laws, if there are any.
func Add(s *step.State, laws []Law) {
	if len(laws) == 0 {
		return
	}
	t := &Term{State: s, laws: laws}
	for i := range laws {
		s.Distinguish(laws[i].actsOn)
	}
	t.evaluation, t.push = s.NewPass(t.recordEvaluation), s.NewPass(t.recordPush)
	t.fused = s.FuseImpulse(func(w step.Sweep) core.Deposit { return t.impulse(w, formula.Vector{}) })
	t.describeLinearisation()
	s.FuseWork(func(w step.Sweep, a step.Arrival) formula.Scalar { return t.power(w, a.U, a.L).Mul(w.Parameter(&s.Dt)) })
	s.Reserve(2 * s.Dim * (1 + s.Dim))
	s.AddTerm(t)
}

func (t *Term) acts(w step.Sweep) bool {
	return slices.ContainsFunc(t.laws, func(l Law) bool { return l.actsOn(w.Index) })
}

func (t *Term) hasMoment(kind int) bool {
	return slices.ContainsFunc(t.laws, func(l Law) bool { return l.Moment != nil && l.actsOn(kind) })
}

// variables returns v as something to differentiate by.
func (t *Term) variables(v formula.Vector) (formula.Vector, []expr.Value) {
	list := make([]expr.Value, t.Dim)
	for a := range list {
		list[a] = expr.Variable(expr.Value(v[a]))
		v[a] = formula.Scalar(list[a])
	}
	return v, list
}

func (t *Term) jacobian(f formula.Vector, by []expr.Value) formula.Matrix {
	rows := make([][]expr.Value, t.Dim)
	for a := range rows {
		rows[a] = expr.Gradient(expr.Value(f[a]), by)
	}
	return formula.NewMatrix(t.Dim, func(i, j int) formula.Scalar { return formula.Scalar(rows[i][j]) })
}

// sum records some laws at x + ahead v, with the derivatives by place and by velocity.
func (t *Term) sum(w step.Sweep, laws []Law) (f formula.Vector, byPlace, byVelocity formula.Matrix) {
	x, places := t.variables(w.Place().Add(w.Velocity().Times(w.Parameter(&t.ahead))))
	v, velocities := t.variables(w.Velocity())
	for i := range laws {
		if laws[i].actsOn(w.Index) {
			f = f.Add(laws[i].Force(w, x, v))
		}
	}
	return f, t.jacobian(f, places), t.jacobian(f, velocities)
}

// fault is not finite if a force or its derivatives are not, or if it leaves the plane in 2D.
func (t *Term) fault(f formula.Vector, byPlace, byVelocity formula.Matrix) formula.Scalar {
	sum := f.Dot(f).Add(byPlace.Dot(byPlace)).Add(byVelocity.Dot(byVelocity))
	if t.Dim == 3 {
		return sum
	}
	return formula.IfLess(formula.Const(0), f[2].Abs(), formula.Const(math.Inf(1)), sum)
}

// rowSum returns the greatest Σ_j |m_ij|, which bounds the eigenvalues.
func rowSum(m formula.Matrix) (greatest formula.Scalar) {
	for i := range m.Dim() {
		var sum formula.Scalar
		for j := range m.Dim() {
			sum = sum.Add(m.At(i, j).Abs())
		}
		greatest = greatest.Max(sum)
	}
	return greatest
}

func (t *Term) recordEvaluation(w step.Sweep) bool {
	if !t.acts(w) {
		return false
	}
	f, byPlace, byVelocity := t.sum(w, t.laws)
	perMass := w.Mass().Pow(-1)
	w.Max(accelerationTotal, f.Norm().Mul(perMass))
	w.Max(stiffnessTotal, rowSum(byPlace).Mul(perMass))
	w.Max(dampingTotal, rowSum(byVelocity).Mul(perMass))
	w.Max(faultTotal, t.fault(f, byPlace, byVelocity))
	if t.Lambda > 0 {
		K := byPlace.Times(w.Parameter(&t.ahead)).Add(byVelocity)
		f = f.Sub(K.Apply(w.Velocity()))
		t.writeSlopes(w, K)
	}
	t.Write(w.Kernel, step.Of(&t.forces), f)
	if t.hasMoment(w.Index) {
		M := formula.Identity(t.Dim).Scale(0)
		for i := range t.laws {
			if l := &t.laws[i]; l.Moment != nil && l.actsOn(w.Index) {
				M = M.Add(l.Moment(w))
			}
		}
		t.moments.Write(w.Kernel, M)
	}
	return true
}

// evaluate finds the forces, so far ahead of now.
func (t *Term) evaluate(ctx context.Context, ahead float64) error {
	t.ahead, t.rates = ahead, rates{}
	for i := range t.laws {
		if l := &t.laws[i]; l.Sample != nil {
			stiffness, err := l.Sample(ctx, ahead)
			if err != nil {
				return fmt.Errorf("%s: %w", l.Name, err)
			}
			t.stiffness += stiffness
		}
	}
	t.Resize(&t.forces, t.Len())
	if slices.ContainsFunc(t.laws, func(l Law) bool { return l.Moment != nil }) {
		t.moments.Resize(t.Dim, t.Len())
	}
	t.resizeLinearisation()
	totals := t.evaluation.Run(ctx)
	if err := run.Stopped(ctx, "the simulation"); err != nil {
		return err
	}
	if !check.Finite(totals[faultTotal]) {
		return t.explainFault()
	}
	t.acceleration, t.stiffness, t.damping = totals[accelerationTotal], t.stiffness+totals[stiffnessTotal], totals[dampingTotal]
	return nil
}

// explainFault names the law and the particle.
func (t *Term) explainFault() error {
	for i := range t.laws {
		p := t.FirstNotFinite(t.NewPass(func(w step.Sweep) bool {
			w.Write(t.Marks, t.fault(t.sum(w, t.laws[i:i+1])))
			return t.laws[i].actsOn(w.Index)
		}))
		if p >= 0 {
			return fmt.Errorf("%s: at t = %.4g it has no valid value for %s; make it and its derivatives finite, with no z part in 2D",
				t.laws[i].Name, t.Time+t.ahead, t.Name(p))
		}
	}
	return fmt.Errorf("at t = %.4g the sum of the forces is too large for a float64", t.Time+t.ahead)
}

// Validate implements [step.Part].
func (t *Term) Validate(ctx context.Context) error { return t.evaluate(ctx, 0) }

// Settle implements [step.Part].
func (t *Term) Settle() { t.evaluated = false }

// Bound implements [step.Part]. It leaves out forces that are not valid, which the step reports.
func (t *Term) Bound(b *step.Bounds) {
	t.evaluated = !t.Core.Scattered() && t.evaluate(context.Background(), 0) == nil
	if !t.evaluated {
		return
	}
	b.Acceleration += t.acceleration
	if t.Lambda == 0 || t.MaxDt == 0 {
		// At the default CFL, a step is a tenth of a radian of an oscillation, or of a time of decay.
		b.Dt = min(b.Dt, 0.2*t.CFL/max(math.Sqrt(t.stiffness), t.damping))
	}
}

// Prepare implements [step.Part].
func (t *Term) Prepare(ctx context.Context) error {
	ready := t.evaluated && t.Ahead == 0
	t.evaluated, t.offset = false, 0
	if !ready {
		if err := t.evaluate(ctx, t.Ahead); err != nil {
			return err
		}
	}
	if stable := step.StableStep(t.stiffness, t.damping); t.Lambda == 0 && t.Dt > stable {
		return run.TooLong("an explicit step of %.3g is unstable: the outside forces change so fast with place or velocity that they "+
			"allow %.3g at most; leave Dt unset, or use an implicit integrator", t.Dt, stable)
	}
	return nil
}

// force records f + K u.
func (t *Term) force(w step.Sweep, u formula.Vector) formula.Vector {
	f := t.Read(w.Kernel, step.Of(&t.forces))
	if t.Lambda == 0 {
		return f
	}
	return f.Add(t.slopes.Read(w.Kernel, t.Dim).Apply(u))
}

func (t *Term) impulse(w step.Sweep, u formula.Vector) (d core.Deposit) {
	dt := w.Parameter(&t.Dt)
	if t.acts(w) {
		d.Value = t.force(w, u).Times(dt)
	}
	if t.hasMoment(w.Index) {
		d.Slopes = t.moments.Read(w.Kernel, t.Dim).Times(dt)
	}
	return d
}

// power records f · u + M : ∇u.
func (t *Term) power(w step.Sweep, u formula.Vector, L formula.Matrix) (power formula.Scalar) {
	if t.acts(w) {
		power = t.force(w, u).Dot(u)
	}
	if t.hasMoment(w.Index) {
		power = power.Add(t.moments.Read(w.Kernel, t.Dim).Dot(L))
	}
	return power
}

func (t *Term) recordPush(w step.Sweep) bool {
	if !t.acts(w) {
		return false
	}
	factors := t.Stencil.Weights
	if t.hasMoment(w.Index) {
		factors = t.Stencil.Gradient
	}
	var u formula.Vector
	if t.Lambda > 0 {
		var L formula.Matrix
		u, L = w.Interpolate(step.Of(&t.u), factors)
		w.Sum(0, t.potential(w, u, L))
	}
	w.Scatter(factors, t.impulse(w, u))
	return true
}

// Push implements [step.Term].
func (t *Term) Push(ctx context.Context, dst, u core.Vector) float64 {
	if t.fused {
		return 0
	}
	return t.scatter(ctx, t.push, dst, u)[0] + t.offset
}

func (t *Term) scatter(ctx context.Context, pass *core.Pass, dst, u core.Vector) lanes.Totals {
	t.u = u
	totals := pass.Run(ctx)
	t.Core.FoldOnto(dst, t.GridMass())
	return totals
}
