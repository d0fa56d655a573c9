package contact

import (
	"math"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/solid/fem"
)

// Stress returns the elastic Cauchy stress of each of the [Sim.Particles], as [mpm.Sim.Stress] does.
// For a solid's vertex it is the mean over the elements round it. For a rigid body's or a cloth's it is NaN.
func (s *Sim) Stress() []geom.Mat {
	stress := s.vertexStress()[:s.vertices()]
	if s.mpm != nil {
		stress = append(stress, s.mpm.Stress()...)
	}
	return stress
}

// Pressure is [mpm.Sim.Pressure] for each of the [Sim.Particles].
func (s *Sim) Pressure() []float64 { return fem.Pressures(s.dim, s.Stress()) }

// VonMises is [mpm.Sim.VonMises] for each of the [Sim.Particles].
func (s *Sim) VonMises() []float64 { return fem.VonMises(s.dim, s.Stress()) }

// vertexStress has the obstacles' vertices too.
func (s *Sim) vertexStress() []geom.Mat {
	stress := slices.Repeat([]geom.Mat{geom.Identity().Scale(math.NaN())}, len(s.now.x))
	for i := range s.bodies {
		b := &s.bodies[i]
		if e, ok := b.elastic.(solid); ok {
			e.place(s.now.x[b.lo:b.hi])
			e.Energy()
			clear(stress[b.lo:b.hi])
			e.Spread(stress[b.lo:b.hi], (*fem.Elements).Cauchy)
		}
	}
	return stress
}
