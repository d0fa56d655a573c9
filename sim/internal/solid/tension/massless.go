package tension

import (
	"context"
	"math"

	"piclab/sim/formula"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/compute/lanes"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/solid/step"
)

// massless is the treatment of Marquez Razon 2021, §5.4.1. Only the nodes that have mass bear the
// samples' force.
type massless struct {
	*Term
	step.Transfer // which it wraps

	bearing []float64   // each node's mass, or zero if it has too little
	speeds  core.Vector // of each sample's particle
	ghost   step.Nodal  // their mean at each node
	free    core.Vector // a velocity on the bearing nodes
	whole   step.Nodal  // that, and share times ghost on the rest
	share   float64

	spread     *core.Pass
	sift, fill *lanes.Kernel
}

// leastBearing is the share of a full cell's mass under which a node would be flung off.
const leastBearing = 1e-3

func (t *Term) newMassless() *massless {
	m := &massless{Term: t, Transfer: t.Transfer, sift: t.Machine.NewKernel(), fill: t.Machine.NewKernel()}
	density := math.Inf(1)
	for kind, sigma := range t.coefficientOf {
		if sigma > 0 {
			density = min(density, t.Kinds[kind].Material.Density)
		}
	}
	bearing, mass, zero := step.Values(&m.bearing), m.sift.Read(t.GridMass), formula.Const(0)
	m.sift.Write(bearing, formula.IfLess(mass, formula.Const(leastBearing*density*t.CellVolume()), zero, mass))

	m.spread = t.PassOver(t.samples, func(w step.Sweep) {
		unit := formula.Const(t.Heaviest)
		w.Scatter(t.Stencil.Weights, core.Deposit{Mass: unit, Value: t.Read(w.Kernel, step.Of(&m.speeds)).Times(unit)})
	})
	u, ghost := t.Read(m.fill, step.Of(&m.free)), t.Read(m.fill, step.Of(&m.ghost.Vector))
	for a := range t.Dim {
		u[a] = formula.IfLess(zero, m.fill.Read(bearing), u[a], ghost[a].Mul(m.fill.Parameter(&m.share)))
	}
	t.Write(m.fill, step.Of(&m.whole.Vector), u)
	return m
}

// ToGrid implements [step.Transfer].
func (m *massless) ToGrid(ctx context.Context) error {
	if err := m.Transfer.ToGrid(ctx); err != nil {
		return err
	}
	m.findBearers(ctx)
	return nil
}

// findBearers also gives the other nodes the velocity of the particles near by. At rest, they would
// tear the surface of a moving drop in an implicit step.
func (m *massless) findBearers(ctx context.Context) {
	m.bearing = array.Resized(m.bearing, m.Tiles.Len(), 0)
	m.sift.Run(m.Tiles.Len())
	if m.Ahead == 0 {
		return
	}
	for a := range m.Dim {
		m.speeds[a] = array.Resized(m.speeds[a], m.samples.Len(), 0)
		for _, g := range m.groups {
			for r := g.lo; r < g.hi; r++ {
				m.speeds[a][r] = m.System.V().Component(a)[g.particle]
			}
		}
	}
	m.spread.Run(ctx)
	m.samples.FoldMean(m.Fit(&m.ghost), core.Vector{})
	m.Fit(&m.whole)
}

func (m *massless) gridMass() []float64 { return m.bearing }

func (m *massless) commit() {}

func (m *massless) complete(u core.Vector, share float64) core.Vector {
	if m.Ahead == 0 {
		return u
	}
	m.free, m.share = u, share
	m.fill.Run(m.Tiles.Len())
	return m.whole.Vector
}
