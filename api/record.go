package main

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strings"

	"piclab/internal/atomicfile"
)

// features is what some source offers, a line each.
type features struct {
	// stated lines go in the record. Implied ones are weaker forms of them, which may have been recorded
	// before: a method of T is also one of *T.
	stated, implied map[string]bool
	// faults are what the API must never hold.
	faults []string
}

func newFeatures() *features {
	return &features{stated: map[string]bool{}, implied: map[string]bool{}}
}

// broken fails if a recorded line no longer holds.
func (f *features) broken(record []string) error {
	return listing("these promises no longer hold, which breaks users' code; restore them",
		slices.DeleteFunc(slices.Clone(record), func(line string) bool { return f.stated[line] || f.implied[line] }))
}

// faulty fails if the API holds what cells cannot use.
func (f *features) faulty() error {
	return listing("cells cannot use these; unexport or reshape them", slices.Compact(slices.Sorted(slices.Values(f.faults))))
}

// unrecorded returns the lines that the record lacks.
func (f *features) unrecorded(record []string) []string {
	return without(slices.Sorted(maps.Keys(f.stated)), record)
}

func without(lines, others []string) []string {
	others = slices.Sorted(slices.Values(others))
	return slices.DeleteFunc(lines, func(line string) bool {
		_, found := slices.BinarySearch(others, line)
		return found
	})
}

func listing(title string, lines []string) error {
	if len(lines) == 0 {
		return nil
	}
	return fmt.Errorf("%s:\n\t%s", title, strings.Join(lines, "\n\t"))
}

const heading = "# What piclab promises; see README.md. \"go run ./api\" adds lines. None may be changed or removed.\n"

func parseRecord(text string) (lines []string) {
	for line := range strings.Lines(text) {
		if line = strings.TrimSpace(line); line != "" && line[0] != '#' {
			lines = append(lines, line)
		}
	}
	return lines
}

// update adds the new lines to a record, and counts them.
func update(path string, now *features) (int, error) {
	text, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return 0, err
	}
	record := parseRecord(string(text))
	if err := errors.Join(now.broken(record), now.faulty()); err != nil {
		return 0, err
	}
	added := now.unrecorded(record)
	record = append(record, added...)
	slices.Sort(record)
	return len(added), atomicfile.Write(path, []byte(heading+strings.Join(record, "\n")+"\n"))
}
