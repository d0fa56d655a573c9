package fluid

import (
	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/table"
)

// Setup returns what the flow was made from.
func (f *Flow) Setup() Setup { return f.setup }

// Grid returns the flow's grid.
func (f *Flow) Grid() grid.Grid { return f.grid }

// Time returns the time reached.
func (f *Flow) Time() float64 { return f.time }

// Steps returns the number of steps taken.
func (f *Flow) Steps() int { return f.steps }

// Dt returns the length of a step.
func (f *Flow) Dt() float64 { return f.dt }

// Len returns the number of particles.
func (f *Flow) Len() int { return f.system.Len() }

// Energy returns the kinetic energy on the grid: the sum of ρ v² dx^d / 2 over the faces.
func (f *Flow) Energy() float64 {
	u := f.system.New()
	return f.mass() / float64(f.grid.Len()) * u.Dot(u) / 2
}

// mass is that of all the particles, which have equal shares.
func (f *Flow) mass() float64 { return f.system.Mass().Component(0)[0] * float64(f.Len()) }

// ParticleEnergy returns the kinetic energy on the particles, their modes included.
func (f *Flow) ParticleEnergy() float64 { return f.system.ParticleTotals().Energy }

// Velocity returns a copy of the grid velocity.
func (f *Flow) Velocity() *grid.Field { return f.system.New().Clone() }

// Particles returns each particle's position and velocity. A particle keeps its
// index in these lists for the whole run.
func (f *Flow) Particles() (x, v []geom.Vec) {
	s := f.system
	x, v = make([]geom.Vec, s.Len()), make([]geom.Vec, s.Len())
	for p := range x {
		x[s.ID(p)], v[s.ID(p)] = s.Position(p), s.V().At(p)
	}
	return x, v
}

// Vorticity returns its z component, ∂v/∂x - ∂u/∂y, at the cells' centres, by the
// central differences of Ding 2019, §3.5.2.
func (f *Flow) Vorticity() grid.Samples {
	return f.sample("vorticity", func(u *grid.Field, i, j, k int) float64 {
		return (centred(u, i+1, j, k)[1] - centred(u, i-1, j, k)[1] - centred(u, i, j+1, k)[0] + centred(u, i, j-1, k)[0]) / (2 * f.grid.Dx())
	})
}

// Speed returns the magnitude of the velocity at the cells' centres.
func (f *Flow) Speed() grid.Samples {
	return f.sample("speed", func(u *grid.Field, i, j, k int) float64 { return centred(u, i, j, k).Norm() })
}

// Divergence returns the discrete divergence at the cells' centres.
func (f *Flow) Divergence() grid.Samples {
	return f.sample("divergence", func(u *grid.Field, i, j, k int) float64 {
		low, high := faces(u, i, j, k)
		return high.Sub(low).Dot(geom.Vec{1, 1, 1}) / f.grid.Dx()
	})
}

func faces(u *grid.Field, i, j, k int) (low, high geom.Vec) {
	for a := range u.Grid().Dim() {
		next := [3]int{i, j, k}
		next[a]++
		low[a], high[a] = u.At(a, i, j, k), u.At(a, next[0], next[1], next[2])
	}
	return low, high
}

func centred(u *grid.Field, i, j, k int) geom.Vec {
	low, high := faces(u, i, j, k)
	return low.Add(high).Scale(0.5)
}

func (f *Flow) sample(name string, value func(u *grid.Field, i, j, k int) float64) grid.Samples {
	var centre geom.Vec
	for a := range f.grid.Dim() {
		centre[a] = 0.5
	}
	s := grid.NewSamples(name, f.grid, centre)
	for index := range s.Values {
		i, j, k := f.grid.Cell(index)
		s.Values[index] = value(f.system.New(), i, j, k)
	}
	return s
}

// Table sums up the flow's state.
func (f *Flow) Table() table.Table {
	t := table.New(f.name()+": "+f.setup.label(), "grid", "particles", "dt", "steps", "time", "grid energy", "particle energy")
	t.Add(table.Text(f.grid.String()), table.Number(float64(f.Len())), table.Number(f.dt), table.Number(float64(f.steps)),
		table.Number(f.time), table.Number(f.Energy()), table.Number(f.ParticleEnergy()))
	return t
}

// String returns the flow's table as text.
func (f *Flow) String() string { return f.Table().String() }

func (s Setup) label() string {
	return s.Scheme.Name + ", " + s.Kernel.String() + ", " + s.Layout.String()
}
