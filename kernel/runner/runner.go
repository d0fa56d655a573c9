package runner

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"piclab/internal/version"
	"piclab/kernel/cell"
	"piclab/kernel/notebook"
	"piclab/kernel/output"
	"piclab/kernel/session"
)

// Options says what to run, and how.
type Options struct {
	// Input is a notebook or a script.
	Input string
	// Text, if not empty, stands for what is in Input, which is then not read.
	Text string
	// Output, if not empty, is the .ipynb or .html file to write.
	Output string
	// Args follow the name of Input in os.Args.
	Args []string
	// Parameters override the cell that is tagged "parameters".
	Parameters []Parameter
	// Dir is the working directory. By default it is a notebook's own, as in Jupyter, and for a
	// script the current one.
	Dir string
	// Timeout limits the whole run and CellTimeout each cell, unless they are 0.
	Timeout, CellTimeout time.Duration
	// AllowErrors goes on after a cell fails. An interrupt or a timeout still stops the run.
	AllowErrors bool
	// Quiet prints none of the cells' output.
	Quiet bool
	// Seed seeds the functions of math/rand and math/rand/v2. If it is nil, one is drawn.
	Seed *int64
	// Warned, if not nil, is given each warning of a solver, on any goroutine.
	Warned func(message string)
	// Finished, if not nil, is given the notebook's names when a run has succeeded.
	Finished func([]cell.Name)
}

// The exit statuses of a run that was stopped, as the shell and timeout(1) have them.
const (
	StatusTimeout     = 124
	StatusInterrupted = 130
)

// Failure is a run that a cell ended.
type Failure struct {
	// Status is the exit status for the process, and is not 0.
	Status int
	// Message is empty if a script chose to exit.
	Message string
	// Cause is the cell's own error, on one line.
	Cause string
}

func (f *Failure) Error() string { return f.Message }

// run is the state of a call of Run.
type run struct {
	Options
	document
	session   *session.Session
	printer   *output.Printer
	stderr    io.Writer
	recorder  notebook.Recorder
	throttles []*output.Throttle
}

// Run runs the input, printing its output as text. If a cell fails, the error is a *Failure, and the
// outputs so far are still written. Run changes the working directory and os.Args while it lasts.
func Run(ctx context.Context, o Options) error {
	doc, err := open(o.Input, o.Text)
	if err != nil {
		return err
	}
	dest, err := newDestination(o.Output, doc)
	if err != nil {
		return err
	}
	injected, err := doc.injectParameters(o.Parameters)
	if err != nil {
		return fmt.Errorf("%s: %w", o.Input, err)
	}
	r := &run{Options: o, document: doc, stderr: os.Stderr, printer: output.NewPrinter(os.Stdout, os.Stderr)}
	if o.Quiet {
		r.printer = output.NewPrinter(io.Discard, io.Discard)
	}
	if language := doc.Language(); language != "" && language != "go" {
		_, _ = fmt.Fprintf(r.stderr, "piclab: %s says that it is in %q; running it as Go\n", o.Input, language)
	}
	leave, err := r.enter()
	if err != nil {
		return err
	}
	defer leave()
	// With nothing to record, cells write straight to our own streams, as a compiled program would.
	config := session.Config{CaptureOutput: dest != nil || o.Quiet, Args: append([]string{o.Input}, o.Args...), Warned: o.Warned}
	if r.session, err = session.New(config); err != nil {
		return err
	}
	origin := r.origin()
	doc.SetOrigin(origin)
	cell.Seed(origin.Seed)
	failure := r.cells(ctx, injected)
	if failure == nil && o.Finished != nil {
		o.Finished(r.session.Names())
	}
	r.session.Close()
	for _, t := range r.throttles {
		t.Flush()
	}
	r.recorder.Close()
	if dest == nil {
		return failure
	}
	written, err := dest.write(doc, failure != nil)
	if err == nil && failure != nil {
		_, _ = fmt.Fprintf(r.stderr, "piclab: the outputs so far are in %s\n", written)
	}
	return errors.Join(failure, err)
}

// origin describes this run.
func (r *run) origin() notebook.Origin {
	o := notebook.Origin{Version: version.String(), Parameters: map[string]string{}, Arguments: r.Args, Seed: rand.Int64N(1 << 31)}
	if r.Seed != nil {
		o.Seed = *r.Seed
	}
	for _, p := range r.Parameters {
		o.Parameters[p.Name] = p.Value
	}
	// With no new parameters, the cell that an earlier run injected still sets the old ones.
	if old, ok := r.Origin(); ok && len(r.Parameters) == 0 && slices.ContainsFunc(r.Cells, func(c *notebook.Cell) bool { return c.Tagged(injectedTag) }) {
		o.Parameters = old.Parameters
	}
	return o
}

// enter sets the working directory that cells see.
func (r *run) enter() (leave func(), err error) {
	before, err := os.Getwd()
	if err != nil {
		return nil, err
	}
	dir := r.Dir
	if dir == "" && !r.script {
		dir = filepath.Dir(r.path)
	}
	if dir != "" {
		if err := os.Chdir(dir); err != nil {
			return nil, err
		}
	}
	return func() { _ = os.Chdir(before) }, nil
}

// timeout is the cause of a context that ran out of time.
type timeout string

func (t timeout) Error() string { return string(t) }

func limit(ctx context.Context, d time.Duration, flag string) (context.Context, context.CancelFunc) {
	if d == 0 {
		return context.WithCancel(ctx)
	}
	return context.WithTimeoutCause(ctx, d, timeout(fmt.Sprintf("timed out after %v (%s)", d, flag)))
}

func (r *run) cells(ctx context.Context, injected *notebook.Cell) error {
	ctx, cancel := limit(ctx, r.Timeout, "--timeout")
	defer cancel()
	for i, c := range r.Cells {
		if c == injected {
			source, err := assignments(r.Parameters, r.session.Names())
			if err != nil {
				return err
			}
			c.Source += notebook.Text("\n" + source)
		}
		if !executed(c) {
			continue
		}
		err := r.cell(ctx, c)
		if err == nil {
			continue
		}
		if r.script && err.Kind == cell.Exit {
			return exit(err.Status)
		}
		if r.Output != "" {
			r.recorder.Fail(c, err)
		}
		status := stopStatus(err)
		// A parameter that was not set must never pass for one that was.
		tolerated := status == 1 && c != injected && (r.AllowErrors || c.Tagged(mayFailTag))
		if !tolerated || !r.Quiet {
			_, _ = fmt.Fprintln(r.stderr, strings.Join(err.Traceback(), "\n"))
		}
		if !tolerated {
			return &Failure{status, r.describe(i, err), strings.TrimPrefix(err.Error(), string(cell.Failed)+": ")}
		}
	}
	return nil
}

func exit(status int) error {
	if status == 0 {
		return nil
	}
	return &Failure{Status: status, Cause: fmt.Sprintf("exit status %d", status)}
}

// timedOut is the kind of error that an interrupt becomes when a time limit caused it.
const timedOut cell.Kind = "Timeout"

func stopStatus(err *cell.Error) int {
	switch err.Kind {
	case timedOut:
		return StatusTimeout
	case cell.Interrupted:
		return StatusInterrupted
	}
	return 1
}

func (r *run) describe(i int, err *cell.Error) string {
	if r.script {
		return fmt.Sprintf("%s failed (%s)", r.Input, err.Kind)
	}
	return fmt.Sprintf("%s stopped at cell %d of %d, In [%d] (%s)", r.Input, i+1, len(r.Cells), r.Cells[i].Count, err.Kind)
}

func (r *run) cell(ctx context.Context, c *notebook.Cell) *cell.Error {
	ctx, cancel := limit(ctx, r.CellTimeout, "--cell-timeout")
	defer cancel()
	c.Count = r.session.Count() + 1
	request := session.Request{Source: string(c.Source), Output: r.printer.Add}
	if c.Line > 0 {
		request.Name, request.Source = r.Input, strings.Repeat("\n", c.Line-1)+request.Source
	} else if r.script {
		request.Name = "parameters"
	}
	if r.Output != "" {
		throttle := output.NewThrottle(func(e output.Event) { r.recorder.Add(c, e) })
		defer throttle.Flush()
		r.throttles = append(r.throttles, throttle)
		request.Output = func(e output.Event) { r.printer.Add(e); throttle.Add(e) }
	}
	err := r.session.Execute(ctx, request)
	if err == nil || ctx.Err() == nil {
		return err
	}
	// Whatever error the cell made of being stopped, the cause is ours.
	stopped := *err
	stopped.Kind = cell.Interrupted
	if cause, ok := errors.AsType[timeout](context.Cause(ctx)); ok {
		stopped.Kind, stopped.Message = timedOut, cause.Error()
		stopped.Report = append([]string{stopped.Message}, err.Report...)
	}
	return &stopped
}
