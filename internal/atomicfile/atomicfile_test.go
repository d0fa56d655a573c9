package atomicfile

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestWriteKeepsLinksAndPermissions(t *testing.T) {
	dir := t.TempDir()
	target, link := filepath.Join(dir, "target"), filepath.Join(dir, "link")
	for _, err := range []error{os.WriteFile(target, []byte("old"), 0o600), os.Symlink(target, link), Writable(link), Write(link, []byte("new"))} {
		if err != nil {
			t.Fatal(err)
		}
	}
	text, _ := os.ReadFile(target)
	info, _ := os.Stat(target)
	entries, _ := os.ReadDir(dir)
	if string(text) != "new" || info.Mode().Perm() != 0o600 || len(entries) != 2 {
		t.Errorf("the target holds %q with mode %v, among %v", text, info.Mode(), entries)
	}
	for _, path := range []string{dir, filepath.Join(dir, "absent", "file")} {
		if err := Writable(path); err == nil || !strings.Contains(err.Error(), path) {
			t.Errorf("%s: got %v", path, err)
		}
	}
}

func TestWhatKilledWritesLeftIsRemoved(t *testing.T) {
	dir := t.TempDir()
	killed := func(name string, age time.Duration) string {
		f, err := createBeside(filepath.Join(dir, name))
		if err != nil {
			t.Fatal(err)
		}
		if err := errors.Join(f.Close(), os.Chtimes(f.Name(), time.Time{}, time.Now().Add(-age))); err != nil {
			t.Fatal(err)
		}
		return f.Name()
	}
	expect := func(after string, want ...string) {
		t.Helper()
		slices.Sort(want)
		if got, _ := filepath.Glob(filepath.Join(dir, "*")); !slices.Equal(got, want) {
			t.Errorf("after %s the folder has %q, want %q", after, got, want)
		}
	}
	killed("old", 2*abandonedAfter)
	a, b, whole := killed("a", time.Hour), killed("b", 0), filepath.Join(dir, "whole.tmp")
	if err := Write(whole, nil); err != nil {
		t.Fatal(err)
	}
	expect("a write", a, b, whole)
	Tidy(filepath.Join(dir, "a"))
	expect("Tidy", b, whole)
	TidyFolder(dir)
	expect("TidyFolder", whole)
}
