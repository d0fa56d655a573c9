package mpm

import (
	"piclab/sim/formula"
	"piclab/sim/internal/compute/lanes"
	"piclab/sim/internal/engine/core"
)

// write is the counterpart of [Sim.read].
func (s *Sim) write(k *lanes.Kernel, field func() core.Vector, v [3]formula.Scalar) {
	for a := range s.dim {
		k.Write(component(field, a), v[a])
	}
}

// newCarriers returns two passes for a force that is found outside the passes, on the particles of some
// kinds. The first interpolates a grid velocity to their speeds, and the second is its transpose, for their impulses.
func (s *Sim) newCarriers(velocity, speeds, impulses func() core.Vector, takes func(k *kind) bool) (gather, scatter *core.Pass) {
	gather = s.newPass(func(w sweep) bool {
		u, _ := w.gather(velocity, s.stencil.weights)
		s.write(w.Kernel, speeds, u)
		return takes(w.kind)
	})
	scatter = s.newPass(func(w sweep) bool {
		w.Scatter(s.stencil.weights, core.Deposit{Value: s.read(w.Kernel, impulses)})
		return takes(w.kind)
	})
	return gather, scatter
}
