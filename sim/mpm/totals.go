package mpm

import (
	"context"
	"fmt"
	"math"

	"piclab/sim/geom"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/stepping/run"
	"piclab/sim/solver"
	"piclab/sim/table"
)

// Totals measures the simulation as it is now.
func (s *Sim) Totals() solver.Totals {
	on := s.system.ParticleTotals()
	_, moment, _ := s.moments(func(core.Tile) bool { return s.setup.Gravity != geom.Vec{} })
	t := solver.Totals{
		Time: s.time, Mass: on.Mass, Momentum: on.Momentum, Angular: on.Angular,
		Kinetic: on.Kinetic, ParticleKinetic: on.Kinetic, GridKinetic: math.NaN(), Potential: 0 - s.setup.Gravity.Dot(moment),
	}
	for _, f := range s.forces {
		if surface, ok := f.(*tension); !ok {
			t.Elastic += f.energy()
		} else if t.Surface = math.NaN(); surface.measure(context.Background()) == nil { // the next step reports an error
			t.Surface = f.energy()
		}
	}
	if s.transferred() {
		t.GridKinetic = s.system.GridTotals(s.system.Old()).Kinetic
	}
	return t
}

// Energy returns the sum of the kinetic, elastic, gravitational and surface energies.
func (s *Sim) Energy() float64 { return s.Totals().Energy() }

// History returns the totals at the start, and after the first step to reach each multiple of the
// set-up's Record. It is empty if that is not set.
func (s *Sim) History() solver.History { return s.records.History() }

// Table sums up the simulation's state.
func (s *Sim) Table() table.Table {
	setup := &s.setup
	t := run.Table(fmt.Sprintf("%v, %v, %v, %v kernel, %d cells", setup.Scheme, setup.Integrator, setup.Method, setup.Kernel, setup.Cells), s)
	t.Notes = []string{fmt.Sprintf("The grid stores %d nodes.", s.tiles.Len())}
	return t
}

// String returns the simulation's table as text.
func (s *Sim) String() string { return s.Table().String() }
