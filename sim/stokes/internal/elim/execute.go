package elim

import (
	"container/heap"
	"context"
	"errors"
	"runtime"
	"sync"

	"piclab/internal/memory"
	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/compute/vec"
	"piclab/sim/progress"
)

// A PivotError is a block that could not be inverted.
type PivotError struct{ Block int32 }

func (PivotError) Error() string { return "a diagonal block is singular" }

// Factors is an eliminated system.
type Factors struct {
	*Plan
	path   vec.Path
	values [][]float64 // for each node
}

// places is a heap of places in a plan's queue.
type places []int32

func (h places) Len() int           { return len(h) }
func (h places) Less(i, j int) bool { return h[i] < h[j] }
func (h places) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *places) Push(x any)        { *h = append(*h, x.(int32)) }
func (h *places) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}

// An execution hands out tasks as their inputs appear.
type execution struct {
	*Factors
	ctx context.Context
	bar *progress.Task

	mutex   sync.Mutex // guards the rest
	changed sync.Cond
	ready   places
	missing []int32 // inputs, for each place in the queue
	read    []int
	spare   map[int][][]float64 // freed matrices, by size
	slab    []float64           // memory that has not been used
	left    int
	done    float64 // flops
	err     error
}

// Execute runs the tasks on the worker pool, those on the critical path first.
func (p *Plan) Execute(ctx context.Context, path vec.Path) (*Factors, error) {
	e := &execution{
		Factors: &Factors{p, path, make([][]float64, len(p.nodes))}, ctx: ctx, bar: progress.Start(ctx, "eliminating"),
		missing: make([]int32, p.Tasks), read: make([]int, len(p.nodes)), spare: map[int][][]float64{}, left: p.Tasks,
	}
	defer e.bar.Finish()
	e.changed.L = &e.mutex
	for place, id := range p.queue {
		if p.sources(id, func(int32) { e.missing[place]++ }); e.missing[place] == 0 {
			e.ready = append(e.ready, int32(place))
		}
	}
	pool.Run(runtime.GOMAXPROCS(0), e)
	if e.err != nil {
		return nil, e.err
	}
	return e.Factors, nil
}

// Do works until no task is left.
func (e *execution) Do(_, _ int) {
	err := errors.New("a task panicked") // so that the other workers stop, and the pool can raise the panic
	defer func() {
		e.mutex.Lock()
		defer e.mutex.Unlock()
		if e.err == nil {
			e.err = err
		}
		e.changed.Broadcast()
	}()
	err = e.work(&worker{Factors: e.Factors})
}

func (e *execution) work(w *worker) error {
	for id, store := e.take(); id >= 0; id, store = e.take() {
		clear(store)
		e.values[id] = store
		if err := w.compute(id); err != nil {
			return err
		}
		e.bar.Set(e.finish(id, e.flops(id)))
		if err := e.ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// take waits for a task, and returns it with memory for its result. At the end it returns -1.
func (e *execution) take() (id int32, store []float64) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	for len(e.ready) == 0 && e.left > 0 && e.err == nil {
		e.changed.Wait()
	}
	if e.left == 0 || e.err != nil {
		return -1, nil
	}
	id = e.queue[heap.Pop(&e.ready).(int32)]
	if len(e.ready) > 0 {
		e.changed.Signal()
	}
	size := e.nodes[id].size()
	if list := e.spare[size]; len(list) > 0 {
		store, e.spare[size] = list[len(list)-1], list[:len(list)-1]
		return id, store
	}
	if len(e.slab) < size {
		e.slab = memory.Huge[float64](max(8*size, min(int(e.Bytes/32), 4<<20)))
	}
	store, e.slab = e.slab[:size:size], e.slab[size:]
	return id, store
}

// finish records that a task is done, and returns the share of all the work that is.
func (e *execution) finish(id int32, flops float64) float64 {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	for _, place := range e.users[id] {
		if e.missing[place]--; e.missing[place] == 0 {
			heap.Push(&e.ready, place)
		}
	}
	e.release(id, e.read, func(source int32) {
		store := e.values[source]
		e.spare[len(store)], e.values[source] = append(e.spare[len(store)], store), nil
	})
	e.left, e.done = e.left-1, e.done+flops
	return e.done / e.Flops
}
