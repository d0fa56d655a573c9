// Package doctor implements "piclab doctor": it tries each part of an installation, and says how to
// mend what is broken.
package doctor

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"strings"
	"time"

	"piclab/internal/version"
	"piclab/kernel/jupyter"
	"piclab/kernel/setup"
)

// patience bounds each check, so that a program that hangs is reported too.
const patience = time.Minute

type grade string

const (
	good grade = "ok"
	// poor is for what makes piclab slower or less handy, and broken for what stops it or misleads.
	poor   grade = "warn"
	broken grade = "FAIL"
)

// finding is what a check saw, followed by the cure if one is needed.
type finding struct {
	grade grade
	text  string
}

func (g grade) because(format string, args ...any) finding {
	return finding{g, fmt.Sprintf(format, args...)}
}

// exam holds what one check leaves for the later ones.
type exam struct {
	self string
	// dataDirs is where Jupyter looks for kernels, if it is there to say.
	dataDirs []string
	// spec is the registered one if that can be run, and otherwise one for this binary.
	spec jupyter.Spec
}

// Run prints a line for each check. It returns an error if any of them failed.
func Run(ctx context.Context, out io.Writer) error {
	self, err := setup.Self()
	if err != nil {
		return err
	}
	e := &exam{self: self, spec: jupyter.NewSpec(self)}
	var failed []string
	for _, check := range []struct {
		name string
		run  func(context.Context) finding
	}{
		{"program", e.program}, {"PATH", e.path}, {"Jupyter", e.jupyter}, {"kernel spec", e.kernelSpec},
		{"temp folder", tempFolder}, {"cells", e.cells}, {"kernel", e.kernel},
		{"loops", loops}, {"vectors", vectors}, {"formulas", formulas}, {"threads", threads},
		{"cache", cache}, {"%%native", native},
	} {
		limited, cancel := context.WithTimeout(ctx, patience)
		f := check.run(limited)
		if cancel(); ctx.Err() != nil {
			return ctx.Err()
		}
		if _, err := fmt.Fprintf(out, "%-5s %-12s %s\n", f.grade, check.name, strings.ReplaceAll(f.text, "\n", " ")); err != nil {
			return err
		}
		if f.grade == broken {
			failed = append(failed, check.name)
		}
	}
	if len(failed) > 0 {
		return errors.New("these checks failed: " + strings.Join(failed, ", "))
	}
	return nil
}

func (e *exam) program(context.Context) finding {
	return good.because("%s, at %s", version.Long(), e.self)
}

func (e *exam) path(context.Context) finding {
	if advice := setup.PathAdvice(e.self); advice != "" {
		return poor.because("%s", advice)
	}
	return good.because("the command piclab runs this program")
}

// output runs a program, and returns what it printed. The error quotes its complaint.
func output(ctx context.Context, input, program string, args ...string) (string, error) {
	var stderr strings.Builder
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Stdin, cmd.Stderr, cmd.WaitDelay = strings.NewReader(input), &stderr, time.Second
	out, err := cmd.Output()
	if err != nil {
		err = explain(ctx, err, stderr.String())
	}
	return strings.TrimSpace(string(out)), err
}

// explain picks the line that says why a program failed: the first, or in Python's traceback the last.
func explain(ctx context.Context, err error, stderr string) error {
	lines := strings.Split(strings.TrimSpace(stderr), "\n")
	switch {
	case ctx.Err() != nil:
		return fmt.Errorf("no answer in %.0f s", patience.Seconds())
	case lines[0] == "":
		return err
	case strings.HasPrefix(lines[0], "Traceback"):
		lines = lines[len(lines)-1:]
	}
	return errors.New(strings.TrimPrefix(strings.TrimSpace(lines[0]), "piclab: "))
}
