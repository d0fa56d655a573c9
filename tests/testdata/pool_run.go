package pool

import (
	"fmt"
	"os"
	"runtime"
	"sync"
)

// Run stands in for the pool's own under tests/race. The real one hands out tasks through atomics,
// which order them as the race detector sees it, and on a busy machine one thread may do them all.
// This one always gives neighbouring tasks to different goroutines, and orders nothing.
func Run(tasks int, job Job) {
	workers := min(tasks, MaxWorkers, runtime.GOMAXPROCS(0))
	if workers <= 1 {
		Serial(tasks, job)
		return
	}
	logCallers()
	var wg sync.WaitGroup
	for worker := range workers {
		wg.Go(func() {
			for task := worker; task < tasks; task += workers {
				job.Do(worker, task)
			}
		})
	}
	wg.Wait()
}

var logged sync.Map

// logCallers appends the lines that led to a parallel Run to the file $POOL_CALLERS.
func logCallers() {
	var pcs [4]uintptr
	n := runtime.Callers(3, pcs[:])
	if _, again := logged.LoadOrStore(pcs, true); again {
		return
	}
	log, err := os.OpenFile(os.Getenv("POOL_CALLERS"), os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o666)
	if err != nil {
		panic(err)
	}
	defer log.Close()
	for frames, more := runtime.CallersFrames(pcs[:n]), true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		fmt.Fprintf(log, "%s:%d\n", frame.File, frame.Line)
	}
}
