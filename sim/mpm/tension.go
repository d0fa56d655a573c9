package mpm

import (
	"context"

	"piclab/sim/formula"
	"piclab/sim/internal/compute/lanes"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/solid/fem"
	"piclab/sim/solver"
)

// tension is the force of the liquids' surface, whose energy is a sum over samples that are taken
// afresh for each step (Marquez Razon 2021, §5.4).
type tension struct {
	*Sim
	sampling
	coating
	resampled *resampled // one of these two is nil
	massless  *massless

	// gradient is the kernel's own, whatever the Method. With that of moving least squares a flat
	// surface would have forces, which shake particles off it.
	gradient *core.Factors

	exact                     bool // the energy is exactArea, and not boundedArea, whose Hessian need not be stored
	hessian                   fem.Hessian
	definite                  float64 // 1 if the Hessian is to be fixed, and otherwise 0
	forces, tangents, product *core.Pass
}

// halo is how far, in cells along an axis, a sample may be from its particle.
const halo = 1

func (s *Sim) newTension() *tension {
	t := &tension{Sim: s, gradient: core.Gradients(s.setup.Kernel, s.dx), hessian: fem.NewHessian(s.dim)}
	t.exact = s.setup.Integrator.Implicit() && (s.setup.Integrator != solver.BackwardEuler() || s.setup.Capillarity.ExactArea)
	t.describeSampling()
	t.describeCoating()
	if s.setup.Capillarity.Massless {
		t.massless = t.newMassless()
	} else {
		t.resampled = t.newResampled()
	}
	gather := func(w sweep) ([3]formula.Scalar, formula.Matrix) {
		return w.gather(func() core.Vector { return s.nodes.in }, t.gradient)
	}
	deformed := func(w sweep, F formula.Matrix) area {
		k := w.Read(func() []float64 { return t.weights })
		if t.exact {
			return exactArea(F, t.normal(w), k)
		}
		return boundedArea(F, t.normal(w), k)
	}
	scaled := func(w sweep, dT formula.Matrix) formula.Matrix {
		return dT.Times(w.Parameter(&s.dt).Mul(w.Parameter(&s.ahead)))
	}
	// With a = ahead, W is the energy at F = I + a ∇u over a, less the power of adhesion.
	moved := func(w sweep) (a area, u [3]formula.Scalar) {
		F := formula.Identity(s.dim)
		if share, _ := s.setup.Integrator.Weights(); share > 0 {
			var L formula.Matrix
			u, L = gather(w)
			F = F.Add(L.Times(w.Parameter(&s.ahead)))
		}
		return deformed(w, F), u
	}
	t.forces = s.passOver(t.samples, func(w sweep) {
		a, u := moved(w)
		var adhesion [3]formula.Scalar
		if t.wets {
			adhesion = times(w.Read(func() []float64 { return t.adhesion }), t.normal(w), s.dim)
		}
		dt := w.Parameter(&s.dt)
		w.Scatter(t.gradient, core.Deposit{Value: times(dt, adhesion, s.dim), Slopes: a.stress.Times(dt.Scale(-1))})
		if s.newton != nil {
			w.Sum(0, a.energy.Div(w.Parameter(&s.ahead)).Sub(formula.Dot(adhesion[:], u[:])))
		}
	})
	t.tangents = s.passOver(t.samples, func(w sweep) {
		a, _ := moved(w)
		t.hessian.Write(w.Kernel, func(dL formula.Matrix) formula.Matrix {
			return scaled(w, a.change(dL).Add(a.fix(dL).Times(w.Parameter(&t.definite))))
		})
	})
	t.product = s.passOver(t.samples, func(w sweep) {
		_, dL := gather(w)
		if t.exact {
			w.Scatter(t.gradient, core.Deposit{Slopes: t.hessian.Apply(w.Kernel, dL)})
		} else {
			w.Scatter(t.gradient, core.Deposit{Slopes: scaled(w, deformed(w, formula.Identity(s.dim)).change(dL))})
		}
	})
	return t
}

func (s *Sim) passOver(guests *core.Guests, build func(w sweep)) *core.Pass {
	return guests.NewPass(&s.machine, func(w *core.Sweep) { build(sweep{Sweep: w, sim: s}) })
}

func (t *tension) normal(w sweep) [3]formula.Scalar {
	return t.read(w.Kernel, func() core.Vector { return t.normals })
}

// prepare finds the samples and their weights. The contacts must be up to date.
func (t *tension) prepare(ctx context.Context) error {
	if err := t.sample(ctx); err != nil {
		return err
	}
	return t.coat(ctx)
}

// measure is prepare between steps.
func (t *tension) measure(ctx context.Context) error {
	if err := t.resettle(); err != nil {
		return err
	}
	if err := t.findContacts(ctx, 0); err != nil {
		return err
	}
	return t.prepare(ctx)
}

// join brings the samples to a grid that has the particles' mass and velocity.
func (t *tension) join(ctx context.Context) {
	if t.massless != nil {
		t.massless.findBearers(ctx)
	} else {
		t.resampled.split(ctx)
	}
}

// run takes a pass that gathers a velocity, or with a share of 0 its change.
func (t *tension) run(ctx context.Context, pass *core.Pass, u core.Vector, share float64) lanes.Totals {
	if t.nodes.in = u; t.massless != nil && t.ahead > 0 {
		t.nodes.in = t.massless.complete(u, share)
	}
	return pass.Run(ctx)
}

func (t *tension) deliver(dst core.Vector) {
	if t.massless != nil {
		t.samples.FoldOnto(dst, t.massless.bearing)
	} else {
		t.samples.FoldOnto(dst, t.mass())
	}
}

func (t *tension) push(ctx context.Context, dst, u core.Vector) float64 {
	totals := t.run(ctx, t.forces, u, 1)
	t.deliver(dst)
	return totals[0]
}

func (t *tension) linearise(ctx context.Context, u core.Vector) {
	if t.definite = 0; t.exact {
		t.hessian.Resize(t.samples.Len())
		t.run(ctx, t.tangents, u, 1)
	}
}

// fixDefiniteness follows linearise, clamps the negative eigenvalues (§5.7), and reports whether there
// can have been any. Newton's method then converges only linearly, so it asks for this only when it
// has met one.
func (t *tension) fixDefiniteness(ctx context.Context, u core.Vector) bool {
	if !t.exact || t.dim == 2 {
		return false
	}
	t.definite = 1
	t.run(ctx, t.tangents, u, 1)
	return true
}

func (t *tension) respond(ctx context.Context, dst, du core.Vector) {
	t.run(ctx, t.product, du, 0)
	t.deliver(dst)
}

// energy is that of the last prepare.
func (t *tension) energy() float64 { return t.stored }

// modulus returns what a kind's tension σ adds to its modulus over its density. The shortest capillary
// waves are no faster than the elastic ones of a modulus σ/dx.
func (t *tension) modulus(k *kind) float64 {
	return k.tension * t.scale.top / (k.material.Density * t.dx)
}
