package batch

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/gofrs/flock"

	"piclab/internal/atomicfile"
)

// folder is the absolute path of the folder that holds a sweep.
type folder string

func (f folder) join(names ...string) string {
	return filepath.Join(string(f), filepath.Join(names...))
}

func (f folder) plan() string              { return f.join("sweep.json") }
func (f folder) table() string             { return f.join("results.csv") }
func (f folder) jobs() string              { return f.join("jobs") }
func (f folder) stored(hash string) string { return f.join("inputs", hash) }
func (f folder) point(id string) string    { return f.join("points", id) }
func (f folder) record(id string) string   { return f.join("points", id, "result.json") }

// claim makes the folder, and keeps other sweeps out of it until release is called.
func (f folder) claim() (release func(), err error) {
	entries, _ := os.ReadDir(string(f)) // if it cannot be read, it cannot be made either
	has := func(match func(string) bool) bool {
		return slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return match(e.Name()) })
	}
	if has(func(name string) bool { return !strings.HasPrefix(name, ".") }) && !has(func(name string) bool { return name == "sweep.json" }) {
		return nil, fmt.Errorf("%s has other files in it; give -o a new folder, or that of an earlier sweep", f)
	}
	release, held, err := tryLock(string(f))
	if err == nil && !held {
		err = fmt.Errorf("another sweep is running in %s; give this one a folder of its own with -o", f)
	}
	return release, err
}

// tryLock makes a folder and locks it. The system releases the lock if the process is killed.
func tryLock(dir string) (release func(), held bool, err error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, false, err
	}
	lock := flock.New(filepath.Join(dir, ".lock"), flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
	// Some clusters' file systems have no locks.
	if held, err = lock.TryLock(); errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.ENOLCK) {
		held, err = true, nil
	}
	return func() { _ = lock.Close() }, held, err
}

func awaitLock(ctx context.Context, dir string) (release func(), err error) {
	for {
		if release, held, err := tryLock(dir); held || err != nil {
			return release, err
		}
		if !sleep(ctx, 200*time.Millisecond) {
			return nil, errInterrupted
		}
	}
}

// sleep reports whether the time passed before ctx ended.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}

// keep saves the plan and what it reads, so that later edits do not reach points that are waiting.
// The table of an earlier plan must not pass for this one's.
func (f folder) keep(p *plan) error {
	atomicfile.Tidy(f.plan())
	atomicfile.TidyFolder(f.stored(""))
	if err := errors.Join(remove(f.table()), writeJSON(f.plan(), p)); err != nil {
		return err
	}
	if err := errors.Join(os.MkdirAll(f.stored(""), 0o777), os.MkdirAll(f.jobs(), 0o777)); err != nil {
		return err
	}
	if text, err := os.ReadFile(f.stored(p.Source)); err != nil || string(text) != p.text {
		if err := atomicfile.Write(f.stored(p.Source), []byte(p.text)); err != nil {
			return err
		}
	}
	for _, in := range slices.AppendSeq(slices.Clone(p.Shared), maps.Values(p.Named)) {
		if filepath.IsAbs(in.Path) || in.check(io.Discard, f.stored(in.Hash)) == nil {
			continue
		}
		if err := in.copy(resolve(p.Base, in.Path), f.stored(in.Hash)); err != nil {
			return err
		}
	}
	return nil
}

// fileDelay bounds how long a shared file system takes to show one machine's file to another. By default, NFS trusts
// what it has cached of a folder for up to 60 s.
var fileDelay = 90 * time.Second

// refresh opens a folder, which makes NFS ask its server whether that has changed.
func refresh(dir string) {
	if f, err := os.Open(dir); err == nil {
		_ = f.Close()
	}
}

func remove(path string) error {
	if err := os.Remove(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

func writeJSON[T any](path string, value *T) error {
	data, err := json.MarshalIndent(value, "", " ")
	if err != nil {
		return err
	}
	return atomicfile.Write(path, append(data, '\n'))
}

func readJSON[T any](path string) (*T, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	value := new(T)
	if err := json.Unmarshal(data, value); err != nil {
		return nil, fmt.Errorf("%s is damaged: %w", path, err)
	}
	return value, nil
}
