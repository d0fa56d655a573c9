package batch

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// findJobs gives each point the last Slurm job that it was in.
func (s *driver) findJobs() error {
	entries, err := os.ReadDir(s.out.jobs())
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	byID := map[string]*tracked{}
	for _, t := range s.points {
		byID[t.id] = t
	}
	for _, e := range entries {
		if filepath.Ext(e.Name()) != ".json" {
			continue
		}
		j, err := readJSON[job](filepath.Join(s.out.jobs(), e.Name()))
		if err != nil || j.Name == "" || !j.valid() || j.Plan.Key != s.plan.Key {
			continue // the tasks of a damaged job cannot run either
		}
		for task, number := range j.Points {
			if t := byID[j.Plan.point(number).id]; t != nil && (t.job == nil || t.job.Made.Before(j.Made)) {
				t.job, t.task = j, task
			}
		}
	}
	return nil
}

// survey brings points up to date, and returns those that have ended.
func (s *driver) survey(ctx context.Context, points []*tracked) (ended []*tracked, err error) {
	records, names := make([]*record, len(points)), map[string]bool{}
	for i, t := range points {
		if records[i] = s.out.read(t.point); records[i] == nil && t.job != nil {
			names[t.job.Name] = true
		}
	}
	queue, err := queuedTasks(ctx, slices.Sorted(maps.Keys(names)))
	if err != nil {
		return nil, err
	}
	for i, t := range points {
		t.record = records[i]
		t.queued = t.record == nil && t.job != nil && queue[fmt.Sprint(t.job.Name, " ", t.task)]
		if t.record == nil && t.job != nil && !t.queued {
			// The task may have ended between the two looks.
			if t.record = s.out.read(t.point); t.record == nil {
				t.record = s.plan.newRecord(t.point, s.lost(t))
			}
		}
		if t.record != nil {
			ended = append(ended, t)
		}
	}
	return ended, nil
}

// queuedTasks returns the tasks of some jobs that are waiting or running, as "NAME TASK".
func queuedTasks(ctx context.Context, names []string) (map[string]bool, error) {
	queue := map[string]bool{}
	if _, err := exec.LookPath("squeue"); err != nil {
		return queue, nil // the folder has been copied off the cluster
	}
	for some := range slices.Chunk(names, 500) {
		printed, err := slurm(ctx, "squeue", "--all", "--noheader", "--array", "--format=%j %K", "--name="+strings.Join(some, ","))
		if err != nil {
			return nil, err
		}
		for line := range strings.Lines(printed) {
			queue[strings.TrimSpace(line)] = true
		}
	}
	return queue, nil
}

// lost says what is known of a task that Slurm no longer has, and that left no record.
func (s *driver) lost(t *tracked) string {
	printed, err := os.ReadFile(filepath.Join(s.out.jobs(), fmt.Sprintf("%s-%d.log", t.job.Name, t.task)))
	if err != nil {
		return "its Slurm job was refused or cancelled before it began, or ran where this folder is not mounted"
	}
	if words := lastWords(string(printed)); words != "" {
		return "its Slurm job left no result (" + words + ")"
	}
	return "its Slurm job left no result"
}

// await waits until no point is queued, or ctx ends. It asks Slurm less often as time goes on, and
// bears with a controller that does not answer for a while.
func (s *driver) await(ctx context.Context) error {
	const mostFailures = 20
	start, failures := time.Now(), 0
	for queued := s.those(isQueued); len(queued) > 0; queued = s.those(isQueued) {
		if !sleep(ctx, min(time.Second/2+time.Since(start)/10, time.Minute)) {
			return nil
		}
		ended, err := s.survey(ctx, queued)
		switch {
		case err == nil || ctx.Err() != nil:
			failures = 0
		case failures == mostFailures:
			return fmt.Errorf("%w\nthe jobs stay queued; repeat the command to wait for them again", err)
		default:
			failures++
			s.complain("piclab: %v; trying again", err)
		}
		for _, t := range ended {
			s.announce(t)
		}
	}
	return nil
}
