package atomicfile

import (
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"
)

// A write that is killed leaves its unfinished file, whose name has this prefix and suffix.
const tempPrefix, tempSuffix = ".piclab-", ".tmp"

// Tidy removes what killed writes of path have left. It reads the whole folder.
func Tidy(path string) {
	path = resolve(path)
	removeUnfinished(filepath.Dir(path), prefix(path), 0)
}

// TidyFolder removes what all killed writes in a folder have left. No other process may be writing there.
func TidyFolder(dir string) { removeUnfinished(dir, tempPrefix, 0) }

// abandonedAfter is how long an unfinished file must lie untouched before any process may remove it. Its writer could be on
// another machine, or suspended, so nothing else shows that it is gone.
const abandonedAfter = 24 * time.Hour

var visited sync.Map // the folders that removeAbandoned has read

func removeAbandoned(dir string) {
	if _, seen := visited.LoadOrStore(dir, true); !seen {
		removeUnfinished(dir, tempPrefix, abandonedAfter)
	}
}

func removeUnfinished(dir, prefix string, age time.Duration) {
	entries, _ := os.ReadDir(dir) // Tidying is never a reason to fail.
	for _, e := range entries {
		if !strings.HasPrefix(e.Name(), prefix) || !strings.HasSuffix(e.Name(), tempSuffix) {
			continue
		}
		if info, err := e.Info(); err == nil && (age == 0 || time.Since(info.ModTime()) > age) {
			_ = os.Remove(filepath.Join(dir, e.Name()))
		}
	}
}
