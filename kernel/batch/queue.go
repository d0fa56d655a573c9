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
	"strconv"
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

// A taskName is a job's name and a task's number, as squeue prints them.
type taskName struct{ job, task string }

func (t *tracked) taskName() taskName { return taskName{t.job.Name, strconv.Itoa(t.task)} }

// survey brings points up to date, and returns those that have ended.
func (s *driver) survey(ctx context.Context, points []*tracked) (ended []*tracked, err error) {
	records := map[*tracked]*record{}
	var awaited, gone []*tracked
	for _, t := range points {
		records[t] = s.out.read(t.point)
		if records[t] == nil && t.job != nil {
			awaited = append(awaited, t)
		}
	}
	// A late point's task is known to have left the queue, so Slurm is not asked about it again.
	queue, err := listTasks(ctx, slices.DeleteFunc(slices.Clone(awaited), isLate), "--format=%j %K")
	if err != nil {
		return nil, err
	}
	for _, t := range awaited {
		if _, queued := queue[t.taskName()]; !queued {
			gone = append(gone, t)
		}
	}
	if err := s.explain(ctx, gone, records); err != nil {
		return nil, err
	}
	for _, t := range points {
		t.record = records[t]
		t.queued = t.record == nil && t.job != nil
		if t.record != nil {
			ended = append(ended, t)
		}
	}
	return ended, nil
}

// listTasks asks squeue about the jobs of some points, and returns what it prints after each task's name.
func listTasks(ctx context.Context, points []*tracked, args ...string) (map[taskName]string, error) {
	tasks, names := map[taskName]string{}, map[string]map[string]bool{}
	if !onCluster() {
		return tasks, nil
	}
	for _, t := range points {
		clusters := t.job.clusters()
		if names[clusters] == nil {
			names[clusters] = map[string]bool{}
		}
		names[clusters][t.job.Name] = true
	}
	for clusters, jobs := range names {
		for some := range slices.Chunk(slices.Sorted(maps.Keys(jobs)), 500) {
			rows, err := squeue(ctx, clusters, slices.Concat([]string{"--array"}, args, []string{"--name=" + strings.Join(some, ",")})...)
			if err != nil {
				return nil, err
			}
			for _, row := range rows {
				if len(row) >= 2 {
					tasks[taskName{row[0], row[1]}] = strings.Join(row[2:], " ")
				}
			}
		}
	}
	return tasks, nil
}

// onCluster is false where a sweep's folder has been copied off its cluster.
func onCluster() bool {
	_, err := exec.LookPath("squeue")
	return err == nil
}

// await submits what the feeder holds as the queue drains, and waits until no point is queued, or ctx ends.
// It asks Slurm less often as time goes on, and bears with a controller that does not answer for a while.
func (s *driver) await(ctx context.Context, f *feeder) error {
	const mostFailures = 20
	fed, failures := time.Now(), 0
	for len(f.waiting) > 0 || slices.ContainsFunc(s.points, isQueued) {
		pause := min(time.Second/2+time.Since(fed)/10, time.Minute)
		if !slices.ContainsFunc(s.points, func(t *tracked) bool { return t.queued && !isLate(t) }) && len(f.waiting) == 0 {
			pause = min(pause, time.Second) // only files are awaited
		}
		if !sleep(ctx, pause) {
			return nil
		}
		ended, err := s.survey(ctx, s.those(isQueued))
		switch {
		case err == nil || ctx.Err() != nil:
			failures = 0
		case failures == mostFailures:
			return fmt.Errorf("%w\nthe jobs stay queued; repeat the command to wait for them again", err)
		default:
			failures++
			s.complain("piclab: %v; trying again", err)
			continue
		}
		for _, t := range ended {
			s.announce(t)
		}
		before := len(f.waiting)
		if err := f.feed(ctx); err != nil {
			return err
		}
		if len(f.waiting) < before {
			fed = time.Now()
		}
	}
	return nil
}

// cancel stops the jobs that this run submitted.
func (s *driver) cancel(jobs []*job) (err error) {
	for _, j := range slices.Backward(jobs) { // or the end of one would start the next
		_, failed := slurm(context.Background(), j.clusters(), "scancel", "--name="+j.Name)
		err = errors.Join(err, failed)
	}
	if err != nil {
		return fmt.Errorf("interrupted, but the jobs may still be queued: %w", err)
	}
	cancelled := s.those(func(t *tracked) bool { return t.queued && slices.Contains(jobs, t.job) })
	for _, t := range cancelled {
		t.queued, t.record = false, s.out.reread(t.point)
	}
	s.noteEnded(cancelled)
	if len(jobs) > 0 {
		s.say("cancelled %s", count(len(jobs), "job"))
	}
	return nil
}
