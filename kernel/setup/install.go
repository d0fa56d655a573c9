package setup

import (
	"fmt"
	"io"
	"os"
	"path/filepath"

	"piclab/internal/atomicfile"
	"piclab/internal/version"
	"piclab/kernel/internal/about"
	"piclab/kernel/jupyter"
)

// Install registers the running binary with Jupyter, and says what it did. Unless prefix is empty, it
// first copies the binary into prefix/bin, and registers the copy.
func Install(prefix string, out io.Writer) error {
	program, err := Self()
	if err != nil {
		return err
	}
	if prefix != "" {
		if program, err = copyInto(prefix, program); err != nil {
			return fmt.Errorf("cannot install into %s: %w; choose a prefix of your own", prefix, err)
		}
		say(out, "Installed piclab %s as %s", version.String(), program)
	}
	dir, err := jupyter.Register(program)
	if err != nil {
		return err
	}
	say(out, "Registered the Jupyter kernel %q in %s", about.Name, dir)
	if prefix == "" {
		say(out, "It runs %s, so keep that file where it is.", program)
	} else if advice := PathAdvice(program); advice != "" {
		say(out, "Note that %s.", advice)
	}
	return nil
}

func copyInto(prefix, source string) (string, error) {
	target, err := filepath.Abs(filepath.Join(prefix, "bin", programName()))
	if err != nil {
		return "", err
	}
	if err := os.MkdirAll(filepath.Dir(target), 0o777); err != nil {
		return "", err
	}
	if info, err := os.Lstat(target); err != nil || !info.Mode().IsRegular() || !Same(source, target) {
		if err := place(source, target); err != nil {
			return "", err
		}
	}
	return target, atomicfile.Write(receiptOf(target), []byte(receipt()))
}

// PathAdvice says why the command piclab does not run a program, and what to do. It is "" if it does.
func PathAdvice(program string) string {
	switch first, err := Resolve(about.Name); {
	case err != nil:
		return fmt.Sprintf("piclab is not on the PATH; to run it by name, add %s", filepath.Dir(program))
	case !Same(first, program):
		return fmt.Sprintf("the PATH leads to another piclab, %s; remove that, or put %s first", first, filepath.Dir(program))
	}
	return ""
}

func say(out io.Writer, format string, args ...any) { _, _ = fmt.Fprintf(out, format+"\n", args...) }
