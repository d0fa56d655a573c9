package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"slices"
	"strconv"
	"time"

	"piclab/kernel/runner"
)

const runUsage = `Usage: piclab run FILE [FLAGS] [-- ARGUMENTS]

Runs a .ipynb notebook, or a .go script in cell syntax or as a whole package main.

  -o, --output OUT          write the cells and their outputs to a .ipynb or .html file
  -p, --parameter NAME=VAL  override a name in the cell tagged "parameters"; may be repeated
      --timeout TIME        stop the run after this long: seconds, or a time such as 10m
      --cell-timeout TIME   the same for each cell
      --allow-errors        go on after a cell fails
      --cwd DIR             the working directory (default: a notebook's own, or for a script, this one)
  -q, --quiet               print no output of cells

The ARGUMENTS are the script's own, in os.Args.
`

func runOptions(args []string) (runner.Options, error) {
	var o runner.Options
	if i := slices.Index(args, "--"); i >= 0 {
		args, o.Args = args[:i], args[i+1:]
	}
	flags := flag.NewFlagSet("run", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	parameter := func(arg string) error {
		p, err := runner.ParseParameter(arg)
		o.Parameters = append(o.Parameters, p)
		return err
	}
	flags.StringVar(&o.Output, "o", "", "")
	flags.StringVar(&o.Output, "output", "", "")
	flags.Func("p", "", parameter)
	flags.Func("parameter", "", parameter)
	flags.Func("timeout", "", duration(&o.Timeout))
	flags.Func("cell-timeout", "", duration(&o.CellTimeout))
	flags.BoolVar(&o.AllowErrors, "allow-errors", false, "")
	flags.StringVar(&o.Dir, "cwd", "", "")
	flags.BoolVar(&o.Quiet, "q", false, "")
	flags.BoolVar(&o.Quiet, "quiet", false, "")

	// Flags may come before the file and after it.
	var files []string
	for len(args) > 0 {
		switch err := flags.Parse(args); {
		case errors.Is(err, flag.ErrHelp):
			fmt.Print(runUsage)
			return o, err
		case err != nil:
			return o, usageError(err.Error() + `; see "piclab run -h"`)
		}
		if args = flags.Args(); len(args) > 0 {
			files, args = append(files, args[0]), args[1:]
		}
	}
	switch len(files) {
	case 0:
		return o, usageError(`run needs a notebook or a script; see "piclab run -h"`)
	case 1:
		o.Input = files[0]
		return o, nil
	}
	return o, usageError(fmt.Sprintf("run takes one file, but got %q too; an output goes after -o, and a script's arguments after --", files[1]))
}

func duration(d *time.Duration) func(string) error {
	return func(arg string) (err error) {
		if _, err := strconv.ParseFloat(arg, 64); err == nil {
			arg += "s"
		}
		if *d, err = time.ParseDuration(arg); err != nil || *d < 0 {
			return errors.New("give a number of seconds, or a time such as 10m")
		}
		return nil
	}
}
