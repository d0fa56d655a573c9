package batch

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"piclab/internal/atomicfile"
)

// script is every job's batch script. Paths reach it as arguments, and values through the job's file,
// so the shell never reads either as code.
const script = `#!/bin/sh
export GOMAXPROCS="${SLURM_CPUS_ON_NODE:-1}"
trap : TERM
"$@" "$SLURM_ARRAY_TASK_ID" && exit
status=$?
echo "exit status $status" >&2
exit $status
`

// reserved matches the options of sbatch that would hide a job or its log from the sweep.
var reserved = regexp.MustCompile(`^(--(array|job-name|output|error|chdir|clusters?|wait|wrap|test-only)(=|$)|-[aJoeDMW])`)

func (s *driver) checkSlurm() error {
	for _, option := range s.Sbatch {
		switch {
		case !strings.HasPrefix(option, "-") || strings.Trim(option, "-") == "":
			return fmt.Errorf("--sbatch takes one option of sbatch with its value, as in --sbatch=--time=30, and not %q", option)
		case reserved.MatchString(option):
			return fmt.Errorf("--sbatch cannot pass %s, since the sweep names its jobs, places their logs and waits for them itself", option)
		}
	}
	if strings.Contains(string(s.out), `\`) {
		return fmt.Errorf("the path %s has a backslash, which Slurm would drop; choose another folder with -o", s.out)
	}
	for _, command := range []string{"sbatch", "squeue", "scancel"} {
		if _, err := exec.LookPath(command); err != nil {
			return fmt.Errorf("--slurm needs %s, which is not on the PATH", command)
		}
	}
	return nil
}

// slurm runs one of Slurm's commands, without the variables by which a user filters lists of jobs.
func slurm(ctx context.Context, command string, args ...string) (string, error) {
	cmd := exec.CommandContext(ctx, command, args...)
	var complaint strings.Builder
	cmd.Stderr = &complaint
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool {
		return command != "sbatch" && (strings.HasPrefix(v, "SQUEUE_") || strings.HasPrefix(v, "SCANCEL_"))
	})
	printed, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s failed (%w): %s", command, err, strings.TrimSpace(complaint.String()))
	}
	return string(printed), nil
}

var arrayLimits = regexp.MustCompile(`(?:MaxArraySize\s*= *|max_array_tasks=)(\d+)`)

// arraySize returns the most tasks to put in an array.
func (s *driver) arraySize(ctx context.Context) int {
	if s.ArraySize > 0 {
		return s.ArraySize
	}
	config, _ := slurm(ctx, "scontrol", "show", "config") // a site may hide it
	size := 1001                                          // Slurm's default
	for i, m := range arrayLimits.FindAllStringSubmatch(config, -1) {
		if limit, _ := strconv.Atoi(m[1]); limit > 0 && (i == 0 || limit < size) {
			size = limit
		}
	}
	return size
}

var (
	unsafeInName = regexp.MustCompile(`[^A-Za-z0-9_-]+`)
	jobID        = regexp.MustCompile(`(?m)^(?:Submitted batch job )?(\d+)(?:;| on |$)`)
)

// submit hands points to Slurm, and returns the jobs that it may have. A job's file is written
// first, so a sweep that is killed at any moment finds the job again by its name.
func (s *driver) submit(ctx context.Context, todo []*tracked) (jobs []*job, err error) {
	scriptFile := filepath.Join(s.out.jobs(), "task.sh")
	if err := atomicfile.Write(scriptFile, []byte(script)); err != nil {
		return nil, err
	}
	previous := ""
	for points := range slices.Chunk(todo, s.arraySize(ctx)) {
		if ctx.Err() != nil {
			break
		}
		j, err := s.newJob(fmt.Sprintf("%.24s-%.8s", unsafeInName.ReplaceAllString(stem(s.File), "_"), strings.ToLower(rand.Text())), points)
		if err != nil {
			return jobs, err
		}
		jobs = append(jobs, j)
		array := fmt.Sprint("--array=0-", len(points)-1)
		if s.Jobs > 0 {
			array += fmt.Sprint("%", s.Jobs)
		}
		logs := filepath.Join(strings.ReplaceAll(s.out.jobs(), "%", "%%"), j.Name+"-%a.log")
		args := append(slices.Clone(s.Sbatch), "--parsable", array, "--job-name="+j.Name, "--output="+logs, "--error="+logs, "--chdir="+string(s.out))
		if s.Jobs > 0 && previous != "" {
			args = append(args, "--dependency=afterany:"+previous) // Slurm's own limit is for one array
		}
		// An interrupt must not leave a job to arrive after it has been cancelled.
		printed, err := slurm(context.WithoutCancel(ctx), "sbatch", append(args, scriptFile, s.plan.Program.Path, WorkerCommand, s.out.job(j))...)
		id := jobID.FindStringSubmatch(printed)
		if err == nil && id == nil {
			err = fmt.Errorf("sbatch printed %q, and no job's number", printed)
		}
		if err != nil && previous != "" {
			err = errors.Join(err, errors.New("the arrays before it stay queued; repeat the command to submit the rest"))
		}
		if err != nil {
			return jobs, err
		}
		previous = id[1]
		s.say("submitted job %s (%s) with %s", previous, j.Name, count(len(points), "point"))
		for task, t := range points {
			t.job, t.task, t.queued = j, task, true
		}
	}
	return jobs, nil
}

// cancel stops the jobs that this run submitted.
func (s *driver) cancel(jobs []*job) (err error) {
	for _, j := range slices.Backward(jobs) { // or the end of one would start the next
		_, failed := slurm(context.Background(), "scancel", "--name="+j.Name)
		err = errors.Join(err, failed)
	}
	if err != nil {
		return fmt.Errorf("interrupted, but the jobs may still be queued: %w", err)
	}
	for _, t := range s.those(isQueued) {
		if slices.Contains(jobs, t.job) {
			t.queued, t.record = false, s.out.read(t.point)
		}
	}
	if len(jobs) > 0 {
		s.say("cancelled %s", count(len(jobs), "job"))
	}
	return nil
}
