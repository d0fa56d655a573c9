package batch

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"time"
)

// A task that has left the queue with no result in sight has either been stopped, or has written a result that the shared
// file system does not show here yet. Slurm's state of the task and its log can prove the first. Without such proof, the
// result is awaited for fileDelay.

// stoppedStates are the final states, in squeue's manual, of a task that did not run to its end.
var stoppedStates = []string{"BOOT_FAIL", "CANCELLED", "DEADLINE", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT"}

// stoppedInLog matches what Slurm logs when it stops a task, and what the batch script logs when the worker crashes or is
// killed. A worker that ends with status 1 may have recorded its point's failure.
var stoppedInLog = regexp.MustCompile(`(?m)\*\*\* JOB \S+ .*CANCELLED AT|^exit status ([2-9]|\d\d+)$`)

// explain finds the records of points whose tasks have left the queue. It leaves nil for a result that may yet appear.
func (s *driver) explain(ctx context.Context, gone []*tracked, records map[*tracked]*record) error {
	var missing, lost []*tracked
	for _, t := range gone {
		// The task may have ended since its record was looked for.
		if records[t] = s.out.reread(t.point); records[t] == nil {
			missing = append(missing, t)
		}
	}
	states, err := listTasks(ctx, slices.DeleteFunc(slices.Clone(missing), isLate), "--states=all", "--format=%j %K %T")
	if err != nil {
		return err
	}
	copied, late := !onCluster(), 0
	for _, t := range missing {
		log, err := os.ReadFile(filepath.Join(s.out.jobs(), fmt.Sprintf("%s-%d.log", t.job.Name, t.task)))
		began, state := err == nil, states[t.taskName()]
		if !began { // Tasks that were cancelled together while they waited share a line.
			state = cmp.Or(state, states[taskName{t.job.Name, "N/A"}])
		}
		stopped := slices.Contains(stoppedStates, state) || stoppedInLog.Match(log) || slices.Contains(t.job.Ended, t.task)
		switch {
		case stopped || copied || isLate(t) && time.Since(t.missed) > fileDelay:
			records[t] = s.plan.newRecord(t.point, cause(began, state, string(log)))
			lost = append(lost, t)
		case !isLate(t):
			t.missed = time.Now()
			late++
		}
	}
	if late > 0 && !s.toldOfDelay {
		s.toldOfDelay = true
		s.say("a job has ended, and the file system does not show its result yet; waiting up to %.0f s for each such result", fileDelay.Seconds())
	}
	if !copied {
		s.noteEnded(lost)
	}
	return nil
}

// cause says what is known of a task that left no result.
func cause(began bool, state, log string) string {
	words := lastWords(log)
	if slices.Contains(stoppedStates, state) && (began || state != "CANCELLED") {
		words = joinWords(state, words)
	}
	switch {
	case words != "":
		return "its Slurm job left no result (" + words + ")"
	case began:
		return "its Slurm job left no result"
	}
	return "its Slurm job was refused or cancelled before it began, or ran where this folder is not mounted"
}

func joinWords(state, words string) string {
	if words == "" {
		return state
	}
	return state + ": " + words
}

// noteEnded records in their jobs' files that the tasks of some points are over.
func (s *driver) noteEnded(points []*tracked) {
	changed := map[*job]bool{}
	for _, t := range points {
		if !slices.Contains(t.job.Ended, t.task) {
			t.job.Ended = append(t.job.Ended, t.task)
			changed[t.job] = true
		}
	}
	for j := range changed {
		_ = writeJSON(s.out.job(j), j) // without it, a later command only waits again
	}
}
