package main

import (
	"flag"
	"os"
	"strconv"
	"strings"

	"piclab/kernel/batch"
	"piclab/kernel/runner"
)

const sweepUsage = `Usage: piclab sweep FILE -g NAME=A,B,C... [FLAGS] [-- ARGUMENTS]
       piclab sweep --gather FOLDER [-r NAME,...]

Runs a notebook or a script for every combination of values of the names in its cell tagged
"parameters", and gathers its variables in FOLDER/results.csv. Points that are done are kept, so
repeating the command runs only those that are missing, failed or changed.

  -g, --grid NAME=A,B,C       values of a parameter, cut at the commas outside brackets
  -p, --parameter NAME=VALUE  one value, exactly as given; repeat the name for more
  -r, --result NAME,...       the variables to gather (default: all numbers, texts and truth values)
  -i, --input PATH            a file or folder that the cells read; may be repeated
  -o, --output FOLDER         where the sweep is kept (default: FILE's name with .sweep, here)
  -j, --jobs N                the most points at once (default: one a core; with --slurm, no limit)
      --timeout TIME          fail a point after this long: seconds, or a time such as 10m
      --seed N                with a point's parameters, gives its seed for math/rand (default 0)
      --force                 run the points that are done again too
      --resume                leave a point the files of its last attempt, such as a checkpoint
      --gather                run nothing: report on the points and write the table
  -q, --quiet                 print only warnings and failures

      --slurm                 submit the points as a job array, and wait; an interrupt cancels it
      --sbatch OPTION         an option for sbatch, as in --sbatch=--time=30; may be repeated
      --array-size N          the most points in one array (default: what the cluster allows)
      --no-wait               return once the jobs are submitted
`

func sweep(args []string) error {
	options, err := sweepOptions(args)
	if err != nil {
		return err
	}
	return batch.Run(untilStopped(), options, os.Stdout, os.Stderr)
}

func sweepOptions(args []string) (o batch.Options, err error) {
	flags := flag.NewFlagSet("sweep", flag.ContinueOnError)
	axis := func(split func(string) ([]string, error)) func(string) error {
		return func(arg string) error {
			p, err := runner.ParseParameter(arg)
			if err != nil {
				return err
			}
			values, err := split(p.Value)
			if err != nil {
				return err
			}
			return o.Add(p.Name, values...)
		}
	}
	flags.Func("grid", "", axis(batch.Split))
	flags.Func("parameter", "", axis(func(value string) ([]string, error) { return []string{value}, nil }))
	flags.Func("result", "", func(arg string) error {
		o.Results = append(o.Results, strings.Fields(strings.ReplaceAll(arg, ",", " "))...)
		return nil
	})
	flags.Func("input", "", func(arg string) error { o.Inputs = append(o.Inputs, arg); return nil })
	flags.Func("output", "", func(arg string) error { o.Folder = arg; return nil })
	flags.Func("jobs", "", positive(&o.Jobs))
	flags.Func("timeout", "", duration(&o.Timeout))
	flags.Func("seed", "", seed(&o.Seed))
	flags.BoolVar(&o.Force, "force", false, "")
	flags.BoolVar(&o.Resume, "resume", false, "")
	flags.BoolVar(&o.Gather, "gather", false, "")
	flags.BoolVar(&o.Quiet, "quiet", false, "")
	flags.BoolVar(&o.Slurm, "slurm", false, "")
	flags.Func("sbatch", "", func(arg string) error { o.Sbatch = append(o.Sbatch, arg); return nil })
	flags.Func("array-size", "", positive(&o.ArraySize))
	flags.BoolVar(&o.NoWait, "no-wait", false, "")
	short(flags, "g", "grid")
	short(flags, "p", "parameter")
	short(flags, "r", "result")
	short(flags, "i", "input")
	short(flags, "o", "output")
	short(flags, "j", "jobs")
	short(flags, "q", "quiet")
	if o.File, o.Args, err = parseFile(flags, args, sweepUsage); err != nil {
		return o, err
	}
	switch {
	case !o.Slurm && (len(o.Sbatch) > 0 || o.ArraySize > 0 || o.NoWait):
		return o, usageError("--sbatch, --array-size and --no-wait go with --slurm")
	case o.Gather && o.Force:
		return o, usageError("--gather runs nothing, so it does not go with --force")
	}
	o.Dir, err = os.Getwd()
	return o, err
}

// sweepTask runs one point, for a sweep or for Slurm.
func sweepTask(args []string) error {
	if len(args) == 2 {
		if task, err := strconv.Atoi(args[1]); err == nil {
			return batch.Work(untilStopped(), args[0], task)
		}
	}
	return usageError(batch.WorkerCommand + " is for piclab sweep to run")
}
