package mpm_test

import (
	"context"
	"fmt"

	"piclab/sim/geom"
	"piclab/sim/material"
	"piclab/sim/mpm"
	"piclab/sim/solver"
)

// The rotating disk of Jiang et al. 2017, §6.1 keeps its angular momentum.
func Example() {
	sim, err := mpm.New(mpm.Setup{
		Domain: geom.Square(0, 1), Cells: 32, Integrator: solver.Midpoint(),
		Bodies: []mpm.Body{{Shape: geom.Ball(geom.Vec{0.5, 0.5}, 0.3), Material: material.NeoHookean(2, 1000, 0.3), Spin: geom.Vec{0, 0, 0.4}}},
	})
	if err != nil {
		panic(err)
	}
	before := sim.Totals()
	err = sim.RunUntil(context.Background(), 0.2)
	fmt.Printf("%.10f %v\n", sim.Totals().Angular[2]/before.Angular[2], err)
	// Output: 1.0000000000 <nil>
}
