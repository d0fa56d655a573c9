package cell_test

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"piclab/kernel/cell"
	"piclab/kernel/cell/internal/smith"
)

var (
	programs     = flag.Int("programs", 20, "how many random programs of each kind to compare with the Go compiler")
	withCompiler = flag.Bool("compiler", true, "compare with the Go compiler, and not only with the interpreter")
	firstSeed    = flag.Uint64("first", 1, "the seed of the first")
)

// compiled returns what a package main prints when the Go compiler builds it in this module.
func compiled(t *testing.T, src string) string {
	t.Helper()
	file := filepath.Join(t.TempDir(), "main.go")
	if err := os.WriteFile(file, []byte(src), 0o600); err != nil {
		t.Fatal(err)
	}
	var complaints strings.Builder
	cmd := exec.Command("go", "run", file)
	cmd.Stderr = &complaints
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
			want := compiled(t, string(src))
			inEachMode(t, func(t *testing.T) {
				if d := difference(newBook(t).printed(string(src)), want); d != "" {
					t.Error(d)
				}
			})
		})
	}
}

// TestRandomPrograms compares generated programs with the Go compiler, in each mode, whole and cut into cells.
func TestRandomPrograms(t *testing.T) {
	t.Run("general", func(t *testing.T) { comparePrograms(t, smith.Generate, true) })
	t.Run("numerical", func(t *testing.T) { comparePrograms(t, smith.Numerical, false) })
}

// comparePrograms can keep the collector busy, for programs that do not start it themselves.
func comparePrograms(t *testing.T, generate func(seed uint64) smith.Program, stress bool) {
	count := *programs
	const batch, separator = 100, "=== next program ===\n"
	for done := 0; done < count; done += batch {
		var all []smith.Program
		var source, calls strings.Builder
		for i := done; i < min(done+batch, count); i++ {
			p := generate(*firstSeed + uint64(i))
			all = append(all, p)
			source.WriteString(p.Source(fmt.Sprint("main", p.Seed)))
			fmt.Fprintf(&calls, "main%d()\nfmt.Print(%q)\n", p.Seed, separator)
		}
		outputs := make([]string, len(all))
		if *withCompiler {
			outputs = strings.Split(compiled(t, fmt.Sprintf("package main\n%s%s\nfunc main() {\n%s}\n", all[0].Imports, &source, &calls)), separator)
		}
		for i, p := range all {
			for k, mode := range slices.Backward(modes) {
				form, cells := "cells", p.Cells()
				if (p.Seed+uint64(k))%3 == 0 {
					form, cells = "whole", []string{p.Main()}
				}
				t.Run(fmt.Sprint(p.Seed, "/", mode, "/", form), func(t *testing.T) {
					t.Setenv(cell.LoopsVariable, string(mode))
					if stress && mode != cell.Interpreted {
						collectAllTheTime(t)
					}
					got := newBook(t).printed(cells...)
					if !*withCompiler && mode == cell.Interpreted {
						outputs[i] = got
					}
					if d := difference(got, outputs[i]); d != "" {
						t.Error(d)
						t.Log("\n" + strings.Join(cells, "\n// next cell\n"))
					}
				})
			}
		}
	}
}
