package vec

import (
	"fmt"
	"os"
	"strings"
	"unsafe"

	"gonum.org/v1/gonum/blas/blas64"

	"piclab/internal/memory"
	"piclab/sim/internal/compute/poly"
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

// An Axis turns a position in cells into a node number.
type Axis struct {
	Shift  float64 // added to the position; the floor of the sum is the first node
	Limit  float64 // the largest sum allowed
	Stride float64 // between neighbouring nodes in memory
}

// A Plane names the rows of a constant or affine function on width × width nodes.
//
// FitPlanes sets the first mode to Σ wx wy u, and if the shape is Graded, the others to Σ gx wy u and
// Σ wx gy u. A Ramp is the same with g = (width - 1 - i) w at node i. WeighPlane takes no Ramp.
type Plane struct {
	Shape Shape
	// X and Y each start width rows of weights w, and if Graded, width more: for FitPlanes
	// the factors g, and for WeighPlane the offsets r.
	X, Y  int
	Modes [3]int // the value at the particle, and its slopes along x and y
	Start int    // for FitPlanes: where in the field the stencil's plane starts, from its first node

	Layer int // for WeighPlane: which of the stencil's planes this is
	Mass  int // for WeighPlane: the particle's mass on this plane
	Nodes int // for WeighPlane: where the whole stencil's pairs of rows start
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

	// Load and Store copy up to Lanes values between a row and a particle array,
	// and ask for the array's next values to be brought into cache.
	Load(dst *Row, src []float64)
	Store(dst []float64, src *Row)
	// Divide divides each row of dst by another.
	Divide(dst []Row, by *Row)

	// Locate sets first to the stride times the stencil's first node along one
	// axis, and t to the particle's distance from the stencil's centre.
	Locate(t, first *Row, x *[Lanes]float64, axis Axis)
	// Index sets dst to a + b + c.
	Index(dst *Indices, a, b, c *Row)
	// Evaluate sets dst[i] to row i of the table at t.
	Evaluate(dst []Row, t *Row, table *poly.Table)
	// Run carries out a program on rows.
	Run(rows []Row, p *Program)
	// Fetch sets dst[i] to the field at node i of each particle's stencil.
	Fetch(dst []Row, field []float64, at *Indices, s *Stencil)
	// FitPlanes and WeighPlane do the work of Fetch and Run, plane by plane of the
	// stencil, when the modes along x and y are at most affine. They need far
	// fewer loads and stores. The planes of one FitPlanes have the same Shape, X
	// and Y. It may read, and ignore, the value after a line's last.
	FitPlanes(rows []Row, planes []Plane, field []float64, at *Indices, s *Stencil)
	WeighPlane(rows []Row, p *Plane, s *Stencil)
	// Deposit adds the first n particles to sums, which holds momentum and mass
	// for each node. Rows 2i and 2i+1 of src are the result of this path's
	// [Program.Weigh] for node i.
	Deposit(sums []float64, src []Row, at *Indices, n int, s *Stencil)
	// Spread adds the first n particles to co-located nodes, all components at once.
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
