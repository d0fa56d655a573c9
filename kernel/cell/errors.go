package cell

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"time"

	"piclab/kernel/cell/internal/rt"
	"piclab/kernel/cell/internal/syntax"
)

// mostProblems is where the compiler, too, stops listing errors.
const mostProblems = 10

// compileError lays out each problem with its line and a caret.
func compileError(err error) *Error {
	problems, ok := errors.AsType[syntax.Problems](err)
	if !ok {
		problems = syntax.Problems{{Message: err.Error()}}
	}
	e := &Error{Kind: Compile, Message: firstLine(problems[0].String())}
	for _, p := range problems[:min(len(problems), mostProblems)] {
		e.Report = append(e.Report, strings.Split(p.String(), "\n")...)
		if p.At.Source != nil {
			e.Report = append(e.Report, p.At.Excerpt()...)
		}
	}
	if len(problems) > mostProblems {
		e.Report = append(e.Report, "too many errors")
	}
	return e
}

func firstLine(s string) string {
	line, _, _ := strings.Cut(s, "\n")
	return line
}

// runError describes a failure, with the user's own frames.
func runError(ctx context.Context, f *rt.Failure) *Error {
	var e Error
	heading := ""
	switch f.Kind {
	case rt.Panic:
		e.Kind, e.Message, heading = Panic, describe(ctx, f.Value), "panic: "
	case rt.Failed:
		e.Kind, e.Message, heading = Failed, describe(ctx, f.Value), "error: "
	case rt.Overflow:
		e.Kind, e.Message, heading = Panic, "stack overflow: the recursion is too deep, or never ends", "panic: "
	case rt.Interrupted:
		e.Kind, e.Message = Interrupted, "interrupted"
	case rt.Exit:
		e.Kind, e.Message, e.Status = Exit, fmt.Sprintf("exit status %d", f.Status), f.Status
	}
	switch {
	case f.Reported:
		e.Report = []string{"the cell waited after one of its goroutines had failed: " + firstLine(e.Message)}
		e.Message = firstLine(e.Message)
		return &e
	case f.Background:
		heading = "in a goroutine: " + heading
	}
	e.Report, e.Message = strings.Split(heading+e.Message, "\n"), firstLine(e.Message)
	for i, call := range f.Trace {
		if f.Omitted > 0 && i == len(f.Trace)/2 {
			e.Report = append(e.Report, "… more calls …")
		}
		place := call.At.String()
		if call.Function != "cell" {
			place += ", in " + strings.TrimPrefix(call.Function, "cell.")
		}
		e.Report = append(append(e.Report, place), call.At.Excerpt()...)
	}
	return &e
}

// caught describes on one line a failure that a library has caught, or returns nil for none.
func caught(ctx context.Context, f *rt.Failure) error {
	if f == nil {
		return nil
	}
	message := runError(ctx, f).Message
	if f.Kind == rt.Panic {
		message = "panic: " + message
	}
	if len(f.Trace) > 0 {
		message += " (" + f.Trace[0].At.String() + ")"
	}
	return errors.New(message)
}

// describe prints a panic's value. That may call the cell's own Error or String, so it has a run of
// its own, which an interrupt of the failed cell does not stop.
func describe(ctx context.Context, value any) string {
	const longest = 4000
	text := make(chan string, 1)
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
	defer cancel()
	failure := rt.NewRun(ctx, ctx).Aside(func() {
		switch v := reflect.ValueOf(value); v.Kind() {
		case reflect.Map, reflect.Slice:
			// As in the runtime, one without a method is not spelled out; it may be huge or contain itself.
			if v.NumMethod() == 0 {
				text <- fmt.Sprintf("a %T of length %d", value, v.Len())
				return
			}
		default:
		}
		text <- fmt.Sprintf("%.*s", longest, fmt.Sprint(value))
	})
	if failure != nil {
		return fmt.Sprintf("a %T that cannot be printed", value)
	}
	return <-text
}
