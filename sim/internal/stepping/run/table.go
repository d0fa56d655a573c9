package run

import (
	"piclab/sim/solver"
	"piclab/sim/table"
)

// Table sums up a simulation, in the same columns for every solver.
func Table(title string, sim solver.Sim) table.Table {
	totals := sim.Totals()
	t := table.New(title, "time", "steps", "next step", "particles", "kinetic energy", "total energy")
	t.Add(table.Number(sim.Time()), table.Number(float64(sim.Steps())), table.Number(sim.Dt()), table.Number(float64(sim.Len())),
		table.Number(totals.Kinetic), table.Number(totals.Energy()))
	return t
}
