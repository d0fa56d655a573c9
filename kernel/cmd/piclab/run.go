package main

import (
	"flag"

	"piclab/kernel/runner"
)

const runUsage = `Usage: piclab run FILE [FLAGS] [-- ARGUMENTS]

Runs a .ipynb notebook, or a .go script in cell syntax or as a whole package main.

  -o, --output OUT            write the cells and their outputs to a .ipynb or .html file,
                              or convert them to a .go script, which runs nothing
      --no-execute            only convert: write the cells to OUT with no outputs
  -p, --parameter NAME=VALUE  override a name in the cell tagged "parameters"; may be repeated
      --timeout TIME          stop the run after this long: seconds, or a time such as 10m
      --cell-timeout TIME     the same for each cell
      --seed N                seed math/rand and math/rand/v2 (default: a new seed, which OUT records)
      --allow-errors          go on after a cell fails
      --cwd FOLDER            the working folder (default: a notebook's own, or for a script, this one)
  -q, --quiet                 print no output of cells

The ARGUMENTS are the script's own, in os.Args.
`

func runFile(args []string) error {
	options, err := runOptions(args)
	if err != nil {
		return err
	}
	return runner.Run(untilStopped(), options)
}

func runOptions(args []string) (runner.Options, error) {
	var o runner.Options
	flags := flag.NewFlagSet("run", flag.ContinueOnError)
	parameter := func(arg string) error {
		p, err := runner.ParseParameter(arg)
		o.Parameters = append(o.Parameters, p)
		return err
	}
	flags.StringVar(&o.Output, "output", "", "")
	flags.Func("parameter", "", parameter)
	flags.Func("timeout", "", duration(&o.Timeout))
	flags.Func("cell-timeout", "", duration(&o.CellTimeout))
	flags.BoolVar(&o.AllowErrors, "allow-errors", false, "")
	flags.BoolVar(&o.NoExecute, "no-execute", false, "")
	flags.StringVar(&o.Dir, "cwd", "", "")
	flags.BoolVar(&o.Quiet, "quiet", false, "")
	flags.Func("seed", "", func(arg string) error { o.Seed = new(int64); return seed(o.Seed)(arg) })
	short(flags, "o", "output")
	short(flags, "p", "parameter")
	short(flags, "q", "quiet")
	var err error
	o.Input, o.Args, err = parseFile(flags, args, runUsage)
	return o, err
}
