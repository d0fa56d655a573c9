package cpic

import (
	"context"
	"math"

	"piclab/sim/geom"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/numerics/facet"
	"piclab/sim/internal/solid/constraint"
	"piclab/sim/internal/solid/step"
)

// An approach is a particle that could cross a blade in this step, or has.
type approach struct {
	particle, blade int
	gap             float64  // negative if it has crossed
	normal          geom.Vec // towards its own side
}

// skin is how near, in cells, a particle may come to a blade.
const skin = 0.01

// penalty corrects the velocities of the particles that the ghosts have not stopped.
type penalty struct {
	// On the particles: the velocity that they gather, in tiles with approaches, and what is added to it.
	gathered, corrections core.Vector
	gather                *core.Pass
}

func (b *Set) describePenalty() {
	b.gather = b.NewPass(func(w step.Sweep) bool {
		u, _ := w.Interpolate(b.Moving, b.Stencil.Weights)
		b.Write(w.Kernel, step.Of(&b.gathered), u)
		return true
	})
	b.gather.Skip = func(tile int) bool { return len(b.painted[tile].approaches) == 0 }
}

// clearCorrections must come before the last step's approaches are forgotten.
func (b *Set) clearCorrections() {
	for i := range b.painted {
		for _, a := range b.painted[i].approaches {
			b.SetAt(b.corrections, a.particle, geom.Vec{})
		}
	}
	b.Resize(&b.corrections, b.Len())
}

// repelAll applies the penalty to every approach, and returns its work.
func (b *Set) repelAll(ctx context.Context) (work float64) {
	b.Resize(&b.gathered, b.Len())
	b.gather.Run(ctx)
	// Were it a number of steps, a blade that it flung would shorten them, and be flung harder.
	recovery := 2 * max(b.Dt, b.WaveDt())
	for i := range b.painted {
		for k := range b.painted[i].approaches {
			work += b.repel(&b.painted[i].approaches[k], recovery)
		}
	}
	return work
}

// repel stops a particle that is about to cross a blade, and sends one that has crossed back over the
// time of recovery. It acts by an impulse between the two, with friction, and returns the work.
func (b *Set) repel(a *approach, recovery float64) (work float64) {
	blade, p := b.List[a.blade], a.particle
	if b.Shifting.Longest > 0 { // it could be shifted through
		b.SetAt(b.Shifting.Moves, p, geom.Vec{})
	}
	x, gathered := b.System.Position(p), b.At(b.gathered, p)
	u := gathered.Add(b.At(b.corrections, p))
	least := max(0, -a.gap)/recovery - max(0, a.gap-skin*b.Dx)/b.Dt
	lack := least - u.Sub(blade.velocityAt(x, b.Dt)).Dot(a.normal)
	if !(lack > 0) {
		return 0
	}
	m := b.Masses()[p]
	// give changes the relative speed along a direction, by an impulse of at most the given size.
	give := func(direction geom.Vec, speed, most float64) float64 {
		size := min(most, speed/(1/m+blade.compliance(x, direction)))
		u = u.Add(direction.Scale(size / m))
		blade.push(x, direction.Scale(-size), b.Dt)
		work += max(0, size*direction.Dot(u))
		return size
	}
	grip := blade.Rule.Friction * give(a.normal, lack, math.Inf(1))
	if blade.Rule.Kind == constraint.Sticky {
		grip = math.Inf(1)
	}
	drag := blade.velocityAt(x, b.Dt).Sub(u)
	drag = drag.Sub(a.normal.Scale(drag.Dot(a.normal)))
	give(facet.Unit(drag), drag.Norm(), grip)

	b.SetAt(b.corrections, p, u.Sub(gathered))
	for axis, speed := range u {
		b.Fastest[axis] = max(b.Fastest[axis], math.Abs(speed))
	}
	return work
}
