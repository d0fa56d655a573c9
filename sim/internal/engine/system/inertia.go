package system

import (
	"slices"

	"piclab/sim/internal/compute/lanes"
)

// Respins reports whether Respin does anything.
func (s *System) Respins() bool { return s.respin != nil }

// Respin keeps B = C D through the move from the core's Previous to its X, which is what conserves angular
// momentum where the inertia D depends on the particle's position (Jiang et al. 2017, §5.9).
func (s *System) Respin() {
	if s.respin != nil {
		s.respin.Run(s.Len())
		s.Constrain()
	}
}

// newRespin returns the kernel of C ← C D(previous) / D(x), or nil if D is uniform. A linear kernel takes
// the lagged form, which keeps C.
func (s *State) newRespin() *lanes.Kernel {
	if s.span.top == 0 || s.kernel.Width() == 2 || s.basis.Uniform(1) {
		return nil
	}
	k := s.machine.NewKernel()
	before, after := s.positions(k, s.core.Previous), s.positions(k, s.core.X)
	for axis := range s.dim {
		mode := slices.Index(s.span.degrees, Slope(axis))
		for a := 0; a < s.dim && mode >= 0; a++ {
			slope := s.column(slot{mode, a})
			was := s.basis.Norm(1, s.core.Distance(a, axis, before[axis]))
			is := s.basis.Norm(1, s.core.Distance(a, axis, after[axis]))
			k.Write(slope, k.Read(slope).Mul(was.Div(is)))
		}
	}
	return k
}
