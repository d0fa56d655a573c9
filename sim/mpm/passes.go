package mpm

import (
	"math"
	"slices"

	"piclab/sim/formula"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/compute/lanes"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/solid/fem"
	"piclab/sim/particles"
)

// passes are the trips over the particles that are not a force's.
type passes struct {
	toGrid        *core.Pass // nil if the scheme's own transfer is needed
	smooth        *core.Pass // takes a grid field to the particles and back
	trial, commit *core.Pass
	cauchy        *core.Pass // writes stresses
	stresses      fem.Matrices
}

// A sweep describes what a pass does to the particles of one kind.
type sweep struct {
	*core.Sweep
	sim  *Sim
	kind *kind
}

// newPass returns a pass over the kinds for which build returns true.
func (s *Sim) newPass(build func(w sweep) bool) *core.Pass {
	return s.core.NewPass(&s.machine, s.classes, func(kind int, w *core.Sweep) bool { return build(sweep{w, s, &s.kinds[kind]}) })
}

func column(f *particles.Field, a int) lanes.Array {
	return func() []float64 { return f.Component(a) }
}

func (s *Sim) marked() []float64 {
	s.marks = array.Resized(s.marks, s.Len(), 0)
	return s.marks
}

func (w sweep) vector(f *particles.Field) (v [3]formula.Scalar) {
	for a := range w.sim.dim {
		v[a] = w.Read(column(f, a))
	}
	return v
}

func (w sweep) mass() formula.Scalar { return w.Read(column(w.sim.system.Mass(), 0)) }

// volume returns the rest volume for a mass.
func (w sweep) volume(mass formula.Scalar) formula.Scalar {
	return mass.Scale(1 / w.kind.material.Density)
}

// slopes returns APIC's C, with zeros for what the scheme does not carry.
func (w sweep) slopes() formula.Matrix {
	return formula.NewMatrix(w.sim.dim, func(a, axis int) (c formula.Scalar) {
		if f := w.sim.system.Slope(axis); f != nil {
			c = w.Read(column(f, a))
		}
		return c
	})
}

// inertial returns C D.
func (w sweep) inertial(C formula.Matrix) formula.Matrix {
	return formula.NewMatrix(w.sim.dim, func(a, axis int) formula.Scalar { return C.At(a, axis).Mul(w.Inertia(w.sim.stencil.basis, axis)) })
}

// state returns the elastic deformation and the history.
func (w sweep) state() (F formula.Matrix, q []formula.Scalar) {
	for _, f := range w.sim.history[:len(w.kind.material.History)] {
		q = append(q, w.Read(column(f, 0)))
	}
	return formula.NewMatrix(w.sim.dim, func(i, j int) formula.Scalar { return w.Read(column(w.sim.deformation[i], j)) }), q
}

// ratio returns the volume over the rest volume.
func (w sweep) ratio(F formula.Matrix) formula.Scalar {
	if !w.kind.law.Plastic {
		return F.Det()
	}
	return F.Det().Mul(w.Read(column(w.sim.plastic, 0)))
}

// gather returns a grid field at the particles, and its gradient if the factors give one.
func (w sweep) gather(field func() core.Vector, f *core.Factors) (v [3]formula.Scalar, gradient formula.Matrix) {
	var rows [3][3]formula.Scalar
	for a := range w.sim.dim {
		v[a], rows[a] = w.Gather(component(field, a), f)
	}
	return v, formula.NewMatrix(w.sim.dim, func(i, j int) formula.Scalar { return rows[i][j] })
}

func times(k formula.Scalar, v [3]formula.Scalar, dim int) [3]formula.Scalar {
	for a := range dim {
		v[a] = k.Mul(v[a])
	}
	return v
}

func (s *Sim) describePasses() {
	p := &s.passes
	if s.system.Affine() && s.setup.Scheme.ToGrid == nil {
		p.toGrid = s.newPass(sweep.toGrid)
	}
	p.smooth = s.newPass(func(w sweep) bool {
		v, _ := w.gather(func() core.Vector { return s.nodes.light.Vector }, s.stencil.weights)
		w.Scatter(s.stencil.weights, core.Deposit{Value: times(w.mass(), v, s.dim)})
		return true
	})
	p.trial, p.commit = s.newPass(sweep.trial), s.newPass(sweep.commit)
}

// toGrid scatters m (v + C r) (Jiang et al. 2017, eq. 26), and in a fused step the impulse
// -dt V P Fᵀ ∇w too. In MLS-MPM the two have the same factors, since w r = D ∇w.
func (w sweep) toGrid() bool {
	s, m := w.sim, w.mass()
	d, factors := core.Deposit{Mass: m, Value: times(m, w.vector(s.system.V()), s.dim)}, s.stencil.weights
	var slopes, impulse formula.Matrix
	if s.sloped {
		slopes, factors = w.slopes(), s.stencil.duals
		d.Slopes = formula.NewMatrix(s.dim, func(a, axis int) formula.Scalar {
			return slopes.At(a, axis).Mul(m.Mul(w.Inertia(s.stencil.basis, axis)))
		})
	}
	if s.fused && w.kind.elements == nil {
		F, q := w.state()
		_, P := w.kind.law.Stress(F, q)
		impulse = P.Mul(F.T()).Times(w.volume(m).Mul(w.Parameter(&s.dt)).Scale(-1))
		switch {
		case !s.sloped:
			d.Slopes, factors = impulse, s.stencil.gradient
		case factors == s.stencil.gradient:
			d.Slopes = d.Slopes.Add(impulse)
		default:
			w.Scatter(s.stencil.gradient, core.Deposit{Slopes: impulse})
		}
	}
	if s.blades != nil {
		d = s.blades.withhold(w, d)
	}
	w.Scatter(factors, d)
	return true
}

// An arrival is where a step takes the particles.
type arrival struct {
	u       [3]formula.Scalar // the nodes' mean velocity, interpolated
	L       formula.Matrix    // its gradient
	move, x [3]formula.Scalar // in cells

	// These are not set for a mesh's vertices.
	step, trial, F formula.Matrix // trial is step times the last F, and F its elastic part
	q              []formula.Scalar
}

// arrive is equations 39 and 40 of Jiang et al. 2017, with 110 if the update is of second order.
func (w sweep) arrive() (a arrival) {
	s, dt := w.sim, w.Parameter(&w.sim.dt)
	a.u, a.L = w.gather(func() core.Vector { return s.nodes.moving }, s.stencil.gradient)
	if s.blades != nil {
		a.u, a.L = s.blades.replace(w, a.u, a.L)
	}
	velocity := a.u
	if s.setup.Scheme.Move != nil {
		velocity = w.drift(a.u)
	}
	a.move = times(dt.Scale(1/s.dx), velocity, s.dim)
	for axis := range s.dim {
		a.x[axis] = w.Read(component(s.core.X, axis)).Add(a.move[axis])
	}
	if w.kind.elements != nil {
		return a
	}
	F, q := w.state()
	H := w.felt(a.L).Times(dt)
	if s.setup.SecondOrder {
		H = H.Add(H.Mul(H).Scale(0.5))
	}
	a.step, a.trial = formula.Identity(s.dim).Add(H), F.Add(H.Mul(F))
	a.F, a.q = w.kind.law.Project(a.trial, q)
	return a
}

// drift adds to u what the scheme's Move adds to the grid's velocity, unless that would take a
// particle further into an obstacle (Fei et al. 2021).
func (w sweep) drift(u [3]formula.Scalar) [3]formula.Scalar {
	s := w.sim
	v, _ := w.gather(s.velocity, s.stencil.weights)
	extra, share := w.vector(s.system.DriftField()), formula.Const(1)
	for a := range s.dim {
		extra[a] = extra[a].Sub(v[a])
	}
	if len(s.obstacles) > 0 {
		n, _ := w.gather(func() core.Vector { return s.nodes.normals.Vector }, s.stencil.weights)
		inward := formula.IfLess(formula.Dot(extra[:], n[:]), formula.Const(0), formula.Const(0), share)
		share = formula.IfLess(formula.Dot(n[:], n[:]), formula.Const(0.25*0.25), share, inward)
	}
	for a := range s.dim {
		u[a] = u[a].Add(share.Mul(extra[a]))
	}
	return u
}

// What trial marks a particle with.
const (
	leaves = 1 + iota
	spoils // its state or its stress is not finite
	leaps
	inverts
)

// The totals of trial, commit and the survey.
const (
	faultTotal = iota
	moveTotal
	strainTotal
	speedTotal
	modulusTotal
	storeTotal
)

// trial changes nothing, and marks the particles for which the step would go wrong.
func (w sweep) trial() bool {
	s, a := w.sim, w.arrive()
	var longest, outside, sum formula.Scalar
	for axis := range s.dim {
		longest = longest.Max(a.move[axis].Abs())
		outside = outside.Max(a.x[axis].Plus(-float64(s.grid.Cells()[axis])).Max(a.x[axis].Scale(-1)))
	}
	results := a.x[:s.dim]
	if w.kind.elements == nil {
		results = slices.Concat(results, a.F.Entries(), a.q)
		if !s.vetted {
			psi, P := w.kind.law.Stress(a.F, a.q)
			results = append(append(results, psi), P.Entries()...)
		}
	}
	for _, v := range results {
		sum = sum.Add(v)
	}
	mark := formula.IfLess(formula.Const(s.slack()), outside, formula.Const(leaves), formula.Const(0))
	mark = formula.IfLess(sum.Abs(), formula.Const(math.MaxFloat64), mark, formula.Const(spoils))
	mark = formula.IfLess(formula.Const(s.longestMove()), longest, formula.Const(leaps), mark)
	if w.kind.elements == nil {
		mark = formula.IfLess(a.step.Det(), formula.Const(1e-12), formula.Const(inverts), mark)
	}
	w.Write(s.marked, mark)
	w.Max(faultTotal, mark)
	w.Max(moveTotal, longest)
	return true
}

// commit moves and deforms the particles. With a plain scheme it is the transfer to them too.
func (w sweep) commit() bool {
	s, a := w.sim, w.arrive()
	v, C := w.transfer(a)
	for axis := range s.dim {
		if s.system.Respins() {
			w.Write(component(s.core.Previous, axis), w.Read(component(s.core.X, axis)))
		}
		w.Write(component(s.core.X, axis), a.x[axis])
	}
	if s.setup.CFL > 0 {
		w.Max(speedTotal, w.speed(v, C))
	}
	if w.kind.elements != nil {
		return true
	}
	w.Max(strainTotal, a.L.Dot(a.L))
	for k, entry := range a.F.Entries() {
		w.Write(column(s.deformation[k/s.dim], k%s.dim), entry)
	}
	if w.kind.law.Plastic {
		for k, q := range a.q {
			w.Write(column(s.history[k], 0), q)
		}
		w.Write(column(s.plastic, 0), w.ratio(a.trial).Div(a.F.Det()))
	}
	return true
}

// transfer writes what the scheme has left to do of the velocity and the slopes, and returns them.
func (w sweep) transfer(a arrival) (v [3]formula.Scalar, C formula.Matrix) {
	s, interpolated, own := w.sim, a.u, w.sim.blends()
	corrects := own && s.sloped && !s.stencil.kinked
	switch {
	case s.plain && s.sloped && (own || s.stencil.gradient != s.stencil.duals):
		interpolated, C = w.gather(s.velocity, s.stencil.duals)
	case s.plain && s.sloped:
		C = a.L
	case own && (s.plain || corrects):
		interpolated, _ = w.gather(s.velocity, s.stencil.weights)
		fallthrough
	default:
		C = w.slopes()
	}
	if corrects {
		C = C.Add(w.correction(interpolated, a.u))
	}
	if v = interpolated; !s.plain {
		v = w.vector(s.system.V())
	}
	for axis := range s.dim {
		if s.plain {
			w.Write(column(s.system.V(), axis), v[axis])
		}
		for i := 0; (s.plain || corrects) && s.system.Slope(axis) != nil && i < s.dim; i++ {
			w.Write(column(s.system.Slope(axis), i), C.At(i, axis))
		}
	}
	return v, C
}

// correction is what equation 38 of Jiang et al. 2017 adds to C when nodes move with a velocity
// u that is not their last, ṽ. Expanded, it adds dt/2 (Σ w ṽ ∧ u - ṽ_p ∧ u_p) to B.
func (w sweep) correction(v, u [3]formula.Scalar) formula.Matrix {
	s := w.sim
	var B [3][3]formula.Scalar
	for k, axes := range planes(s.dim) {
		mean, _ := w.Gather(func() []float64 { return s.nodes.wedge.Vector[k] }, s.stencil.weights)
		entry := mean.Sub(wedge(v, u, axes)).Mul(w.Parameter(&s.dt).Scale(0.5))
		B[axes[0]][axes[1]], B[axes[1]][axes[0]] = entry, entry.Scale(-1)
	}
	return formula.NewMatrix(s.dim, func(a, axis int) formula.Scalar { return B[a][axis].Div(w.Inertia(s.stencil.basis, axis)) })
}
