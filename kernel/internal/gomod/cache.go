package gomod

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"golang.org/x/mod/module"

	"piclab/sim/progress"
)

// moduleCache returns GOMODCACHE, which may be set in the environment or by "go env -w".
func moduleCache() string {
	if dir := os.Getenv("GOMODCACHE"); dir != "" {
		return filepath.Clean(dir)
	}
	file := os.Getenv("GOENV")
	if config, err := os.UserConfigDir(); file == "" && err == nil {
		file = filepath.Join(config, "go", "env")
	}
	text, _ := os.ReadFile(file) // Most people have none.
	settings := map[string]string{}
	for line := range strings.Lines(string(text)) {
		name, value, _ := strings.Cut(strings.TrimSpace(line), "=")
		settings[name] = value
	}
	roots := gopath()
	if os.Getenv("GOPATH") == "" && settings["GOPATH"] != "" {
		roots = filepath.SplitList(settings["GOPATH"])
	}
	if dir := settings["GOMODCACHE"]; dir != "" {
		return filepath.Clean(dir)
	}
	return filepath.Join(append(roots, "")[0], "pkg", "mod")
}

// absent is the error for a module that is not in the cache.
type absent struct{ module.Version }

func (a absent) Error() string {
	return fmt.Sprintf("module %v is not in %s; run `go mod download` where there is Go and a network, or `go mod vendor`", a.Version, moduleCache())
}

// cached returns a module's folder, if it has been unpacked whole, and has the hash that go.sum has for it, if any.
func cached(m module.Version, goSum string) (string, error) {
	path, pathErr := module.EscapePath(m.Path)
	version, versionErr := module.EscapeVersion(m.Version)
	if err := errors.Join(pathErr, versionErr); err != nil {
		return "", err
	}
	dir, record := filepath.Join(moduleCache(), path+"@"+version), filepath.Join(moduleCache(), "cache", "download", path, "@v", version)
	hash, noHash := os.ReadFile(record + ".ziphash")
	_, noDir := os.Stat(dir)
	if _, whole := os.Stat(record + ".partial"); noHash != nil || noDir != nil || whole == nil {
		return "", absent{m}
	}
	sums, _ := os.ReadFile(goSum) // There need not be one.
	for line := range strings.Lines(string(sums)) {
		if want, ok := strings.CutPrefix(line, m.Path+" "+m.Version+" "); ok && strings.TrimSpace(want) != strings.TrimSpace(string(hash)) {
			return "", fmt.Errorf("module %v does not have the checksum that %s has for it; see `go help module-auth`", m, goSum)
		}
	}
	return dir, nil
}

// download has the go command fetch a module. It runs outside the user's own, so that it changes no file there.
func download(ctx context.Context, missing absent) error {
	path, err := exec.LookPath("go")
	if err != nil {
		return fmt.Errorf("there is no go command on the PATH, and %w", missing)
	}
	task := progress.Start(ctx, "fetching "+missing.String())
	defer task.Finish()
	cmd := exec.CommandContext(ctx, path, "mod", "download", "-json", missing.String())
	cmd.Dir, cmd.WaitDelay = filepath.VolumeName(path)+string(filepath.Separator), 200*time.Millisecond
	cmd.Env = append(os.Environ(), "GO111MODULE=on", "GOWORK=off", "GOTOOLCHAIN=local")
	out, err := cmd.Output()
	var report struct{ Dir, Error string }
	_ = json.Unmarshal(out, &report) // If Go could not start there is none.
	exit, failed := errors.AsType[*exec.ExitError](err)
	switch {
	case report.Dir != "": // even if the module is for a later Go, which its code may not need
		task.Set(1)
		return nil
	case report.Error != "":
		err = errors.New(report.Error)
	case failed && len(exit.Stderr) > 0:
		err = errors.New(strings.TrimSpace(string(exit.Stderr)))
	}
	return fmt.Errorf("cannot fetch module %v: %w", missing.Version, err)
}
