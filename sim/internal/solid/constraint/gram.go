package constraint

import (
	"cmp"
	"math"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/compute/array"
)

// gram is the sparse factor L D Lᵀ of the matrix C M⁻¹ Cᵀ, scaled to a unit diagonal. Each row of C is a
// direction that a coupled patch prescribes. Where surfaces meet, some rows depend on the others, and are left out.
type gram struct {
	rows    []row
	columns [][]entry // of L, below the diagonal
	values  []float64 // the right-hand side, and then the solution

	byNode  map[int][]entry // the rows that have a node, with its weight in each
	pending []int           // the columns that a new row has yet to be reduced by, in falling order
}

type row struct {
	patch     int
	direction geom.Vec
	pivot     float64
}

type entry struct {
	row   int
	value float64
}

// leastPivot is the share of a row's squared norm that must be independent of the rows before it.
const leastPivot = 0.02

// factorise lists the directions that the coupled patches prescribe, with each one's normal first.
func (s *Set) factorise() {
	g := &s.gram
	g.rows, g.columns, g.values = g.rows[:0], g.columns[:0], g.values[:0]
	if g.byNode == nil {
		g.byNode = map[int][]entry{}
	}
	clear(g.byNode)
	axes := geom.Identity()
	// Of two surfaces that are one behind the other, the nearer must keep its row.
	slices.SortStableFunc(s.coupled, func(i, j int) int {
		return cmp.Compare(s.contacts[s.patches[i].first].gap, s.contacts[s.patches[j].first].gap)
	})
	for _, i := range s.coupled {
		h := &s.holds[i]
		rest := h.fixed
		for _, candidate := range [...]geom.Vec{s.contacts[s.patches[i].first].Normal, axes[0], axes[1], axes[2]} {
			direction := rest.Apply(candidate)
			if size := direction.Norm(); size > 0.5 && (s.Dim == 3 || candidate[2] == 0) {
				direction = direction.Scale(1 / size)
				rest = rest.Sub(direction.Outer(direction))
				if !s.addRow(i, direction) {
					h.redundant = h.redundant.Add(direction.Outer(direction))
				}
			}
		}
	}
}

// addRow extends the factor, and reports whether the row is independent enough to be kept.
func (s *Set) addRow(patch int, direction geom.Vec) bool {
	g, p, mass := &s.gram, &s.patches[patch], s.GridMass()
	index, scale := len(g.rows), 1/math.Sqrt(p.mobility)
	shares := s.shares[p.lo:p.hi]
	for _, share := range shares {
		for _, other := range g.byNode[share.Node] {
			g.add(other.row, scale*share.Weight*other.value/mass[share.Node]*direction.Dot(g.rows[other.row].direction))
		}
	}
	var factors []entry
	pivot := 1.0
	for len(g.pending) > 0 {
		j := g.pending[len(g.pending)-1]
		x := g.values[j]
		g.pending, g.values[j] = g.pending[:len(g.pending)-1], 0
		if math.Abs(x) < 1e-17 {
			continue
		}
		for _, below := range g.columns[j] {
			g.add(below.row, -below.value*x)
		}
		factors, pivot = append(factors, entry{j, x / g.rows[j].pivot}), pivot-x*x/g.rows[j].pivot
	}
	if pivot < leastPivot {
		return false
	}
	for _, f := range factors {
		g.columns[f.row] = append(g.columns[f.row], entry{index, f.value})
	}
	for _, share := range shares {
		g.byNode[share.Node] = append(g.byNode[share.Node], entry{index, scale * share.Weight})
	}
	g.rows, g.columns = append(g.rows, row{patch, direction, pivot}), append(g.columns, nil)
	g.values = array.Resized(g.values, len(g.rows), 0)
	return true
}

// add adds to an entry of the new row.
func (g *gram) add(column int, x float64) {
	at, listed := slices.BinarySearchFunc(g.pending, column, func(a, b int) int { return b - a })
	if !listed {
		g.pending = slices.Insert(g.pending, at, column)
	}
	g.values[column] += x
}

func (g *gram) solve() {
	for j, column := range g.columns {
		for _, below := range column {
			g.values[below.row] -= below.value * g.values[j]
		}
	}
	for j, column := range slices.Backward(g.columns) {
		g.values[j] /= g.rows[j].pivot
		for _, below := range column {
			g.values[j] -= below.value * g.values[below.row]
		}
	}
}
