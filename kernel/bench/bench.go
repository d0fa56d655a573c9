// Package bench implements "piclab bench": it times a solver through the public
// API, and prints the line that benchmarks/baseline/mpm.cpp prints.
package bench

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"maps"
	"runtime"
	"slices"
	"strings"
	"time"

	"piclab/sim/transfer"
)

const usage = `Usage: piclab bench mpm|mac [--dim 2|3] [--cells N] [--steps S] [--material M] [--json]

mpm is a spinning, sheared block in explicit MLS-MPM: the scene of benchmarks/baseline/mpm.cpp.
    M is corotated (the default), neohookean, fluid, snow or sand.
mac is the Taylor-Green vortex with APIC, on a MAC grid.
The grid is N cells across. By default D is 2, N is 512 for mpm and 256 for mac (64 in 3D), and
S is 100. Only the steps are timed.
GOMAXPROCS sets the threads, and PICLAB_SIMD (avx512, avx2 or portable) the code path.`

// UsageError is a command line that makes no sense.
type UsageError string

func (e UsageError) Error() string { return string(e) }

type options struct {
	name, material    string
	dim, cells, steps int
	json              bool
}

// Run carries out the arguments that follow "piclab bench".
func Run(ctx context.Context, args []string, stdout io.Writer) error {
	o, err := parse(args)
	if errors.Is(err, flag.ErrHelp) {
		_, err = fmt.Fprintln(stdout, usage)
		return err
	}
	if err != nil {
		return UsageError(err.Error())
	}
	sim, mass, err := o.start(ctx)
	if err != nil {
		return err
	}
	start := time.Now()
	for range o.steps {
		if err := sim.Step(ctx); err != nil {
			return err
		}
	}
	rate := float64(sim.Len()) * float64(o.steps) / max(time.Since(start), time.Nanosecond).Seconds()

	// As in the baseline, the energy is Σ m|v|²/2, with no affine part.
	_, velocities := sim.Particles()
	energy := 0.0
	for _, v := range velocities {
		energy += mass * v.Dot(v) / 2
	}
	if o.json {
		_, err = fmt.Fprintf(stdout, "{\"particles\":%d,\"particle_steps_per_second\":%.0f,\"kinetic_energy\":%.12e}\n", sim.Len(), rate, energy)
	} else {
		_, err = fmt.Fprintf(stdout, "%d particles, %d steps, %d threads, %s: %.1f million particle-steps a second, kinetic energy %.12e\n",
			sim.Len(), o.steps, runtime.GOMAXPROCS(0), transfer.CodePath(), rate/1e6, energy)
	}
	return err
}

func parse(args []string) (options, error) {
	var o options
	flags := flag.NewFlagSet("bench", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.IntVar(&o.dim, "dim", 2, "")
	flags.IntVar(&o.cells, "cells", 256, "")
	flags.IntVar(&o.steps, "steps", 100, "")
	flags.StringVar(&o.material, "material", "", "")
	flags.BoolVar(&o.json, "json", false, "")
	var names []string
	for {
		if err := flags.Parse(args); err != nil {
			return o, err
		}
		if flags.NArg() == 0 {
			break
		}
		names, args = append(names, flags.Arg(0)), flags.Args()[1:]
	}
	given := false
	flags.Visit(func(f *flag.Flag) { given = given || f.Name == "cells" })
	switch o.name = strings.Join(names, " "); {
	case given:
	case o.dim == 3:
		o.cells = 64
	case o.name == "mpm":
		o.cells = 512
	}
	switch _, known := materials[o.material]; {
	case o.name == "":
		return o, errors.New("name the benchmark to run: mpm or mac")
	case o.name != "mac" && o.name != "mpm":
		return o, fmt.Errorf("there is no benchmark %q; use mpm or mac", o.name)
	case o.name == "mac" && o.material != "":
		return o, errors.New("--material is for the mpm benchmark")
	case !known && o.material != "":
		return o, fmt.Errorf("there is no material %q; use one of %s", o.material, strings.Join(slices.Sorted(maps.Keys(materials)), ", "))
	case o.name == "mpm" && o.cells > 0 && o.cells%4 != 0:
		return o, fmt.Errorf("--cells is %d; use a multiple of 4, so that the block is whole cells", o.cells)
	case o.dim != 2 && o.dim != 3:
		return o, fmt.Errorf("--dim is %d; use 2 or 3", o.dim)
	case o.cells < 1:
		return o, fmt.Errorf("--cells is %d; use at least 1", o.cells)
	case o.steps < 1:
		return o, fmt.Errorf("--steps is %d; use at least 1", o.steps)
	}
	return o, nil
}
