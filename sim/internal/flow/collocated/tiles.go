package collocated

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/blas"
	blas64 "gonum.org/v1/gonum/blas/gonum"
	"gonum.org/v1/gonum/lapack/gonum"

	"piclab/sim/geom"
	"piclab/sim/internal/compute/pool"
)

// A tiling solves Gᵀ M⁻¹ G exactly on each tile of the unknowns that belong to cut cells.
// Slivers make those nearly dependent, along the surface, which no diagonal scaling cures.
type tiling struct {
	*gradient
	tiles []tile
	place []int32 // for each unknown, 1 + its place in the tiles' lists laid end to end, or 0

	dst, r  []float64
	scratch [pool.MaxWorkers]struct{ row, within []entry }
	sweep   sweep[*tiling]
}

type tile struct {
	first        int32 // the place of its first unknown
	unknowns     []int32
	coefficients []int32 // all that its columns could reach
	factor, x    []float64
	dry          bool
}

// mostInTile splits a tile that a porous solid would make too dear to factorise.
const mostInTile = 160

// newTiling returns the tiles of a lattice of boxes, moved by half a box if shifted.
func newTiling(g *gradient, shifted bool) *tiling {
	t, side := &tiling{gradient: g, place: make([]int32, g.cells+len(g.patches))}, []int{2: 32, 3: 4}[g.dim]
	nodes := func(unknown int32) []int {
		if int(unknown) < g.cells {
			return []int{int(unknown)}
		}
		return g.patches[int(unknown)-g.cells]
	}
	boxes := map[[3]int][]int32{}
	add := func(unknown int32) {
		if t.place[unknown] != 0 {
			return
		}
		c := g.cell(nodes(unknown)[0])
		for a := range c {
			if shifted {
				c[a] += side / 2
			}
			c[a] /= side
		}
		t.place[unknown], boxes[c] = 1, append(boxes[c], unknown)
	}
	for _, e := range g.elements[1:] {
		for a, corner := range g.box[2] {
			if add(int32(g.near(g.cell(e.cell), corner, 0))); e.patch[a] >= 0 {
				add(e.patch[a])
			}
		}
	}
	for _, box := range boxes {
		for unknowns := range slices.Chunk(box, pool.Chunks(len(box), pool.Chunks(len(box), mostInTile))) {
			t.tiles = append(t.tiles, tile{unknowns: unknowns, factor: make([]float64, len(unknowns)*len(unknowns)), x: make([]float64, len(unknowns))})
		}
	}
	slices.SortFunc(t.tiles, func(p, q tile) int { return cmp.Compare(p.unknowns[0], q.unknowns[0]) })
	next := int32(1)
	for i := range t.tiles {
		tile := &t.tiles[i]
		tile.first = next
		var reached []int32
		for _, unknown := range tile.unknowns {
			t.place[unknown], next = next, next+1
			for _, node := range nodes(unknown) {
				for c, k := g.cell(node), 0; k < len(g.box[4]); k++ {
					reached = append(reached, int32(g.near(c, g.box[4][k], -2)))
				}
			}
		}
		slices.Sort(reached)
		tile.coefficients = slices.Clone(slices.Compact(reached))
	}
	return t
}

func (t *tiling) prepare() { t.sweep.run(t, len(t.tiles), taskCost, (*tiling).factorise) }

func (t *tiling) factorise(worker, i int) {
	tile := &t.tiles[i]
	n, s := len(tile.unknowns), tile.factor
	clear(s)
	for _, j := range tile.coefficients {
		if t.inverse[j] == 0 {
			continue
		}
		t.scratch[worker].within = t.scratch[worker].within[:0]
		var inverse geom.Vec
		t.gather(worker, tile, j, geom.Vec{1, 1, 1})
		for a := range t.dim {
			switch other := t.partner[a][j]; {
			case other == 0:
				inverse[a] = t.inverse[j]
			case t.inner(int(j), a): // a held pair moves as one
				var sign geom.Vec
				sign[a], inverse[a] = -1, 1/(1/t.inverse[j]+1/t.inverse[other])
				t.gather(worker, tile, other, sign)
			}
		}
		within := t.scratch[worker].within
		for p := range within {
			w := &within[p].weight
			x, y, z, row := w[0]*inverse[0], w[1]*inverse[1], w[2]*inverse[2], s[int(within[p].index)*n:]
			for q := range within {
				if e := &within[q]; e.index <= within[p].index {
					row[e.index] += x*e.weight[0] + y*e.weight[1] + z*e.weight[2]
				}
			}
		}
	}
	// The shifts leave alone what is only rounding. Any larger, and they would make slow modes.
	tile.dry = true
	for k := range n {
		tile.dry = tile.dry && s[k*n+k] == 0
		s[k*n+k] = s[k*n+k]*(1+1e-10) + 1e-22
	}
	if !tile.dry {
		tile.dry = !gonum.Implementation{}.Dpotf2(blas.Lower, n, s, n)
	}
}

// inner reports whether a coefficient is between the walls of an axis.
func (m *mesh) inner(j, axis int) bool {
	at := m.cell(j)[axis]
	return m.lo[axis] <= at && at < m.hi[axis]
}

// gather adds to a worker's list the entries of a row that are in a tile, times a factor for each component.
func (t *tiling) gather(worker int, tile *tile, j int32, k geom.Vec) {
	scratch := &t.scratch[worker]
	var row []entry
	if r := t.rowOf[j]; r > 0 {
		row = t.rows.line(int(r) - 1)
	} else {
		scratch.row, _ = t.appendRow(scratch.row[:0], int(j))
		row = scratch.row
	}
	for i := range row {
		if at, w := t.place[row[i].index]-tile.first, &row[i].weight; at >= 0 && int(at) < len(tile.unknowns) {
			scratch.within = append(scratch.within, entry{at, geom.Vec{k[0] * w[0], k[1] * w[1], k[2] * w[2]}})
		}
	}
}

// add adds to dst each tile's solution for the residual r.
func (t *tiling) add(dst, r []float64) {
	t.dst, t.r = dst, r
	t.sweep.run(t, len(t.tiles), taskCost/2, (*tiling).solve)
}

func (t *tiling) solve(_, i int) {
	tile := &t.tiles[i]
	if tile.dry {
		return
	}
	n, x := len(tile.unknowns), tile.x
	for k, unknown := range tile.unknowns {
		x[k] = t.r[unknown]
	}
	blas64.Implementation{}.Dtrsv(blas.Lower, blas.NoTrans, blas.NonUnit, n, tile.factor, n, x, 1)
	blas64.Implementation{}.Dtrsv(blas.Lower, blas.Trans, blas.NonUnit, n, tile.factor, n, x, 1)
	for k, unknown := range tile.unknowns {
		t.dst[unknown] += x[k]
	}
}
