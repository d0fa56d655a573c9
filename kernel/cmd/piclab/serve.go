package main

import (
	"flag"
	"fmt"
	"slices"
	"syscall"

	"piclab/kernel/jupyter"
	"piclab/kernel/repl"
)

const replUsage = `Usage: piclab repl

Runs cells typed at the terminal, or piped in. %help lists the magics, and Ctrl-D leaves.
`

func startREPL(args []string) error {
	if err := parseFlags(flag.NewFlagSet("repl", flag.ContinueOnError), args, replUsage); err != nil {
		return err
	}
	return repl.Run()
}

const kernelUsage = `Usage: piclab kernel CONNECTION_FILE

Serves Jupyter on the ports that the file names. Jupyter runs this itself, after "piclab install".
`

// kernel ignores what follows the file, since some front ends add arguments that are meant for Python.
func kernel(args []string) error {
	if len(args) > 0 && args[0] == "-f" {
		args = args[1:]
	}
	switch {
	case len(args) == 0:
		return usageError("kernel needs the connection file that Jupyter wrote")
	case slices.Contains([]string{"-h", "-help", "--help"}, args[0]):
		fmt.Print(kernelUsage)
		return nil
	}
	connection, err := jupyter.ReadConnection(args[0])
	if err != nil {
		return err
	}
	return jupyter.Serve(until(syscall.SIGTERM), connection)
}
