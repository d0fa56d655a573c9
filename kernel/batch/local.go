package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
)

// patience is how long an interrupted worker has to save its outputs.
const patience = 10 * time.Second

// runHere runs points on this machine, sharing its cores among those that run at once.
func (s *driver) runHere(ctx context.Context, todo []*tracked) error {
	j, err := s.newJob(&job{}, todo)
	if err != nil {
		return err
	}
	cores := runtime.GOMAXPROCS(0)
	workers := min(cmp.Or(s.Jobs, cores), len(todo))
	var mu sync.Mutex
	var wg sync.WaitGroup
	free := make(chan struct{}, workers)
	// The last values are usually the costly ones, and are better begun first.
	for task, t := range slices.Backward(todo) {
		if free <- struct{}{}; ctx.Err() != nil {
			break
		}
		wg.Go(func() {
			defer func() { <-free }()
			failure := s.spawn(ctx, j, task, max(1, cores/workers))
			mu.Lock()
			defer mu.Unlock()
			if t.record = s.out.read(t.point); t.record == nil && ctx.Err() == nil {
				t.record = s.plan.newRecord(t.point, fmt.Sprintf("its process left no result (%v)", failure))
				_ = writeJSON(s.out.record(t.id), t.record) // without it, the point counts as not run
			}
			if t.record != nil {
				s.announce(t)
			}
		})
	}
	wg.Wait()
	return remove(s.out.job(j))
}

// spawn runs a worker to its end.
func (s *driver) spawn(ctx context.Context, j *job, task, threads int) error {
	cmd := exec.CommandContext(ctx, s.plan.Program.Path, WorkerCommand, s.out.job(j), strconv.Itoa(task))
	var printed strings.Builder
	cmd.Env, cmd.Stderr = append(os.Environ(), fmt.Sprint("GOMAXPROCS=", threads)), &printed
	lifeline, err := cmd.StdinPipe()
	if err != nil {
		return err
	}
	cmd.Cancel, cmd.WaitDelay = lifeline.Close, patience
	err = cmp.Or(cmd.Run(), errors.New("exit status 0"))
	if words := lastWords(printed.String()); words != "" {
		return fmt.Errorf("%w: %s", err, words)
	}
	return err
}
