package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// parseWords reads the flags, wherever they stand, and returns the other arguments. It prints the
// usage if that is asked for.
func parseWords(flags *flag.FlagSet, args []string, usage string) (words []string, err error) {
	flags.SetOutput(io.Discard)
	for len(args) > 0 {
		switch err := flags.Parse(args); {
		case errors.Is(err, flag.ErrHelp):
			_, _ = io.WriteString(os.Stdout, usage)
			return nil, err
		case err != nil:
			return nil, misuse(flags.Name(), reword(err))
		}
		if args = flags.Args(); len(args) > 0 {
			words, args = append(words, args[0]), args[1:]
		}
	}
	return words, nil
}

var longFlag = regexp.MustCompile(`(: |for flag |for )-(\w[\w-]+)(:|$)`)

// reword spells a long flag in package flag's error as the usage does, with two dashes.
func reword(err error) string {
	text := longFlag.ReplaceAllString(err.Error(), "$1--$2$3")
	return strings.Replace(text, "flag provided but not defined:", "there is no flag", 1)
}

func misuse(command, problem string) error {
	return usageError(fmt.Sprintf(`%s; see "piclab %s -h"`, problem, command))
}

// parseFlags is for a command that takes nothing but flags.
func parseFlags(flags *flag.FlagSet, args []string, usage string) error {
	words, err := parseWords(flags, args, usage)
	if len(words) > 0 {
		return misuse(flags.Name(), fmt.Sprintf("%s does not take the argument %q", flags.Name(), words[0]))
	}
	return err
}

// parseFile is for a command that takes one file. It returns that, and the arguments after "--".
func parseFile(flags *flag.FlagSet, args []string, usage string) (file string, rest []string, err error) {
	if i := slices.Index(args, "--"); i >= 0 {
		args, rest = args[:i], args[i+1:]
	}
	files, err := parseWords(flags, args, usage)
	if err != nil {
		return "", nil, err
	}
	switch len(files) {
	case 0:
		return "", nil, misuse(flags.Name(), flags.Name()+" needs a notebook or a script")
	case 1:
		return files[0], rest, nil
	}
	return "", nil, usageError(fmt.Sprintf("%s takes one file, but got %q too; an output goes after -o, and a script's arguments after --", flags.Name(), files[1]))
}

// short gives a flag a name of one letter too.
func short(flags *flag.FlagSet, letter, name string) { flags.Var(flags.Lookup(name).Value, letter, "") }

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
