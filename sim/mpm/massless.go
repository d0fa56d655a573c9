package mpm

import (
	"context"
	"math"

	"piclab/sim/formula"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/compute/lanes"
	"piclab/sim/internal/engine/core"
)

// massless is the treatment of Marquez Razon 2021, §5.4.1. Only the nodes that have mass bear the
// samples' force.
type massless struct {
	*tension
	bearing []float64   // each node's mass, or zero if it has too little
	speeds  core.Vector // of each sample's particle
	ghost   nodal       // their mean at each node
	whole   nodal       // a velocity on the bearing nodes, and share times ghost on the rest
	share   float64

	spread     *core.Pass
	sift, fill *lanes.Kernel
}

// leastBearing is the share of a full cell's mass under which a node would be flung off.
const leastBearing = 1e-3

func (t *tension) newMassless() *massless {
	m, density := &massless{tension: t, sift: t.machine.NewKernel(), fill: t.machine.NewKernel()}, math.Inf(1)
	for _, k := range t.kinds {
		if k.tension > 0 {
			density = min(density, k.material.Density)
		}
	}
	bearing, mass, zero := func() []float64 { return m.bearing }, m.sift.Read(t.mass), formula.Const(0)
	m.sift.Write(bearing, formula.IfLess(mass, formula.Const(leastBearing*density*t.cellVolume()), zero, mass))

	m.spread = t.passOver(t.samples, func(w sweep) {
		unit := formula.Const(t.heaviest)
		w.Scatter(t.stencil.weights, core.Deposit{Mass: unit, Value: times(unit, t.read(w.Kernel, func() core.Vector { return m.speeds }), t.dim)})
	})
	u, ghost := t.read(m.fill, func() core.Vector { return t.nodes.in }), t.read(m.fill, func() core.Vector { return m.ghost.Vector })
	for a := range t.dim {
		m.fill.Write(func() []float64 { return m.whole.Vector[a] }, formula.IfLess(zero, m.fill.Read(bearing), u[a], ghost[a].Mul(m.fill.Parameter(&m.share))))
	}
	return m
}

// findBearers also gives the other nodes the velocity of the particles near by. At rest, they would
// tear the surface of a moving drop in an implicit step.
func (m *massless) findBearers(ctx context.Context) {
	m.bearing = array.Resized(m.bearing, m.tiles.Len(), 0)
	if m.sift.Run(m.tiles.Len()); m.ahead == 0 {
		return
	}
	for a := range m.dim {
		m.speeds[a] = array.Resized(m.speeds[a], m.samples.Len(), 0)
		for _, g := range m.groups {
			for r := g.lo; r < g.hi; r++ {
				m.speeds[a][r] = m.system.V().Component(a)[g.particle]
			}
		}
	}
	m.spread.Run(ctx)
	m.samples.FoldMean(m.fit(&m.ghost), core.Vector{})
	m.fit(&m.whole)
}

func (m *massless) complete(u core.Vector, share float64) core.Vector {
	m.nodes.in, m.share = u, share
	m.fill.Run(m.tiles.Len())
	return m.whole.Vector
}
