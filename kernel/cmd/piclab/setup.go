package main

import (
	"errors"
	"flag"
	"fmt"
	"os"

	"piclab/internal/version"
	"piclab/kernel/doctor"
	"piclab/kernel/setup"
)

const installUsage = `Usage: piclab install [FLAGS]

Registers this program as the Jupyter kernel "piclab", under $JUPYTER_DATA_DIR if that is set.

  --prefix FOLDER  first copy the program into FOLDER/bin, and register the copy
`

func install(args []string) error {
	var prefix string
	flags := flag.NewFlagSet("install", flag.ContinueOnError)
	flags.Func("prefix", "", func(arg string) error {
		if prefix = arg; arg == "" {
			return errors.New("give a folder")
		}
		return nil
	})
	if err := parseFlags(flags, args, installUsage); err != nil {
		return err
	}
	return setup.Install(prefix, os.Stdout)
}

const uninstallUsage = `Usage: piclab uninstall

Removes the kernel spec, the installed program, compiled %%native cells and the REPL's history, and
names each. It leaves notebooks, and a program that install.sh or "piclab install --prefix" did not place.
`

func uninstall(args []string) error {
	if err := parseFlags(flag.NewFlagSet("uninstall", flag.ContinueOnError), args, uninstallUsage); err != nil {
		return err
	}
	return setup.Uninstall(os.Stdout)
}

const doctorUsage = `Usage: piclab doctor

Tries each part of the installation, and prints a line for it: ok, warn if piclab is only slower or
less handy, or FAIL. The line gives the cure. The exit status is 1 if any check fails.
`

func diagnose(args []string) error {
	if err := parseFlags(flag.NewFlagSet("doctor", flag.ContinueOnError), args, doctorUsage); err != nil {
		return err
	}
	return doctor.Run(untilStopped(), os.Stdout)
}

const versionUsage = `Usage: piclab version

Prints the version of piclab, the Go release that built it, and the system that it is for.
`

func printVersion(args []string) error {
	if err := parseFlags(flag.NewFlagSet("version", flag.ContinueOnError), args, versionUsage); err != nil {
		return err
	}
	_, err := fmt.Println(version.Long())
	return err
}
