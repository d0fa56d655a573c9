package store

import (
	"bufio"
	"fmt"
	"strconv"

	"piclab/internal/atomicfile"
	"piclab/sim/dataset"
)

// WriteSystem saves a linear system in Matrix Market form. For a path "chip.mtx" the matrix goes
// there, the right-hand side to "chip_b.mtx", any solution to "chip_x.mtx", and what made them to "chip.mtx.json".
func WriteSystem(path string, s dataset.System) error {
	n := len(s.Right)
	switch {
	case extension(path) != ".mtx":
		return fmt.Errorf("cannot write %s: for a linear system, end its name with .mtx", path)
	case n == 0 || s.Solution != nil && len(s.Solution) != n:
		return fmt.Errorf("cannot write %s: the right-hand side has %d values and the solution %d; give each one for each unknown", path, n, len(s.Solution))
	}
	for i, e := range s.Lower {
		if e.Column < 0 || e.Column > e.Row || int(e.Row) >= n {
			return fmt.Errorf("cannot write %s: entry %d is at row %d and column %d, outside the lower triangle of %d unknowns", path, i, e.Row, e.Column, n)
		}
	}
	var line []byte
	number := func(w *bufio.Writer, v float64) {
		line = append(strconv.AppendFloat(line, v, 'g', -1, 64), '\n')
		put(w, line)
		line = line[:0]
	}
	err := atomicfile.Stream(path, func(w *bufio.Writer) error {
		printf(w, "%%%%MatrixMarket matrix coordinate real symmetric\n%d %d %d\n", n, n, len(s.Lower))
		for _, e := range s.Lower {
			line = append(strconv.AppendInt(line, int64(e.Row)+1, 10), ' ')
			line = append(strconv.AppendInt(line, int64(e.Column)+1, 10), ' ')
			number(w, e.Value)
		}
		return nil
	})
	vector := func(suffix string, values []float64) {
		if err != nil || values == nil {
			return
		}
		stem := len(path) - len(".mtx")
		err = atomicfile.Stream(path[:stem]+suffix+path[stem:], func(w *bufio.Writer) error {
			printf(w, "%%%%MatrixMarket matrix array real general\n%d 1\n", n)
			for _, v := range values {
				number(w, v)
			}
			return nil
		})
	}
	vector("_b", s.Right)
	if vector("_x", s.Solution); err != nil {
		return err
	}
	return provenanceOf(s.About).writeBeside(path)
}
