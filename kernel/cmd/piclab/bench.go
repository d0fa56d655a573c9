package main

import (
	"errors"
	"os"

	"piclab/kernel/bench"
)

func benchmark(args []string) error {
	err := bench.Run(untilStopped(), args, os.Stdout)
	if errors.As(err, new(bench.UsageError)) {
		return misuse("bench", reword(err))
	}
	return err
}
