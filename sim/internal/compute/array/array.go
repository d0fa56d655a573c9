// Package array is the storage and parallel arithmetic behind grid and particle
// fields.
package array

import (
	"fmt"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"piclab/internal/memory"
	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/compute/vec"
)

// chunk is the length of one task. Sums are taken chunk by chunk, so they do not
// depend on the number of threads.
const chunk = 16384

// An Array is some components of equal length. Its methods do not allocate.
type Array struct {
	data [][]float64
	mu   sync.Mutex // guards job, so that goroutines may take reductions at once
	job  job
}

// New returns an array of zeros.
func New(components, n int) *Array {
	a := &Array{data: make([][]float64, components)}
	for c := range a.data {
		a.data[c] = Resized[float64](nil, n, 0)
	}
	a.job.results = make([]float64, components*pool.Chunks(n, chunk))
	return a
}

// Data returns the components.
func (a *Array) Data() [][]float64 { return a.data }

// Len returns the length of a component.
func (a *Array) Len() int { return len(a.data[0]) }

// Resize changes the length of every component. New values are zero.
func (a *Array) Resize(n int) {
	for c := range a.data {
		a.data[c] = Resized(a.data[c], n, 0)
	}
	a.job.results = Resized(a.job.results, len(a.data)*pool.Chunks(n, chunk), 0)
}

// Resized returns values cut, or extended with zeros, to length n, with capacity for
// spare more.
func Resized[T any](values []T, n, spare int) []T {
	kept := min(n, len(values))
	if n+spare > cap(values) {
		return append(staggered[T](max(n+spare, cap(values)+cap(values)/4)), values[:kept]...)[:n]
	}
	values = values[:n]
	clear(values[kept:])
	return values
}

var allocations atomic.Uint32

// staggered returns an empty slice of some capacity. Large ones start at different places in a
// page: if they did not, a batch of each of a particle's arrays would fall in the same few sets of
// the cache, and push the others out.
func staggered[T any](capacity int) []T {
	const page, step = 512, 72 // in values of eight bytes
	skip := 0
	if capacity >= 4*page {
		skip = int(allocations.Add(1) * step % page)
	}
	return memory.Huge[T](skip + capacity)[skip:skip]
}

// Zero sets a to zero.
func (a *Array) Zero() { a.run(zero, 0, a) }

// Set sets a to b.
func (a *Array) Set(b *Array) { a.run(set, 0, b) }

// Add sets a to a + k b.
func (a *Array) Add(k float64, b *Array) { a.run(add, k, b) }

// Scale sets a to k a.
func (a *Array) Scale(k float64) { a.run(scale, k, a) }

// Mul multiplies a by b, value by value.
func (a *Array) Mul(b *Array) { a.run(mul, 0, b) }

// Dot returns the sum of the products of a and b.
func (a *Array) Dot(b *Array) float64 { return a.run(dot, 0, b) }

// MaxAbs returns the largest magnitude, or NaN if any value is not finite.
func (a *Array) MaxAbs() float64 { return a.run(maxAbs, 0, a) }

type operation int

const (
	zero operation = iota
	set
	add
	scale
	mul
	dot
	maxAbs
)

type job struct {
	op      operation
	k       float64
	a, b    [][]float64
	results []float64 // one for each task
}

// run lets a b with one component stand for all of a's.
func (a *Array) run(op operation, k float64, b *Array) (result float64) {
	if a.Len() != b.Len() || len(b.data) != len(a.data) && len(b.data) != 1 {
		panic(fmt.Errorf("a field of %d × %d values cannot be combined with one of %d × %d; use fields of one simulation",
			len(a.data), a.Len(), len(b.data), b.Len()))
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	j := &a.job
	j.op, j.k, j.a, j.b = op, k, a.data, b.data
	pool.RunIf(a.Len() >= chunk, len(j.results), j)
	for _, part := range j.results {
		switch op {
		case dot:
			result += part
		case maxAbs:
			result = max(result, part)
		}
	}
	return result
}

func (j *job) Do(_, task int) {
	c := task % len(j.a)
	lo, hi := pool.Chunk(len(j.a[0]), chunk, task/len(j.a))
	a, b := j.a[c][lo:hi], j.b[c%len(j.b)][lo:hi]
	switch j.op {
	case zero:
		clear(a)
	case set:
		copy(a, b)
	case add:
		floats.AddScaled(a, j.k, b)
	case scale:
		floats.Scale(j.k, a)
	case mul:
		floats.Mul(a, b)
	case dot:
		j.results[task] = floats.Dot(a, b)
	case maxAbs:
		j.results[task] = vec.Paths()[0].MaxAbs(a) // exact on every path
	}
}

// A Field is a particles.Field, which converts to it.
type Field struct{ array *Array }

// NewField returns a field of zeros.
func NewField(components, n int) *Field { return &Field{New(components, n)} }

// Array returns the field's values. Only the field's system may resize them.
func (f *Field) Array() *Array { return f.array }
