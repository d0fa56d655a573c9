package pool

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
)

func threads(t *testing.T, n int) {
	old := runtime.GOMAXPROCS(n)
	t.Cleanup(func() { runtime.GOMAXPROCS(old) })
}

func checkEveryTaskOnce(t *testing.T, tasks int, inner func()) {
	counts := make([]int, tasks)
	var busy [MaxWorkers]atomic.Bool
	Run(tasks, Func(func(worker, task int) {
		if busy[worker].Swap(true) {
			t.Errorf("worker %d does two tasks at once", worker)
		}
		counts[task]++
		inner()
		busy[worker].Store(false)
	}))
	for task, n := range counts {
		if n != 1 {
			t.Errorf("task %d of %d ran %d times", task, tasks, n)
		}
	}
}

func TestNestedAndConcurrentRuns(t *testing.T) {
	for _, n := range []int{5, 2, 1} {
		threads(t, n)
		var callers sync.WaitGroup
		for range 3 {
			callers.Go(func() {
				for tasks := range 60 {
					checkEveryTaskOnce(t, tasks, func() { checkEveryTaskOnce(t, 2, func() {}) })
				}
			})
		}
		callers.Wait()
	}
}

// outcome runs two tasks on two workers, and lets one of the workers fail.
func outcome(culprit int, fail func()) (returned bool, panicked any) {
	var both sync.WaitGroup
	both.Add(2)
	done := make(chan struct{})
	go func() {
		defer close(done)
		defer func() { panicked = recover() }()
		Run(2, Func(func(worker, _ int) {
			both.Done()
			if both.Wait(); worker == culprit {
				fail()
			}
		}))
		returned = true
	}()
	<-done
	return returned, panicked
}

func TestSurvivesPanicAndGoexit(t *testing.T) {
	threads(t, 2)
	value := new(int)
	for range 20 {
		for _, c := range []struct {
			culprit int
			fail    func()
			want    any
		}{
			{0, func() { panic(value) }, value},
			{1, func() { panic(value) }, value},
			{0, runtime.Goexit, nil}, // the caller's own goroutine ends
			{1, runtime.Goexit, ErrGoexit},
		} {
			if returned, panicked := outcome(c.culprit, c.fail); returned || panicked != c.want {
				t.Fatalf("worker %d failed; Run returned: %v, panicked with %v, want %v", c.culprit, returned, panicked, c.want)
			}
			if returned, panicked := outcome(-1, nil); !returned {
				t.Fatalf("the next Run panicked with %v", panicked)
			}
		}
	}
}

func TestRunDoesNotAllocate(t *testing.T) {
	threads(t, 2)
	var job Job = Func(func(int, int) {})
	Run(8, job)
	// AllocsPerRun would drop to one thread. Waking one may make the runtime allocate now and then.
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for range 1000 {
		Run(8, job)
	}
	if runtime.ReadMemStats(&after); after.Mallocs-before.Mallocs > 100 {
		t.Errorf("1000 runs allocate %d times", after.Mallocs-before.Mallocs)
	}
}

func TestWorkersKeepToTheirOwnTasks(t *testing.T) {
	threads(t, 2)
	// Each task waits for one on the other worker, so neither runs out of its own first.
	var did [2][]int
	meet := make(chan struct{})
	Run(6, Func(func(worker, task int) {
		if did[worker] = append(did[worker], task); worker == 0 {
			meet <- struct{}{}
		} else {
			<-meet
		}
	}))
	if !slices.Equal(did[0], []int{0, 1, 2}) || !slices.Equal(did[1], []int{3, 4, 5}) {
		t.Errorf("the workers did tasks %v, want the first half and the second", did)
	}
}

func TestIdleWorkerTakesFromTheEnd(t *testing.T) {
	threads(t, 2)
	var did []int
	held, rest := make(chan struct{}), make(chan struct{})
	Run(6, Func(func(worker, task int) {
		if worker == 0 {
			close(held)
			<-rest
			return
		}
		<-held
		if did = append(did, task); len(did) == 5 {
			close(rest)
		}
	}))
	if !slices.Equal(did, []int{3, 4, 5, 2, 1}) {
		t.Errorf("the free worker did tasks %v, want its own and then the other's, from the last", did)
	}
}
