package cell_test

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"piclab/kernel/cell/internal/smith"
)

var (
	programs  = flag.Int("programs", 60, "how many random programs to compare with the Go compiler")
	firstSeed = flag.Uint64("first", 1, "the seed of the first")
)

// compiled returns what a package main prints when the Go compiler builds it.
func compiled(t *testing.T, src string) string {
	t.Helper()
	dir := t.TempDir()
	for name, text := range map[string]string{"main.go": src, "go.mod": "module compared\n\ngo 1.26\n"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	var complaints strings.Builder
	cmd := exec.Command("go", "run", ".")
	cmd.Dir, cmd.Stderr = dir, &complaints
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v\n%s", err, &complaints)
	}
	return string(out)
}

// difference describes the first line in which two outputs differ, or returns "".
func difference(got, want string) string {
	gotLines, wantLines := strings.Split(got+"\n(end)", "\n"), strings.Split(want+"\n(end)", "\n")
	for i := range min(len(gotLines), len(wantLines)) {
		if gotLines[i] != wantLines[i] {
			return fmt.Sprintf("line %d of the output:\npiclab:   %s\ncompiler: %s", i+1, gotLines[i], wantLines[i])
		}
	}
	return ""
}

// TestPasses compares the program for each lowering pass with the Go compiler.
func TestPasses(t *testing.T) {
	files, err := filepath.Glob("testdata/passes/*.go")
	if err != nil || len(files) == 0 {
		t.Fatalf("no programs: %v", err)
	}
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			src, err := os.ReadFile(file)
			if err != nil {
				t.Fatal(err)
			}
			if d := difference(newBook(t).printed(string(src)), compiled(t, string(src))); d != "" {
				t.Error(d)
			}
		})
	}
}

// TestRandomPrograms compares generated programs with the Go compiler, whole and cut into cells.
func TestRandomPrograms(t *testing.T) {
	const batch, separator = 100, "=== next program ===\n"
	for done := 0; done < *programs; done += batch {
		var all []smith.Program
		var source, calls strings.Builder
		for i := done; i < min(done+batch, *programs); i++ {
			p := smith.Generate(*firstSeed + uint64(i))
			all = append(all, p)
			source.WriteString(p.Source(fmt.Sprint("main", p.Seed)))
			fmt.Fprintf(&calls, "main%d()\nfmt.Print(%q)\n", p.Seed, separator)
		}
		outputs := strings.Split(compiled(t, fmt.Sprintf("package main\n%s%s\nfunc main() {\n%s}\n", smith.Imports, &source, &calls)), separator)
		for i, p := range all {
			for form, cells := range map[string][]string{"whole": {p.Main()}, "cells": p.Cells()} {
				t.Run(fmt.Sprint(p.Seed, "/", form), func(t *testing.T) {
					if d := difference(newBook(t).printed(cells...), outputs[i]); d != "" {
						t.Error(d)
						t.Log("\n" + strings.Join(cells, "\n// next cell\n"))
					}
				})
			}
		}
	}
}
