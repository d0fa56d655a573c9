package mpm

import (
	"context"
	"math"
	"slices"

	"piclab/sim/formula"
	"piclab/sim/geom"
	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/solid/fem"
)

// Deformation returns the elastic part of each particle's deformation gradient. In 2D its last
// entry is 1. For a mesh's vertex it is the mean over the elements round it.
func (s *Sim) Deformation() []geom.Mat {
	F := byID(s, func(p, kind int) (F geom.Mat) {
		for a := 0; a < s.dim && s.kinds[kind].elements == nil; a++ {
			for b := range s.dim {
				F[a][b] = s.deformation[a].Component(b)[p]
			}
		}
		F[2][2] += float64(3 - s.dim)
		return F
	})
	s.overVertices(F, (*fem.Elements).Deformation)
	return F
}

// Strain returns each particle's elastic strain (FᵀF - I)/2, which is Green's.
func (s *Sim) Strain() []geom.Mat {
	strain := s.Deformation()
	pool.Each(len(strain), 8192, func(lo, hi int) {
		for p := lo; p < hi; p++ {
			F, E := strain[p], &strain[p]
			for i := range 3 {
				for j := range 3 {
					E[i][j] = (F[0][i]*F[0][j] + F[1][i]*F[1][j] + F[2][i]*F[2][j]) / 2
				}
				E[i][i] -= 0.5
			}
		}
	})
	return strain
}

// Stress returns each particle's Cauchy stress, viscosity included. Tension is positive. In 2D it
// has the entries in the plane only. For a mesh's vertex it is the mean over the elements round it.
func (s *Sim) Stress() []geom.Mat {
	out := fem.NewMatrices(s.dim, s.Len())
	if s.passes.cauchy == nil {
		s.passes.cauchy = s.newPass(func(w sweep) bool {
			F, q := w.state()
			_, P := w.kind.law.Stress(F, q)
			sigma := P.Mul(F.T()).Times(formula.Const(1).Div(w.ratio(F)))
			if mu := w.kind.material.Viscosity; mu > 0 {
				sigma = sigma.Add(w.strainRate().Symmetric().Scale(2 * mu))
			}
			s.passes.stresses.Write(w.Kernel, sigma)
			return w.kind.elements == nil
		})
	}
	if s.viscous && !s.transferred() {
		return slices.Repeat([]geom.Mat{geom.Identity().Scale(math.NaN())}, s.Len())
	}
	s.nodes.in, s.passes.stresses = s.vector(s.system.Old()), out
	s.passes.cauchy.Run(context.Background())
	s.passes.stresses = fem.Matrices{}
	stress := byID(s, func(p, _ int) geom.Mat { return out.At(s.dim, p) })
	s.overVertices(stress, (*fem.Elements).Cauchy)
	return stress
}

// overVertices adds to each vertex the mean of a value over its elements, by their rest volumes.
func (s *Sim) overVertices(dst []geom.Mat, value func(e *fem.Elements, i int) geom.Mat) {
	if s.meshes == nil {
		return
	}
	s.meshes.energy()
	for _, e := range s.meshes.bodies {
		e.Spread(dst[e.firstID:], value)
	}
}

// Pressure returns minus the mean of the diagonal of each particle's [Sim.Stress]: of two entries in 2D.
func (s *Sim) Pressure() []float64 { return fem.Pressures(s.dim, s.Stress()) }

// VonMises returns √(3/2) times the size of the deviatoric part of each particle's [Sim.Stress]. In
// 2D the stress across the plane is taken to be the mean of the two in it.
func (s *Sim) VonMises() []float64 { return fem.VonMises(s.dim, s.Stress()) }
