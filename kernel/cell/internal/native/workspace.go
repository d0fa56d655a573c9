package native

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"time"

	"piclab"
	"piclab/kernel/internal/toolchain"
)

// Unavailable is the error of a machine or a binary that cannot compile cells, whatever they hold.
type Unavailable string

func (u Unavailable) Error() string { return string(u) }

// workspace is where plugins are built. They must come from the very source that this binary did.
type workspace struct {
	toolchain.Go
	// module is where the source is, and cache where the plugins for this binary are kept.
	module, cache string
}

// openWorkspace finds the compilers, and sets up the cache.
func openWorkspace(ctx context.Context) (w workspace, err error) {
	if w.Go, err = toolchain.Find(ctx); err != nil {
		return w, Unavailable(err.Error())
	}
	if _, file, _, _ := runtime.Caller(0); !w.Trimmed {
		// The paths are part of the code, so only the checkout that built the binary will do.
		w.module = strings.TrimSuffix(file, "/kernel/cell/internal/native/workspace.go")
	}
	root, err := toolchain.Cache()
	if err != nil {
		return w, Unavailable(err.Error())
	}
	w.cache = filepath.Join(root, toolchain.Fingerprint(sourceHash(), runtime.Version(), w.module, fmt.Sprint(w.Flags, w.Env)))
	if err := w.unpack(); err != nil {
		return w, Unavailable(fmt.Sprintf("the cache cannot be written (%v); set PICLAB_CACHE", err))
	}
	prune(root, w.cache)
	return w, nil
}

var sourceHash = sync.OnceValue(func() string {
	sum := sha256.New()
	// Embedded files can always be read.
	_ = fs.WalkDir(piclab.Source, ".", func(name string, _ fs.DirEntry, _ error) error {
		data, _ := piclab.Source.ReadFile(name)
		_, _ = fmt.Fprintln(sum, name, len(data))
		_, _ = sum.Write(data)
		return nil
	})
	return string(sum.Sum(nil))
})

// unpack writes the embedded module to the cache, whole or not at all.
func (w *workspace) unpack() error {
	if err := os.MkdirAll(w.cache, 0o700); err != nil || w.module != "" {
		return err
	}
	w.module = filepath.Join(w.cache, "src")
	if _, err := os.Stat(w.module); err == nil {
		return nil
	}
	staging, err := os.MkdirTemp(w.cache, "unpack")
	if err != nil {
		return err
	}
	if err = os.CopyFS(staging, piclab.Source); err == nil {
		if err = os.Rename(staging, w.module); errors.Is(err, fs.ErrExist) {
			err = nil // Another kernel was quicker.
		}
	}
	return errors.Join(err, os.RemoveAll(staging))
}

// unused is how long the cache keeps what nothing has used.
const unused = 30 * 24 * time.Hour

// prune removes old plugins, and the caches of binaries that are no longer run. Nothing depends on it.
func prune(root, current string) {
	touch(current)
	plugins, _ := filepath.Glob(filepath.Join(current, "*.so"))
	for _, path := range append(toolchain.Builds(root), plugins...) {
		if info, err := os.Stat(path); err == nil && time.Since(info.ModTime()) > unused {
			_ = os.RemoveAll(path)
		}
	}
}

func touch(path string) { _ = os.Chtimes(path, time.Now(), time.Now()) }
