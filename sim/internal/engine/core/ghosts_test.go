package core_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"piclab/sim/formula"
	"piclab/sim/geom"
	"piclab/sim/internal/compute/lanes"
	"piclab/sim/internal/compute/vec"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/spline"
)

// Odd particles use a ghost in place of every node left of the middle. The sums over the kernel's own
// weights must come out, for the nodes and for the ghosts, and a gather must be the scatter's transpose.
func TestGhostsStandInForNodes(t *testing.T) {
	for _, domain := range []geom.Box{geom.Square(0, 24), geom.Cube(0, 24)} {
		dim, tiles, kernel, random := domain.Dim(), core.NewTiles(), spline.Quadratic(), rand.New(rand.NewPCG(1, 2))
		c := reference.Must(core.New(t.Context(), reference.Must(tiles.Grid(domain, 24)), kernel.Width(), nil))
		x := make([]geom.Vec, 300)
		for p := range x {
			for a := range dim {
				x[p][a] = 4 + 16*random.Float64()
			}
		}
		c.AppendKinds([][]geom.Vec{x})
		tiles.Empty = 1e-300
		if err := c.Regroup(); err != nil {
			t.Fatal(err)
		}
		split, ghostOf := splitLeftHalf(c)
		tiles.SetSplit(split)

		field, gathered := make([]float64, tiles.Len()), make([]float64, len(x))
		for i := range field {
			field[i] = random.NormFloat64()
		}
		weights := reference.Must(core.NewBasis(kernel, 0, 1)).Factors()
		c.NewPass(&lanes.Machine{Path: c.Path()}, []int{0}, func(_ int, s *core.Sweep) bool {
			value, _ := s.Gather(func() []float64 { return field }, weights)
			s.Write(func() []float64 { return gathered }, value)
			s.Scatter(weights, core.Deposit{Mass: formula.Const(1)})
			return true
		}).Run(t.Context())
		mass, unused := make([]float64, tiles.Len()), make([]float64, tiles.Len())
		c.FoldMean(core.Vector{unused, unused, unused}, core.Vector{mass})

		for p, id := range c.ID() {
			for node := range tiles.FirstGhost() {
				i, j, k := tiles.Cell(node)
				w, index := 1.0, node
				for a, r := range (geom.Vec{float64(i), float64(j), float64(k)}).Sub(x[id]) {
					if a < dim {
						w *= kernel.Weight(r)
					}
				}
				if ghost, ok := ghostOf[int32(node)]; ok && id%2 == 1 {
					index = tiles.FirstGhost() + int(ghost)
				}
				mass[index] -= w
				gathered[p] -= w * field[index]
			}
		}
		for i, miss := range append(mass, gathered...) {
			if !(math.Abs(miss) < 1e-12) {
				t.Fatalf("%dD: value %d, of %d on the grid and then the particles', is off by %g", dim, i, len(mass), miss)
			}
		}
	}
}

func splitLeftHalf(c *core.Core) (*core.Split, map[int32]int32) {
	tiles, split, ghostOf := c.Tiles(), new(core.Split), map[int32]int32{}
	for tile := range tiles.List {
		var ghosts []core.Ghost
		for _, link := range tiles.Links(tile) {
			for k := range int32(vec.LinkLen) {
				node := link.Node + k
				if i, _, _ := tiles.Cell(int(node)); i >= 12 {
					continue
				}
				if _, ok := ghostOf[node]; !ok {
					ghostOf[node] = int32(len(split.Hosts))
					split.Hosts = append(split.Hosts, node)
				}
				ghosts = append(ghosts, core.Ghost{Place: link.Local + k, Index: ghostOf[node]})
			}
		}
		split.Layers = append(split.Layers, [][]core.Ghost{nil, ghosts})
	}
	for _, id := range c.ID() {
		split.Layer = append(split.Layer, 2*(id%2))
	}
	return split, ghostOf
}
