package runner

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"piclab/kernel/cell"
	"piclab/kernel/notebook"
	"piclab/kernel/output"
	"piclab/kernel/session"
)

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
		return fmt.Sprintf("%s failed (%s)%s", r.Input, err.Kind, r.advice(err))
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
