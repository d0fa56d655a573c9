package jupyter

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"piclab/internal/atomicfile"
	"piclab/kernel/internal/about"
)

// SpecFile is the file in a kernel spec's folder that says how to start the kernel.
const SpecFile = "kernel.json"

// ConnectionFile stands in a Spec's Argv for the file that Jupyter writes.
const ConnectionFile = "{connection_file}"

// Spec is what a SpecFile holds.
type Spec struct {
	Argv          []string          `json:"argv"`
	DisplayName   string            `json:"display_name"`
	Language      string            `json:"language"`
	InterruptMode string            `json:"interrupt_mode"`
	Env           map[string]string `json:"env,omitempty"`
	Protocol      string            `json:"kernel_protocol_version,omitempty"`
}

// NewSpec returns the spec that starts a piclab binary.
func NewSpec(program string) Spec {
	// Interrupts by message work on every system. The kernel honours the signal too.
	return Spec{[]string{program, "kernel", ConnectionFile}, about.DisplayName, about.Go().Name, "message", nil, protocolVersion}
}

// ReadSpec reads the spec in a folder.
func ReadSpec(dir string) (s Spec, err error) {
	path := filepath.Join(dir, SpecFile)
	data, err := os.ReadFile(path)
	if err != nil {
		return s, err
	}
	if err = json.Unmarshal(data, &s); err == nil && len(s.Argv) == 0 {
		err = errors.New("it has no argv")
	}
	if err != nil {
		return Spec{}, fmt.Errorf("%s is damaged (%w)", path, err)
	}
	return s, nil
}

// Program returns the piclab binary that the spec starts, perhaps through a wrapper such as nice.
// It is "" if the spec is some other kernel's.
func (s Spec) Program() string {
	if i := slices.Index(s.Argv, "kernel"); i > 0 && s.Language == about.Go().Name {
		return s.Argv[i-1]
	}
	return ""
}

// Register makes a piclab binary the kernel of Jupyter, which need not be present, and returns the
// folder of the spec. It keeps the variables that the user has set in an earlier spec.
func Register(program string) (string, error) {
	dir, err := SpecDir()
	if err != nil {
		return "", err
	}
	s := NewSpec(program)
	if old, err := ReadSpec(dir); err == nil && old.Program() != "" {
		s.Env = old.Env
	}
	data, err := json.MarshalIndent(s, "", "  ")
	if err == nil {
		err = os.MkdirAll(dir, 0o777)
	}
	if err == nil {
		err = atomicfile.Write(filepath.Join(dir, SpecFile), append(data, '\n'))
	}
	if err != nil {
		return "", fmt.Errorf("%w; set JUPYTER_DATA_DIR to a folder that you can write to", err)
	}
	return dir, nil
}

// SpecDir returns the folder where Register puts the spec.
func SpecDir() (string, error) {
	data, err := dataDir(runtime.GOOS)
	if err != nil {
		return "", fmt.Errorf("cannot find Jupyter's folder: %w; set JUPYTER_DATA_DIR", err)
	}
	return filepath.Abs(filepath.Join(data, "kernels", about.Name))
}

// dataDir follows jupyter_core.paths.jupyter_data_dir, and the package platformdirs, to which that may defer.
func dataDir(goos string) (string, error) {
	if dir := os.Getenv("JUPYTER_DATA_DIR"); dir != "" {
		return dir, nil
	}
	// The folder is name within the one that a variable gives, or failing that, a path under the user's home.
	variable, name, underHome := "XDG_DATA_HOME", "jupyter", ".local/share/jupyter"
	switch platform := usesPlatformDirs(); {
	case goos == "darwin" && platform:
		name, underHome = "Jupyter", "Library/Application Support/Jupyter"
	case goos == "darwin":
		variable, underHome = "", "Library/Jupyter"
	case goos == "windows" && platform:
		variable, name, underHome = "LOCALAPPDATA", "Jupyter", "AppData/Local/Jupyter"
	case goos == "windows":
		variable, underHome = "APPDATA", ".jupyter/data"
	}
	if dir := os.Getenv(variable); dir != "" {
		return filepath.Join(dir, name), nil
	}
	home, err := os.UserHomeDir()
	return filepath.Join(home, underHome), err
}

// usesPlatformDirs reads the variable as Jupyter does, for which even an empty value is true.
func usesPlatformDirs() bool {
	value, set := os.LookupEnv("JUPYTER_PLATFORM_DIRS")
	return set && !slices.Contains([]string{"no", "n", "false", "off", "0", "0.0"}, strings.ToLower(value))
}
