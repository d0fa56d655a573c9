package batch

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// Options says what to sweep, and how.
type Options struct {
	Request
	// Folder holds the sweep. By default it is named after the file, in Dir.
	Folder string
	// Jobs is the most points that run at once. By default it is the number of cores, or for Slurm, no limit.
	Jobs int
	// Timeout limits each point, unless it is 0.
	Timeout time.Duration
	// Force runs the points that are done too. Resume leaves a point the files of its last attempt.
	Force, Resume bool
	// Gather runs nothing. File may then be the folder of a sweep.
	Gather bool
	// Slurm submits job arrays of at most ArraySize tasks, or if that is 0, of what the cluster allows.
	Slurm     bool
	ArraySize int
	Sbatch    []string
	// NoWait returns while jobs are queued.
	NoWait bool
	// Quiet reports only what went wrong.
	Quiet bool
}

// driver is the state of a call of Run.
type driver struct {
	Options
	out            folder
	plan           *plan
	points         []*tracked
	notes          []string // about the sweep as a whole
	settled        int      // points that are done, or have failed in this run
	toldOfDelay    bool     // of results on a shared file system
	stdout, stderr io.Writer
}

// tracked is a point, and what is known of it.
type tracked struct {
	point
	record *record
	// job is the last Slurm job that had the point, as task number task.
	job    *job
	task   int
	queued bool
	// missed is when the point was first found to have neither a task in the queue nor a result.
	missed time.Time
}

// Run runs the points that are not done, writes the table of all, and prints it. If any is still not
// done after that, the error is a *runner.Failure.
func Run(ctx context.Context, o Options, stdout, stderr io.Writer) error {
	s := &driver{Options: o, stdout: stdout, stderr: stderr}
	if err := s.prepare(); err != nil {
		return err
	}
	if !o.Gather {
		release, err := s.out.claim()
		if err != nil {
			return err
		}
		defer release()
	}
	if err := s.load(ctx); err != nil {
		return err
	}
	if !o.Gather {
		if err := s.out.keep(s.plan); err != nil {
			return err
		}
		if err := s.run(ctx); err != nil {
			return err
		}
	}
	return s.gather(ctx.Err() != nil)
}

// prepare finds the folder and the plan.
func (s *driver) prepare() (err error) {
	if info, err := os.Stat(resolve(s.Dir, s.File)); err == nil && info.IsDir() {
		return s.reopen()
	}
	if len(s.Axes) == 0 {
		return errors.New("the sweep has no parameters; give it some, as in -g cells=16,32,64")
	}
	if s.Folder == "" {
		s.Folder = stem(s.File) + ".sweep"
	}
	s.out = folder(resolve(s.Dir, s.Folder))
	if s.plan, err = newPlan(s.Request, s.out); err != nil {
		return err
	}
	for _, a := range s.Axes {
		if s.plan.size() == 1 && strings.Contains(a.Values[0], ",") {
			s.notes = append(s.notes, fmt.Sprintf("-p gives %s the one value %q; for a list of values, use -g", a.Name, a.Values[0]))
		}
	}
	if _, err := os.Stat(s.out.plan()); err != nil && s.Gather {
		return fmt.Errorf("there is no sweep in %s to gather", s.Folder)
	}
	if s.Slurm && !s.Gather {
		return s.checkSlurm()
	}
	return nil
}

// reopen takes the plan of the last sweep that was started in a folder.
func (s *driver) reopen() (err error) {
	if !s.Gather || len(s.Axes)+len(s.Inputs)+len(s.Args) > 0 || s.Folder != "" {
		return fmt.Errorf("%s is a folder, which goes only with --gather and -r; to run points, name the notebook or script", s.File)
	}
	s.Folder, s.out = s.File, folder(resolve(s.Dir, s.File))
	if s.plan, err = readJSON[plan](s.out.plan()); err != nil {
		return fmt.Errorf("there is no sweep in %s to gather: %w", s.Folder, err)
	}
	if !s.plan.valid() {
		return fmt.Errorf("%s is damaged", s.out.plan())
	}
	if len(s.Results) == 0 {
		s.Results = s.plan.Results
	}
	if s.plan.outdated(s.out) {
		s.notes = append(s.notes, fmt.Sprintf("these results are of %s, its inputs and piclab as they were when the sweep was started; one of them has changed since", s.plan.File))
	}
	return nil
}

func stem(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }

// load finds out how every point stands.
func (s *driver) load(ctx context.Context) error {
	for number := range s.plan.size() {
		s.points = append(s.points, &tracked{point: s.plan.point(number)})
	}
	if err := s.findJobs(); err != nil {
		return err
	}
	for points := s.points; len(points) > 0; points = s.those(isLate) {
		if _, err := s.survey(ctx, points); err != nil {
			return err
		}
		if slices.ContainsFunc(points, isLate) && !sleep(ctx, time.Second) {
			return errInterrupted
		}
	}
	return nil
}

func (s *driver) those(match func(*tracked) bool) []*tracked {
	return slices.DeleteFunc(slices.Clone(s.points), func(t *tracked) bool { return !match(t) })
}

func isQueued(t *tracked) bool { return t.queued }

// isLate reports whether a point's task has left the queue, and its result is still awaited.
func isLate(t *tracked) bool { return t.queued && !t.missed.IsZero() }

// run gives every point that is neither done nor queued a new attempt, and waits for the queue.
func (s *driver) run(ctx context.Context) (err error) {
	todo := s.those(func(t *tracked) bool { return !t.queued && (s.Force || !t.record.done()) })
	queued := len(s.those(isQueued))
	s.settled = len(s.points) - queued - len(todo)
	s.say("%s: %d done, %d queued, %d to run", count(len(s.points), "point"), s.settled, queued, len(todo))
	for _, t := range todo {
		if err := remove(s.out.record(t.id)); err != nil {
			return err
		}
		t.record, t.job, t.missed = nil, nil, time.Time{}
	}
	feeder := &feeder{driver: s}
	switch {
	case len(todo) == 0:
	case s.Slurm:
		err = feeder.start(ctx, todo)
	default:
		err = s.runHere(ctx, todo)
	}
	if err == nil && !s.NoWait {
		err = s.await(ctx, feeder)
	}
	if ctx.Err() != nil {
		return s.cancel(feeder.submitted)
	}
	return err
}

// newJob writes the file of a job for some points. The caller gives those of its fields that concern Slurm.
func (s *driver) newJob(j *job, points []*tracked) (*job, error) {
	j.Made, j.Plan, j.Timeout, j.Resume = time.Now(), s.plan, s.Timeout, s.Resume
	for _, t := range points {
		j.Points = append(j.Points, t.number)
	}
	return j, writeJSON(s.out.job(j), j)
}

// announce tells of a point that has just ended.
func (s *driver) announce(t *tracked) {
	s.settled++
	s.say("[%d/%d] %v: %s", s.settled, len(s.points), t.point, t.status())
}

func (s *driver) say(format string, args ...any) {
	if !s.Quiet {
		s.complain(format, args...)
	}
}

func (s *driver) complain(format string, args ...any) {
	_, _ = fmt.Fprintf(s.stderr, format+"\n", args...)
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}
