package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"piclab/internal/atomicfile"
	"piclab/kernel/cell"
	"piclab/kernel/runner"
)

// WorkerCommand is the command of piclab that calls Work.
const WorkerCommand = "sweep-task"

// job is points that have been handed out together, one to a task.
type job struct {
	// Name is what Slurm calls the job. It is empty on this machine.
	Name    string
	Made    time.Time
	Plan    *plan
	Points  []int
	Timeout time.Duration
	Resume  bool
	// Clusters is where Slurm has the job, and "" for the local cluster. The first release did not record it.
	Clusters *string `json:",omitempty"`
	// Ended has the tasks that are known to have left no result, so that nobody waits for one again.
	Ended []int `json:",omitempty"`
}

func (j *job) clusters() string {
	if j.Clusters == nil {
		return chosenClusters(nil)
	}
	return *j.Clusters
}

func (j *job) valid() bool {
	return j.Plan.valid() && !slices.ContainsFunc(j.Points, func(number int) bool { return number < 0 })
}

func (f folder) job(j *job) string { return filepath.Join(f.jobs(), cmp.Or(j.Name, "local")+".json") }

var errInterrupted = &runner.Failure{Status: runner.StatusInterrupted, Message: "interrupted"}

// awaitJob reads a job's file, which a node may not see as soon as Slurm starts the job there.
func awaitJob(ctx context.Context, path string) (*job, error) {
	for start := time.Now(); ; refresh(filepath.Dir(path)) {
		j, err := readJSON[job](path)
		late := errors.Is(err, fs.ErrNotExist) && os.Getenv("SLURM_ARRAY_TASK_ID") != "" && time.Since(start) < fileDelay
		if !late || !sleep(ctx, time.Second) {
			return j, err
		}
	}
}

// Work runs one task of the job in a file, and records what became of its point, unless ctx ends
// first. It takes over the process's standard streams.
func Work(ctx context.Context, jobFile string, task int) error {
	j, err := awaitJob(ctx, jobFile)
	if err != nil {
		return err
	}
	if task < 0 || task >= len(j.Points) || !j.valid() {
		return fmt.Errorf("%s has no task %d", jobFile, task)
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	if j.Name == "" {
		// The sweep holds the other end, and so we stop even if it is killed.
		go func(lifeline *os.File) { _, _ = io.Copy(io.Discard, lifeline); cancel() }(os.Stdin)
	}
	out, pt := folder(filepath.Dir(filepath.Dir(jobFile))), j.Plan.point(j.Points[task])
	release, err := awaitLock(ctx, out.point(pt.id))
	if err != nil {
		return err
	}
	defer release()
	atomicfile.TidyFolder(out.point(pt.id))
	if out.reread(pt).done() {
		return nil
	}
	r := j.Plan.newRecord(pt, "")
	if err = j.run(ctx, out, pt, r); err == nil {
		return writeJSON(out.record(pt.id), r)
	}
	if ctx.Err() != nil {
		return errInterrupted
	}
	r.Values, r.Failure = nil, err.Error()
	if failure, ok := errors.AsType[*runner.Failure](err); ok {
		r.Failure = failure.Cause
	}
	return errors.Join(errors.New(r.Failure), writeJSON(out.record(pt.id), r))
}

func (j *job) run(ctx context.Context, out folder, pt point, r *record) error {
	p, dir := j.Plan, out.point(pt.id)
	output := filepath.Join(dir, "output.ipynb")
	if err := remove(output); err != nil {
		return err
	}
	if now, err := thisProgram(p.Program); err != nil || now.Hash != p.Program.Hash {
		return cmp.Or(err, fmt.Errorf("%s has changed since the sweep was started", p.Program.Path))
	}
	text, err := os.ReadFile(out.stored(p.Source))
	if err != nil || hash(string(text)) != p.Source {
		return cmp.Or(err, fmt.Errorf("%s is damaged", out.stored(p.Source)))
	}
	inputs := slices.Concat(p.Shared, pt.named)
	work, err := j.stage(out, filepath.Join(dir, "work"), inputs)
	if err != nil {
		return err
	}
	if os.Stdin, err = os.Open(os.DevNull); err != nil {
		return err
	}
	if os.Stdout, err = os.Create(filepath.Join(dir, "log.txt")); err != nil {
		return err
	}
	os.Stderr = os.Stdout

	var mu sync.Mutex
	var warnings []string
	err = runner.Run(ctx, runner.Options{
		Input: filepath.Base(p.File), Text: string(text), Output: output, Dir: work,
		Args: p.Args, Parameters: pt.parameters, Seed: &pt.seed, Timeout: j.Timeout,
		Finished: func(names []cell.Name) { r.Values = values(names, p.Parameters) },
		Warned: func(message string) {
			mu.Lock()
			defer mu.Unlock()
			if len(warnings) < maxWarnings {
				warnings = append(warnings, message)
			}
		},
	})
	mu.Lock()
	defer mu.Unlock()
	r.Warnings = slices.Clone(warnings)
	for _, in := range inputs {
		if err == nil && filepath.IsAbs(in.Path) {
			err = in.check(io.Discard, in.Path)
		}
	}
	return err
}

// stage copies the inputs under root, and returns the working directory. That is as deep below root
// as their paths climb.
func (j *job) stage(out folder, root string, inputs []input) (string, error) {
	if !j.Resume {
		if err := os.RemoveAll(root); err != nil {
			return "", err
		}
	}
	inputs = slices.DeleteFunc(slices.Clone(inputs), func(in input) bool { return filepath.IsAbs(in.Path) })
	below, above := "", j.Plan.Base
	for _, in := range inputs {
		for !filepath.IsLocal(filepath.Join(below, in.Path)) {
			if above == filepath.Dir(above) {
				return "", fmt.Errorf("%s cannot be copied into the point's folder; give its full path", in.Path)
			}
			below, above = filepath.Join(filepath.Base(above), below), filepath.Dir(above)
		}
	}
	work := filepath.Join(root, below)
	err := os.MkdirAll(work, 0o777)
	for _, in := range inputs {
		if err == nil {
			err = in.copy(out.stored(in.Hash), filepath.Join(work, in.Path))
		}
	}
	return work, err
}

// lastWords picks from what a worker's process printed the lines that say why it ended.
func lastWords(printed string) string {
	var lines []string
	for line := range strings.Lines(printed) {
		if line = strings.TrimSpace(line); strings.HasPrefix(line, "fatal error: ") || strings.HasPrefix(line, "panic: ") {
			return line
		} else if line != "" {
			lines = append(lines, line)
		}
	}
	return strings.Join(lines[max(0, len(lines)-3):], "; ")
}
