package setup

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"syscall"

	"piclab/kernel/internal/about"
	"piclab/kernel/internal/toolchain"
	"piclab/kernel/jupyter"
)

// Uninstall removes an installation, and names each thing that it removes or has to keep. That is the
// running binary's own; or, if Install did not put this binary in place, the one that Jupyter runs.
func Uninstall(out io.Writer) error {
	program, err := Self()
	if err != nil {
		return err
	}
	dir, err := jupyter.SpecDir()
	if err != nil {
		return err
	}
	r := removal{out: out}
	spec, damage := jupyter.ReadSpec(dir)
	registered, missing := Resolve(spec.Program())
	another := missing == nil && !Same(registered, program) && IsPiclab(registered)
	switch {
	case another && installed(program):
		r.keep("the kernel spec and the caches", "they belong to another piclab, "+registered)
	case damage == nil && spec.Program() == "":
		r.keep(dir, "it is the spec of some other kernel")
		r.caches()
	default:
		r.remove(filepath.Join(dir, jupyter.SpecFile), os.Remove)
		r.folder(dir)
		r.caches()
		if another {
			program = registered
		}
	}
	switch {
	case r.err != nil:
		r.keep(program, "it is needed to try again")
	case installed(program):
		r.program(program)
	case r.removed:
		r.keep(program, "it was not put there by your install.sh or piclab install --prefix")
	}
	if !r.removed && r.err == nil {
		say(out, "There is nothing to remove.")
	}
	return r.err
}

// removal goes on after a failure, and gathers the errors.
type removal struct {
	out     io.Writer
	removed bool
	err     error
}

func (r *removal) keep(what, why string) { say(r.out, "Kept %s: %s", what, why) }

func (r *removal) remove(path string, how func(string) error) {
	switch err := how(path); {
	case err == nil:
		r.removed = true
		say(r.out, "Removed %s", path)
	case !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, syscall.ENOTDIR):
		r.err = errors.Join(r.err, err)
	}
}

// folder removes a folder if nothing is left in it. A link to one is the user's.
func (r *removal) folder(dir string) {
	if info, err := os.Lstat(dir); err != nil || !info.IsDir() {
		return
	}
	if entries, _ := os.ReadDir(dir); len(entries) > 0 {
		r.keep(dir, "it holds other files, such as "+entries[0].Name())
	} else {
		_ = os.Remove(dir)
	}
}

// caches empties the default cache, and the one that PICLAB_CACHE names. That variable may name a
// folder that holds anything.
func (r *removal) caches() {
	user, err := os.UserCacheDir()
	own := filepath.Join(user, about.Name)
	if chosen, chosenErr := toolchain.Cache(); chosenErr == nil && chosen != filepath.Join(own, "native") {
		r.plugins(chosen)
	}
	if err == nil {
		r.plugins(filepath.Join(own, "native"))
		r.remove(filepath.Join(own, "history"), os.Remove)
		r.folder(own)
	}
}

func (r *removal) plugins(cache string) {
	for _, build := range toolchain.Builds(cache) {
		r.remove(build, os.RemoveAll)
	}
	r.folder(cache)
}

func (r *removal) program(path string) {
	var aside string
	r.remove(path, func(path string) error {
		err := os.Remove(path)
		if err != nil && runtime.GOOS == "windows" {
			aside, err = moveAside(path)
		}
		return err
	})
	if r.err != nil {
		return
	}
	r.remove(receiptOf(path), os.Remove)
	if aside != "" {
		say(r.out, "Windows cannot delete a running program, so it is now %s, which you may delete.", aside)
	}
}
