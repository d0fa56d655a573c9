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
	// Output, if not empty, is the .ipynb, .html or .go file to write. For a .go file, which holds no outputs, nothing is run.
	Output string
	// NoExecute only converts the input to the output.
	NoExecute bool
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
	if err := doc.warn(o.Input); err != nil {
		return err
	}
	if o.NoExecute || dest != nil && dest.form == script {
		return convert(doc, dest, o)
	}
	injected, err := doc.injectParameters(o.Parameters)
	if err != nil {
		return fmt.Errorf("%s: %w", o.Input, err)
	}
	// With nothing to record, cells write straight to our own streams, as a compiled program would.
	captured := dest != nil || o.Quiet
	if captured {
		session.FreeDescriptor1()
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
	config := session.Config{CaptureOutput: captured, Args: append([]string{o.Input}, o.Args...), Warned: o.Warned}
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
