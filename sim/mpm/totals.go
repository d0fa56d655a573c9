package mpm

import (
	"fmt"

	"piclab/sim/internal/stepping/run"
	"piclab/sim/solver"
	"piclab/sim/table"
)

// Totals measures the simulation as it is now.
func (s *Sim) Totals() solver.Totals { return s.state().Totals() }

// Energy returns the sum of the kinetic, elastic, gravitational and surface energies.
func (s *Sim) Energy() float64 { return s.Totals().Energy() }

// History returns the totals at the start, and after the first step to reach each multiple of the
// set-up's Record. It is empty if that is not set.
func (s *Sim) History() solver.History { return s.state().Records.History() }

// Table sums up the simulation's state.
func (s *Sim) Table() table.Table {
	setup := s.Setup()
	t := run.Table(fmt.Sprintf("%v, %v, %v, %v kernel, %d cells", setup.Scheme, setup.Integrator, setup.Method, setup.Kernel, setup.Cells), s)
	t.Notes = []string{fmt.Sprintf("The grid stores %d nodes.", s.state().Tiles.Len())}
	return t
}

// String returns the simulation's table as text.
func (s *Sim) String() string { return s.Table().String() }
