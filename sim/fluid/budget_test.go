package fluid_test

import (
	"strings"
	"testing"

	"piclab/sim/cases"
	"piclab/sim/fluid"
	"piclab/sim/geom"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/progress"
	"piclab/sim/transfer"
)

func TestWarnsOnceOfEnergyFromNowhere(t *testing.T) {
	growing := transfer.APIC()
	growing.ToParticles = func(s *transfer.State) { s.GatherModes(s.New()); s.V().Scale(1.03) }
	// The tank's floor is where its potential is zero, so either flow could at most turn all its Energy into motion.
	tank := fluid.Setup{Case: cases.Tank(geom.Square(0, 1), geom.Square(0, 0.5).Shape()), Scheme: growing, Cells: 16, CFL: 0.5}
	for _, setup := range []fluid.Setup{taylorGreen(growing, 16), tank} {
		flow, warnings := reference.Must(fluid.New(setup)), 0
		ctx := progress.WithWarnings(t.Context(), func(m string) { warnings += strings.Count(m, "could supply") })
		for first, gain, most := flow.Energy(), 0.0, 0.0; gain < 4; most = max(most, gain) {
			if err := flow.Step(ctx); err != nil || flow.Steps() > 2000 {
				t.Fatal(flow, err)
			}
			if gain = flow.Totals().Kinetic / first; max(most, gain) < 1.49 && warnings != 0 || gain > 1.51 && warnings != 1 {
				t.Fatalf("%v: there are %d warnings at %.3g times the energy", setup.Case, warnings, gain)
			}
		}
	}
}

func TestAFallWithNoFloorHasNoLimit(t *testing.T) {
	drop := cases.Tank(geom.Square(0, 1), geom.Ball(geom.Vec{0.5, 0.5}, 0.2))
	drop.Boundaries = nil
	flow := reference.Must(fluid.New(fluid.Setup{Case: drop, Cells: 16, CFL: 0.5}))
	if err := flow.RunUntil(progress.WithWarnings(t.Context(), func(m string) { t.Error(m) }), 4); err != nil {
		t.Fatal(err)
	}
	totals := flow.Totals()
	near(t, "the speed after eight heights", totals.Momentum[1]/totals.Mass, -4, 1e-6)
}
