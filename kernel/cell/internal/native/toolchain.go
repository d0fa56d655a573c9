package native

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strings"
	"sync"
	"time"

	"piclab"
)

// Unavailable is the error of a machine or a binary that cannot compile cells, whatever they hold.
type Unavailable string

func (u Unavailable) Error() string { return string(u) }

// toolchain builds code that this binary can load: a plugin must come from the same compiler, with
// the same settings, from the same source.
type toolchain struct {
	flags, env []string
	// module is where the source is, and cache where the plugins for this binary are kept.
	module, cache string
}

var binary = sync.OnceValues(func() (toolchain, error) {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return toolchain{}, Unavailable("this binary does not record how it was built")
	}
	t := toolchain{env: []string{"GOTOOLCHAIN=local", "GOFLAGS=-mod=readonly", "GOWORK=off"}}
	cgo, trimmed := false, false
	for _, s := range info.Settings {
		switch {
		case s.Key == "-trimpath" || s.Key == "-race" || s.Key == "-tags" || s.Key == "-gcflags" || s.Key == "-asmflags":
			t.flags, trimmed = append(t.flags, s.Key+"="+s.Value), trimmed || s.Key == "-trimpath"
		case strings.HasPrefix(s.Key, "GO") || strings.HasPrefix(s.Key, "CGO_"):
			t.env, cgo = append(t.env, s.Key+"="+s.Value), cgo || s.Key == "CGO_ENABLED" && s.Value == "1"
		}
	}
	switch {
	case runtime.GOOS != "linux" && runtime.GOOS != "darwin" && runtime.GOOS != "freebsd":
		return t, Unavailable("Go has no plugins on " + runtime.GOOS)
	case !cgo:
		return t, Unavailable("piclab was built without cgo, which plugins need; install a C compiler and piclab again")
	}
	if _, file, _, _ := runtime.Caller(0); !trimmed {
		// The paths are part of the code, so only the checkout that built the binary will do.
		t.module = strings.TrimSuffix(file, "/kernel/cell/internal/native/toolchain.go")
	}
	return t, nil
})

// findToolchain checks that Go is there, and sets up the cache.
func findToolchain(ctx context.Context) (toolchain, error) {
	t, err := binary()
	if err != nil {
		return t, err
	}
	if _, err := exec.LookPath("go"); err != nil {
		return t, Unavailable("there is no Go toolchain on the kernel's PATH")
	}
	version, err := t.command(ctx, os.TempDir(), "env", "GOVERSION").Output()
	if found := strings.TrimSpace(string(version)); err != nil {
		return t, Unavailable(fmt.Sprintf("the go command does not work (%v)", err))
	} else if found != runtime.Version() {
		return t, Unavailable(fmt.Sprintf("the toolchain is %s and piclab was built with %s; install piclab again", found, runtime.Version()))
	}

	root := os.Getenv("PICLAB_CACHE")
	if root == "" {
		if root, err = os.UserCacheDir(); err != nil {
			return t, Unavailable(fmt.Sprintf("there is no cache directory (%v); set PICLAB_CACHE", err))
		}
		root = filepath.Join(root, "piclab")
	}
	if root, err = filepath.Abs(filepath.Join(root, "native")); err == nil {
		t.cache = filepath.Join(root, fingerprint(sourceHash(), runtime.Version(), t.module, fmt.Sprint(t.flags, t.env)))
		err = t.unpack()
	}
	if err != nil {
		return t, Unavailable(fmt.Sprintf("the cache cannot be written (%v); set PICLAB_CACHE", err))
	}
	prune(root, t.cache)
	return t, nil
}

func (t toolchain) command(ctx context.Context, dir string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, "go", args...)
	cmd.Dir, cmd.Env, cmd.WaitDelay = dir, append(os.Environ(), t.env...), 200*time.Millisecond
	return cmd
}

func fingerprint(parts ...string) string {
	return fmt.Sprintf("%.10x", sha256.Sum256(fmt.Appendf(nil, "%q", parts)))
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
func (t *toolchain) unpack() error {
	if err := os.MkdirAll(t.cache, 0o700); err != nil || t.module != "" {
		return err
	}
	t.module = filepath.Join(t.cache, "src")
	if _, err := os.Stat(t.module); err == nil {
		return nil
	}
	staging, err := os.MkdirTemp(t.cache, "unpack")
	if err != nil {
		return err
	}
	if err = os.CopyFS(staging, piclab.Source); err == nil {
		if err = os.Rename(staging, t.module); errors.Is(err, fs.ErrExist) {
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
	caches, _ := filepath.Glob(filepath.Join(root, strings.Repeat("[0-9a-f]", len(filepath.Base(current)))))
	plugins, _ := filepath.Glob(filepath.Join(current, "*.so"))
	for _, path := range append(caches, plugins...) {
		if info, err := os.Stat(path); err == nil && time.Since(info.ModTime()) > unused {
			_ = os.RemoveAll(path)
		}
	}
}

func touch(path string) { _ = os.Chtimes(path, time.Now(), time.Now()) }
