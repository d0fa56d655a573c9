// Command stokes solves one of the thesis's devices, and prints a line of figures. With -dump it also
// writes the system for peers/peers.c. See compare.sh.
package main

import (
	"bufio"
	"context"
	"encoding/binary"
	"flag"
	"fmt"
	"log"
	"time"

	"piclab/internal/atomicfile"
	"piclab/sim/dataset"
	"piclab/sim/stokes"
)

func main() {
	name := flag.String("chip", "grid20", "grid20, rgrid, voronoi-s4, voronoi-s15 or wide")
	dim := flag.Int("dim", 2, "2, or 3 for pipes as deep as they are wide")
	resolution := flag.Int("resolution", 8, "cells across a pipe")
	uncached := flag.Bool("uncached", false, "share no operations")
	dump := flag.String("dump", "", "a file for the system")
	flag.Parse()
	grid, err := stokes.Grid(20)
	check(err)
	chip, known := map[string]stokes.Chip{
		"grid20": grid, "rgrid": stokes.RandomGrid(0), "voronoi-s4": stokes.VoronoiS4(), "voronoi-s15": stokes.VoronoiS15(), "wide": stokes.Wide(),
	}[*name]
	if !known {
		log.Fatalf("there is no chip %q", *name)
	}
	if *dim == 3 {
		chip = chip.Extruded(chip.Pipes[0].Width)
	}
	start := time.Now()
	solver, err := stokes.New(stokes.Setup{Chip: chip, Cells: *resolution, Viscosity: 8.9e-4, Uncached: *uncached})
	check(err)
	made := time.Now()
	solution, err := solver.Solve(context.Background())
	check(err)
	s := solver.Stats()
	fmt.Printf("piclab unknowns=%d tasks=%d operations=%d gflop=%.1f assemble=%.3f plan=%.3f eliminate=%.3f solve=%.3f total=%.3f residual=%.1e\n",
		s.Unknowns, s.Tasks, s.Operations, s.Flops/1e9, s.Assemble.Seconds(), s.Plan.Seconds(), s.Eliminate.Seconds(),
		time.Since(made).Seconds(), time.Since(start).Seconds(), solution.Residual())
	if *dump != "" {
		check(atomicfile.Stream(*dump, func(w *bufio.Writer) error { return write(w, solution.System()) }))
	}
}

// write gives the two counts, then the rows, columns and values, the right-hand side and the solution.
func write(w *bufio.Writer, s dataset.System) error {
	n := len(s.Lower)
	rows, columns, values := make([]int32, n), make([]int32, n), make([]float64, n)
	for i, e := range s.Lower {
		rows[i], columns[i], values[i] = e.Row, e.Column, e.Value
	}
	for _, part := range []any{[]int64{int64(len(s.Right)), int64(n)}, rows, columns, values, s.Right, s.Solution} {
		if err := binary.Write(w, binary.NativeEndian, part); err != nil {
			return err
		}
	}
	return nil
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
