package main

import (
	"context"
	"debug/elf"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
)

type target struct {
	os, arch string
	// static leaves cgo out even on this machine, for systems with an older or another C library.
	static bool
}

var knownTargets = []target{
	{"linux", "amd64", false}, {"linux", "amd64", true}, {"linux", "arm64", false}, {"linux", "arm64", true},
	{"darwin", "amd64", false}, {"darwin", "arm64", false}, {"windows", "amd64", false}, {"windows", "arm64", false},
}

// allTargets leaves out the static twin of a target that is cross-compiled, which would be the same.
func allTargets() []target {
	return slices.DeleteFunc(slices.Clone(knownTargets), func(t target) bool { return t.static && !t.here() })
}

func findTarget(name string) (target, error) {
	if i := slices.IndexFunc(knownTargets, func(t target) bool { return t.String() == name }); i >= 0 {
		return knownTargets[i], nil
	}
	return target{}, fmt.Errorf("there is no target %q", name)
}

func (t target) String() string {
	if t.static {
		return t.os + "/" + t.arch + "-static"
	}
	return t.os + "/" + t.arch
}

func (t target) here() bool { return t.os == runtime.GOOS && t.arch == runtime.GOARCH }

// cgo is what plugins need. It takes a C compiler for the target.
func (t target) cgo() bool { return t.here() && !t.static && t.os != "windows" }

func (t target) program() string {
	if t.os == "windows" {
		return "piclab.exe"
	}
	return "piclab"
}

func (t target) extension() string {
	if t.os == "windows" {
		return ".zip"
	}
	return ".tar.gz"
}

// command runs a program in the source, and returns what it prints. For go, the environment asks for
// the oldest processors of the target, whatever the builder's own settings.
func (r release) command(ctx context.Context, t target, program string, args ...string) (string, error) {
	cgo := "0"
	if t.cgo() {
		cgo = "1"
	}
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Dir, cmd.Stderr = r.source, os.Stderr
	cmd.Env = append(os.Environ(), "GOOS="+t.os, "GOARCH="+t.arch, "CGO_ENABLED="+cgo, "GOAMD64=v1", "GOARM64=v8.0", "GOWORK=off", "GOFLAGS=-buildvcs=false")
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s %s: %w", program, args[0], err)
	}
	return strings.TrimSpace(string(out)), nil
}

const mainPackage = "./kernel/cmd/piclab"

// compile returns the binary. Plugins load only if both sides have -trimpath.
func (r release) compile(ctx context.Context, t target) ([]byte, error) {
	work, err := os.MkdirTemp("", "piclab-release")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(work) }()
	path := filepath.Join(work, t.program())
	if _, err := r.command(ctx, t, "go", "build", "-trimpath", "-ldflags=-w -X piclab/internal/version.stamp="+r.version, "-o", path, mainPackage); err != nil {
		return nil, err
	}
	if minor := glibc(path); minor > 0 {
		fmt.Printf("It needs glibc 2.%d or later.\n", minor)
	}
	return os.ReadFile(path)
}

// glibc returns the minor version of the oldest glibc that a binary runs with, or 0 if it needs none.
func glibc(path string) (minor int) {
	f, err := elf.Open(path)
	if err != nil {
		return 0
	}
	defer func() { _ = f.Close() }()
	symbols, _ := f.ImportedSymbols()
	for _, s := range symbols {
		if rest, ok := strings.CutPrefix(s.Version, "GLIBC_2."); ok {
			n, _ := strconv.Atoi(strings.Split(rest, ".")[0])
			minor = max(minor, n)
		}
	}
	return minor
}
