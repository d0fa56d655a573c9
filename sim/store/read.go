package store

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"piclab/sim/dataset"
	"piclab/sim/store/internal/input"
)

// Options settle what a file of columns leaves open. Those left at zero are worked out from the file.
type Options struct {
	// Columns names the columns of numbers in order, in place of any header.
	Columns []string
	// The rest are for text.
	Separator rune   // ' ' means any run of spaces and tabs
	Decimal   rune   // '.' or ','
	Skip      int    // lines to pass over at the start
	Encoding  string // a code page, such as "Windows-1251"
}

func readFile(ctx context.Context, path string, options []Options, read func(r *input.Reader, o Options)) error {
	if len(options) > 1 {
		return fmt.Errorf("%s: %d Options were given; put them all in one", path, len(options))
	}
	return input.File(ctx, path, func(r *input.Reader) { read(r, append(options, Options{})[0]) })
}

// columns is the numbers in a file, before they are given a meaning.
type columns struct {
	arrays     []dataset.Array // with "" for no name
	gaps       []int           // in text, the first line on which each is not finite
	texts      []string        // describes what was left out
	headerLine int
}

func readColumns(ctx context.Context, r *input.Reader, o Options) (c columns) {
	switch extension(r.Name) {
	case ".npy":
		c = npyColumns(r)
	case ".npz":
		c = npzColumns(ctx, r)
	case ".ply":
		c = readPLY(r, nil)
	case ".obj", ".stl", ".msh", ".node", ".ele":
		r.FailAt(0, "it is a mesh; use store.ReadMesh")
	default:
		c = csvColumns(r, o)
	}
	if len(c.arrays) == 0 {
		r.FailAt(0, "it has no columns of numbers%s", c.leftOut())
	}
	return c
}

func (c columns) leftOut() string {
	if len(c.texts) == 0 {
		return ""
	}
	return "; not numbers, and left out: " + strings.Join(c.texts[:min(len(c.texts), 8)], ", ")
}

// name gives every array a name.
func (c columns) name(r *input.Reader, o Options) {
	for i, name := range rename(r, namesOf(c.arrays), o) {
		c.arrays[i].Name = name
	}
}

func rename(r *input.Reader, names []string, o Options) []string {
	if len(o.Columns) == len(names) {
		return slices.Clone(o.Columns)
	}
	if len(o.Columns) > 0 {
		r.FailAt(0, "it has %d columns, and Options.Columns has %d names", len(names), len(o.Columns))
	}
	return numbered(names)
}

// numbered fills in the names that are missing.
func numbered(names []string) []string {
	for i, name := range names {
		if name == "" {
			names[i] = fmt.Sprint("column ", i+1)
		}
	}
	return names
}

// ReadColumns reads named numbers, such as a measured series, from .npy, .npz or .ply, or from text
// under any other name. Take them with [dataset.Set.Column]. A missing value is NaN, columns of text
// are left out with a warning, and those with no name are "column 1", "column 2" and so on.
func ReadColumns(ctx context.Context, path string, options ...Options) (dataset.Set, error) {
	var c columns
	err := readFile(ctx, path, options, func(r *input.Reader, o Options) {
		c = readColumns(ctx, r, o)
		if c.name(r, o); len(c.texts) > 0 {
			r.Warn(0, "%s", c.leftOut()[2:])
		}
	})
	if err != nil {
		return dataset.Set{}, err
	}
	return dataset.Set{About: origin(path), Arrays: c.arrays}, nil
}

// origin lets a file that is made from another say so.
func origin(path string) dataset.About {
	return dataset.About{File: path, Parameters: []dataset.Parameter{{Name: "File", Value: path}}}
}
