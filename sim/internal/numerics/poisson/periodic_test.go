package poisson

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/verify/reference"
)

// A field is built as a uniform flow, a curl and a gradient; only the last must go.
func TestRemovesExactlyTheGradient(t *testing.T) {
	reference.EachPath(t, func(t *testing.T) {
		for _, cells := range []geom.Vec{{1, 1}, {2, 2}, {1, 4}, {7, 1}, {5, 3}, {40, 40}, {77, 128}, {256, 256}, {4, 4, 1}, {9, 8, 16}, {8, 6, 5}, {70, 4, 3}} {
			g := reference.Must(grid.New(geom.Box{Max: cells}, int(cells[0]), grid.MAC))
			random, potentials := rand.New(rand.NewPCG(1, 2)), make([][4]float64, g.Len())
			for i := range potentials {
				potentials[i] = [4]float64{random.Float64(), random.Float64(), random.Float64(), random.Float64()}
			}
			difference := func(which, index, axis, step int) float64 {
				var at [3]int
				at[0], at[1], at[2] = g.Cell(index)
				at[axis] += step
				return float64(step) * (potentials[g.Index(at[0], at[1], at[2])][which] - potentials[index][which])
			}
			want, u := grid.NewField(g), grid.NewField(g)
			for a := range g.Dim() {
				b, c := (a+1)%3, (a+2)%3
				for i := range g.Len() {
					want.Component(a)[i] = float64(a+1) + difference(c, i, b, 1) - difference(b, i, c, 1)
					u.Component(a)[i] = want.Component(a)[i] + difference(3, i, a, -1)
				}
			}
			if err := reference.Must(NewPeriodic(g)).Project(t.Context(), u); err != nil {
				t.Fatal(err)
			}
			reference.Near(t, fmt.Sprint("error on ", g), u.Add(-1, want).MaxAbs(), 0, 1e-13)
		}
	})
}
