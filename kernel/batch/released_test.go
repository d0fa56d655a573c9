package batch

import (
	"archive/zip"
	"encoding/csv"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"piclab/kernel/runner"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func readResults(folder string) [][]string {
	text := string(must(os.ReadFile(filepath.Join(folder, "results.csv"))))
	return must(csv.NewReader(strings.NewReader(strings.TrimPrefix(text, "\ufeff"))).ReadAll())
}

// The first release wrote these folders, one on its own machine and one through Slurm. Each has points that are done, and
// some that failed or were cancelled. tests/released pins the archive.
func TestTheReleasesFoldersGiveTheSameTables(t *testing.T) {
	t.Setenv("PATH", t.TempDir()) // as when a folder has been copied off its cluster
	archive, dir := must(zip.OpenReader("testdata/released.zip")), t.TempDir()
	if err := errors.Join(os.CopyFS(dir, archive), archive.Close()); err != nil {
		t.Fatal(err)
	}
	for name, summary := range map[string]string{"here.sweep": "4 of 6 points done, 2 failed", "slurm.sweep": "2 of 3 points done, 1 failed"} {
		folder := filepath.Join(dir, name)
		want := readResults(folder)
		if err := os.Remove(filepath.Join(folder, "results.csv")); err != nil {
			t.Fatal(err)
		}
		err := Run(t.Context(), Options{Request: Request{Dir: dir, File: name}, Gather: true}, io.Discard, io.Discard)
		if failure, ok := errors.AsType[*runner.Failure](err); !ok || !strings.HasPrefix(failure.Message, summary) {
			t.Fatalf("%s: got %v, want %q", name, err, summary)
		}
		if got := readResults(folder); !slices.EqualFunc(got, want, slices.Equal) {
			t.Errorf("%s:\n got %q\nwant %q", name, got, want)
		}
	}
}
