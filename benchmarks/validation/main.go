// Command validation prints the tables of docs/validation.md and docs/papers.md. Its arguments name the
// ones to print; with none, it prints them all, in about twenty minutes of one core.
package main

import (
	"context"
	"fmt"
	"log"
	"maps"
	"math"
	"os"
	"slices"

	"piclab/sim/cases"
	"piclab/sim/converge"
	"piclab/sim/fluid"
	"piclab/sim/geom"
	"piclab/sim/particles"
	"piclab/sim/solver"
	"piclab/sim/transfer"
)

var (
	ctx       = context.Background()
	blueNoise = particles.Poisson(0.39, 1)
	tables    = map[string]func(){
		"convergence": convergence, "reflection": reflection, "shedding": shedding, "inlet": inlet, "cavity": cavity, "dam": dam, "sloshing": sloshing,
		"added-mass": addedMass, "couette": couette, "floating": floating, "frames": frames, "drop": drop, "wave": wave,
		"vortices": vortices, "steady-disc": steadyDisc, "shedding-disc": sheddingDisc, "fast-cavity": fastCavity,
	}
)

func main() {
	all, names := slices.Sorted(maps.Keys(tables)), os.Args[1:]
	if len(names) == 0 {
		names = all
	}
	for _, name := range names {
		if tables[name] == nil {
			log.Fatalf("there is no table %q; choose from %v", name, all)
		}
		fmt.Printf("\n%s\n", name)
		tables[name]()
	}
}

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}

func until(flow *fluid.Sim, t float64) *fluid.Sim { return must(flow, flow.RunUntil(ctx, t)) }

func start(setup fluid.Setup) *fluid.Sim { return must(fluid.New(setup)) }

// record runs to a time, and returns a measure at each step.
func record(setup fluid.Setup, end float64, measure func(*fluid.Sim) float64) (times, values []float64) {
	setup.OnStep = func(f *fluid.Sim) error {
		times, values = append(times, f.Time()), append(values, measure(f))
		return nil
	}
	until(start(setup), end)
	return times, values
}

func convergence() {
	for _, c := range []cases.Case{cases.Square(), cases.Circle()} {
		for _, scheme := range []transfer.Scheme{transfer.PIC(), transfer.FLIP(1), transfer.APIC()} {
			study := must(fluid.Convergence(ctx, fluid.Setup{Case: c, Scheme: scheme, Layout: blueNoise}, 64, 128))
			fmt.Printf("| %v | %v |", c, scheme)
			for _, norm := range []converge.Norm{fluid.GridLinf, fluid.GridL2, fluid.ParticleLinf, fluid.ParticleL2} {
				fmt.Printf(" %.2f |", study.FinestOrder(norm))
			}
			fmt.Printf(" %.2g |\n", study.Errors(fluid.GridL2)[1])
		}
	}
}

func reflection() {
	for _, rule := range []transfer.Advection{transfer.Euler, transfer.RK3} {
		for _, reflected := range []bool{false, true} {
			flow := start(fluid.Setup{Case: cases.TaylorGreen(), Scheme: transfer.APIC(), Cells: 64, Advection: rule, Reflection: reflected})
			before := flow.Energy()
			fmt.Printf("| %v | %v | %.4f |\n", rule, reflected, until(flow, 10).Energy()/before)
		}
	}
}

func shedding() {
	for _, cells := range []int{192, 256} {
		fmt.Printf("| %d |", cells)
		for _, scheme := range []transfer.Scheme{transfer.APIC(), transfer.XPIC(2), transfer.XPIC(3), transfer.XPIC(5)} {
			times, signal := record(fluid.Setup{Case: cases.Shedding(), Scheme: scheme, Cells: cells, CFL: 1, Layout: blueNoise}, 50, func(f *fluid.Sim) float64 {
				return must(f.Circulation(geom.Box{Min: geom.Vec{2, -1}, Max: geom.Vec{3, 1}}))
			})
			first, _ := slices.BinarySearch(times, 25)
			fmt.Printf(" %.3f |", must(solver.Frequency(times[first:], signal[first:]))/2)
		}
		fmt.Println()
	}
}

func inlet() {
	for _, setup := range []fluid.Setup{{Case: cases.Inlet2D(80), Cells: 32}, {Case: cases.Inlet3D(80), Cells: 16}} {
		for _, setup.Scheme = range []transfer.Scheme{transfer.PIC(), transfer.APIC(), transfer.FLIP(1)} {
			setup.CFL, setup.Dt = 1, 0.25
			flow := start(setup)
			fmt.Printf("| %v | %v |", flow.Grid(), setup.Scheme)
			for _, t := range []float64{80, 200} {
				fmt.Printf(" %.2e | %.2f |", until(flow, t).Totals().GridKinetic, flow.Totals().ParticleKinetic/flow.Totals().GridKinetic)
			}
			fmt.Println()
		}
	}
}

func cavity() {
	heights := []float64{.9766, .9531, .8516, .7344, .6172, .5, .4531, .2813, .1719, .1016, .0547}
	ghia := []float64{.84123, .68717, .23151, .00332, -.13641, -.20581, -.21090, -.15662, -.10150, -.06434, -.03717}
	for _, cells := range []int{32, 64} {
		flow, worst := until(start(fluid.Setup{Case: cases.Cavity(100), Scheme: transfer.APIC(), Cells: cells}), 15), 0.0
		for i, y := range heights {
			worst = max(worst, math.Abs(must(flow.VelocityAt(geom.Vec{0.5, y}))[0]-ghia[i]))
		}
		fmt.Printf("| %d | %.4f |\n", cells, worst)
	}
}

func dam() {
	for _, row := range []struct {
		name  string
		walls func(cases.Sides) cases.Boundary
		cells []int
	}{{"Slip", cases.Slip, []int{64, 128, 256, 512}}, {"No-slip", cases.NoSlip, []int{64, 128, 256}}} {
		for _, cells := range row.cells {
			c := cases.DamBreak()
			c.Boundaries = []cases.Boundary{row.walls(cases.AllSides)}
			flow := start(fluid.Setup{Case: c, Scheme: transfer.APIC(), Cells: cells})
			fmt.Printf("| %s | %d |", row.name, cells)
			for _, point := range [][2]float64{{.832, 1.217}, {1.219, 1.474}, {1.997, 2.292}, {2.547, 2.995}, {3.345, 4.134}, {4.034, 4.944}} {
				fmt.Printf(" %+.1f%% |", 100*(until(flow, point[0]/math.Sqrt2).Extent().Max[0]/point[1]-1))
			}
			fmt.Println()
		}
	}
}

func sloshing() {
	period := 2 * math.Pi / math.Sqrt(math.Pi*math.Tanh(math.Pi/2))
	for _, amplitude := range []float64{0.03, 0.15} {
		for _, scheme := range []transfer.Scheme{transfer.APIC(), transfer.FLIP(0.97)} {
			worst := 0.0
			times, signal := record(fluid.Setup{Case: cases.Sloshing(amplitude), Scheme: scheme, Cells: 64}, 10*period, func(f *fluid.Sim) float64 {
				worst = max(worst, math.Abs(f.Volume()/0.5-1))
				return must(f.VelocityAt(geom.Vec{0.5, 0.25}))[0]
			})
			fmt.Printf("| %g | %v | %.2f%% | %.3f |\n", amplitude, scheme, 100*worst, 1/must(solver.Frequency(times, signal))/period)
		}
	}
}
