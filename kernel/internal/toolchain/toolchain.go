// Package toolchain finds the Go and C compilers that native cells need, and the cache of what they
// have built. Each error says what is missing and what to do, on one line.
package toolchain

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"runtime/debug"
	"strings"
	"time"
)

// Go builds code that this binary can load: a plugin must come from the same compiler, with the same
// settings.
type Go struct {
	// Path is the go command, and CC the C compiler that it runs.
	Path, CC string
	// Flags and Env repeat the settings of this binary's build.
	Flags, Env []string
	// Trimmed says that the binary was built with -trimpath.
	Trimmed bool
}

// Find checks that this binary can load plugins, and that the compilers are there and work.
func Find(ctx context.Context) (Go, error) {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return Go{}, errors.New("this binary does not record how it was built")
	}
	g, err := fromSettings(runtime.GOOS, info.Settings)
	if err != nil {
		return g, err
	}
	if err := g.findGo(ctx); err != nil {
		return g, err
	}
	return g, g.tryC(ctx)
}

func fromSettings(goos string, settings []debug.BuildSetting) (Go, error) {
	g := Go{Env: []string{"GOFLAGS=-mod=readonly", "GOWORK=off"}}
	cgo := false
	for _, s := range settings {
		switch {
		case s.Key == "-trimpath" || s.Key == "-race" || s.Key == "-tags" || s.Key == "-gcflags" || s.Key == "-asmflags":
			g.Flags, g.Trimmed = append(g.Flags, s.Key+"="+s.Value), g.Trimmed || s.Key == "-trimpath"
		case strings.HasPrefix(s.Key, "GO") || strings.HasPrefix(s.Key, "CGO_"):
			g.Env, cgo = append(g.Env, s.Key+"="+s.Value), cgo || s.Key == "CGO_ENABLED" && s.Value == "1"
		}
	}
	switch {
	case goos == "windows":
		return g, errors.New("there are no Go plugins on Windows; run piclab under WSL to compile cells")
	case goos != "linux" && goos != "darwin" && goos != "freebsd":
		return g, errors.New("there are no Go plugins on " + goos)
	case !cgo:
		return g, errors.New("this piclab was built without cgo, as static and cross-compiled ones are, so it cannot load compiled code; " +
			"install Go and a C compiler, and run ./install.sh in piclab's source")
	}
	return g, nil
}

// release is the Go release that built this binary, without any experiments.
func release() string {
	name, _, _ := strings.Cut(runtime.Version(), " ")
	name, _, _ = strings.Cut(name, "-X:")
	return name
}

// findGo prefers a command with the release's own name, such as golang.org/dl installs.
func (g *Go) findGo(ctx context.Context) (err error) {
	if g.Path, err = exec.LookPath(release()); err != nil {
		g.Path, err = exec.LookPath("go")
	}
	if err != nil {
		return fmt.Errorf("there is no Go toolchain on the PATH; compiling needs exactly %s (https://go.dev/dl/) and a C compiler", release())
	}
	out, err := g.Command(ctx, "", "env", "GOVERSION", "CC").Output()
	if err != nil {
		return fmt.Errorf("%s does not work (%s); install %s from https://go.dev/dl/", g.Path, complaint(err), release())
	}
	found, cc, _ := strings.Cut(strings.TrimSpace(string(out)), "\n")
	if g.CC = cc; found != runtime.Version() && found != release() {
		return fmt.Errorf("%s is %s, and this piclab needs exactly %s; put that on the PATH, or set GOTOOLCHAIN=%[3]s for Go to fetch it", g.Path, found, release())
	}
	return nil
}

// tryC compiles against the C library's headers, which a compiler is often installed without.
func (g Go) tryC(ctx context.Context) error {
	cure := "install gcc and the C library's headers (on Debian, build-essential), or set CC"
	if runtime.GOOS == "darwin" {
		cure = "run xcode-select --install"
	}
	words := strings.Fields(g.CC)
	if len(words) == 0 || strings.ContainsAny(g.CC, `"'`) {
		return nil // Only Go can read this, and it will complain if need be.
	}
	if _, err := exec.LookPath(words[0]); err != nil {
		return fmt.Errorf("there is no C compiler (%s) on the PATH; %s", words[0], cure)
	}
	cmd := exec.CommandContext(ctx, words[0], append(words[1:], "-fsyntax-only", "-x", "c", "-")...)
	cmd.Stdin, cmd.WaitDelay = strings.NewReader("#include <pthread.h>\n"), waitDelay
	if _, err := cmd.Output(); err != nil {
		return fmt.Errorf("the C compiler %s does not work (%s); %s", words[0], complaint(err), cure)
	}
	return nil
}

const waitDelay = 200 * time.Millisecond

// Command prepares to run go in a folder. Go fetches no other release of itself, unless the user's
// GOTOOLCHAIN names the one that is needed.
func (g Go) Command(ctx context.Context, dir string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, g.Path, args...)
	cmd.Dir, cmd.Env, cmd.WaitDelay = dir, append(os.Environ(), g.Env...), waitDelay
	if os.Getenv("GOTOOLCHAIN") != release() {
		cmd.Env = append(cmd.Env, "GOTOOLCHAIN=local")
	}
	return cmd
}

// complaint returns the first line that a failed command wrote, apart from progress.
func complaint(err error) string {
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		for line := range bytes.Lines(exit.Stderr) {
			if line = bytes.TrimSpace(line); len(line) > 0 && !bytes.HasPrefix(line, []byte("go: downloading")) {
				return string(line)
			}
		}
	}
	return err.Error()
}
