package solver_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"piclab/sim/bslqb"
	"piclab/sim/cases"
	"piclab/sim/contact"
	"piclab/sim/fluid"
	"piclab/sim/geom"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/material"
	"piclab/sim/mesh"
	"piclab/sim/mpm"
	"piclab/sim/solver"
	"piclab/sim/transfer"
)

const gravity = -2.0

// A drop is one square of material in free fall, as each solver has it.
type drop struct {
	name string
	load func(path string) (solver.Sim, error) // makes it anew if path is ""
}

func opener[S solver.Sim, Setup any](t *testing.T, setup Setup, open func(Setup) (S, error), load func(context.Context, string, Setup) (S, error)) func(string) (solver.Sim, error) {
	return func(path string) (solver.Sim, error) {
		if path == "" {
			return open(setup)
		}
		return load(t.Context(), path, setup)
	}
}

func drops(t *testing.T) []drop {
	const dt, record = 0.002, 0.05
	box, down, jelly := geom.Box{Min: geom.Vec{0.25, 0.5}, Max: geom.Vec{0.5, 0.75}}, geom.Vec{0, gravity}, material.Corotated(1, 10, 0.3)
	tank := cases.Tank(geom.Square(0, 1), box.Shape())
	tank.Gravity = down
	flow := fluid.Setup{Case: tank, Cells: 32, Dt: dt, Record: record}
	splines := flow
	splines.Method, splines.Scheme = bslqb.Backward(1), transfer.APIC()
	return []drop{
		{"MAC", opener(t, flow, fluid.New, fluid.Load)},
		{"collocated", opener(t, splines, fluid.New, fluid.Load)},
		{"MPM", opener(t, mpm.Setup{
			Domain: geom.Square(0, 1), Cells: 32, Bodies: []mpm.Body{{Shape: box.Shape(), Material: jelly}}, Gravity: down, Dt: dt, Record: record,
		}, mpm.New, mpm.Load)},
		{"contact", opener(t, contact.Setup{
			Bodies: []contact.Body{{Mesh: reference.Must(mesh.Box(box, 2, 2)), Material: jelly}}, Gravity: down, Dt: dt, Record: record,
		}, contact.New, contact.Load)},
	}
}

func TestEverySolverMeasuresAFreeFall(t *testing.T) {
	for _, d := range drops(t) {
		sim := reference.Must(d.load(""))
		if err := sim.RunUntil(t.Context(), 0.3); err != nil {
			t.Fatal(d.name, err)
		}
		history, tolerance := sim.History(), 0.01
		if d.name == "collocated" { // its totals are those of cells, in which the corners are rounded
			tolerance = 0.05
		}
		x, _ := sim.Particles()
		if len(history) != 7 || history[6] != sim.Totals() || sim.Steps() != 150 || sim.Dim() != 2 || sim.Len() != len(x) || sim.Energy() != sim.Totals().Energy() {
			t.Errorf("%s: after %d steps, the history is %v and the state %v", d.name, sim.Steps(), history, sim.Totals())
		}
		if box := sim.Extent(); box.Min.Sub(geom.Vec{0.25, 0.41}).Norm()+box.Max.Sub(geom.Vec{0.5, 0.66}).Norm() > 1./32 {
			t.Errorf("%s: the extent is %v", d.name, box)
		}
		const mass, speed = 0.0625, 0.3 * gravity
		got := sim.Totals()
		for name, pair := range map[string][2]float64{
			"mass": {got.Mass, mass}, "momentum": {got.Momentum[1], mass * speed}, "angular momentum": {got.Angular[2], 0.375 * mass * speed},
			"kinetic": {got.Kinetic, mass * speed * speed / 2}, "particle kinetic": {got.ParticleKinetic, mass * speed * speed / 2},
			"potential": {got.Potential, -mass * gravity * (0.625 + 0.3*speed/2)}, "energy": {sim.Energy(), -mass * gravity * 0.625},
		} {
			if !(math.Abs(pair[0]/pair[1]-1) < tolerance) {
				t.Errorf("%s: the %s is %g, want %g", d.name, name, pair[0], pair[1])
			}
		}
		if times, err := history.Data().Column("time"); err != nil || len(times) != 7 || times[6] != 0.3 {
			t.Errorf("%s: the history's data have the times %v, %v", d.name, times, err)
		}
		if _, energy, err := history.Series("energy"); err != nil || energy[6] != sim.Energy() || len(history.Table().Rows) != 7 {
			t.Errorf("%s: the energy's series is %v, %v", d.name, energy, err)
		}
	}
}

func TestEverySolverIsInterruptedAndSavedAlike(t *testing.T) {
	stopped, cancel := context.WithCancel(t.Context())
	cancel()
	for _, d := range drops(t) {
		sim, path := reference.Must(d.load("")), filepath.Join(t.TempDir(), "drop.checkpoint")
		if err := errors.Join(sim.RunUntil(t.Context(), 0.06), sim.Save(path)); err != nil {
			t.Fatal(d.name, err)
		}
		before := sim.Totals()
		for _, err := range []error{sim.Step(stopped), sim.RunUntil(stopped, 1)} {
			if !errors.Is(err, context.Canceled) || sim.Totals() != before {
				t.Errorf("%s: an interrupt gave %v, and changed %v to %v", d.name, err, before, sim.Totals())
			}
		}
		reference.Refused(t, sim.RunUntil(t.Context(), 0.01), "give a later")
		loaded := reference.Must(d.load(path))
		if loaded.LastSolve() != sim.LastSolve() {
			t.Errorf("%s: the last solve was %v, and is %v when loaded", d.name, sim.LastSolve(), loaded.LastSolve())
		}
		if err := errors.Join(sim.RunUntil(t.Context(), 0.1), loaded.RunUntil(t.Context(), 0.1)); err != nil {
			t.Fatal(d.name, err)
		}
		if !slices.Equal(loaded.History(), sim.History()) || len(sim.History()) != 3 || loaded.Table().String() != sim.Table().String() {
			t.Errorf("%s: loaded, it goes on to %v, and not %v", d.name, loaded.History(), sim.History())
		}
		if about := loaded.Data().About; about.Time != 0.1 || about.Steps != 50 {
			t.Errorf("%s: its data are about %v", d.name, about)
		}
	}
}

// Without a free surface the totals come from the cells.
func TestTotalsOfAFilledFlow(t *testing.T) {
	for _, method := range []bslqb.Method{{}, bslqb.Backward(1)} {
		c := cases.Case{Domain: geom.Box{Min: geom.Vec{1, 1}, Max: geom.Vec{3, 2}}, Density: 5, Velocity: func(geom.Vec, float64) geom.Vec { return geom.Vec{3, -1} }}
		got := reference.Must(fluid.New(fluid.Setup{Case: c, Scheme: transfer.APIC(), Cells: 16, Method: method})).Totals()
		want := solver.Totals{Mass: 10, Momentum: geom.Vec{30, -10}, Angular: geom.Vec{0, 0, -65}, Kinetic: 50, ParticleKinetic: 50, GridKinetic: 50}
		if fmt.Sprintf("%.8f", got) != fmt.Sprintf("%.8f", want) {
			t.Errorf("%v: got %v, want %v", method, got, want)
		}
	}
}

func ExampleSim() {
	// One function serves every solver.
	lost := func(sim solver.Sim, until float64) (float64, error) {
		before := sim.Energy()
		err := sim.RunUntil(context.Background(), until)
		return 1 - sim.Energy()/before, err
	}
	flow, err := fluid.New(fluid.Setup{Case: cases.TaylorGreen(), Scheme: transfer.APIC(), Cells: 64})
	if err != nil {
		panic(err)
	}
	share, err := lost(flow, 10)
	fmt.Printf("%.4f %v\n", share, err)
	// Output: 0.0711 <nil>
}
