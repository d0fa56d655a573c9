package geom_test

import (
	"fmt"

	"piclab/sim/geom"
)

func Example() {
	spin := geom.Mat{{0, -2}, {2, 0}}
	r := geom.Vec{3, 4}
	fmt.Println(spin.Apply(r), r.Cross(spin.Apply(r))[2], r.Norm(), geom.Square(0, 1).Dim(), geom.Cube(0, 1).Dim())
	// Output: [-8 6 0] 50 5 2 3
}
