package stokes_test

import (
	"context"
	"fmt"
	"log"

	"piclab/sim/geom"
	"piclab/sim/stokes"
)

// A flow divides between two branches, of which one is twice as long as the other.
func Example() {
	in, fork, near, far := geom.Vec{0, 0}, geom.Vec{10, 0}, geom.Vec{22, 16}, geom.Vec{34, -32}
	chip := stokes.Chip{
		Pipes: append(stokes.Path(1, in, fork, near), stokes.Path(1, fork, far)...),
		Ports: []stokes.Port{stokes.Inlet("in", in, 1), stokes.Outlet("near", near, 0), stokes.Outlet("far", far, 0)},
	}
	solution, err := stokes.Solve(context.Background(), stokes.Setup{Chip: chip})
	if err != nil {
		log.Fatal(err)
	}
	reading, err := solution.Port("near")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", -reading.Flow)
	// Output: 0.67
}
