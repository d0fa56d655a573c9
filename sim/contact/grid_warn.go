package contact

import (
	"context"
	"fmt"
	"math"
	"slices"

	"piclab/sim/progress"
	"piclab/sim/solver"
)

// maxSqueeze is the share of an element by which a body's weight, or an impact, may press in its outer layer.
const maxSqueeze = 0.01

// warn says, once, what the method will get wrong in this scene.
func (g *gridStepper) warn(ctx context.Context) {
	if g.warned {
		return
	}
	g.warned = true
	solids, gravity := 0, g.setup.Gravity.Norm()
	var heaviest *body
	longest := math.Inf(1)
	for i := range g.setup.Bodies {
		if b := &g.bodies[i]; b.kind == Solid {
			solids++
			if dt := g.longestStep(b); dt < longest && !slices.Contains(g.pinned[b.lo:b.hi], true) {
				heaviest, longest = b, dt
			}
		}
	}
	if g.pass != nil && solids > 1 && (gravity > 0 || g.rough()) {
		progress.Warn(ctx, "the contact grid brakes solids that slide on each other, whatever their Friction; for Coulomb's law, set the Grid's NoGrid or use contact.Penalty")
	}
	if g.setup.Integrator == solver.BackwardEuler() && !g.options.HoldSurface && g.setup.Dt > longest {
		progress.Warn(ctx, fmt.Sprintf("backward Euler sees contact a step late, so %s will be squeezed by its weight, and may topple; keep Dt under %.2g, or use contact.Penalty", heaviest.name, longest))
	}
}

// longestStep returns the step at which a resting solid's lowest layer is squeezed by maxSqueeze. The
// body falls by g dt², and the layer, whose mass is that of half an element's height, is pushed back by all of it.
func (g *gridStepper) longestStep(b *body) float64 {
	lowest, highest := math.Inf(1), math.Inf(-1)
	for _, x := range g.now.x[b.lo:b.hi] {
		potential := x.Dot(g.setup.Gravity)
		lowest, highest = min(lowest, potential), max(highest, potential)
	}
	edge, _ := g.edges(g.faces[b.firstFace:b.endFace])
	return edge * math.Sqrt(maxSqueeze/(2*(highest-lowest)))
}

// squeezes reports whether the step changes some vertex's course by more than maxSqueeze.
func (g *gridStepper) squeezes(b *body) bool {
	edge, _ := g.edges(g.faces[b.firstFace:b.endFace])
	for v := b.lo; v < b.hi; v++ {
		if g.next.v[v].Sub(g.now.v[v]).Norm()*g.dt > maxSqueeze*edge {
			return true
		}
	}
	return false
}

// rough reports whether anything in the scene has friction.
func (s *Sim) rough() bool {
	return s.setup.Friction > 0 || slices.ContainsFunc(s.bodies, func(b body) bool { return b.friction > 0 })
}
