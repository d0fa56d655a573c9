package fluid

import (
	"errors"
	"math"
	"slices"

	"piclab/sim/grid"
	"piclab/sim/internal/flow/mac"
	"piclab/sim/internal/numerics/poisson"
)

// Modes is a flow's kinetic energy by Fourier mode (Ding 2019, figure 3.15). The samples
// are centred on the mean flow, their axes count waves across the domain, and they sum to
// the flow's Energy.
type Modes struct{ grid.Samples }

// Energy returns that of the waves with i, j and k periods across the domain, of either
// sign along each axis. The Taylor-Green vortex is (1, 1, 0).
func (m Modes) Energy(i, j, k int) (sum float64) {
	var places [3][]int
	for a, waves := range [3]int{i, j, k} {
		n := m.Size[a]
		if waves < -n/2 || waves > n/2 {
			return 0
		}
		places[a] = slices.Compact([]int{(n/2 + waves) % n, (n/2 - waves) % n})
	}
	for _, z := range places[2] {
		for _, y := range places[1] {
			for _, x := range places[0] {
				sum += m.At(x, y, z)
			}
		}
	}
	return sum
}

// Modes returns the kinetic energy in each Fourier mode of a periodic flow.
func (f *Sim) Modes() (Modes, error) {
	if !mac.Periodic(f.problem) {
		return Modes{}, errors.New("the flow has boundaries, obstacles or a free surface, so it has no Fourier modes; use a periodic case")
	}
	g, n := f.grid, f.grid.Cells()
	s := grid.Samples{Name: "energy", Axes: [3]string{"waves along x", "waves along y", "waves along z"}, Size: n, Step: 1, Values: make([]float64, g.Len())}
	for a := range n {
		s.First[a] = float64(-(n[a] / 2))
	}
	scale, values := f.problem.Density*math.Pow(g.Dx(), float64(g.Dim()))/float64(2*g.Len()), make([]complex128, g.Len())
	for a := range g.Dim() {
		for i, u := range f.method.values().Component(a) {
			values[i] = complex(u, 0)
		}
		poisson.FFT(values, n)
		for index, c := range values {
			i, j, k := g.Cell(index)
			s.Values[g.Index(i+n[0]/2, j+n[1]/2, k+n[2]/2)] += scale * (real(c)*real(c) + imag(c)*imag(c))
		}
	}
	return Modes{s}, nil
}
