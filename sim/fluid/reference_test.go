package fluid_test

import (
	"fmt"
	"math"
	"testing"

	"piclab/sim/cases"
	"piclab/sim/converge"
	"piclab/sim/fluid"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/particles"
	"piclab/sim/transfer"
)

var (
	schemes = map[string]transfer.Scheme{
		"PIC": transfer.PIC(), "APIC": transfer.APIC(), "FLIP": transfer.FLIP(1),
		"XPIC2": transfer.XPIC(2), "XPIC5": transfer.XPIC(5),
	}
	norms = map[string]converge.Norm{
		"LinfG": fluid.GridLinf, "L2G": fluid.GridL2, "LinfP": fluid.ParticleLinf, "L2P": fluid.ParticleL2,
	}
	near = reference.Near
)

func taylorGreen(scheme transfer.Scheme, cells int) fluid.Setup {
	return fluid.Setup{Case: cases.TaylorGreen(), Scheme: scheme, Cells: cells}
}

func meanSquare(values []float64) (sum float64) {
	for _, v := range values {
		sum += v * v / float64(len(values))
	}
	return sum
}

func checkHistory(t *testing.T, section string, cells int, times ...float64) {
	for name, scheme := range schemes {
		flow := reference.Must(fluid.New(taylorGreen(scheme, cells)))
		e0, w0 := flow.Energy(), meanSquare(flow.Vorticity().Values)
		// The reference's energy is the mean of v² over the faces.
		near(t, name+" E0", e0/(3*4*math.Pi*math.Pi), reference.Get[float64](t, "tg_energy", section, name, "E0"), 1e-12)
		for _, time := range times {
			if err := flow.RunUntil(t.Context(), time); err != nil {
				t.Fatal(err)
			}
			key := fmt.Sprint("t=", time)
			want := reference.Get[map[string]float64](t, "tg_energy", section, name, key)
			near(t, name+" energy at "+key, flow.Energy()/e0, want["E_ratio"], 1e-10)
			near(t, name+" enstrophy at "+key, meanSquare(flow.Vorticity().Values)/w0, want["Evort_ratio"], 1e-10)
			for id, norm := range norms {
				near(t, name+" "+id+" at "+key, reference.Must(flow.Error(norm)), want[id], 1e-9)
			}
		}
	}
}

func TestShortRunsMatchReference(t *testing.T) {
	reference.EachPath(t, func(t *testing.T) { checkHistory(t, "small_N16_regular", 16, 0.0625, 1) })
}

func TestLongRunsMatchReference(t *testing.T) { checkHistory(t, "regular", 64, 1, 2, 5, 10) }

func TestConvergenceMatchesReference(t *testing.T) {
	type series struct {
		Error  []float64
		Order  float64
		Finest float64 `json:"order_last_pair"`
	}
	for _, name := range []string{"PIC", "APIC", "FLIP"} {
		setup := taylorGreen(schemes[name], 0)
		regular := reference.Must(fluid.Convergence(t.Context(), setup, 16, 32, 64, 128))
		setup.Layout = particles.Poisson(0.39, 1)
		poisson := reference.Must(fluid.Convergence(t.Context(), setup, 16, 32, 64, 128))
		for id, norm := range norms {
			want := reference.Get[series](t, "tg_convergence", "regular", name, id)
			for i, e := range regular.Errors(norm) {
				near(t, name+" "+id, e, want.Error[i], 1e-9*e)
			}
			near(t, name+" "+id+" order", regular.Order(norm), want.Order, 1e-8)
			near(t, name+" "+id+" finest order", regular.FinestOrder(norm), want.Finest, 1e-8)

			// The seeds differ, and a maximum scatters more than a mean.
			tol := 0.05
			if norm == fluid.GridLinf || norm == fluid.ParticleLinf {
				tol = 0.2
			}
			want = reference.Get[series](t, "tg_convergence", "poisson", name, id)
			near(t, name+" "+id+" Poisson order", poisson.Order(norm), want.Order, tol)
			near(t, name+" "+id+" Poisson error", poisson.Errors(norm)[3], want.Error[3], 2*tol*want.Error[3])
		}
	}
}
