package contact

import (
	"testing"

	"piclab/sim/geom"
	"piclab/sim/mesh"
)

// BenchmarkForces takes the residual of a large block under a cloth. Run it with -cpu 1,2.
func BenchmarkForces(b *testing.B) {
	sheet := must(mesh.Sheet(geom.Vec{-0.14, 0.2999, -0.14}, geom.Vec{0.28}, geom.Vec{0, 0, 0.28}, 50))
	s := must(New(Setup{Gravity: down, Friction: 0.3, Dt: 0.001, Bodies: []Body{
		{Mesh: block(3, geom.Vec{}, 0.3, 20), Material: rubber}, {Kind: Cloth, Mesh: sheet, Density: 1, Stretch: 100, Bend: 1e-5},
	}}))
	p := s.stepper.(*penalty)
	p.resetLinks()
	s.system.begin(p, nil)
	b.ResetTimer()
	for range b.N {
		s.system.Residual(s.system.g, s.system.z)
	}
}
