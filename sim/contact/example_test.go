package contact_test

import (
	"context"
	"fmt"

	"piclab/sim/contact"
	"piclab/sim/geom"
	"piclab/sim/mesh"
)

// A brick thrown along the ground at speed 2 stops after v²/(2 μ g) = 0.4.
func Example() {
	brick, _ := mesh.Box(geom.Box{Min: geom.Vec{-0.1, 0, -0.1}, Max: geom.Vec{0.1, 0.05, 0.1}}, 2)
	sim, err := contact.New(contact.Setup{
		Bodies:    []contact.Body{{Kind: contact.Rigid, Mesh: brick, Density: 2000, Velocity: geom.Vec{2}}},
		Obstacles: []contact.Obstacle{{Normal: geom.Vec{0, 1}}},
		Gravity:   geom.Vec{0, -10}, Friction: 0.5, Dt: 0.002,
	})
	if err == nil {
		err = sim.RunUntil(context.Background(), 1)
	}
	if err != nil {
		panic(err)
	}
	x, _, _ := sim.Center(0)
	fmt.Printf("%.2f\n", x[0])
	// Output: 0.40
}
