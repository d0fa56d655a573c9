package store

import (
	"context"
	"fmt"

	"piclab/sim/store/internal/input"
)

// Options settle what a file leaves open. Those left at zero are worked out from the file.
type Options struct {
	// Columns names the columns of numbers in order, in place of any header.
	Columns []string

	// These are for text. Lines are counted from 1.
	Separator rune     // ' ' means any run of spaces and tabs
	Decimal   rune     // '.' or ','
	Skip      int      // lines to pass over at the start
	Encoding  string   // a code page, such as "Windows-1251"
	Header    int      // the line of the names, or [None]
	Units     int      // the line of their units, or [None]
	Rows      int      // how many to read
	Comment   string   // what starts a comment, or "none"
	Missing   []string // fields that stand for no value, besides the usual ones: "-9999", say
	Text      []string // the columns that are labels, even where they look like numbers

	// Frame picks one of a .pvd series, a LAMMPS dump or an XYZ file: from 1, or from the end if it is negative.
	Frame int
	// Part picks one of a .pvd frame by its name, such as "grid".
	Part string
	// Cells takes the centres of a VTK file's cells, and the arrays on them, in place of its points.
	Cells bool
}

// None as the Header or the Units of [Options] says that the file has no such line.
const None = -1

func readFile(ctx context.Context, path string, options []Options, read func(r *input.Reader, o Options)) error {
	if len(options) > 1 {
		return fmt.Errorf("%s: %d Options were given; put them all in one", path, len(options))
	}
	return input.File(ctx, path, func(r *input.Reader) { read(r, append(options, Options{})[0]) })
}

// frame returns the index of the chosen one of n.
func (o Options) frame(r *input.Reader, n int) int {
	switch {
	case o.Frame > n || o.Frame < -n || n == 0:
		r.FailAt(0, "it has %d frames, and Frame is %d; count from 1, or from -1 for the last", n, o.Frame)
		return 0
	case o.Frame > 0:
		return o.Frame - 1
	case o.Frame < 0:
		return n + o.Frame
	case n > 1:
		r.Warn(0, "it has %d frames, and the last was read; to choose one, set Frame in store.Options", n)
	}
	return n - 1
}
