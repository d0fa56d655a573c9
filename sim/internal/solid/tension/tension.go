// Package tension is the force of the liquids' surface, as a term of MPM's step (Marquez Razon 2021,
// chapter 5). Its energy is a sum over samples s of the surface,
//
//	Ψ = Σ_s σ_s A_s |J F⁻ᵀ n_s|
//
// where F is the deformation since the samples were taken, which is afresh for each step (sampling.go).
// Solids that the liquid wets add an adhesion (wetting.go). The samples may reach nodes that have no mass,
// and one of two treatments wraps the transfer to deal with that (resample.go, massless.go).
package tension

import (
	"context"
	"math"

	"piclab/sim/formula"
	"piclab/sim/geom"
	"piclab/sim/internal/compute/lanes"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/solid/fem"
	"piclab/sim/internal/solid/obstacle"
	"piclab/sim/internal/solid/step"
	"piclab/sim/solver"
)

// Halo is how far, in cells along an axis, a sample may be from its particle. The [step.Method] must allow for it.
const Halo = 1

// Options are those of mpm.Capillarity, which describes them.
type Options struct {
	Scale     func(x geom.Vec) float64
	Massless  bool
	Spheres   bool
	Random    float64
	Seed      int
	ExactArea bool
}

// A Term is the one surface of all the kinds that have a tension.
type Term struct {
	step.Defaults
	*step.State
	Options       Options
	coefficientOf []float64 // each kind's σ
	obstacles     *obstacle.Set
	treatment     treatment
	sampling
	wetting

	// gradient is the kernel's own, whatever the method. With that of moving least squares a flat
	// surface would have forces, which shake particles off it.
	gradient *core.Factors
	u        core.Vector // what the passes gather

	exact                     bool // the energy is exactArea, and not boundedArea, whose Hessian need not be stored
	hessian                   fem.Hessian
	definite                  float64 // 1 if the Hessian is to be made positive, and otherwise 0
	forces, tangents, product *core.Pass
}

// A treatment deals with the nodes that samples reach and particles do not.
type treatment interface {
	step.Transfer
	// gridMass returns the mass by which each node's force is divided, or zero if it bears none.
	gridMass() []float64
	// complete returns the velocity that samples gather for u. share is 1, or 0 if u is a change.
	complete(u core.Vector, share float64) core.Vector
	commit()
}

// Add plugs the term in, after the obstacles. It takes a coefficient for each kind, which may be zero.
func Add(s *step.State, options Options, coefficients []float64, obstacles *obstacle.Set) {
	t := &Term{State: s, Options: options, coefficientOf: coefficients, obstacles: obstacles}
	t.gradient, t.hessian = core.Gradients(s.Kernel, s.Dx), fem.NewHessian(s.Dim)
	t.exact = s.Integrator.Implicit() && (s.Integrator != solver.BackwardEuler() || options.ExactArea)
	t.describeSampling()
	t.describeWetting()
	t.forces = s.PassOver(t.samples, t.recordForces)
	t.tangents = s.PassOver(t.samples, t.recordTangents)
	t.product = s.PassOver(t.samples, t.recordProduct)
	if options.Massless {
		t.treatment = t.newMassless()
	} else {
		t.treatment = t.newResampled()
	}
	s.Transfer = t.treatment
	s.WatchEnergyEvery(0) // the energy jumps as the surface is found anew
	s.Reserve(3)
	s.AddTerm(t)
}

func (t *Term) normal(w step.Sweep) formula.Vector { return t.Read(w.Kernel, step.Of(&t.normals)) }

// deformed returns a sample's energy at F.
func (t *Term) deformed(w step.Sweep, F formula.Matrix) area {
	k := w.Read(step.Values(&t.weights))
	if t.exact {
		return exactArea(F, t.normal(w), k)
	}
	return boundedArea(F, t.normal(w), k)
}

// moved returns a sample's energy at F = I + Ahead ∇u, and its u.
func (t *Term) moved(w step.Sweep) (area, formula.Vector) {
	if t.Lambda == 0 {
		return t.deformed(w, formula.Identity(t.Dim)), formula.Vector{}
	}
	u, L := w.Interpolate(step.Of(&t.u), t.gradient)
	return t.deformed(w, formula.Identity(t.Dim).Add(L.Times(w.Parameter(&t.Ahead)))), u
}

// recordForces has W = Ψ/Ahead, less the power of adhesion.
func (t *Term) recordForces(w step.Sweep) {
	a, u := t.moved(w)
	var adhesion formula.Vector
	if t.wets {
		adhesion = t.normal(w).Times(w.Read(step.Values(&t.adhesion)))
	}
	dt := w.Parameter(&t.Dt)
	w.Scatter(t.gradient, core.Deposit{Value: adhesion.Times(dt), Slopes: a.stress.Times(dt.Scale(-1))})
	if t.Integrator.Implicit() {
		w.Sum(0, a.energy.Div(w.Parameter(&t.Ahead)).Sub(adhesion.Dot(u)))
	}
}

// scaled turns the change of a stress with F into that of the impulse with ∇u.
func (t *Term) scaled(w step.Sweep, change formula.Matrix) formula.Matrix {
	return change.Times(w.Parameter(&t.Dt).Mul(w.Parameter(&t.Ahead)))
}

func (t *Term) recordTangents(w step.Sweep) {
	a, _ := t.moved(w)
	t.hessian.Write(w.Kernel, func(dL formula.Matrix) formula.Matrix {
		return t.scaled(w, a.change(dL).Add(a.fix(dL).Times(w.Parameter(&t.definite))))
	})
}

func (t *Term) recordProduct(w step.Sweep) {
	_, dL := w.Interpolate(step.Of(&t.u), t.gradient)
	if t.exact {
		w.Scatter(t.gradient, core.Deposit{Slopes: t.hessian.Apply(w.Kernel, dL)})
	} else {
		w.Scatter(t.gradient, core.Deposit{Slopes: t.scaled(w, t.deformed(w, formula.Identity(t.Dim)).change(dL))})
	}
}

// Settle implements [step.Part].
func (t *Term) Settle() {
	t.sampled = false
	t.sampleScale()
}

// Prepare implements [step.Part].
func (t *Term) Prepare(ctx context.Context) error {
	if err := t.findSurface(ctx); err != nil {
		return err
	}
	t.warnIfThin(ctx)
	return nil
}

// findSurface finds the samples and their weights. The obstacles' contacts must be up to date.
func (t *Term) findSurface(ctx context.Context) error {
	if err := t.sample(ctx); err != nil {
		return err
	}
	return t.weighSamples(ctx)
}

// refresh is findSurface between steps.
func (t *Term) refresh(ctx context.Context) error {
	if err := t.Resettle(); err != nil {
		return err
	}
	if err := t.obstacles.FindContacts(ctx, 0); err != nil {
		return err
	}
	return t.findSurface(ctx)
}

// run takes a pass that gathers a velocity, or with a share of 0 its change.
func (t *Term) run(ctx context.Context, pass *core.Pass, u core.Vector, share float64) lanes.Totals {
	t.u = t.treatment.complete(u, share)
	return pass.Run(ctx)
}

// Push implements [step.Term].
func (t *Term) Push(ctx context.Context, dst, u core.Vector) float64 {
	totals := t.run(ctx, t.forces, u, 1)
	t.samples.FoldOnto(dst, t.treatment.gridMass())
	return totals[0]
}

// Linearise implements [step.Term].
func (t *Term) Linearise(ctx context.Context, u core.Vector) {
	if t.exact {
		t.definite = 0
		t.hessian.Resize(t.samples.Len())
		t.run(ctx, t.tangents, u, 1)
	}
}

// Convexify implements [step.Term], by the fix of §5.7. Only the exact area in 3D has negative eigenvalues.
func (t *Term) Convexify(ctx context.Context, u core.Vector) bool {
	if !t.exact || t.Dim == 2 {
		return false
	}
	t.definite = 1
	t.run(ctx, t.tangents, u, 1)
	return true
}

// Respond implements [step.Term].
func (t *Term) Respond(ctx context.Context, dst, du core.Vector) {
	t.run(ctx, t.product, du, 0)
	t.samples.FoldOnto(dst, t.treatment.gridMass())
}

// Commit implements [step.Part].
func (t *Term) Commit() { t.treatment.commit() }

// Stored implements [step.Term]. It is the energy of the surface that was last found.
func (t *Term) Stored() float64 { return t.stored }

// Measure implements [step.Term].
func (t *Term) Measure(ctx context.Context, totals *solver.Totals) error {
	if err := t.refresh(ctx); err != nil {
		totals.Surface = math.NaN()
		return err
	}
	totals.Surface += t.stored
	return nil
}

// Modulus implements [step.Term]. The shortest capillary waves are no faster than the elastic ones of a modulus σ/dx.
func (t *Term) Modulus(kind int) float64 {
	return t.coefficientOf[kind] * t.scale.top / (t.Kinds[kind].Material.Density * t.Dx)
}
