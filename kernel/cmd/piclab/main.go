// Piclab is a Go notebook laboratory for particle-in-cell methods: a Jupyter kernel, a runner of
// notebooks and scripts, and a terminal REPL. "piclab help" lists its commands.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"piclab/internal/memory"
	"piclab/kernel/batch"
	"piclab/kernel/runner"
)

// command is a word that may follow "piclab". Given -h, run explains the command and does nothing else.
type command struct {
	name, arguments, summary string
	run                      func(args []string) error
}

var commands []command

func init() {
	commands = []command{
		{name: "run", arguments: "FILE [FLAGS]", summary: "run a .ipynb notebook or a .go script", run: runFile},
		{name: "sweep", arguments: "FILE [FLAGS]", summary: "run one over a grid of parameters, and gather a table", run: sweep},
		{name: "repl", summary: "run cells typed at the terminal", run: startREPL},
		{name: "bench", arguments: "mpm|mac [FLAGS]", summary: "time a solver", run: benchmark},
		{name: "doctor", summary: "check the installation, and say how to mend it", run: diagnose},
		{name: "install", arguments: "[FLAGS]", summary: `register this program as the Jupyter kernel "piclab"`, run: install},
		{name: "uninstall", summary: "remove the kernel spec, the program and its caches", run: uninstall},
		{name: "kernel", arguments: "CONNECTION_FILE", summary: "serve Jupyter, which runs this itself", run: kernel},
		{name: "version", summary: "print the versions of piclab and Go, and the system", run: printVersion},
		{name: "help", arguments: "[COMMAND]", summary: "print this list, or a command's flags", run: help},
	}
}

func usage() string {
	var b strings.Builder
	b.WriteString("piclab is a Go notebook laboratory for particle-in-cell methods.\n\nUsage:\n")
	for _, c := range commands {
		fmt.Fprintf(&b, "  piclab %-24s%s\n", c.name+" "+c.arguments, c.summary)
	}
	return b.String()
}

// usageError is a command line that makes no sense.
type usageError string

func (e usageError) Error() string { return string(e) }

func main() {
	stderr := os.Stderr // a cell may replace it
	memory.FitLimits()
	err := dispatch(os.Args[1:])
	if err == nil || errors.Is(err, flag.ErrHelp) {
		return
	}
	if errors.Is(err, context.Canceled) {
		err = &runner.Failure{Status: runner.StatusInterrupted, Message: "interrupted"}
	}
	if message := strings.TrimSpace(err.Error()); message != "" {
		_, _ = fmt.Fprintln(stderr, "piclab:", message)
	}
	if failure, ok := errors.AsType[*runner.Failure](err); ok {
		os.Exit(failure.Status)
	}
	if errors.As(err, new(usageError)) {
		os.Exit(2)
	}
	os.Exit(1)
}

func dispatch(args []string) error {
	if len(args) == 0 {
		return usageError("no command given\n\n" + usage())
	}
	name, args := args[0], args[1:]
	switch name {
	case "-h", "-help", "--help":
		name = "help"
	case "--version":
		name = "version"
	case batch.WorkerCommand:
		return sweepTask(args)
	}
	if i := slices.IndexFunc(commands, func(c command) bool { return c.name == name }); i >= 0 {
		return commands[i].run(args)
	}
	if filepath.Ext(name) != "" {
		return usageError(fmt.Sprintf("there is no command %q; to run the file, use: piclab run %s", name, name))
	}
	return usageError(fmt.Sprintf("there is no command %q; \"piclab help\" lists them", name))
}

func help(args []string) error {
	switch {
	case len(args) > 1:
		return usageError("help takes one command")
	case len(args) == 1 && args[0] != "help" && !strings.HasPrefix(args[0], "-"):
		return dispatch([]string{args[0], "-h"})
	}
	fmt.Print(usage())
	return nil
}

// untilStopped returns a context that ends at SIGINT or SIGTERM.
func untilStopped() context.Context { return until(os.Interrupt, syscall.SIGTERM) }

// until returns a context that ends at the first of the signals. A second one ends the process.
func until(signals ...os.Signal) context.Context {
	ctx, stop := signal.NotifyContext(context.Background(), signals...)
	context.AfterFunc(ctx, stop)
	return ctx
}
