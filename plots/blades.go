package plots

import (
	"piclab/plots/internal/depth"
	"piclab/sim/mpm"
)

// blades draws them as dark lines within the domain in 2D, and whole, of glass, in 3D.
func (s *scene) blades(sim *mpm.Sim) {
	for i := range sim.Setup().Blades {
		blade, _ := sim.Blade(i)
		if m := s.skinOf(blade.Mesh); s.dim == 3 {
			s.addMesh(m, newSkin(m, depth.Finish{Ink: solidColor, Glass: true}), false)
		} else {
			s.addProp(newWires(m, rgb(0x222222), lineWidth), 3*(len(m.Vertices)+m.Len()))
		}
	}
}
