package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"slices"
	"strconv"
	"time"
)

// parse reads the flags, which may come before one file and after it, and returns the file and the
// arguments after "--".
func parse(flags *flag.FlagSet, args []string, usage string) (file string, rest []string, err error) {
	if i := slices.Index(args, "--"); i >= 0 {
		args, rest = args[:i], args[i+1:]
	}
	flags.SetOutput(io.Discard)
	help := fmt.Sprintf(`; see "piclab %s -h"`, flags.Name())
	var files []string
	for len(args) > 0 {
		switch err := flags.Parse(args); {
		case errors.Is(err, flag.ErrHelp):
			fmt.Print(usage)
			return "", nil, err
		case err != nil:
			return "", nil, usageError(err.Error() + help)
		}
		if args = flags.Args(); len(args) > 0 {
			files, args = append(files, args[0]), args[1:]
		}
	}
	switch len(files) {
	case 0:
		return "", nil, usageError(flags.Name() + " needs a notebook or a script" + help)
	case 1:
		return files[0], rest, nil
	}
	return "", nil, usageError(fmt.Sprintf("%s takes one file, but got %q too; an output goes after -o, and a script's arguments after --", flags.Name(), files[1]))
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

// seed reads a decimal number. To package flag, 010 would be 8.
func seed(n *int64) func(string) error {
	return func(arg string) (err error) {
		if *n, err = strconv.ParseInt(arg, 10, 64); err != nil {
			return errors.New("give a whole number")
		}
		return nil
	}
}

func positive(n *int) func(string) error {
	return func(arg string) (err error) {
		if *n, err = strconv.Atoi(arg); err != nil || *n < 1 {
			return errors.New("give a whole number above 0")
		}
		return nil
	}
}
