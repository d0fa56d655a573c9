package mpm_test

import (
	"context"
	"fmt"
	"log"

	"piclab/sim/geom"
	"piclab/sim/material"
	"piclab/sim/mesh"
	"piclab/sim/mpm"
)

// A block strikes a free plate, which gains the momentum that the block loses.
func ExampleBlade() {
	sim, err := mpm.New(mpm.Setup{
		Domain: geom.Square(0, 1), Cells: 32,
		Bodies: []mpm.Body{{Shape: geom.Square(0.25, 0.5).Shape(), Material: material.Corotated(16, 400, 0.2), Velocity: geom.Vec{0.5}}},
		Blades: []mpm.Blade{{
			Mesh:    mesh.Mesh{Vertices: []geom.Vec{{0.55, 0.2}, {0.55, 0.55}}, Segments: [][2]int{{0, 1}}},
			Surface: mpm.Separating(), Mass: 1,
		}},
	})
	if err == nil {
		err = sim.RunUntil(context.Background(), 0.5)
	}
	if err != nil {
		log.Fatal(err)
	}
	plate, _ := sim.Blade(0)
	fmt.Printf("%.1f of %.10f\n", plate.Momentum[0], plate.Momentum[0]+sim.Totals().Momentum[0])
	// Output: 0.4 of 0.5000000000
}
