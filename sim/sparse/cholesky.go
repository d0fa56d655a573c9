package sparse

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"

	"piclab/sim/internal/base/check"
	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/compute/vec"
)

// A cholesky is A = Uᵀ U, by the multifrontal method (Duff and Reid 1983). Each separator of the dissection is a dense front,
//
//	| A₁₁ A₁₂ |     U₁₁ᵀ U₁₁ = A₁₁,   U₁₂ = U₁₁⁻ᵀ A₁₂,   update = A₂₂ - U₁₂ᵀ U₁₂,
//	|     A₂₂ |
//
// which sums the matrix's rows for its pivots, and its children's updates. Fronts at one depth are independent.
// Both parts of a front are padded to whole tiles, with ones on the diagonal of A₁₁.
type cholesky struct {
	order, rank []int32 // the unknown at each place in the elimination, and the place of each unknown
	fronts      []front
	byDepth     [][]int
	widest      int
	path        vec.Path
}

type front struct {
	first, pivots int     // its own places
	border        []int32 // the later places that they are joined to, rising
	children      []int
	depth         int

	inParent []int32        // the parent's column for each of border
	entries  []int32        // the column for each stored entry of the pivots' rows, or -1 if an earlier row has taken it
	panel    blas64.General // U₁₁ and U₁₂
	update   blas64.General // only its upper triangle, and only until the parent has taken it
}

// leastPivot, over its diagonal entry, is where a pivot is taken for the rounding of zero.
const leastPivot = 1e-12

func padded(n int) int { return (n + vec.Tile - 1) / vec.Tile * vec.Tile }

// factorise brings the matrix's factor up to date.
func (m *Matrix) factorise(ctx context.Context, diagonal []float64) (err error) {
	if m.factor == nil {
		m.factored = false
		if m.factor, err = plan(ctx, m.rows); err != nil {
			return err
		}
	}
	if m.factored {
		return nil
	}
	c := m.factor
	for _, level := range slices.Backward(c.byDepth) {
		failures := make([]error, len(level))
		pool.Run(len(level), pool.Func(func(_, task int) {
			failures[task] = c.eliminate(ctx, &c.fronts[level[task]], m.rows, diagonal)
		}))
		for _, err := range failures {
			if err != nil {
				return err
			}
		}
	}
	m.factored = true
	return nil
}

// plan orders the unknowns, and lays out the fronts.
func plan(ctx context.Context, rows []row) (*cholesky, error) {
	all := make([]int32, len(rows))
	for i := range all {
		all[i] = int32(i)
	}
	d := dissection{rows: rows, mark: make([]int32, len(rows))}
	d.dissect(ctx, all, 0)
	if err := check.Stopped(ctx, "the ordering"); err != nil {
		return nil, err
	}
	c := &cholesky{order: d.order, rank: all, fronts: d.fronts, path: vec.Chosen()}
	for place, unknown := range c.order {
		c.rank[unknown] = int32(place)
	}
	column := make([]int32, len(rows))
	for i := range c.fronts {
		f := &c.fronts[i]
		c.findBorder(f, rows)
		c.findColumns(f, rows, column)
		for len(c.byDepth) <= f.depth {
			c.byDepth = append(c.byDepth, nil)
		}
		c.byDepth[f.depth] = append(c.byDepth[f.depth], i)
	}
	if err := c.allocate(); err != nil {
		return nil, err
	}
	return c, nil
}

func (c *cholesky) findBorder(f *front, rows []row) {
	var border []int32
	end := int32(f.first + f.pivots)
	for _, unknown := range c.order[f.first:end] {
		for _, j := range rows[unknown].columns {
			if c.rank[j] >= end {
				border = append(border, c.rank[j])
			}
		}
	}
	for _, child := range f.children {
		later, _ := slices.BinarySearch(c.fronts[child].border, end)
		border = append(border, c.fronts[child].border[later:]...)
	}
	slices.Sort(border)
	f.border = slices.Clone(slices.Compact(border))
}

// findColumns says where the matrix's entries and the children's updates go in a front. column is scratch space.
func (c *cholesky) findColumns(f *front, rows []row, column []int32) {
	for k := range f.pivots {
		column[f.first+k] = int32(k)
	}
	for k, place := range f.border {
		column[place] = int32(padded(f.pivots) + k)
	}
	for k := range f.pivots {
		for _, j := range rows[c.order[f.first+k]].columns {
			if place := c.rank[j]; int(place) >= f.first+k {
				f.entries = append(f.entries, column[place])
			} else {
				f.entries = append(f.entries, -1)
			}
		}
	}
	for _, i := range f.children {
		child := &c.fronts[i]
		for _, place := range child.border {
			child.inParent = append(child.inParent, column[place])
		}
	}
}

// allocate gives the fronts their memory. Updates live for one depth, so those of every other depth share theirs.
func (c *cholesky) allocate() error {
	var panels int
	var updates [2]int
	for depth, level := range c.byDepth {
		sum := 0
		for _, i := range level {
			p, b := padded(c.fronts[i].pivots), padded(len(c.fronts[i].border))
			panels, sum, c.widest = panels+p*(p+b), sum+b*b, max(c.widest, p+b)
		}
		updates[depth%2] = max(updates[depth%2], sum)
	}
	err := check.Room(8*float64(panels+updates[0]+updates[1]), "the Cholesky factor", "choose the preconditioner GaussSeidel")
	if err != nil {
		return err
	}
	take := func(from *[]float64, rows, columns int) blas64.General {
		data := (*from)[:rows*columns]
		*from = (*from)[rows*columns:]
		return blas64.General{Rows: rows, Cols: columns, Stride: columns, Data: data}
	}
	kept, shared := make([]float64, panels), [2][]float64{make([]float64, updates[0]), make([]float64, updates[1])}
	for depth, level := range c.byDepth {
		free := shared[depth%2]
		for _, i := range level {
			f := &c.fronts[i]
			p, b := padded(f.pivots), padded(len(f.border))
			f.panel, f.update = take(&kept, p, p+b), take(&free, b, b)
		}
	}
	return nil
}

func rowOf(m blas64.General, i int) []float64 { return m.Data[i*m.Stride:][:m.Cols] }

func window(m blas64.General, i, j, rows, columns int) blas64.General {
	return blas64.General{Rows: rows, Cols: columns, Stride: m.Stride, Data: m.Data[i*m.Stride+j:]}
}

// assemble sums a front.
func (c *cholesky) assemble(f *front, rows []row) {
	clear(f.panel.Data)
	clear(f.update.Data)
	entries := f.entries
	for k := range f.pivots {
		to, values := rowOf(f.panel, k), rows[c.order[f.first+k]].values
		for e, value := range values {
			if entries[e] >= 0 {
				to[entries[e]] = value
			}
		}
		entries = entries[len(values):]
	}
	p := f.panel.Rows
	for k := f.pivots; k < p; k++ {
		rowOf(f.panel, k)[k] = 1
	}
	for _, i := range f.children {
		child := &c.fronts[i]
		for a, k := range child.inParent {
			var to []float64
			offset := 0
			if int(k) < p {
				to = rowOf(f.panel, int(k))
			} else {
				to, offset = rowOf(f.update, int(k)-p), p
			}
			from := rowOf(child.update, a)[a:]
			for b, column := range child.inParent[a:] {
				to[int(column)-offset] += from[b]
			}
		}
	}
}

// eliminate assembles and factorises a front, a tile of rows at a time.
func (c *cholesky) eliminate(ctx context.Context, f *front, rows []row, diagonal []float64) error {
	c.assemble(f, rows)
	p, width := f.panel.Rows, f.panel.Cols
	for top := 0; top < p; top += vec.Tile {
		if err := check.Stopped(ctx, "the factorisation"); err != nil {
			return err
		}
		if top > 0 {
			c.path.Multiply(window(f.panel, top, top, vec.Tile, width-top), vec.Multiplication{
				Scale: -1, Left: window(f.panel, 0, top, top, vec.Tile), Right: window(f.panel, 0, top, top, width-top), Transpose: true,
			})
		}
		end := min(top+vec.Tile, f.pivots)
		for k := top; k < end; k++ {
			u, unknown := rowOf(f.panel, k), c.order[f.first+k]
			if !(u[k] > leastPivot*diagonal[unknown]) {
				return fmt.Errorf("the matrix is singular or not positive definite: "+
					"the pivot of unknown %d is %.2g times its diagonal entry", unknown, u[k]/diagonal[unknown])
			}
			floats.Scale(1/math.Sqrt(u[k]), u[k:])
			for i := k + 1; i < end; i++ {
				floats.AddScaled(rowOf(f.panel, i)[i:], -u[i], u[i:])
			}
		}
	}
	if width > p {
		right := window(f.panel, 0, p, p, width-p)
		c.path.Multiply(f.update, vec.Multiplication{Scale: -1, Left: right, Right: right, Transpose: true, Upper: true})
	}
	return nil
}

// substitute sets x = U⁻¹ U⁻ᵀ b.
func (c *cholesky) substitute(x, b []float64) {
	y, scratch := make([]float64, len(b)), make([]float64, c.widest)
	for place, unknown := range c.order {
		y[place] = b[unknown]
	}
	gather := func(f *front) []float64 {
		local := scratch[:f.panel.Cols]
		clear(local)
		copy(local, y[f.first:][:f.pivots])
		for k, place := range f.border {
			local[f.panel.Rows+k] = y[place]
		}
		return local
	}
	for i := range c.fronts {
		f := &c.fronts[i]
		local := gather(f)
		for k := range f.pivots {
			u := rowOf(f.panel, k)
			y[f.first+k] = local[k] / u[k]
			floats.AddScaled(local[k+1:], -y[f.first+k], u[k+1:])
		}
		for k, place := range f.border {
			y[place] = local[f.panel.Rows+k]
		}
	}
	for i := len(c.fronts) - 1; i >= 0; i-- {
		f := &c.fronts[i]
		local := gather(f)
		for k := f.pivots - 1; k >= 0; k-- {
			u := rowOf(f.panel, k)
			local[k] = (local[k] - floats.Dot(u[k+1:], local[k+1:])) / u[k]
		}
		copy(y[f.first:], local[:f.pivots])
	}
	for place, unknown := range c.order {
		x[unknown] = y[place]
	}
}
