package mpm

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"piclab/sim/formula"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/solid/fem"
	"piclab/sim/progress"
)

const (
	// safety is the share of the stable step that is taken, or advised.
	safety = 0.8
	// hopeless is the multiple of the stable step, which is a lone particle's, that is refused. The
	// inside of a body can bear a little more than its surface.
	hopeless = 1.5
	// implicitReach is the multiple that an implicit step takes at most, unless Dt says otherwise.
	implicitReach = 10
)

// limits is what bounds a step. Stiffness costs more to find than a step does, so that of a tile
// is found again only when it has been strained enough to change it.
type limits struct {
	modulus []float64 // for each tile, the greatest tangent modulus over the density
	store   []float64 // and the sum of modulus times volume: the scale of its elastic energy
	strain  []float64 // since those were found
	layout  int       // for which the three hold

	speed    float64 // the bound of Jiang et al. 2017, §4.3 on the nodes' speed
	stable   float64 // the longest explicit step that is sure to be
	wave     float64 // the same for the particles' own stress alone
	stiffest int     // the tile that sets wave

	stiffness, speeds *core.Pass
}

func (s *Sim) describeLimits() {
	l := &s.limits
	l.stiffness = s.newPass(func(w sweep) bool {
		F, q := w.state()
		modulus := fem.Bound(s.dim, func(G formula.Matrix) formula.Matrix { return w.kind.law.Change(F, G.Mul(F), q).Mul(F.T()) })
		w.Write(s.marked, modulus)
		w.Max(modulusTotal, modulus.Scale(1/w.kind.material.Density))
		w.Sum(storeTotal, modulus.Mul(w.volume(w.mass())))
		return true
	})
	allowed := 0.03 // snow's modulus then changes by less than the safety allows for
	if s.setup.CFL == 0 || s.setup.Integrator.Implicit() {
		allowed = 0.2
	}
	l.stiffness.Skip = func(tile int) bool { return l.strain[tile] < allowed }
	l.speeds = s.newPass(func(w sweep) bool {
		w.Max(speedTotal, w.speed(w.vector(s.system.V()), w.slopes()))
		return true
	})
}

// speed returns |v| + 6 √d |B|/dx (Jiang et al. 2017, §4.3).
func (w sweep) speed(v [3]formula.Scalar, C formula.Matrix) formula.Scalar {
	speed := formula.Dot(v[:], v[:]).Sqrt()
	if !w.sim.sloped {
		return speed
	}
	B := w.inertial(C)
	return speed.Add(B.Dot(B).Sqrt().Scale(6 * math.Sqrt(float64(w.sim.dim)) / w.sim.dx))
}

// strained takes in what a step did to each tile.
func (l *limits) strained(commit *core.Pass, dt float64) {
	for tile := range l.strain {
		l.strain[tile] += dt * math.Sqrt(commit.Totals[tile][strainTotal])
	}
}

// survey brings the limits up to date.
func (s *Sim) survey() {
	l, tiles, ctx := &s.limits, s.tiles.List, context.Background()
	if l.layout != s.tiles.Layouts {
		l.layout = s.tiles.Layouts
		l.modulus, l.store, l.strain = array.Resized(l.modulus, len(tiles), 0), array.Resized(l.store, len(tiles), 0), array.Resized(l.strain, len(tiles), 0)
		for tile := range l.strain {
			l.strain[tile] = math.Inf(1)
		}
		if s.setup.CFL > 0 {
			l.speed = l.speeds.Run(ctx)[speedTotal]
		}
	}
	due := false
	for tile := range tiles {
		due = due || !l.stiffness.Skip(tile)
	}
	if due {
		l.stiffness.Run(ctx)
	}
	l.wave, l.stable = math.Inf(1), math.Inf(1)
	for tile := range tiles {
		if !l.stiffness.Skip(tile) {
			l.modulus[tile], l.store[tile], l.strain[tile] = l.stiffness.Totals[tile][modulusTotal], l.stiffness.Totals[tile][storeTotal], 0
		}
		// A damped oscillator of frequency ω and damping rate γ is stable up to 2/(√(ω² + γ²/4) + γ/2).
		k, scale := &s.kinds[tiles[tile].Kind], s.stencil.stiffness/(s.dx*s.dx)
		half := scale * k.material.Viscosity / k.material.Density
		modulus := l.modulus[tile]
		if k.tension > 0 {
			modulus += s.tension.modulus(k)
		}
		dt := 2 / (math.Sqrt(scale*modulus+half*half) + half)
		if k.elements == nil && !(dt >= l.wave) && !math.IsNaN(l.wave) {
			l.wave, l.stiffest = dt, tile
		}
	}
	if l.stable = l.wave; s.setup.CFL > 0 {
		l.stable = s.StableDt()
	}
}

// StableDt returns the longest explicit step at which elastic and capillary waves and viscosity are
// sure to be stable now. It is the limit of a lone particle or element, and so under the dx/c of a P-wave.
func (s *Sim) StableDt() float64 {
	if s.meshes == nil {
		return s.limits.wave
	}
	return 1 / math.Hypot(1/s.limits.wave, math.Sqrt(s.meshes.frequency())/2)
}

// Dt returns the length of the next step.
func (s *Sim) Dt() float64 {
	if s.setup.CFL == 0 {
		return s.setup.Dt
	}
	dt := s.setup.Dt
	switch {
	case s.newton == nil && dt > 0:
		dt = min(dt, safety*s.limits.stable)
	case s.newton == nil:
		dt = safety * s.limits.stable
	case dt == 0:
		dt = implicitReach * s.limits.stable
	}
	if math.IsNaN(dt) { // the step says which particle is at fault
		dt = math.Inf(1)
	}
	// The root is the speed that gravity gives over a cell.
	speed := s.limits.speed + math.Sqrt(s.setup.Gravity.Norm()*s.dx)
	for i := range s.nozzles {
		speed = max(speed, s.nozzles[i].Velocity.Norm())
	}
	for i := range s.setup.Bodies {
		if b := &s.setup.Bodies[i]; b.From > s.time { // so that it is not much later than it should be
			dt = min(dt, b.From/16)
		}
	}
	dt = min(dt, s.setup.CFL*s.dx/speed)
	if !math.IsInf(dt, 0) {
		dt = min(dt, s.setup.CFL*s.dx/s.obstacleSpeed(dt))
	}
	return dt * s.share
}

// checkDt refuses an explicit step that is far too long, and warns once of those that may mislead.
func (s *Sim) checkDt(ctx context.Context, dt float64, warn bool) error {
	l := &s.limits
	switch {
	case math.IsNaN(l.stable):
		return s.explainNotFinite()
	case math.IsInf(dt, 0):
		return errors.New("nothing moves or resists, so the simulation suggests no time step; set Dt")
	case dt <= l.wave:
	case s.newton == nil && dt > hopeless*l.wave:
		causes := "stiffness and viscosity"
		if s.kinds[s.tiles.List[l.stiffest].Kind].tension > 0 {
			causes = "stiffness, viscosity and surface tension"
		}
		return fmt.Errorf("an explicit step of %.3g is unstable: it is %.3g times what the %s of %s allow; %s", dt, dt/l.wave, causes, s.name(s.stiffestParticle()), s.advice())
	case s.newton == nil && warn && !s.warned.marginal:
		s.warned.marginal = true
		progress.Warn(ctx, fmt.Sprintf("the step of %.3g is %.3g times what is sure to be stable for %s, so surfaces and spray may ring; %s", dt, dt/l.wave, s.name(s.stiffestParticle()), s.advice()))
	case s.newton != nil && warn && !s.warned.plastic && s.plastic != nil && len(s.history) > 0:
		s.warned.plastic = true
		progress.Warn(ctx, fmt.Sprintf("yielding is applied after the implicit solve, so at a step of %.3g a plastic material is stronger and stickier than it should be; the effect fades below %.3g", dt, l.wave))
	}
	return nil
}

func (s *Sim) stiffestParticle() int {
	tile, skip := s.tiles.List[s.limits.stiffest], s.limits.stiffness.Skip
	s.limits.stiffness.Skip = nil
	s.limits.stiffness.Run(context.Background())
	s.limits.stiffness.Skip = skip
	marks := s.marks[tile.Lo:tile.Hi]
	return tile.Lo + max(0, slices.Index(marks, slices.Max(marks)))
}

// advice names a step that should work, in place of the one in hand.
func (s *Sim) advice() string {
	dt := s.dx / 2 / s.fastestSpeed()
	if s.newton == nil {
		dt = min(dt, safety*s.StableDt())
	}
	if s.dt > 0 && !(dt < s.dt) {
		return fmt.Sprintf("try a Dt of %.3g", s.dt/2)
	}
	// Rounded down, so that the number as shown is stable.
	unit := math.Pow(10, math.Floor(math.Log10(dt))-2)
	return fmt.Sprintf("a Dt of %.3g is stable, or leave Dt unset", math.Floor(dt/unit)*unit)
}

func (s *Sim) fastestSpeed() float64 {
	if s.Len() == 0 {
		return 0
	}
	return s.system.V().At(s.fastestParticle()).Norm()
}

func (s *Sim) fastestParticle() (fastest int) {
	top := 0.0
	for p := range s.Len() {
		if v := s.system.V().At(p); v.Dot(v) > top {
			top, fastest = v.Dot(v), p
		}
	}
	return fastest
}
