// Package atomicfile replaces files so that a crash leaves either the old contents or the new.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
)

// Write replaces the file at path with data.
func Write(path string, data []byte) error {
	return Stream(path, func(w *bufio.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// Stream replaces the file at path with what fill writes, and returns once that is on the disk.
// The writer keeps its first error, so fill need not check each write. Stream follows a symbolic
// link, and keeps the permissions of an existing file.
func Stream(path string, fill func(w *bufio.Writer) error) error {
	target := resolve(path)
	removeAbandoned(filepath.Dir(target))
	f, err := createBeside(target)
	if err != nil {
		return err
	}
	placed := false
	defer func() { // also if fill panics
		if !placed {
			_, _ = f.Close(), os.Remove(f.Name())
		}
	}()
	w := bufio.NewWriterSize(f, 64<<10)
	for _, step := range []func() error{
		func() error { return keepMode(f, target) },
		func() error { return fill(w) },
		w.Flush, f.Sync, f.Close,
		func() error { return os.Rename(f.Name(), target) },
	} {
		if err := step(); err != nil {
			return failure(path, err)
		}
	}
	placed = true
	if dir, err := os.Open(filepath.Dir(target)); err == nil {
		_, _ = dir.Sync(), dir.Close() // not every system can sync a folder
	}
	return nil
}

// Writable reports why Write would fail, before the work of making the contents is done.
func Writable(path string) error {
	f, err := createBeside(resolve(path))
	if err != nil {
		return err
	}
	return errors.Join(f.Close(), os.Remove(f.Name()))
}

func resolve(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	return path
}

// prefix starts the names of the unfinished files for one path.
func prefix(path string) string {
	return fmt.Sprintf("%s%08x-", tempPrefix, crc32.ChecksumIEEE([]byte(filepath.Base(path))))
}

func createBeside(path string) (*os.File, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("cannot write %s: it is not a regular file", path)
	}
	f, err := os.OpenFile(filepath.Join(filepath.Dir(path), prefix(path)+rand.Text()+tempSuffix), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, failure(path, err)
	}
	return f, nil
}

func keepMode(f *os.File, old string) error {
	if info, err := os.Stat(old); err == nil {
		return f.Chmod(info.Mode().Perm())
	}
	return nil
}

// failure names the file that was asked for, in place of the unfinished one.
func failure(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
