// Package pool is the one worker pool of the simulation packages.
//
// A job is a fixed list of tasks. Callers cut their work without regard to the
// number of threads, so that results do not depend on it.
//
// Each thread starts on its own run of consecutive tasks, and then takes what
// the others have not reached. So if jobs number their tasks in the order of
// memory, a thread finds most of its data still in its cache from the job before.
package pool

import (
	"errors"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sys/cpu"
)

// MaxWorkers bounds the worker numbers that a job sees.
const MaxWorkers = 256

// A Job does task number task. No two calls that overlap in time within one
// Run have the same worker, so worker may index scratch space.
type Job interface {
	Do(worker, task int)
}

// Func makes a Job of a function. Unlike a pointer to a struct, a new closure
// allocates.
type Func func(worker, task int)

// Do calls f.
func (f Func) Do(worker, task int) { f(worker, task) }

// ErrGoexit is the panic that Run raises when a task ends a worker's goroutine.
var ErrGoexit = errors.New("a callback ended its goroutine (runtime.Goexit) before its work was done")

// spin is how long a thread polls before it sleeps. The phases of a step follow
// each other faster than a sleeping thread wakes.
const spin = 100 * time.Microsecond

var shared = pool{left: make(chan struct{}, 1)}

type pool struct {
	owner sync.Mutex      // held for a whole Run
	wake  []chan struct{} // one for each helper
	left  chan struct{}   // signalled when the last helper leaves a job

	// Set by the owner before open, and read by helpers that find it open.
	job     Job
	workers int

	open    atomic.Bool
	round   atomic.Int64
	inside  atomic.Int64
	failure atomic.Pointer[failure]
	shares  [MaxWorkers]share
}

// A share is the tasks that fell to one worker and are not yet begun.
type share struct {
	_      cpu.CacheLinePad
	bounds atomic.Uint64 // the first task in the low half, and the one after the last in the high
}

func (s *share) set(lo, hi int) { s.bounds.Store(uint64(hi)<<32 | uint64(lo)) }

// take removes the first task for the share's own worker, and the last for another.
func (s *share) take(own bool) (task int, ok bool) {
	for {
		bounds := s.bounds.Load()
		lo, hi := int(uint32(bounds)), int(bounds>>32)
		switch {
		case lo == hi:
			return 0, false
		case own && s.bounds.CompareAndSwap(bounds, bounds+1):
			return lo, true
		case !own && s.bounds.CompareAndSwap(bounds, bounds-1<<32):
			return hi - 1, true
		}
	}
}

type failure struct{ value any }

// Run does tasks 0 to tasks-1, under 2³² of them, on up to GOMAXPROCS threads, and does not
// allocate. If a task panics, the tasks not yet begun are dropped and the panic
// is raised on the calling goroutine once the others have ended. A Run that
// finds the pool busy, as a nested one does, works alone.
func Run(tasks int, job Job) {
	p := &shared
	workers := min(tasks, MaxWorkers)
	if workers > 1 {
		workers = min(workers, runtime.GOMAXPROCS(0))
	}
	if workers <= 1 || !p.owner.TryLock() {
		Serial(tasks, job)
		return
	}
	returned := false
	defer func() { p.close(returned) }()
	p.job, p.workers = job, workers
	for w := range workers {
		p.shares[w].set(w*tasks/workers, (w+1)*tasks/workers)
	}
	p.open.Store(true)
	p.round.Add(1)
	for len(p.wake) < workers-1 {
		wake := make(chan struct{}, 1)
		p.wake = append(p.wake, wake)
		go p.serve(len(p.wake), wake)
	}
	for _, wake := range p.wake[:workers-1] {
		signal(wake)
	}
	p.work(0)
	returned = true
}

// Serial does the tasks in order on the calling goroutine.
func Serial(tasks int, job Job) {
	for task := range tasks {
		job.Do(0, task)
	}
}

// Chunks returns the number of pieces of the given size that cover n items.
func Chunks(n, size int) int { return (n + size - 1) / size }

// Chunk returns the bounds of one of those pieces.
func Chunk(n, size, task int) (lo, hi int) { return task * size, min(n, (task+1)*size) }

func (p *pool) work(worker int) {
	job, workers := p.job, p.workers
	for i := range workers {
		for s := &p.shares[(worker+i)%workers]; ; {
			task, ok := s.take(i == 0)
			if !ok {
				break
			}
			job.Do(worker, task)
		}
	}
}

// drop gives up the tasks that are not yet begun.
func (p *pool) drop() {
	for w := range p.workers {
		p.shares[w].set(0, 0)
	}
}

// close waits for the helpers and frees the pool. It also runs when the
// owner's own task panics or ends the goroutine.
func (p *pool) close(returned bool) {
	if !returned {
		p.drop()
	}
	p.open.Store(false)
	for start := time.Now(); p.inside.Load() > 0; {
		if time.Since(start) > spin {
			<-p.left
		}
	}
	failed := p.failure.Swap(nil)
	p.job = nil
	p.owner.Unlock()
	if failed != nil {
		panic(failed.value)
	}
}

func (p *pool) serve(worker int, wake chan struct{}) {
	// Only runtime.Goexit ends this loop, and then a new goroutine takes over.
	defer func() { go p.serve(worker, wake) }()
	for {
		seen := p.round.Load()
		if !p.help(worker) && worker >= runtime.GOMAXPROCS(0) {
			<-wake
			continue
		}
		for start := time.Now(); p.round.Load() == seen; {
			if time.Since(start) > spin {
				<-wake
			}
		}
	}
}

// help works on the open job, and reports whether there was one for this worker.
func (p *pool) help(worker int) (helped bool) {
	p.inside.Add(1)
	returned := false
	defer func() {
		if !returned {
			value := recover()
			if value == nil {
				value = ErrGoexit
			}
			p.failure.CompareAndSwap(nil, &failure{value})
			p.drop()
		}
		if p.inside.Add(-1) == 0 {
			signal(p.left)
		}
	}()
	if helped = p.open.Load() && worker < p.workers; helped {
		p.work(worker)
	}
	returned = true
	return helped
}

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
