package solver

import (
	"errors"
	"fmt"
	"slices"

	"piclab/sim/dataset"
	"piclab/sim/geom"
	"piclab/sim/table"
)

// Totals are sums over all of a simulation at one time.
type Totals struct {
	Time     float64
	Mass     float64
	Momentum geom.Vec
	Angular  geom.Vec // about the origin, with what the scheme's modes hold

	// Kinetic is that of what carries the solver's velocity: the grid in a flow, and otherwise the
	// particles and the bodies.
	Kinetic float64
	// ParticleKinetic is that on the particles, with their modes. GridKinetic is that on the grid,
	// with the masses that the particles give it, so the difference is what the grid does not see.
	// Bodies that have no grid count in both.
	ParticleKinetic, GridKinetic float64

	Elastic   float64
	Potential float64 // of gravity; zero at the origin, and in a flow with no free surface
	Surface   float64 // of surface tension, with the wetted solids'
}

// Energy returns the sum of Kinetic, Elastic, Potential and Surface.
func (t Totals) Energy() float64 { return t.Kinetic + t.Elastic + t.Potential + t.Surface }

// A History is totals in the order of time.
type History []Totals

var totalNames = []string{
	"time", "mass", "momentum x", "momentum y", "momentum z", "angular x", "angular y", "angular z",
	"kinetic", "particle kinetic", "grid kinetic", "elastic", "potential", "surface", "energy", "grid energy",
}

func (t Totals) values() []float64 {
	return slices.Concat([]float64{t.Time, t.Mass}, t.Momentum[:], t.Angular[:],
		[]float64{t.Kinetic, t.ParticleKinetic, t.GridKinetic, t.Elastic, t.Potential, t.Surface, t.Energy(), t.GridKinetic + t.Elastic + t.Potential + t.Surface})
}

// Series returns the times, and one quantity at each: "mass"; "momentum x", y or z; "angular x", y
// or z; "kinetic", "particle kinetic", "grid kinetic", "elastic", "potential" or "surface"; or the
// sums "energy" and "grid energy", which has the grid kinetic in place of the kinetic.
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

// Data has an array for the time and for each series, for package store to write.
func (h History) Data() dataset.Set {
	arrays := make([]dataset.Array, len(totalNames))
	for i, name := range totalNames {
		_, values, _ := h.Series(name)
		arrays[i] = dataset.Scalars(name, values)
	}
	return dataset.Of(arrays...)
}
