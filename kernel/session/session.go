package session

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"piclab/kernel/cell"
	"piclab/kernel/internal/textfile"
	"piclab/kernel/output"
	"piclab/kernel/render"
	"piclab/stdlib/display/control"
	"piclab/stdlib/display/sink"
)

// Config says what of the process a session takes over until it is closed.
// Only one session at a time can do so.
type Config struct {
	// CaptureOutput turns what is written to os.Stdout, os.Stderr and the standard logger into events.
	CaptureOutput bool
	// CaptureInput turns reads of os.Stdin into calls of Request.Input.
	CaptureInput bool
	// Args is what cells find in os.Args. By default it is the program's name alone.
	Args []string
	// Warned, if not nil, is given each warning that a cell prints, on any goroutine.
	Warned func(message string)
	// Reset, if not nil, is called when %reset has forgotten the notebook.
	Reset func()
}

// Session is a notebook's state. Its methods must be called one at a time.
type Session struct {
	notebook *cell.Notebook
	capture  *capture // nil unless output is captured
	input    *input   // nil unless input is captured
	history  []Entry
	args     []string // the process's own
	leftDir  string   // the folder that %cd last left
	warned   func(string)
	reset    func()
}

// Request is a cell to execute.
type Request struct {
	Source string
	// Name is what errors call the cell. By default it is "In [n]".
	Name string
	// Unrecorded keeps the cell out of the history and the count.
	Unrecorded bool
	// Output receives the cell's events in order, from any goroutine. It goes on receiving those of
	// the cell's goroutines after the cell has ended.
	Output func(output.Event)
	// Input asks the user for a line, and gives up when ctx ends. If it is nil or fails, the cell
	// reads the end of the file.
	Input func(ctx context.Context) (string, error)
	// Page shows help apart from the output. If it is nil, help is printed.
	Page func(text string)
	// Panel makes widgets of a panel, and returns what displays them. If it is nil, a panel is drawn once, as ordinary output.
	Panel func(context.Context, control.Panel) render.Bundle
}

// New returns an empty session.
func New(config Config) (*Session, error) {
	sink.Install(cell.Context)
	s := &Session{notebook: cell.New(), args: os.Args, warned: config.Warned, reset: config.Reset}
	if os.Args = config.Args; len(os.Args) == 0 {
		os.Args = s.args[:1:1]
	}
	var err error
	if config.CaptureOutput {
		s.capture, err = newCapture()
	}
	if config.CaptureInput && err == nil {
		s.input, err = newInput()
	}
	if err != nil {
		s.Close()
		return nil, fmt.Errorf("capturing the standard streams: %w", err)
	}
	return s, nil
}

// Close stops the goroutines of every cell, and gives the standard streams back.
func (s *Session) Close() {
	s.notebook.Close()
	s.capture.close()
	s.input.close()
	os.Args = s.args
}

// Count returns the number of cells recorded so far.
func (s *Session) Count() int { return len(s.history) }

// Names lists what the notebook has defined.
func (s *Session) Names() []cell.Name { return s.notebook.Names() }

// Execute runs a cell, and returns how it failed, or nil. Cancelling ctx interrupts the cell, and has
// no effect once Execute has returned. By then, all that the cell printed has gone to r.Output.
func (s *Session) Execute(ctx context.Context, r Request) *cell.Error {
	if !r.Unrecorded {
		s.history = append(s.history, Entry{Count: s.Count() + 1, Source: r.Source})
	}
	if r.Name == "" {
		r.Name = fmt.Sprintf("In [%d]", s.Count())
	}
	x := newExecution(ctx, s, r)
	if err := errors.Join(s.capture.begin(r.Output), s.input.begin(r.Input, s.capture)); err != nil {
		return asCellError(err)
	}
	err := x.source(r.Name, textfile.Clean(r.Source), true)
	s.input.end(ctx.Err() != nil)
	s.capture.sync()
	if !r.Unrecorded {
		s.history[len(s.history)-1].Result = x.result
	}
	return asCellError(err)
}

func asCellError(err error) *cell.Error {
	if err == nil {
		return nil
	}
	if e, ok := errors.AsType[*cell.Error](err); ok {
		return e
	}
	message, _, _ := strings.Cut(err.Error(), "\n")
	return &cell.Error{Kind: cell.Failed, Message: message, Report: strings.Split(err.Error(), "\n")}
}

func interrupted() error {
	return &cell.Error{Kind: cell.Interrupted, Message: "the cell was interrupted"}
}
