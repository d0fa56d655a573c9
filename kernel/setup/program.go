package setup

import (
	"crypto/rand"
	"debug/buildinfo"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
)

// Self returns the path of the running binary, with no symbolic links in it.
func Self() (string, error) {
	path, err := os.Executable()
	if err != nil {
		return "", err
	}
	return filepath.EvalSymlinks(path)
}

// Resolve returns the file that a command names, through the PATH and symbolic links.
func Resolve(command string) (string, error) {
	path, err := exec.LookPath(command)
	if err != nil {
		return "", err
	}
	return filepath.EvalSymlinks(path)
}

// Same reports whether two paths lead to one file.
func Same(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// IsPiclab reports whether a file is a build of piclab, without running it.
func IsPiclab(path string) bool {
	info, err := buildinfo.ReadFile(path)
	return err == nil && info.Path == "piclab/kernel/cmd/piclab"
}

func programName() string {
	if runtime.GOOS == "windows" {
		return "piclab.exe"
	}
	return "piclab"
}

func receiptOf(program string) string {
	return filepath.Join(filepath.Dir(program), ".piclab-installed")
}

func receipt() string {
	return fmt.Sprintf("User %d installed piclab here, and may remove it with \"piclab uninstall\".\n", os.Getuid())
}

// installed reports whether this user's Install put a program where it is.
func installed(program string) bool {
	text, _ := os.ReadFile(receiptOf(program))
	return string(text) == receipt() && filepath.Base(program) == programName() && IsPiclab(program)
}

// place copies a binary beside its place and then renames it, so that a failure leaves the old one, and
// kernels that are running are not disturbed. A symbolic link there is replaced, not followed.
func place(source, target string) error {
	from, err := os.Open(source)
	if err != nil {
		return err
	}
	defer func() { _ = from.Close() }()
	staged := filepath.Join(filepath.Dir(target), ".piclab-"+rand.Text())
	to, err := os.OpenFile(staged, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o777)
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(staged) }()
	_, err = io.Copy(to, from)
	if err := errors.Join(err, to.Sync(), to.Close()); err != nil {
		return err
	}
	if err = os.Rename(staged, target); err != nil && runtime.GOOS == "windows" {
		if _, err = moveAside(target); err == nil {
			err = os.Rename(staged, target)
		}
	}
	return err
}

// moveAside is for Windows, where a running program can be renamed but not deleted.
func moveAside(program string) (aside string, err error) {
	for _, dir := range []string{os.TempDir(), filepath.Dir(program)} {
		aside = filepath.Join(dir, "piclab-"+rand.Text()+".old")
		if err = os.Rename(program, aside); err == nil {
			break
		}
	}
	return aside, err
}
