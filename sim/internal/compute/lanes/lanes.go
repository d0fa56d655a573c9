// Package lanes runs formulas along arrays, a batch at a time and on all cores.
package lanes

import (
	"math"

	"piclab/sim/formula"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/compute/expr"
	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/compute/vec"
)

// An Array gives the values as they are now. Arrays may be replaced and resized between runs.
type Array func() []float64

// Totals holds a kernel's sums and maxima, at the places that it gave them.
type Totals [8]float64

// A Machine is the scratch space of some kernels, which must not run at the same time.
type Machine struct {
	Path    vec.Path
	workers [pool.MaxWorkers]*Worker
}

// A Worker is one thread's part of a machine.
type Worker struct {
	Rows   []vec.Row // the kernel's, then its program's
	memory vec.Memory
	short  [][]float64 // stand in for the arrays in a batch that is not full
}

// A Kernel is a formula with its inputs and outputs. It is described first, and compiled when it
// is first bound.
type Kernel struct {
	machine        *Machine
	arrays         []Array
	written        []bool
	parameters     []*float64
	rows, reserved int
	outputs        []expr.Output
	totals         []total

	program *expr.Program
	bound   [][]float64
	room    int // the least capacity among them
	job     job
}

type total struct {
	place, row int
	greatest   bool
}

// liveRow is 1 in the lanes that hold a particle. The others hold copies of the batch's first.
const liveRow = 0

// NewKernel returns a kernel that does nothing yet.
func (m *Machine) NewKernel() *Kernel { return &Kernel{machine: m, rows: liveRow + 1} }

func (k *Kernel) array(a Array, written bool) expr.Value {
	k.arrays, k.written = append(k.arrays, a), append(k.written, written)
	return expr.Array(len(k.arrays) - 1)
}

// Read returns an array's values as they are before the kernel writes any.
func (k *Kernel) Read(a Array) formula.Scalar { return formula.Scalar(k.array(a, false)) }

// Write stores a value in an array.
func (k *Kernel) Write(a Array, v formula.Scalar) {
	k.outputs = append(k.outputs, expr.Output{To: k.array(a, true), Value: expr.Value(v)})
}

// Parameter returns the number that p points to when the kernel runs.
func (k *Kernel) Parameter(p *float64) formula.Scalar {
	k.parameters = append(k.parameters, p)
	return formula.Scalar(expr.Parameter(len(k.parameters) - 1))
}

// Take returns the first of n rows of each worker, for the caller to use between batches.
func (k *Kernel) Take(n int) int {
	k.rows += n
	return k.rows - n
}

// Taken returns the number of rows so far. Unlike Take, it may be called from several threads.
func (k *Kernel) Taken() int { return k.rows }

// Row returns the values that the caller puts in a row before each batch.
func (k *Kernel) Row(row int) formula.Scalar { return formula.Scalar(expr.Row(row)) }

// Keep returns a row in which each batch leaves v.
func (k *Kernel) Keep(v formula.Scalar) int {
	k.outputs = append(k.outputs, expr.Output{To: expr.Row(k.rows), Value: expr.Value(v)})
	return k.Take(1)
}

// Sum adds v over all the particles into a place of the totals.
func (k *Kernel) Sum(place int, v formula.Scalar) {
	k.totals = append(k.totals, total{place, k.Keep(k.Row(k.rows).Add(v.Mul(k.Row(liveRow)))), false})
}

// Max puts the greatest v, or zero if that is more, in a place of the totals. NaN is the greatest.
func (k *Kernel) Max(place int, v formula.Scalar) {
	k.totals = append(k.totals, total{place, k.Keep(v.Max(k.Row(k.rows))), true})
}

// Program returns the compiled kernel. Nothing can be added to it afterwards.
func (k *Kernel) Program() *expr.Program {
	if k.program == nil {
		sizes := expr.Sizes{Rows: k.rows, Arrays: len(k.arrays), Parameters: len(k.parameters)}
		k.program, k.outputs = expr.CompileOn(k.machine.Path, k.outputs, sizes), nil
		k.bound = make([][]float64, len(k.arrays))
	}
	return k.program
}

// Bind looks up the arrays and parameters, for the batches that follow.
func (k *Kernel) Bind() {
	constants := k.Program().Constants
	for i, p := range k.parameters {
		constants[i] = *p
	}
	k.room = math.MaxInt
	for i, a := range k.arrays {
		k.bound[i] = a()
		k.room = min(k.room, cap(k.bound[i]))
	}
}

// Reserve gives each worker at least n rows after the kernel's own, which batches may overwrite.
func (k *Kernel) Reserve(n int) { k.reserved = n }

// Begin readies a thread for some batches.
func (k *Kernel) Begin(worker int) *Worker {
	w := k.machine.workers[worker]
	if w == nil {
		w = new(Worker)
		k.machine.workers[worker] = w
	}
	rows := k.rows + max(k.reserved, k.program.Scratch)
	if len(w.Rows) < rows {
		w.Rows = vec.NewRows(rows)
	}
	for len(w.short) < len(k.bound) {
		w.short = append(w.short, vec.NewRows(1)[0][:vec.Lanes])
	}
	for _, t := range k.totals {
		w.Rows[t.row] = vec.Row{}
	}
	w.memory.Arrays, w.memory.Rows, w.memory.Constants = k.bound, w.Rows, k.program.Constants
	w.setLive(vec.Lanes)
	return w
}

func (w *Worker) setLive(n int) {
	live := w.Rows[liveRow][:vec.Lanes]
	for i := range live[:n] {
		live[i] = 1
	}
	clear(live[n:])
}

// Pad copies up to a batch of values into a whole one, and fills the rest with the first.
func Pad(batch, values []float64) {
	rest := batch[copy(batch, values):]
	for i := range rest {
		rest[i] = values[0]
	}
}

// Batch runs the kernel from index lo to hi, which are at most [vec.Lanes] apart. Only a
// worker's last batch may be shorter.
func (k *Kernel) Batch(w *Worker, lo, hi int) {
	if lo < 0 || hi > k.room {
		panic("lanes: a batch is outside one of its kernel's arrays")
	}
	if w.memory.First = lo; hi-lo == vec.Lanes {
		k.program.Run(&w.memory)
		return
	}
	for i, values := range k.bound {
		if !k.written[i] {
			Pad(w.short[i], values[lo:hi])
		}
	}
	w.setLive(hi - lo)
	w.memory.Arrays, w.memory.First = w.short[:len(k.bound)], 0
	k.program.Run(&w.memory)
	for i, values := range k.bound {
		if k.written[i] {
			copy(values[lo:hi], w.short[i])
		}
	}
}

// End returns the totals of a worker's batches.
func (k *Kernel) End(w *Worker) (totals Totals) {
	for _, t := range k.totals {
		row := w.Rows[t.row][:vec.Lanes]
		if t.greatest {
			totals[t.place] = k.machine.Path.MaxAbs(row)
			continue
		}
		for _, v := range row {
			totals[t.place] += v
		}
	}
	return totals
}

// Merge takes a part's totals into those of the whole.
func (k *Kernel) Merge(whole, part *Totals) {
	for _, t := range k.totals {
		if t.greatest {
			whole[t.place] = max(whole[t.place], part[t.place])
		} else {
			whole[t.place] += part[t.place]
		}
	}
}

const chunk = 64 * vec.Lanes

type job struct {
	*Kernel
	n     int
	parts []Totals
}

// Run runs the kernel on the first n values of its arrays. The totals do not depend on the
// number of threads.
func (k *Kernel) Run(n int) (totals Totals) {
	k.Bind()
	k.job = job{k, n, array.Resized(k.job.parts, pool.Chunks(n, chunk), 0)}
	pool.Run(len(k.job.parts), &k.job)
	for i := range k.job.parts {
		k.Merge(&totals, &k.job.parts[i])
	}
	return totals
}

func (j *job) Do(worker, task int) {
	w := j.Begin(worker)
	lo, hi := pool.Chunk(j.n, chunk, task)
	for p := lo; p < hi; p += vec.Lanes {
		j.Batch(w, p, min(p+vec.Lanes, hi))
	}
	j.parts[task] = j.End(w)
}
