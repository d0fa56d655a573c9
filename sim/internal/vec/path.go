package vec

import (
	"fmt"
	"os"
	"strings"
	"unsafe"

	"piclab/sim/internal/poly"
)

// Lanes is the number of particles in a batch.
const Lanes = 64

// A Row holds one number for each particle of a batch. The spare cache line
// keeps rows from competing for the same cache sets.
type Row [Lanes + 8]float64

const rowBytes = int32(unsafe.Sizeof(Row{}))

// NewRows returns n rows that start on cache lines.
func NewRows(n int) []Row {
	store := make([]float64, n*len(Row{})+8)
	skip := -uintptr(unsafe.Pointer(&store[0])) % 64 / 8
	return unsafe.Slice((*Row)(unsafe.Pointer(&store[skip])), n)
}

// Indices holds, for each particle of a batch, the first node of its stencil.
type Indices [Lanes]int32

// An Axis turns a position in cells into a node number.
type Axis struct {
	Shift  float64 // added to the position; the floor of the sum is the first node
	Limit  float64 // the largest sum allowed
	Stride float64 // between neighbouring nodes in memory
}

// A Path is one implementation of the loops. Paths agree to rounding.
type Path interface {
	Name() string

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
	// Deposit adds the first n particles to sums, which holds momentum and mass
	// for each node. Rows 2i and 2i+1 of src are the result of this path's
	// [Program.Weigh] for node i.
	Deposit(sums []float64, src []Row, at *Indices, n int, s *Stencil)

	// Advance sets dst to x + scale*u, wrapped into one period, and returns MaxAbs(u).
	Advance(dst, x, u []float64, scale, period float64) float64
	// MaxAbs returns the largest magnitude in x, or NaN if any is not finite.
	MaxAbs(x []float64) float64
}

// Variable names the environment variable that chooses a path.
const Variable = "PICLAB_SIMD"

// Paths returns the paths that this processor can run, fastest first.
func Paths() []Path { return paths }

var paths = append(assembled(), portable{})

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
