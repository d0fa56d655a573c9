package batch

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"piclab/kernel/internal/gomod"
	"piclab/kernel/internal/textfile"
	"piclab/kernel/runner"
)

// input is a file that points read. With a relative path it is copied to each point, and with an
// absolute one it is read where it is.
type input struct {
	Path, Hash string
	Executable bool
}

func resolve(dir, path string) string {
	if filepath.IsAbs(path) {
		return filepath.Clean(path)
	}
	return filepath.Join(dir, path)
}

// finder collects the files that all points depend on.
type finder struct {
	base  string
	out   folder
	files map[string]input
}

func (p *plan) findInputs(outline runner.Outline, out folder) (err error) {
	f := finder{p.Base, out, map[string]input{}}
	for _, c := range outline.Cells {
		if err := f.addReferences(c.Source); err != nil {
			return err
		}
	}
	for _, path := range p.Inputs {
		if !filepath.IsAbs(path) {
			if path, err = filepath.Rel(p.Base, filepath.Join(p.Dir, path)); err != nil {
				return err
			}
		}
		if err := f.addTree(path); err != nil {
			return fmt.Errorf("--input: %w", err)
		}
	}
	p.Shared = slices.SortedFunc(maps.Values(f.files), func(a, b input) int { return strings.Compare(a.Path, b.Path) })
	for _, a := range p.Axes {
		for _, value := range a.Values {
			if !f.isFile(value) {
				continue
			}
			if p.Named[value], err = f.describe(value); err != nil {
				return err
			}
		}
	}
	return nil
}

func (f finder) isFile(path string) bool {
	info, err := os.Stat(resolve(f.base, path))
	return err == nil && info.Mode().IsRegular()
}

func (f finder) describe(path string) (input, error) {
	info, err := os.Stat(resolve(f.base, path))
	if err != nil {
		return input{}, err
	}
	if !info.Mode().IsRegular() {
		return input{}, fmt.Errorf("%s is not a regular file", path)
	}
	sum, err := hashFile(resolve(f.base, path))
	return input{filepath.Clean(path), sum, info.Mode()&0o100 != 0}, errors.Join(err, checkText(path))
}

func (f finder) addFile(path string) error {
	file, err := f.describe(path)
	f.files[file.Path] = file
	return err
}

// addTree adds a file, or all in a folder but hidden files and the folders of sweeps.
func (f finder) addTree(path string) error {
	full := resolve(f.base, path)
	if info, err := os.Stat(full); err != nil || !info.IsDir() {
		return f.addFile(path)
	}
	entries, err := os.ReadDir(full)
	if err != nil {
		return err
	}
	for _, e := range entries {
		if inner := folder(filepath.Join(full, e.Name())); strings.HasPrefix(e.Name(), ".") || inner == f.out || f.isFile(inner.plan()) {
			continue
		}
		if err := f.addTree(filepath.Join(path, e.Name())); err != nil {
			return err
		}
	}
	return nil
}

var loadMagic = regexp.MustCompile(`(?m)^\s*%load[ \t]+(.*\S)`)

// addReferences adds the Go that source loads or imports. What is not there is left for the run to report.
func (f finder) addReferences(source string) error {
	for _, m := range loadMagic.FindAllStringSubmatch(source, -1) {
		path := m[1]
		if unquoted, err := strconv.Unquote(path); err == nil {
			path = unquoted
		}
		if _, seen := f.files[filepath.Clean(path)]; seen || !f.isFile(path) {
			continue
		}
		text, err := textfile.Read(resolve(f.base, path))
		if err := errors.Join(err, f.addFile(path)); err != nil {
			return err
		}
		if err := f.addReferences(text); err != nil {
			return err
		}
	}
	work := gomod.Workdir(f.base)
	_ = work.Fetch(context.Background(), source) // now, since a cluster's nodes may have no network
	for p, listed := range work.Imported(source) {
		var files []string
		if p.GoMod != "" {
			files = slices.DeleteFunc([]string{p.GoMod, strings.TrimSuffix(p.GoMod, "mod") + "sum"}, func(path string) bool { return !f.isFile(path) })
		}
		for _, name := range slices.Concat(listed.GoFiles, listed.CgoFiles, listed.SFiles) {
			if !p.Cached {
				files = append(files, filepath.Join(p.Dir, name))
			}
		}
		for _, path := range files {
			if err := f.addFile(path); err != nil {
				return err
			}
		}
	}
	return nil
}

func hashFile(path string) (string, error) { return hashWhileCopying(io.Discard, path) }

func hashWhileCopying(to io.Writer, path string) (string, error) {
	from, err := os.Open(path)
	if err != nil {
		return "", err
	}
	sum := sha256.New()
	_, err = io.Copy(io.MultiWriter(to, sum), from)
	return hex.EncodeToString(sum.Sum(nil)), errors.Join(err, from.Close())
}

// copy copies the input's contents, and fails if they are not what they were.
func (in input) copy(from, to string) error {
	mode := os.FileMode(0o666)
	if in.Executable {
		mode = 0o777
	}
	if err := os.MkdirAll(filepath.Dir(to), 0o777); err != nil {
		return err
	}
	file, err := os.OpenFile(to, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, mode)
	if err != nil {
		return err
	}
	return errors.Join(in.check(file, from), file.Close())
}

// check reads the file at path into w, and fails if it is not the input.
func (in input) check(w io.Writer, path string) error {
	sum, err := hashWhileCopying(w, path)
	if err == nil && sum != in.Hash {
		return fmt.Errorf("%s has changed since the sweep was started", path)
	}
	return err
}
