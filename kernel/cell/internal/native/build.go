package native

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"go/types"
	"maps"
	"os"
	"path/filepath"
	"plugin"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"piclab/kernel/cell/internal/check"
	"piclab/kernel/cell/internal/rt"
	"piclab/kernel/cell/internal/syntax"
	"piclab/kernel/internal/toolchain"
)

// Compiler compiles the native cells of one notebook.
type Compiler struct {
	workspace workspace
	// packages holds the source of the cells that have been loaded, by import path.
	packages map[string]string
	copies   map[string]string // the files of what they import from source
}

// NewCompiler returns a Compiler, or an Unavailable.
func NewCompiler(ctx context.Context) (*Compiler, error) {
	w, err := openWorkspace(ctx)
	if err != nil {
		return nil, err
	}
	return &Compiler{w, map[string]string{}, map[string]string{}}, nil
}

// Package is a cell as a Go package.
type Package struct {
	id, source string
	cell       *syntax.Source
	exports    []types.Object
	copies     map[string]string // the files of the packages that it imports from source
}

func (p *Package) path() string { return rt.NativePath + p.id }
func (p *Package) file() string { return p.id + ".cell" }

// Translate makes a package of a cell. The error is a syntax.Problems.
func Translate(u *check.Unit) (*Package, error) {
	p, err := translate(u)
	if err != nil {
		return nil, err
	}
	p.id = "c" + toolchain.Fingerprint(p.source, support)
	p.source = strings.ReplaceAll(p.source, "/*line "+fileName, "/*line "+p.file())
	return p, nil
}

// Declares reports whether the notebook's types of these names are from this very package.
func (p *Package) Declares(e *check.Env, names []string) bool {
	return !slices.ContainsFunc(e.Objects(), func(obj types.Object) bool {
		return slices.Contains(names, obj.Name()) && e.CompiledIn(obj) != p.path()
	})
}

// For returns the package as that of another check of its cell, which may leave types out.
func (p *Package) For(u *check.Unit) *Package {
	other, own := *p, u.Own()
	other.exports = make([]types.Object, len(p.exports))
	for i, obj := range p.exports {
		if k := slices.IndexFunc(own, func(o types.Object) bool { return o.Name() == obj.Name() }); k >= 0 {
			other.exports[i] = own[k]
		}
	}
	return &other
}

func (c *Compiler) plugin(p *Package) string { return filepath.Join(c.workspace.cache, p.id+".so") }

// Cached reports whether the package has been built before.
func (c *Compiler) Cached(p *Package) bool {
	_, err := os.Stat(c.plugin(p))
	return err == nil
}

// Load builds a package unless it is cached, and loads it. The error is a syntax.Problems if the cell
// is at fault, an Unavailable if the machine is, or that of ctx.
func (c *Compiler) Load(ctx context.Context, p *Package) (*check.Compiled, error) {
	var loaded *plugin.Plugin
	var err error
	if c.Cached(p) {
		loaded, err = c.open(p)
	}
	// A cached plugin that does not load is built once more.
	if loaded == nil {
		if err := c.build(ctx, p); err != nil {
			return nil, err
		}
		loaded, err = c.open(p)
	}
	var entry plugin.Symbol
	if err == nil {
		entry, err = loaded.Lookup("Entry")
	}
	if err != nil {
		return nil, Unavailable(fmt.Sprintf("the compiled cell does not load (%v)", err))
	}
	symbols, initialize, hooks := entry.(func() ([]any, func(), any))()
	rt.ConnectNative(hooks, p.file(), p.cell)
	c.packages[p.path()] = p.source
	maps.Copy(c.copies, p.copies)
	compiled := &check.Compiled{Path: p.path(), Init: initialize, Symbols: map[types.Object]reflect.Value{}}
	for i, obj := range p.exports {
		if obj != nil {
			compiled.Symbols[obj] = reflect.ValueOf(symbols[i])
		}
	}
	return compiled, nil
}

// open loads a plugin from the cache, and removes one that does not load.
func (c *Compiler) open(p *Package) (*plugin.Plugin, error) {
	touch(c.plugin(p))
	loaded, err := plugin.Open(c.plugin(p))
	if err != nil {
		return nil, errors.Join(err, os.Remove(c.plugin(p)))
	}
	return loaded, nil
}

const entryFormat = `package main

import cell %q

func Entry() ([]any, func(), any) { return cell.Symbolsˍ, cell.Initˍ, &cell.Hooksˍ }
`

// build lays the cells' packages over the module, which stays as it is, and compiles the plugin.
func (c *Compiler) build(ctx context.Context, p *Package) error {
	work, err := os.MkdirTemp(c.workspace.cache, "build")
	if err != nil {
		return Unavailable(err.Error())
	}
	defer func() { _ = os.RemoveAll(work) }() // What is left is pruned with the cache.

	packages := maps.Clone(c.packages)
	packages[p.path()] = p.source
	files := map[string]string{p.path() + "/plugin/entry.go": fmt.Sprintf(entryFormat, p.path())}
	maps.Copy(files, c.copies)
	maps.Copy(files, p.copies)
	for path, source := range packages {
		files[path+"/cell.go"], files[path+"/support.go"] = source, support
	}
	overlay := struct{ Replace map[string]string }{map[string]string{}}
	for name, text := range files {
		real := filepath.Join(work, strconv.Itoa(len(overlay.Replace))+".go")
		overlay.Replace[filepath.Join(c.workspace.module, strings.TrimPrefix(name, "piclab/"))] = real
		err = errors.Join(err, os.WriteFile(real, []byte(text), 0o600))
	}
	listing, jsonErr := json.Marshal(overlay)
	overlayFile, output := filepath.Join(work, "overlay.json"), filepath.Join(work, "cell.so")
	if err := errors.Join(err, jsonErr, os.WriteFile(overlayFile, listing, 0o600)); err != nil {
		return Unavailable(err.Error())
	}

	args := append([]string{"build", "-buildmode=plugin", "-buildvcs=false", "-ldflags=-w", "-overlay", overlayFile, "-o", output}, c.workspace.Flags...)
	log, err := c.workspace.Command(ctx, c.workspace.module, append(args, p.path()+"/plugin")...).CombinedOutput()
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case err != nil:
		return p.explain(string(log), err)
	}
	if err := os.Rename(output, c.plugin(p)); err != nil {
		return Unavailable(err.Error())
	}
	return nil
}

var (
	diagnostic = regexp.MustCompile(`(?m)(\w+\.cell|\w+\.go):(\d+)(?::\d+)?: (.*)$`)
	ownNames   = regexp.MustCompile(`ˍ\w+\.|Xˍ`)
)

// explain maps the compiler's complaints to the cell's lines.
func (p *Package) explain(log string, err error) error {
	var problems syntax.Problems
	if strings.Contains(log, "# "+p.path()+"\n") {
		for _, m := range diagnostic.FindAllStringSubmatch(log, -1) {
			problem := syntax.Problem{Message: ownNames.ReplaceAllString(m[3], "")}
			if line, _ := strconv.Atoi(m[2]); m[1] == p.file() {
				problem.At = p.cell.Line(line)
			}
			problems = append(problems, problem)
		}
	}
	if len(problems) > 0 {
		return problems
	}
	if strings.Contains(log, "GOPROXY=off") || strings.Contains(log, `: Get "http`) {
		return Unavailable("Go cannot fetch the modules that piclab uses, as it must once; run a native cell where there is a network, or set GOPROXY")
	}
	for line := range strings.Lines(log) {
		if !strings.HasPrefix(line, "#") && !strings.HasPrefix(line, "go: downloading") {
			return Unavailable("the toolchain failed (" + strings.TrimSpace(line) + ")")
		}
	}
	return Unavailable(fmt.Sprintf("the toolchain failed (%v)", err))
}
