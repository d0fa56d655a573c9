// Package sparse has sparse matrices: assembly, products, and the solution of symmetric positive definite systems.
//
//	K := must(sparse.New(n, n))
//	for _, nodes := range elements {
//		K.AddBlock(nodes, 1, stiffness)
//	}
//	K.Fix(0, 0, f)
//	u := must(K.Solve(ctx, f, sparse.Options{})).X
//
// As in gonum's package mat, an index out of range or a slice of the wrong length is a panic.
package sparse

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"piclab/sim/internal/base/check"
	"piclab/sim/internal/compute/pool"
)

// A Matrix stores the entries that have been added to, by rows. It is a [mat.Matrix]. It is not for use from two
// goroutines at once.
type Matrix struct {
	rows    []row
	columns int

	factor   *cholesky // planned for the present pattern, or nil
	factored bool      // factor has the present values
}

type row struct {
	columns []int32 // rising
	values  []float64
}

// New returns a matrix of zeros.
func New(rows, columns int) (*Matrix, error) {
	if min(rows, columns) < 1 || max(rows, columns) > 1<<30 {
		return nil, fmt.Errorf("sparse: a matrix of %d × %d must have sides from 1 to 2³⁰", rows, columns)
	}
	if err := check.Room(100*float64(rows), fmt.Sprintf("sparse: a matrix of %d rows", rows), "use fewer"); err != nil {
		return nil, err
	}
	return &Matrix{rows: make([]row, rows), columns: columns}, nil
}

// Dims returns the numbers of rows and columns.
func (m *Matrix) Dims() (rows, columns int) { return len(m.rows), m.columns }

// Stored returns the number of entries that are stored, some of which may be zero.
func (m *Matrix) Stored() (count int) {
	for i := range m.rows {
		count += len(m.rows[i].columns)
	}
	return count
}

// String describes the matrix without listing it.
func (m *Matrix) String() string {
	return fmt.Sprintf("%d × %d sparse matrix with %d entries", len(m.rows), m.columns, m.Stored())
}

func (m *Matrix) checkIndex(i, j int) {
	if uint(i) >= uint(len(m.rows)) || uint(j) >= uint(m.columns) {
		panic(fmt.Sprintf("sparse: entry (%d, %d) is outside a matrix of %d × %d", i, j, len(m.rows), m.columns))
	}
}

// At returns an entry.
func (m *Matrix) At(i, j int) float64 {
	m.checkIndex(i, j)
	if k, found := slices.BinarySearch(m.rows[i].columns, int32(j)); found {
		return m.rows[i].values[k]
	}
	return 0
}

// T returns a view of the transpose, for gonum. [Matrix.Transpose] makes a sparse one.
func (m *Matrix) T() mat.Matrix { return mat.Transpose{Matrix: m} }

// DoNonZero calls visit for each entry that is not zero, by rows.
func (m *Matrix) DoNonZero(visit func(i, j int, value float64)) {
	for i, r := range m.rows {
		for k, j := range r.columns {
			if r.values[k] != 0 {
				visit(i, int(j), r.values[k])
			}
		}
	}
}

// place returns where in row i column j is, and stores it if it is new. It looks first at a guess.
func (m *Matrix) place(i, j, guess int) int {
	r := &m.rows[i]
	if guess < len(r.columns) && int(r.columns[guess]) == j {
		return guess
	}
	k, found := slices.BinarySearch(r.columns, int32(j))
	if !found {
		r.columns, r.values = slices.Insert(r.columns, k, int32(j)), slices.Insert(r.values, k, 0)
		m.factor = nil
	}
	return k
}

// Add adds to an entry.
func (m *Matrix) Add(i, j int, value float64) {
	m.checkIndex(i, j)
	k := m.place(i, j, 0)
	m.rows[i].values[k] += value
	m.factored = false
}

// AddBlock adds scale × block(a, b) to each entry (indices[a], indices[b]), as an element is assembled.
func (m *Matrix) AddBlock(indices []int, scale float64, block *mat.Dense) {
	if rows, columns := block.Dims(); rows != len(indices) || columns != rows {
		panic(fmt.Sprintf("sparse: a block of %d × %d has %d indices", rows, columns, len(indices)))
	}
	for _, i := range indices {
		m.checkIndex(i, i)
	}
	for a, i := range indices {
		k := -1
		for b, value := range block.RawRowView(a) {
			k = m.place(i, indices[b], k+1)
			m.rows[i].values[k] += scale * value
		}
	}
	m.factored = false
}

// Zero sets every entry to zero, but keeps its place. Assembling the same pattern again is then faster, and so is solving it.
func (m *Matrix) Zero() {
	for i := range m.rows {
		clear(m.rows[i].values)
	}
	m.factored = false
}

// Fix imposes x[i] = value on a symmetric system m x = b, which is a Dirichlet condition. It moves column i to the right-hand
// side, and clears the row and column but for the diagonal. Call it once m and b are assembled.
func (m *Matrix) Fix(i int, value float64, b []float64) {
	m.checkIndex(i, i)
	checkLength(b, len(m.rows))
	diagonal := m.place(i, i, 0)
	r := &m.rows[i]
	for k, j := range r.columns {
		if k != diagonal {
			mirror := m.place(int(j), i, 0)
			b[j] -= m.rows[j].values[mirror] * value
			r.values[k], m.rows[j].values[mirror] = 0, 0
		}
	}
	if r.values[diagonal] == 0 {
		r.values[diagonal] = 1
	}
	b[i] = r.values[diagonal] * value
	m.factored = false
}

func checkLength(x []float64, want int) {
	if len(x) != want {
		panic(fmt.Sprintf("sparse: a vector has %d entries, and the matrix needs %d", len(x), want))
	}
}

// MulVec returns the product m x.
func (m *Matrix) MulVec(x []float64) []float64 {
	checkLength(x, m.columns)
	product := make([]float64, len(m.rows))
	m.apply(product, x)
	return product
}

func (m *Matrix) apply(dst, x []float64) {
	pool.Each(len(m.rows), 2048, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			r, sum := &m.rows[i], 0.0
			for k, j := range r.columns {
				sum += r.values[k] * x[j]
			}
			dst[i] = sum
		}
	})
}

// Mul returns the product m n.
func (m *Matrix) Mul(n *Matrix) (*Matrix, error) {
	if m.columns != len(n.rows) {
		return nil, fmt.Errorf("sparse: cannot multiply %d × %d by %d × %d", len(m.rows), m.columns, len(n.rows), n.columns)
	}
	entries := 0.0
	for _, r := range m.rows {
		terms := 0
		for _, k := range r.columns {
			terms += len(n.rows[k].columns)
		}
		entries += float64(min(terms, n.columns))
	}
	if err := check.Room(12*entries+9*float64(n.columns), "sparse: the product", "apply the factors in turn with MulVec"); err != nil {
		return nil, err
	}
	product := &Matrix{rows: make([]row, len(m.rows)), columns: n.columns}
	sums, met := make([]float64, n.columns), make([]bool, n.columns)
	var columns []int32
	for i, r := range m.rows {
		columns = columns[:0]
		for a, k := range r.columns {
			for b, j := range n.rows[k].columns {
				if !met[j] {
					met[j], columns = true, append(columns, j)
				}
				sums[j] += r.values[a] * n.rows[k].values[b]
			}
		}
		slices.Sort(columns)
		product.rows[i] = row{slices.Clone(columns), make([]float64, len(columns))}
		for k, j := range columns {
			product.rows[i].values[k], sums[j], met[j] = sums[j], 0, false
		}
	}
	return product, nil
}

// Transpose returns a transposed copy.
func (m *Matrix) Transpose() *Matrix {
	t := &Matrix{rows: make([]row, m.columns), columns: len(m.rows)}
	for i, r := range m.rows {
		for k, j := range r.columns {
			to := &t.rows[j]
			to.columns, to.values = append(to.columns, int32(i)), append(to.values, r.values[k])
		}
	}
	return t
}
