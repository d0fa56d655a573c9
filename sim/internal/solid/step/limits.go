package step

import (
	"context"
	"math"

	"piclab/sim/formula"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/solid/fem"
)

// limits is what the particles' waves allow of a step. Stiffness costs more to find than a step does, so
// that of a tile is found again only when it has been strained enough to change it.
type limits struct {
	modulus []float64 // for each tile, the greatest tangent modulus over the density
	store   []float64 // and the sum of modulus times volume: the scale of its elastic energy
	strain  []float64 // since those were found
	layout  int       // for which the three hold

	speed      float64 // the bound of Jiang et al. 2017, §4.3 on the nodes' speed
	wave       float64 // the longest explicit step at which a lone particle is stable
	stiffest   int     // the tile that sets wave
	watchEvery int     // see [State.WatchEnergyEvery]

	stiffness, speeds *core.Pass
}

func (s *State) describeLimits() {
	l := &s.limits
	l.stiffness = s.NewPass(func(w Sweep) bool {
		F, q := w.Elastic()
		modulus := fem.Bound(s.Dim, func(G formula.Matrix) formula.Matrix { return w.Kind.Law.Change(F, G.Mul(F), q).Mul(F.T()) })
		w.Write(s.Marks, modulus)
		w.Max(modulusTotal, modulus.Scale(1/w.Kind.Material.Density))
		w.Sum(storeTotal, modulus.Mul(w.RestVolume(w.Mass())))
		return true
	})
	allowed := 0.03 // snow's modulus then changes by less than the safety allows for
	if s.CFL == 0 || s.Integrator.Implicit() {
		allowed = 0.2
	}
	l.stiffness.Skip = func(tile int) bool { return l.strain[tile] < allowed }
	l.speeds = s.NewPass(func(w Sweep) bool {
		w.Max(speedTotal, w.speed(w.Velocity(), w.Slopes()))
		return true
	})
}

// speed returns |v| + 6 √d |B|/dx (Jiang et al. 2017, §4.3).
func (w Sweep) speed(v formula.Vector, C formula.Matrix) formula.Scalar {
	s, speed := w.state, v.Dot(v).Sqrt()
	if !s.Sloped {
		return speed
	}
	B := w.Inertial(C)
	return speed.Add(B.Dot(B).Sqrt().Scale(6 * math.Sqrt(float64(s.Dim)) / s.Dx))
}

// strained takes in what a step did to each tile.
func (l *limits) strained(move *core.Pass, dt float64) {
	for tile := range l.strain {
		l.strain[tile] += dt * math.Sqrt(move.Totals[tile][strainTotal])
	}
}

// survey brings the limits up to date.
func (s *State) survey() {
	l := &s.limits
	if l.layout != s.Tiles.Layouts {
		s.resetLimits()
	}
	l.updateStiffness()
	l.wave = math.Inf(1)
	scale := s.Stencil.stiffness / (s.Dx * s.Dx)
	for i := range s.Tiles.List {
		kind := s.Tiles.List[i].Kind
		k, modulus := &s.Kinds[kind], l.modulus[i]
		for _, t := range s.terms {
			modulus += t.Modulus(kind)
		}
		dt := StableStep(scale*modulus, 2*scale*k.Material.Viscosity/k.Material.Density)
		if !k.Meshed && !(dt >= l.wave) && !math.IsNaN(l.wave) {
			l.wave, l.stiffest = dt, i
		}
	}
}

// StableStep returns the longest explicit step of an oscillator with the squared frequency ω² and the
// damping rate γ, which is 2/(√(ω² + γ²/4) + γ/2).
func StableStep(squaredFrequency, damping float64) float64 {
	half := damping / 2
	return 2 / (math.Sqrt(squaredFrequency+half*half) + half)
}

// resetLimits starts afresh for new tiles.
func (s *State) resetLimits() {
	l := &s.limits
	l.layout = s.Tiles.Layouts
	for _, list := range [...]*[]float64{&l.modulus, &l.store, &l.strain} {
		*list = array.Resized(*list, len(s.Tiles.List), 0)
	}
	for tile := range l.strain {
		l.strain[tile] = math.Inf(1)
	}
	if s.CFL > 0 {
		l.speed = l.speeds.Run(context.Background())[speedTotal]
	}
}

// updateStiffness finds that of the tiles that have been strained.
func (l *limits) updateStiffness() {
	ran := false
	for tile := range l.strain {
		if l.stiffness.Skip(tile) {
			continue
		}
		if !ran {
			l.stiffness.Run(context.Background())
			ran = true
		}
		totals := &l.stiffness.Totals[tile]
		l.modulus[tile], l.store[tile], l.strain[tile] = totals[modulusTotal], totals[storeTotal], 0
	}
}

// WaveDt returns the longest explicit step at which the waves of a lone particle are stable.
func (s *State) WaveDt() float64 { return s.limits.wave }

// StableDt is WaveDt with the frequencies that the terms add.
func (s *State) StableDt() float64 {
	added := 0.0
	for _, t := range s.terms {
		added += t.Frequency()
	}
	if added == 0 {
		return s.limits.wave
	}
	return 1 / math.Hypot(1/s.limits.wave, math.Sqrt(added)/2)
}
