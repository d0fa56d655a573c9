// Package gomod finds the source of the packages that cells import and that are not built in, as the go command would:
// in the nearest go.mod's own module, in its vendor folder, or in a module that it requires. Failing those it tries GOPATH.
// Only fetching a module needs the go command, so a machine without it can use what is in the module cache.
package gomod

import (
	"cmp"
	"errors"
	"fmt"
	"go/build"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"
	"golang.org/x/mod/module"
)

// A Workdir is the folder in which cells run. The paths that its methods take and return are absolute, or relative to it.
type Workdir string

// A Package is where an import leads.
type Package struct {
	Dir string
	// GoMod is the file that led there, if any.
	GoMod string
	// Cached says that it is in the module cache, where nothing changes.
	Cached bool
}

// Abs returns a path in full.
func (w Workdir) Abs(path string) string {
	if filepath.IsAbs(path) {
		return filepath.Clean(path)
	}
	return filepath.Join(string(w), path)
}

func (w Workdir) isDir(path string) bool {
	info, err := os.Stat(w.Abs(path))
	return err == nil && info.IsDir()
}

// nearest returns the go.mod in a folder or above it, or "".
func (w Workdir) nearest(dir string) string {
	for {
		if _, err := os.Stat(filepath.Join(w.Abs(dir), "go.mod")); err == nil {
			return filepath.Join(dir, "go.mod")
		}
		if filepath.Dir(w.Abs(dir)) == w.Abs(dir) {
			return ""
		}
		dir = filepath.Join(dir, "..")
	}
}

// Resolve finds the package that a file in the folder from imports. For a cell, that folder is ".".
func (w Workdir) Resolve(path, from string) (Package, error) {
	if build.IsLocalImport(path) {
		dir := filepath.Join(from, path)
		if !w.isDir(dir) {
			return Package{}, fmt.Errorf("there is no directory %s", dir)
		}
		return Package{Dir: dir}, nil
	}
	if err := module.CheckImportPath(path); err != nil {
		return Package{}, err
	}
	// A go.mod that is not tidy leaves out what its modules need, and then their own files say.
	main := w.nearest(".")
	var failure error
	for _, file := range slices.Compact([]string{main, w.nearest(from)}) {
		p, err := w.inModule(file, path)
		if p.Dir != "" {
			return p, nil
		}
		failure = cmp.Or(failure, err)
	}
	for _, root := range gopath() {
		if dir := filepath.Join(root, "src", path); w.isDir(dir) {
			return Package{Dir: dir}, nil
		}
	}
	if failure != nil {
		return Package{}, failure
	}
	return Package{}, w.notFound(path, main)
}

func gopath() []string { return filepath.SplitList(cmp.Or(os.Getenv("GOPATH"), build.Default.GOPATH)) }

func (w Workdir) notFound(path, goMod string) error {
	text := "package " + path + " is not built into piclab, which has the standard library, gonum, gonum/plot and its own packages"
	host, _, _ := strings.Cut(path, "/")
	switch {
	case goMod == "" && strings.Contains(host, "."):
		return fmt.Errorf("%s, and there is no go.mod in %s or above it; run `go mod init NAME` and `go get %s` there", text, w, path)
	case goMod == "":
		return fmt.Errorf(`%s, and there is no go.mod in %s or above it; make one with "go mod init", or import a directory, as in "./name"`, text, w)
	case strings.Contains(host, "."):
		return fmt.Errorf("%s, and no module in %s provides it; run `go get %s`", text, w.Abs(goMod), path)
	}
	return fmt.Errorf("%s, and is not under the module path in %s", text, w.Abs(goMod))
}

// inModule looks in the modules that a go.mod names, those with the longest paths first. It may find nothing, with no error.
func (w Workdir) inModule(goMod, path string) (Package, error) {
	if goMod == "" {
		return Package{}, nil
	}
	file, err := w.parse(goMod)
	if err != nil {
		return Package{}, err
	}
	modules := []module.Version{file.Module.Mod}
	for _, r := range file.Require {
		modules = append(modules, r.Mod)
	}
	for _, r := range file.Replace {
		if !slices.ContainsFunc(modules, func(m module.Version) bool { return m.Path == r.Old.Path }) {
			modules = append(modules, r.Old)
		}
	}
	slices.SortStableFunc(modules, func(a, b module.Version) int { return len(b.Path) - len(a.Path) })
	var failure error
	for _, m := range modules {
		inner, ok := strings.CutPrefix(path+"/", m.Path+"/")
		if !ok {
			continue
		}
		p := Package{Dir: filepath.Join(filepath.Dir(goMod), "vendor", m.Path), GoMod: goMod}
		var err error
		if m == file.Module.Mod || !w.isDir(filepath.Join(p.Dir, inner)) {
			p, err = w.root(goMod, file, m)
		}
		p.Dir = filepath.Join(p.Dir, inner)
		if err == nil && w.isDir(p.Dir) {
			return p, nil
		}
		failure = cmp.Or(failure, err, fmt.Errorf("module %s has no package %s: there is no directory %s", m.Path, path, w.Abs(p.Dir)))
	}
	return Package{}, failure
}

func (w Workdir) parse(goMod string) (*modfile.File, error) {
	name, parse := w.Abs(goMod), modfile.Parse
	if strings.HasPrefix(name, moduleCache()+string(filepath.Separator)) {
		parse = modfile.ParseLax // which drops a dependency's replacements, as Go does
	}
	text, err := os.ReadFile(name)
	if err != nil {
		return nil, err
	}
	file, err := parse(name, text, nil)
	if err == nil && file.Module == nil {
		err = errors.New(name + " has no line that names its module")
	}
	return file, err
}

// root returns the top folder of a module, after any replacement.
func (w Workdir) root(goMod string, file *modfile.File, m module.Version) (p Package, err error) {
	p = Package{Dir: filepath.Dir(goMod), GoMod: goMod}
	if m == file.Module.Mod {
		return p, nil
	}
	for _, version := range []string{m.Version, ""} {
		if i := slices.IndexFunc(file.Replace, func(r *modfile.Replace) bool { return r.Old == module.Version{Path: m.Path, Version: version} }); i >= 0 {
			m = file.Replace[i].New
			break
		}
	}
	switch {
	case m.Version != "":
		p.Cached = true
		p.Dir, err = cached(m, w.Abs(filepath.Join(filepath.Dir(goMod), "go.sum")))
	case filepath.IsAbs(m.Path):
		p.Dir = m.Path
	default:
		p.Dir = filepath.Join(p.Dir, m.Path)
	}
	return p, err
}
