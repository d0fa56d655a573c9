package doctor

import (
	"context"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"piclab/internal/version"
	"piclab/kernel/internal/about"
	"piclab/kernel/jupyter"
	"piclab/kernel/setup"
)

// jupyter asks Jupyter for its search path, which depends on its version and its Python.
func (e *exam) jupyter(ctx context.Context) finding {
	path, err := exec.LookPath("jupyter")
	if err != nil {
		return poor.because(`jupyter is not on the PATH; run "pip install jupyterlab", unless you use only an editor, piclab run or piclab repl`)
	}
	var paths struct{ Data []string }
	out, err := output(ctx, "", path, "--paths", "--json")
	if err == nil {
		err = json.Unmarshal([]byte(out), &paths)
	}
	if err != nil {
		return broken.because("%s does not work (%v); install Jupyter again", path, err)
	}
	e.dataDirs = paths.Data
	return good.because("%s", path)
}

// firstSpec returns the folder from which Jupyter takes the kernel, or "". It ignores the case of names.
func firstSpec(dataDirs []string) string {
	for _, data := range dataDirs {
		entries, _ := os.ReadDir(filepath.Join(data, "kernels"))
		for _, entry := range entries {
			dir := filepath.Join(data, "kernels", entry.Name())
			if _, err := os.Stat(filepath.Join(dir, jupyter.SpecFile)); err == nil && strings.EqualFold(entry.Name(), about.Name) {
				return dir
			}
		}
	}
	return ""
}

func (e *exam) kernelSpec(ctx context.Context) finding {
	own, err := jupyter.SpecDir()
	if err != nil {
		return broken.because("%v", err)
	}
	ownData, search := filepath.Dir(filepath.Dir(own)), e.dataDirs
	if search == nil {
		search = append(filepath.SplitList(os.Getenv("JUPYTER_PATH")), ownData)
	}
	dir, cure := firstSpec(search), `run "piclab install"`
	rank := func(spec string) int {
		return slices.IndexFunc(search, func(data string) bool { return setup.Same(data, filepath.Dir(filepath.Dir(spec))) })
	}
	registered := firstSpec([]string{ownData}) != ""
	switch {
	case dir == "" && registered && len(search) > 0:
		return broken.because("Jupyter does not look in %s; set JUPYTER_DATA_DIR to %s, and %s", ownData, search[0], cure)
	case dir == "":
		return broken.because("the kernel is not registered with Jupyter; %s", cure)
	case setup.Same(dir, own):
	case registered && rank(dir) <= rank(own):
		cure = "it shadows " + own + ", so remove its folder"
	case rank(dir) <= rank(own) || rank(own) < 0:
		cure = "remove its folder, and " + cure
	}
	return e.judgeSpec(ctx, dir, cure)
}

func (e *exam) judgeSpec(ctx context.Context, dir, cure string) finding {
	file := filepath.Join(dir, jupyter.SpecFile)
	spec, err := jupyter.ReadSpec(dir)
	if err != nil {
		return broken.because("%v; %s", err, cure)
	}
	if spec.Program() == "" {
		return broken.because("%s is the spec of some other kernel; %s", file, cure)
	}
	program, err := setup.Resolve(spec.Program())
	switch {
	case errors.Is(err, fs.ErrNotExist) || errors.Is(err, exec.ErrNotFound):
		return broken.because("%s runs %s, which is missing; %s", file, spec.Program(), cure)
	case err != nil:
		return broken.because("%s runs %s, which cannot be run (%v); %s", file, spec.Program(), errors.Unwrap(err), cure)
	case !slices.Contains(spec.Argv, jupyter.ConnectionFile):
		return broken.because("%s is damaged (its argv lacks %s); %s", file, jupyter.ConnectionFile, cure)
	case setup.Same(program, e.self):
		e.spec = spec
		return good.because("%s runs this program", file)
	case !setup.IsPiclab(program):
		return broken.because("%s runs %s, which is not piclab; %s", file, program, cure)
	}
	switch other, err := output(ctx, "", program, "version"); {
	case err != nil:
		return broken.because("%s runs %s, which does not start (%v); %s", file, program, err, cure)
	case other != version.Long():
		return broken.because("%s runs another version, %s at %s; %s", file, other, program, cure)
	}
	e.spec = spec
	return poor.because("%s runs another copy of this version, %s; %s", file, program, cure)
}
