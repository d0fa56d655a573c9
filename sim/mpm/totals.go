package mpm

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/core"
	"piclab/sim/table"
)

// Totals are the sums over all the particles at one time.
type Totals struct {
	Time     float64
	Mass     float64
	Momentum geom.Vec
	Angular  geom.Vec // about the origin, with what the scheme's modes hold

	Kinetic     float64 // on the particles, with the modes
	GridKinetic float64 // what the transfer to the grid leaves of it
	Elastic     float64
	Potential   float64 // of gravity; zero at the origin
	Surface     float64 // of surface tension, with the wetted solids'
}

// Energy returns the sum of Kinetic, Elastic, Potential and Surface.
func (t Totals) Energy() float64 { return t.Kinetic + t.Elastic + t.Potential + t.Surface }

// Totals measures the simulation as it is now.
func (s *Sim) Totals() Totals {
	on := s.system.ParticleTotals()
	_, moment, _ := s.moments(func(core.Tile) bool { return s.setup.Gravity != geom.Vec{} })
	t := Totals{s.time, on.Mass, on.Momentum, on.Angular, on.Energy, math.NaN(), 0, 0 - s.setup.Gravity.Dot(moment), 0}
	for _, f := range s.forces {
		if surface, ok := f.(*tension); !ok {
			t.Elastic += f.energy()
		} else if t.Surface = math.NaN(); surface.measure(context.Background()) == nil { // the next step reports an error
			t.Surface = f.energy()
		}
	}
	if s.transferred() {
		t.GridKinetic = s.system.GridTotals(s.system.Old()).Energy
	}
	return t
}

// Energy returns the sum of the kinetic, elastic, gravitational and surface energies.
func (s *Sim) Energy() float64 { return s.Totals().Energy() }

// A History is totals in the order of time.
type History []Totals

// History returns the totals at the start, and after the first step to reach each multiple of the
// set-up's Record. It is empty if that is not set.
func (s *Sim) History() History { return slices.Clone(s.records) }

func (s *Sim) record() {
	count := func(t float64) float64 { return math.Floor(t/s.setup.Record + 1e-6) }
	if s.setup.Record > 0 && count(s.time) > count(s.records[len(s.records)-1].Time) {
		s.records = append(s.records, s.Totals())
	}
}

var totalNames = []string{
	"time", "mass", "momentum x", "momentum y", "momentum z", "angular x", "angular y", "angular z",
	"kinetic", "grid kinetic", "elastic", "potential", "surface", "energy", "grid energy",
}

func (t Totals) values() []float64 {
	return slices.Concat([]float64{t.Time, t.Mass}, t.Momentum[:], t.Angular[:],
		[]float64{t.Kinetic, t.GridKinetic, t.Elastic, t.Potential, t.Surface, t.Energy(), t.GridKinetic + t.Elastic + t.Potential + t.Surface})
}

// Series returns the times, and one quantity at each: "mass"; "momentum x", y or z; "angular x", y
// or z; "kinetic", "grid kinetic", "elastic", "potential" or "surface"; or the sums "energy" and
// "grid energy".
func (h History) Series(name string) (t, values []float64, err error) {
	column := slices.Index(totalNames, name)
	if column < 0 {
		return nil, nil, fmt.Errorf("a history has no %q; it has %q", name, totalNames)
	}
	if len(h) == 0 {
		return nil, nil, errors.New("the history has no entries; set the set-up's Record to the time between them")
	}
	for _, totals := range h {
		t, values = append(t, totals.Time), append(values, totals.values()[column])
	}
	return t, values, nil
}

// Table has a row for each time.
func (h History) Table() table.Table {
	t := table.New("", slices.Clone(totalNames)...)
	for _, totals := range h {
		var row []table.Cell
		for _, v := range totals.values() {
			row = append(row, table.Number(v))
		}
		t.Add(row...)
	}
	return t
}

// Table sums up the simulation's state.
func (s *Sim) Table() table.Table {
	setup, totals := &s.setup, s.Totals()
	t := table.New(fmt.Sprintf("%v, %v, %v, %v kernel", setup.Method, setup.Integrator, setup.Scheme, setup.Kernel),
		"time", "steps", "next step", "particles", "stored nodes", "kinetic energy", "elastic energy", "potential energy")
	var row []table.Cell
	for _, v := range []float64{s.time, float64(s.steps), s.Dt(), float64(s.Len()), float64(s.tiles.Len()), totals.Kinetic, totals.Elastic, totals.Potential} {
		row = append(row, table.Number(v))
	}
	t.Add(row...)
	return t
}

// String returns the simulation's table as text.
func (s *Sim) String() string { return s.Table().String() }
