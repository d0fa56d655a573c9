package mpm

import (
	"context"

	"piclab/sim/formula"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/solid/fem"
	"piclab/sim/internal/solid/law"
)

// A force acts on the nodes, once they have moved with a velocity u for the time Sim.ahead. It is
// minus the gradient, by u, of a potential W.
type force interface {
	// push adds dt f/m to dst, and returns W, which means something only in an implicit step.
	push(ctx context.Context, dst, u core.Vector) float64
	// linearise readies respond for changes of u.
	linearise(ctx context.Context, u core.Vector)
	// respond adds to dst the change of -dt f/m for a change of u.
	respond(ctx context.Context, dst, du core.Vector)
	// energy returns what is stored now.
	energy() float64
}

// stress is the force of the particles' own deformation and viscosity.
type stress struct {
	*Sim
	hessian                           fem.Hessian
	forces, tangents, product, stored *core.Pass
}

func (s *Sim) newStress() *stress {
	f := &stress{Sim: s, hessian: fem.NewHessian(s.dim)}
	pass := func(build func(w sweep, volume formula.Scalar)) *core.Pass {
		return s.newPass(func(w sweep) bool {
			if w.kind.elements == nil {
				build(w, w.volume(w.mass()))
			}
			return w.kind.elements == nil
		})
	}
	f.forces = pass(func(w sweep, volume formula.Scalar) {
		W, T, _ := w.potential()
		if w.Scatter(s.stencil.gradient, core.Deposit{Slopes: T.Times(volume.Mul(w.Parameter(&s.dt)).Scale(-1))}); s.newton != nil {
			w.Sum(0, volume.Mul(W))
		}
	})
	f.tangents = pass(func(w sweep, volume formula.Scalar) {
		_, _, change := w.potential()
		scale := volume.Mul(w.Parameter(&s.dt))
		if w.kind.dilates { // two numbers are all that it has: the stiffness, and the drag
			w.Write(f.hessian.Entry(0, 0), change(law.Unit(s.dim, 0)).At(1, 1).Mul(scale))
			w.Write(f.hessian.Entry(0, 1), change(law.Unit(s.dim, 1)).At(1, 0).Mul(scale).Scale(2))
			return
		}
		f.hessian.Write(w.Kernel, func(dL formula.Matrix) formula.Matrix { return change(dL).Times(scale) })
	})
	f.product = pass(func(w sweep, _ formula.Scalar) {
		var dT formula.Matrix
		if dL := w.strainRate(); w.kind.dilates {
			dT = formula.Identity(s.dim).Times(dL.Trace().Mul(w.Read(f.hessian.Entry(0, 0)))).Add(dL.Symmetric().Times(w.Read(f.hessian.Entry(0, 1))))
		} else {
			dT = f.hessian.Apply(w.Kernel, dL)
		}
		w.Scatter(s.stencil.gradient, core.Deposit{Slopes: dT})
	})
	f.stored = pass(func(w sweep, volume formula.Scalar) {
		psi, _ := w.kind.law.Stress(w.state())
		w.Sum(0, volume.Mul(psi))
	})
	return f
}

func (w sweep) strainRate() formula.Matrix {
	_, L := w.gather(func() core.Vector { return w.sim.nodes.in }, w.sim.stencil.gradient)
	return L
}

// felt returns the part of a velocity gradient that deforms the material. For a kind that only
// dilates, that is its divergence (Marquez Razon 2021, eq. 5.15). The determinant of the whole would
// make a long step of a liquid under pressure buckle, since nothing resists its shear.
func (w sweep) felt(L formula.Matrix) formula.Matrix {
	if !w.kind.dilates {
		return L
	}
	return formula.Identity(L.Dim()).Times(L.Trace().Scale(1 / float64(L.Dim())))
}

// potential returns W for a unit of rest volume, as a function of L = ∇u, with its derivative T
// and the change of that for a change of L. With a = ahead and G = a L,
//
//	W = ψ((I + G) F)/a + μ J |sym L|²,   T = P Fᵀ + 2 μ J sym L
//
// (Jiang et al. 2017, eqs. 31 to 36). The second-order update adds G²/(2λ) to G.
func (w sweep) potential() (W formula.Scalar, T formula.Matrix, change func(dL formula.Matrix) formula.Matrix) {
	s, mu := w.sim, w.kind.material.Viscosity
	share, _ := s.setup.Integrator.Weights()
	before, q := w.state()
	L, a, curve := formula.Identity(s.dim).Scale(0), formula.Const(0), 0.0
	if share > 0 || mu > 0 {
		L = w.strainRate()
	}
	if share > 0 {
		if a = w.Parameter(&s.ahead); s.setup.SecondOrder {
			curve = 0.5 / share
		}
	}
	G := w.felt(L).Times(a)
	turn := func(Q, G formula.Matrix) formula.Matrix { return Q.Mul(G.T()).Add(G.T().Mul(Q)).Scale(curve) }
	F := before.Add(G.Add(G.Mul(G).Scale(curve)).Mul(before))
	psi, P := w.kind.law.Stress(F, q)
	Q, drag := P.Mul(before.T()), w.ratio(before).Scale(2*mu)
	viscous := L.Symmetric().Times(drag)
	if share > 0 {
		W = psi.Div(a).Add(viscous.Dot(L).Scale(0.5))
	}
	return W, Q.Add(turn(Q, G)).Add(viscous), func(dL formula.Matrix) formula.Matrix {
		felt := w.felt(dL)
		dQ := w.kind.law.Change(F, felt.Add(felt.Mul(G).Add(G.Mul(felt)).Scale(curve)).Mul(before), q).Mul(before.T())
		return dQ.Add(turn(dQ, G)).Add(turn(Q, felt)).Times(a).Add(dL.Symmetric().Times(drag))
	}
}

func (f *stress) push(ctx context.Context, dst, u core.Vector) float64 {
	if f.fused {
		return 0
	}
	f.nodes.in = u
	totals := f.forces.Run(ctx)
	f.core.FoldOnto(dst, f.mass())
	return totals[0]
}

func (f *stress) linearise(ctx context.Context, u core.Vector) {
	f.hessian.Resize(f.Len())
	f.nodes.in = u
	f.tangents.Run(ctx)
}

func (f *stress) respond(ctx context.Context, dst, du core.Vector) {
	f.nodes.in = du
	f.product.Run(ctx)
	f.core.FoldOnto(dst, f.mass())
}

func (f *stress) energy() float64 { return f.stored.Run(context.Background())[0] }
