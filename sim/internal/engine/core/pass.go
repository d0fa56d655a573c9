package core

import (
	"context"

	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/compute/lanes"
	"piclab/sim/internal/compute/pool"
)

// A Pass runs sweeps over all the particles: on a sparse grid tile by tile (window.go), and on a dense
// one in runs of particles (pad.go).
type Pass struct {
	// Totals holds those of each tile, or each run, in the last Run.
	Totals []lanes.Totals
	// Skip, unless nil, says which tiles to leave out.
	Skip func(tile int) bool

	core    *Core
	machine *lanes.Machine
	classes []int
	build   func(kind int, s *Sweep) bool
	sweeps  []*Sweep // by kind; nil if there is nothing to do
	ctx     context.Context

	// On a dense grid, a pass that does not scatter may start part way, and follow each run with more work.
	first int
	after func(lo, hi int)
	// colour lists the blocks that are scattering.
	colour []int
}

// NewPass returns a pass whose sweeps are described when it first runs. Kind k takes the sweep of kind
// classes[k], which is at most k, and with no classes all take that of kind 0. build returns false if a
// kind takes no part. A dense grid has only kind 0.
func (c *Core) NewPass(m *lanes.Machine, classes []int, build func(kind int, s *Sweep) bool) *Pass {
	return &Pass{core: c, machine: m, classes: classes, build: build}
}

func (p *Pass) class(kind int) int {
	if p.classes == nil {
		return 0
	}
	return p.classes[kind]
}

func (p *Pass) describe() {
	p.sweeps = make([]*Sweep, max(1, len(p.classes)))
	for kind := range p.sweeps {
		if p.class(kind) < kind {
			continue
		}
		if s := p.core.newSweep(p.machine); p.build(kind, s) {
			s.describePlacing()
			p.sweeps[kind] = s
		}
	}
}

// sweepOf returns the sweep for a tile, or for a run on a dense grid. It is nil if they take no part.
func (p *Pass) sweepOf(part int) *Sweep {
	if p.core.tiles == nil {
		return p.sweeps[0]
	}
	return p.sweeps[p.class(p.core.tiles.List[part].Kind)]
}

// Run returns the totals over all particles. If ctx is cancelled it leaves some out.
func (p *Pass) Run(ctx context.Context) (totals lanes.Totals) {
	if p.sweeps == nil {
		p.describe()
	}
	for _, s := range p.sweeps {
		if s != nil {
			s.bind()
		}
	}
	p.ctx = ctx
	if p.core.tiles != nil {
		p.runOnTiles()
	} else if p.sweeps[0] != nil {
		p.runOnPadding()
	}
	p.ctx = nil
	for part := range p.Totals {
		if s := p.sweepOf(part); s != nil {
			s.Merge(&totals, &p.Totals[part])
		}
	}
	return totals
}

func (p *Pass) clearTotals(parts int) { p.Totals = array.Resized(p.Totals[:0], parts, 0) }

// run uses the pool unless the problem is too small to gain from it.
func (c *Core) run(tasks int, job pool.Job) {
	if c.n < 2048 && (c.tiles != nil || c.grid.Len() < 2048) {
		pool.Serial(tasks, job)
	} else {
		pool.Run(tasks, job)
	}
}
