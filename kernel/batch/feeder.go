package batch

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"piclab/internal/atomicfile"
)

// A feeder hands points to Slurm as job arrays.
//
// Each task of an array counts against a limit on queued jobs, such as MaxSubmitJobs. Which limits hold, and how much of
// them other jobs have used, Slurm says only by refusing. So a refused array is halved until it fits, and when not even
// one task does, the rest wait for the queue to drain.
type feeder struct {
	*driver
	waiting   []*tracked
	submitted []*job // those that Slurm may have

	largest int // the most tasks in an array
	// limited says that Slurm has refused an array. fitted is then how many of this sweep's tasks it last held when full.
	limited bool
	fitted  int
	// idleRefusals counts the refusals in a row for which no job in the queue could be the cause.
	idleRefusals int
	// previous is the number of the last array, and previousClusters is where it is.
	previous, previousClusters string
}

var (
	unsafeInName = regexp.MustCompile(`[^A-Za-z0-9_-]+`)
	// accepted matches a job's number and its cluster, with --parsable or without.
	accepted = regexp.MustCompile(`(?m)^(?:Submitted batch job )?(\d+)(?:(?:;| on cluster )(\S+))?$`)
	// queueFull matches the refusals for a limit of an association or a QOS on queued jobs, and for the cluster's MaxJobCount.
	queueFull = regexp.MustCompile(`SubmitJob|Resource temporarily unavailable`)
	// policy matches the refusal for any limit of an association or a QOS.
	policy = regexp.MustCompile(`job submit limit`)
)

func (f *feeder) script() string { return filepath.Join(f.out.jobs(), "task.sh") }

// start takes the points to run, and submits as many as Slurm will take.
func (f *feeder) start(ctx context.Context, todo []*tracked) error {
	f.waiting, f.largest = todo, f.arraySize(ctx)
	if err := atomicfile.Write(f.script(), []byte(script)); err != nil {
		return err
	}
	return f.feed(ctx)
}

func (f *feeder) inQueue() int {
	return len(f.those(func(t *tracked) bool { return t.queued && !isLate(t) }))
}

// feed submits waiting points until there are none, or Slurm will take no more.
func (f *feeder) feed(ctx context.Context) error {
	size, refused := f.largest, false
	if f.limited {
		size = min(size, max(1, f.fitted-f.inQueue()))
	}
	for len(f.waiting) > 0 && ctx.Err() == nil {
		size = min(size, len(f.waiting), f.allowedByJobs())
		if size <= 0 {
			return nil
		}
		err := f.submit(ctx, f.waiting[:size])
		switch {
		case err == nil:
			f.waiting, f.idleRefusals = f.waiting[size:], 0
			if !refused {
				size = min(2*size, f.largest) // other jobs may have made room
			}
		case !queueFull.MatchString(err.Error()) && !policy.MatchString(err.Error()):
			return f.giveUp(err)
		case size > 1:
			size, refused, f.limited = size/2, true, true
		default:
			return f.full(ctx, err)
		}
	}
	return nil
}

// allowedByJobs returns the most tasks that the next array may have, for Jobs to hold. Slurm's own throttle is for one array,
// so whole arrays are chained. Those cut short by a limit would then run too few points at once, and are counted instead.
func (f *feeder) allowedByJobs() int {
	if queued := f.inQueue(); f.Jobs > 0 && f.limited && queued > 0 {
		return f.Jobs - queued
	}
	return f.largest
}

// full takes the refusal of a single task. That is an error unless there are jobs whose end could make room.
func (f *feeder) full(ctx context.Context, refusal error) error {
	ours := f.inQueue()
	busy := ours > 0
	if !busy && queueFull.MatchString(refusal.Error()) {
		others, err := squeue(ctx, chosenClusters(f.Sbatch), "--format=%i")
		busy = err != nil || len(others) > 0
	}
	if busy {
		f.idleRefusals = 0
	} else {
		f.idleRefusals++
	}
	// Slurm counts a job for a moment after its result has appeared, so a sweep that has run some tries a few more times.
	if f.idleRefusals > 0 && len(f.submitted) == 0 || f.idleRefusals > 10 {
		return f.giveUp(refusal)
	}
	if f.fitted == 0 && !f.NoWait {
		f.say("Slurm takes no more jobs for now; %s will be submitted as the queue drains", count(len(f.waiting), "point"))
	}
	f.limited, f.fitted = true, max(ours, 1)
	return nil
}

func (f *feeder) giveUp(refusal error) error {
	if f.inQueue() > 0 {
		return errors.Join(refusal, errors.New("the arrays before it stay queued; repeat the command to submit the rest"))
	}
	return refusal
}

// submit hands one array to Slurm. The job's file is written first, so a sweep that is killed at any moment finds the job
// again by its name.
func (f *feeder) submit(ctx context.Context, points []*tracked) error {
	clusters, chained := chosenClusters(f.Sbatch), f.Jobs > 0 && !f.limited && f.previous != ""
	if chained {
		clusters = f.previousClusters
	}
	name := fmt.Sprintf("%.24s-%.8s", unsafeInName.ReplaceAllString(stem(f.File), "_"), strings.ToLower(rand.Text()))
	j, err := f.newJob(&job{Name: name, Clusters: &clusters}, points)
	if err != nil {
		return err
	}
	// An interrupt must not leave a job to arrive after it has been cancelled.
	id, err := f.sbatch(context.WithoutCancel(ctx), j, chained)
	if err != nil {
		return errors.Join(err, remove(f.out.job(j)))
	}
	f.submitted, f.previous, f.previousClusters = append(f.submitted, j), id, j.clusters()
	for task, t := range points {
		t.job, t.task, t.queued = j, task, true
	}
	f.say("submitted job %s with %s", strings.TrimSpace(id+" ("+j.Name+")"), count(len(points), "point"))
	return nil
}

// sbatch submits a job, narrows its Clusters to the one that took it, and returns its number if that can be found.
func (f *feeder) sbatch(ctx context.Context, j *job, chained bool) (id string, err error) {
	array := fmt.Sprint("--array=0-", len(j.Points)-1)
	if f.Jobs > 0 {
		array += fmt.Sprint("%", f.Jobs)
	}
	logs := filepath.Join(strings.ReplaceAll(f.out.jobs(), "%", "%%"), j.Name+"-%a.log")
	args := slices.DeleteFunc(slices.Clone(f.Sbatch), clustersOption.MatchString)
	args = append(args, "--parsable", array, "--job-name="+j.Name, "--output="+logs, "--error="+logs, "--chdir="+string(f.out))
	if chained {
		args = append(args, "--dependency=afterany:"+f.previous)
	}
	printed, refusal := slurm(ctx, j.clusters(), "sbatch", append(args, f.script(), f.plan.Program.Path, WorkerCommand, f.out.job(j))...)
	if m := accepted.FindStringSubmatch(printed); m != nil {
		if m[2] != "" && m[2] != j.clusters() {
			j.Clusters = &m[2]
			_ = writeJSON(f.out.job(j), j) // the list of clusters that is there finds the job too
		}
		return m[1], nil
	}
	if refusal != nil && (queueFull.MatchString(refusal.Error()) || policy.MatchString(refusal.Error())) {
		return "", refusal
	}
	// With --quiet, sbatch prints no number. And it reports a failure if the answer to a job that was taken comes too late.
	if rows, _ := squeue(ctx, j.clusters(), "--states=all", "--format=%F", "--name="+j.Name); len(rows) > 0 {
		return rows[0][0], nil
	}
	return "", refusal
}
