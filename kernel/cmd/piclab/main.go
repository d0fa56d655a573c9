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
	"runtime"
	"slices"
	"strings"
	"syscall"

	"piclab/internal/version"
	"piclab/kernel/batch"
	"piclab/kernel/bench"
	"piclab/kernel/jupyter"
	"piclab/kernel/repl"
	"piclab/kernel/runner"
)

const usage = `piclab is a Go notebook laboratory for particle-in-cell methods.

Usage:
  piclab run FILE [-o OUT] [-p NAME=VALUE]...   run a .ipynb notebook or a .go script
  piclab sweep FILE -g NAME=A,B,C... [--slurm]  run one over a grid of parameters, and gather a table
  piclab repl                                   run cells typed at the terminal
  piclab bench mpm|mac [FLAGS]                  time a solver
  piclab install                                register this program as the Jupyter kernel "piclab"
  piclab uninstall                              remove that registration
  piclab kernel CONNECTION_FILE                 serve Jupyter, which runs this itself
  piclab version

"piclab run -h", "piclab sweep -h" and "piclab bench -h" list their flags.
`

// usageError is a command line that makes no sense.
type usageError string

func (e usageError) Error() string { return string(e) }

func main() {
	stderr := os.Stderr // a cell may replace it
	err := dispatch(os.Args[1:])
	if err == nil || errors.Is(err, flag.ErrHelp) {
		return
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
		return usageError("no command given\n\n" + usage)
	}
	command, args := args[0], args[1:]
	switch command {
	case "run":
		options, err := runOptions(args)
		if err != nil {
			return err
		}
		return runner.Run(until(os.Interrupt, syscall.SIGTERM), options)
	case "sweep":
		options, err := sweepOptions(args)
		if err != nil {
			return err
		}
		return batch.Run(until(os.Interrupt, syscall.SIGTERM), options, os.Stdout, os.Stderr)
	case batch.WorkerCommand:
		return sweepTask(args)
	case "bench":
		return bench.Run(until(os.Interrupt, syscall.SIGTERM), args, os.Stdout)
	case "help", "-h", "-help", "--help":
		if len(args) == 1 && slices.Contains([]string{"run", "sweep", "bench"}, args[0]) {
			return dispatch([]string{args[0], "-h"})
		}
		fmt.Print(usage)
		return nil
	}
	if slices.Contains(args, "-h") || slices.Contains(args, "--help") {
		return dispatch([]string{"help"})
	}
	if command == "kernel" {
		return kernel(args)
	}
	action := plainCommands[command]
	switch {
	case action == nil && filepath.Ext(command) != "":
		return usageError(fmt.Sprintf("there is no command %q; to run the file, use: piclab run %s", command, command))
	case action == nil:
		return usageError(fmt.Sprintf("there is no command %q; \"piclab help\" lists them", command))
	case len(args) > 0:
		return usageError(command + " takes no arguments")
	}
	return action()
}

// plainCommands take no arguments.
var plainCommands = map[string]func() error{
	"repl":      repl.Run,
	"install":   func() error { return announce(jupyter.Install, "Registered the Jupyter kernel \"piclab\" in") },
	"uninstall": func() error { return announce(jupyter.Uninstall, "Removed") },
	"version":   printVersion,
	"--version": printVersion,
}

func kernel(args []string) error {
	if len(args) > 0 && args[0] == "-f" {
		args = args[1:]
	}
	// Some front ends add arguments that are meant for Python.
	if len(args) == 0 {
		return usageError("kernel needs the connection file that Jupyter wrote")
	}
	connection, err := jupyter.ReadConnection(args[0])
	if err != nil {
		return err
	}
	return jupyter.Serve(until(syscall.SIGTERM), connection)
}

func announce(action func() (string, error), done string) error {
	dir, err := action()
	if err == nil {
		fmt.Println(done, dir)
	}
	return err
}

func printVersion() error {
	fmt.Printf("piclab %s %s %s/%s\n", version.String(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
	return nil
}

// until returns a context that ends at the first of the signals. A second one ends the process.
func until(signals ...os.Signal) context.Context {
	ctx, stop := signal.NotifyContext(context.Background(), signals...)
	context.AfterFunc(ctx, stop)
	return ctx
}
