package jupyter

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"runtime"

	"piclab/internal/atomicfile"
	"piclab/kernel/internal/about"
)

type spec struct {
	Argv          []string `json:"argv"`
	DisplayName   string   `json:"display_name"`
	Language      string   `json:"language"`
	InterruptMode string   `json:"interrupt_mode"`
}

// Install registers the running program with Jupyter, which need not be present, and returns the
// folder of the kernel spec.
func Install() (string, error) {
	dir, err := specDir()
	if err != nil {
		return "", err
	}
	program, err := os.Executable()
	if err != nil {
		return "", err
	}
	// Interrupts by message work on every system. The kernel honours the signal too.
	s := spec{[]string{program, "kernel", "{connection_file}"}, about.DisplayName, about.Go().Name, "message"}
	data, err := json.MarshalIndent(s, "", "  ")
	if err != nil {
		return "", err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return "", fmt.Errorf("%w; set JUPYTER_DATA_DIR to a folder that you can write to", err)
	}
	return dir, atomicfile.Write(filepath.Join(dir, "kernel.json"), append(data, '\n'))
}

// Uninstall removes the kernel spec, and returns the folder that held it.
func Uninstall() (string, error) {
	dir, err := specDir()
	if err != nil {
		return "", err
	}
	return dir, os.RemoveAll(dir)
}

func specDir() (string, error) {
	data, err := dataDir(runtime.GOOS)
	if err != nil {
		return "", fmt.Errorf("cannot find Jupyter's folder: %w; set JUPYTER_DATA_DIR", err)
	}
	return filepath.Abs(filepath.Join(data, "kernels", about.Name))
}

// dataDir follows jupyter_core.paths.jupyter_data_dir.
func dataDir(goos string) (string, error) {
	if dir := os.Getenv("JUPYTER_DATA_DIR"); dir != "" {
		return dir, nil
	}
	variable, underHome := "XDG_DATA_HOME", ".local/share/jupyter"
	switch goos {
	case "darwin":
		variable, underHome = "", "Library/Jupyter"
	case "windows":
		variable, underHome = "APPDATA", ".jupyter/data"
	}
	if dir := os.Getenv(variable); dir != "" {
		return filepath.Join(dir, "jupyter"), nil
	}
	home, err := os.UserHomeDir()
	return filepath.Join(home, underHome), err
}
