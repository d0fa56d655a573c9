package atomicfile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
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
