package vec

import (
	"fmt"
	"os"
	"strings"
	"unsafe"

	"gonum.org/v1/gonum/blas/blas64"

	"piclab/internal/memory"
)

// Lanes is the number of particles in a batch.
const Lanes = 64

// A Row holds one number for each particle of a batch. The spare cache line
// keeps rows from competing for the same cache sets.
type Row [Lanes + 8]float64

const rowBytes = int32(unsafe.Sizeof(Row{}))

// NewRows returns n rows that start on cache lines.
func NewRows(n int) []Row { return Aligned[Row](n) }

// NewNodes returns n zeros for [Path.FitPlanes] to read, with room after them.
func NewNodes(n int) []float64 { return Aligned[float64](n + 1)[:n] }

// Aligned returns n zeros that start on a cache line.
func Aligned[T float64 | Row | Quad | Share | Terms | Block](n int) []T {
	store := memory.Huge[float64](n*int(unsafe.Sizeof(*new(T)))/8 + 8)
	skip := -uintptr(unsafe.Pointer(&store[0])) % 64 / 8
	return unsafe.Slice((*T)(unsafe.Pointer(&store[skip])), n)
}

// Indices holds, for each particle of a batch, the first node of its stencil.
type Indices [Lanes]int32

// A Plane names the rows of a constant or affine function on width × width nodes.
//
// FitPlanes sets the first mode to Σ wx wy u, and if the shape is Graded, the others to Σ gx wy u and
// Σ wx gy u. A Ramp is the same with g = (width - 1 - i) w at node i.
type Plane struct {
	Shape Shape
	X, Y  int    // each starts width rows of weights w, and if Graded, width more of the factors g
	Modes [3]int // the value at the particle, and its slopes along x and y
	Start int    // where in the field the stencil's plane starts, from its first node
}

// A Deposit names the four rows that are added to each node of a stencil. Pair and Component are as in a [Spread].
type Deposit struct {
	Nodes     [][4]int
	Pair      bool
	Component int
}

// A Butterfly is a step of a fast Hartley transform on four rows of a matrix:
//
//	t = P c + Q d,  u = Q c + R d,  (a, b, c, d) ← (a + t, b + u, a - t, b - u)
type Butterfly struct {
	Rows    [4]int32 // a, b, c and d
	P, Q, R float64
}

// A Path is one implementation of the loops. Paths agree to rounding.
type Path interface {
	Name() string

	// Index sets dst to the whole numbers of a row.
	Index(dst *Indices, first *Row)

	// Fetch and Deposit take a stencil node by node, so a formula may give each any weight.
	//
	// Fetch sets dst[i] to the field at node i of each particle's stencil.
	Fetch(dst []Row, field []float64, at *Indices, s *Stencil)
	// Deposit adds the rows that d names to the nodes of the first n particles' stencils.
	Deposit(sums []Quad, rows []Row, d *Deposit, scratch *Terms, at *Indices, n int, s *Stencil)

	// FitPlanes and Spread do their work with far fewer loads and stores, where the weights are a
	// product over the axes and the modes at most affine.
	//
	// FitPlanes takes planes with the same Shape, X and Y. It may read, and ignore, the value after a line's last.
	FitPlanes(rows []Row, planes []Plane, field []float64, at *Indices, s *Stencil)
	// Spread adds the first n particles to their stencils' nodes.
	Spread(sums []Quad, rows []Row, spread *Spread, scratch *Terms, at *Indices, n int, s *Stencil)

	// Show copies the linked nodes of a field into a window.
	Show(window, field []float64, links []Link)
	// Drain moves the linked nodes of a window into one share for each link, and leaves zeros.
	Drain(shares []Share, window []Quad, links []Link)
	// Collect adds shares to the nodes of the block that their links lead to.
	Collect(sums *Block, shares []Share, links []Link)
	// Separate moves a block's sums into one row for each component, and leaves zeros.
	Separate(dst *[4]Row, sums *Block)

	// Compile returns the routine for instructions, whose accumulator starts as zero, on a memory
	// with so many arrays. It may leave out stores to the places that are not wanted afterwards.
	Compile(code []Instruction, arrays int, wanted func(place int32) bool) Routine

	// Advance sets dst to x + scale*u, wrapped into one period, and returns MaxAbs(u).
	Advance(dst, x, u []float64, scale, period float64) float64
	// MaxAbs returns the largest magnitude in x, or NaN if any is not finite.
	MaxAbs(x []float64) float64

	// Butterflies applies a list of them, in order, to the n columns of a
	// matrix whose rows are stride apart, or else their transposes in reverse order.
	Butterflies(matrix []float64, n, stride int, list []Butterfly, transpose bool)

	// Relax is Gauss-Seidel on every other one of n cells of a line, from index at.
	Relax(m *Laplacian, x, rhs []float64, at, n int)
	// Laplace sets dst[i] to (A x)[at+i], for every step-th i and perhaps for the others.
	Laplace(m *Laplacian, dst, x []float64, at int, step uint)

	// Multiply adds a product to dst, which must not overlap its factors.
	Multiply(dst blas64.General, p Multiplication)
	// Apply adds scale × m × x to y, or the same with m transposed. The sides of m are multiples of [Tile].
	Apply(y []float64, m blas64.General, x []float64, scale float64, transpose bool)
}

// Variable names the environment variable that chooses a path.
const Variable = "PICLAB_SIMD"

// Paths returns the paths that this processor can run, fastest first.
func Paths() []Path { return paths }

var paths = append(assembled(), portable{})

// Chosen is [Choose] for those who leave it to the transfers to report a bad name.
func Chosen() Path {
	if p, err := Choose(); err == nil {
		return p
	}
	return paths[0]
}

// Choose returns the path that [Variable] names, or else the fastest.
func Choose() (Path, error) {
	want := strings.ToLower(os.Getenv(Variable))
	var names []string
	for _, p := range paths {
		if want == "" || want == p.Name() {
			return p, nil
		}
		names = append(names, p.Name())
	}
	return nil, fmt.Errorf("%s=%s is not a path that this processor runs: unset it, or use one of %s",
		Variable, want, strings.Join(names, ", "))
}
