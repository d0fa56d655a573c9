package mpm

import (
	"piclab/sim/geom"
	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/solid/fem"
	"piclab/sim/internal/solid/meshes"
	"piclab/sim/internal/solid/step"
	"piclab/sim/internal/solid/stress"
)

// Deformation returns the elastic part of each particle's deformation gradient. In 2D its last
// entry is 1. For a mesh's vertex it is the mean over the elements round it.
func (s *Sim) Deformation() []geom.Mat {
	st := s.state()
	F := step.ByID(st, func(p, kind int) geom.Mat {
		if st.Kinds[kind].Meshed { // its elements add the rest
			return geom.Mat{2: {2: float64(3 - st.Dim)}}
		}
		return st.ElasticAt(p)
	})
	step.Find[*meshes.Term](st).AddMeans(F, (*fem.Elements).Deformation)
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
	sigma := step.Find[*stress.Term](s.state()).Cauchy()
	step.Find[*meshes.Term](s.state()).AddMeans(sigma, (*fem.Elements).Cauchy)
	return sigma
}

// Pressure returns minus the mean of the diagonal of each particle's [Sim.Stress]: of two entries in 2D.
func (s *Sim) Pressure() []float64 { return fem.Pressures(s.Dim(), s.Stress()) }

// VonMises returns √(3/2) times the size of the deviatoric part of each particle's [Sim.Stress]. In
// 2D the stress across the plane is taken to be the mean of the two in it.
func (s *Sim) VonMises() []float64 { return fem.VonMises(s.Dim(), s.Stress()) }
