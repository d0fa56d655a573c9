// Package repl runs cells that are typed at a terminal, or piped in.
package repl

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"

	"piclab/kernel/cell"
	"piclab/kernel/output"
	"piclab/kernel/session"
)

// ErrFailed is how Run ends when its input was not a terminal and one of the cells failed.
var ErrFailed = errors.New("a cell failed")

// errAbandoned is a line at which the user pressed Ctrl-C.
var errAbandoned = errors.New("input abandoned")

// lines is where cells come from.
type lines interface {
	// read returns a line without its end. Before holds the earlier lines of the same cell.
	read(prompt, before, indent string) (string, error)
	// lend gives the terminal to a running cell, until the function that it returns is called.
	lend() func()
	close()
}

// Run reads, runs and prints until its input ends or the user types exit. An interrupt signal stops
// the running cell, and keeps the session.
func Run() error {
	s, err := session.New(session.Config{})
	if err != nil {
		return err
	}
	defer s.Close()
	// A second Ctrl-C, just after a cell has stopped, must not end the program.
	ignored := make(chan os.Signal, 1)
	signal.Notify(ignored, os.Interrupt)
	defer signal.Stop(ignored)

	var in lines = piped{os.Stdin}
	interactive := isTerminal(os.Stdin) && isTerminal(os.Stdout)
	if interactive {
		in = newTerminal(s)
	}
	defer in.close()
	printer := output.NewPrinter(os.Stdout, os.Stderr)
	var outcome error
	for {
		source, err := readCell(in, s.Count()+1)
		switch trimmed := strings.TrimSpace(source); {
		case errors.Is(err, io.EOF), trimmed == "exit", trimmed == "quit":
			return outcome
		case errors.Is(err, errAbandoned), err == nil && trimmed == "":
			continue
		case err != nil:
			return err
		}
		restore := in.lend()
		ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
		failure := s.Execute(ctx, session.Request{Source: source, Output: printer.Add})
		stop()
		if failure != nil {
			printer.Add(output.Print(cell.Stderr, strings.Join(failure.Traceback(), "\n")+"\n"))
		}
		restore()
		if failure != nil && !interactive {
			if outcome = ErrFailed; failure.Kind == cell.Interrupted {
				return outcome
			}
		}
	}
}

// readCell reads lines until they make a whole cell, or one that no further line could mend.
func readCell(in lines, count int) (string, error) {
	prompt := fmt.Sprintf("In [%d]: ", count)
	var source, indent string
	for {
		line, err := in.read(prompt, source, indent)
		if errors.Is(err, io.EOF) && source != "" {
			return source, nil // running it reports what is unfinished
		}
		if err != nil {
			return "", err
		}
		source += line
		var readiness cell.Readiness
		if readiness, indent = session.IsComplete(source); readiness != cell.Incomplete {
			return source, nil
		}
		source += "\n"
		prompt = fmt.Sprintf("%*s", len(prompt), "...: ")
	}
}

// piped reads a byte at a time, so that a cell which reads os.Stdin gets the lines that follow it.
type piped struct{ r io.Reader }

func (p piped) read(_, _, _ string) (string, error) {
	var line []byte
	for b := make([]byte, 1); ; line = append(line, b[0]) {
		_, err := io.ReadFull(p.r, b)
		if err != nil && len(line) == 0 {
			return "", err
		}
		if err != nil || b[0] == '\n' {
			return strings.TrimPrefix(strings.TrimSuffix(string(line), "\r"), "\uFEFF"), nil
		}
	}
}

func (piped) lend() func() { return func() {} }
func (piped) close()       {}
