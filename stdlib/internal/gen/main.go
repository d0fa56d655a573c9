// Command gen writes the symbol tables, type information and doc comments of package stdlib.
// It runs in that package's directory.
package main

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io/fs"
	"log"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
)

const (
	externalArchive = "data/external.zip"
	ownData         = "data/piclab"
)

// hidden matches the packages that cells do not get: those that are internal, not portable, or only
// there to test another package.
var hidden = regexp.MustCompile(`(^|/)(internal|vendor|testdata)(/|$)` +
	`|^(syscall|log/syslog|plugin|runtime/(cgo|race|coverage)|time/tzdata|unsafe)$` +
	`|^gonum.*/(test\w*|cmpimg|formats/.*)$|^piclab/stdlib/display/`)

func main() {
	log.SetFlags(0)
	if err := generate(); err != nil {
		log.Fatalf("stdlib: %v", err)
	}
}

func generate() error {
	l := newLoader()
	own, err := l.load("piclab/sim/...", "piclab/plots/...", "piclab/stdlib/display/...", "piclab/stdlib/widget")
	if err != nil {
		return err
	}
	if err := writeOwn(own); err != nil {
		return err
	}

	// Each Go release has its own standard library, so only the release that wrote the archive can
	// tell whether it is stale.
	if archive, err := zip.OpenReader(externalArchive); err == nil {
		release := archive.Comment
		if err := archive.Close(); err != nil {
			return err
		}
		if release != runtime.Version() {
			log.Printf("stdlib: %s is from %s and is left as it is; delete it to move to %s", externalArchive, release, runtime.Version())
			return nil
		}
	}
	std, err := l.load("std")
	if err != nil {
		return err
	}
	modules, err := l.load("gonum.org/v1/gonum/...", "gonum.org/v1/plot/...", "github.com/traefik/yaegi/interp")
	if err != nil {
		return err
	}
	return writeExternal(std, modules)
}

// writeOwn keeps piclab's data as a file a package, since it changes with every doc comment.
func writeOwn(pkgs []*loaded) error {
	files, err := describe(pkgs)
	if err != nil {
		return err
	}
	if err := os.RemoveAll(ownData); err != nil {
		return err
	}
	for name, data := range files {
		if err := write(filepath.Join("data", name), data); err != nil {
			return err
		}
	}
	return writeTables("own", pkgs)
}

func writeExternal(std, modules []*loaded) error {
	files, err := describe(slices.Concat(std, modules))
	if err != nil {
		return err
	}
	var b bytes.Buffer
	archive := zip.NewWriter(&b)
	if err := archive.SetComment(runtime.Version()); err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		w, err := archive.Create(name)
		if err != nil {
			return err
		}
		if _, err := w.Write(files[name]); err != nil {
			return err
		}
	}
	if err := archive.Close(); err != nil {
		return err
	}
	if err := write(externalArchive, b.Bytes()); err != nil {
		return err
	}
	if err := writeTables("std", std); err != nil {
		return err
	}
	return writeTables("modules", modules)
}

func write(name string, data []byte) error {
	if err := os.MkdirAll(filepath.Dir(name), fs.ModePerm); err != nil {
		return fmt.Errorf("writing %s: %w", name, err)
	}
	return os.WriteFile(name, data, 0o644)
}
