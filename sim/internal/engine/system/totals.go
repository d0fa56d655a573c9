package system

import (
	"sync"

	"piclab/sim/formula"
	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/compute/lanes"
)

// Totals is transfer.Totals, which converts to it.
type Totals struct {
	Mass     float64
	Momentum geom.Vec
	Angular  geom.Vec
	Kinetic  float64
}

// ParticleTotals returns the totals on the particles.
func (s *State) ParticleTotals() Totals {
	s.totals.Lock()
	defer s.totals.Unlock()
	if s.totals.kernel == nil {
		s.totals.machine.Path = s.core.Path()
		s.totals.kernel = s.describeTotals(s.totals.machine.NewKernel())
	}
	sums := s.totals.kernel.Run(s.Len())
	return Totals{sums[massTotal], geom.Vec(sums[momentumTotal:]), geom.Vec(sums[angularTotal:]), sums[kineticTotal]}
}

// totals has a machine of its own, since a ForEach may ask for them on several threads.
type totals struct {
	sync.Mutex
	machine lanes.Machine
	kernel  *lanes.Kernel
}

// The places of the totals. The vectors take three each.
const (
	massTotal     = 0
	momentumTotal = 1
	angularTotal  = 4
	kineticTotal  = 7
)

// describeTotals records Σ m, Σ m v, Σ m (x × v + Σ_b D_b e_b × ∂_b v) and Σ m Σ_k |s_k|² c_k²/2.
func (s *State) describeTotals(k *lanes.Kernel) *lanes.Kernel {
	m, x := k.Read(func() []float64 { return s.mass.Component(0) }), s.positions(k, s.core.X)
	var kinetic formula.Scalar
	var momentum, angular [3]formula.Scalar
	addMoment := func(axis, component int, moment formula.Scalar) {
		for i, sign := range unit(axis).Cross(unit(component)) {
			angular[i] = angular[i].Add(moment.Scale(sign))
		}
	}
	for mode, degrees := range s.span.degrees {
		for a := range s.dim {
			c := k.Read(s.column(slot{mode, a}))
			moment := s.norm(slot{mode, a}, x).Mul(c)
			kinetic = kinetic.Add(moment.Mul(c))
			if mode == 0 {
				momentum[a] = c
			}
			for axis := range 3 {
				switch {
				case mode == 0:
					addMoment(axis, a, x[axis].Scale(s.grid.Dx()).Plus(s.origin[axis]).Mul(c))
				case degrees == Slope(axis):
					addMoment(axis, a, moment)
				}
			}
		}
	}
	k.Sum(massTotal, m)
	k.Sum(kineticTotal, m.Mul(kinetic).Scale(0.5))
	for a := range 3 {
		k.Sum(momentumTotal+a, m.Mul(momentum[a]))
		k.Sum(angularTotal+a, m.Mul(angular[a]))
	}
	return k
}

// GridTotals returns the totals of a grid velocity, such as Old or New, with GridMass.
func (s *State) GridTotals(velocity *grid.Field) Totals {
	var t Totals
	for a := range s.dim {
		for i, m := range s.gridMass.Component(a) {
			v := velocity.Component(a)[i]
			t.Mass += m / float64(s.dim)
			t.Momentum[a] += m * v
			t.Angular = t.Angular.Add(s.grid.Position(a, i).Cross(unit(a)).Scale(m * v))
			t.Kinetic += m * v * v / 2
		}
	}
	return t
}

func unit(axis int) (e geom.Vec) {
	e[axis] = 1
	return e
}
