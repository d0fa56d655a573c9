package doctor

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strconv"

	"piclab/internal/execmem"
	"piclab/kernel/cell"
	"piclab/kernel/internal/toolchain"
	"piclab/sim/transfer"
)

// tryFolder writes a file in a folder, passes it to use, and removes it.
func tryFolder(dir string, use func(*os.File)) error {
	f, err := os.CreateTemp(dir, ".piclab-doctor-*")
	if err == nil {
		if _, err = f.Write(make([]byte, 4096)); err == nil {
			use(f)
		}
		err = errors.Join(err, f.Close(), os.Remove(f.Name()))
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}

func tempFolder(context.Context) finding {
	if err := tryFolder(os.TempDir(), func(*os.File) {}); err != nil {
		variable := "TMPDIR"
		if runtime.GOOS == "windows" {
			variable = "TMP"
		}
		return broken.because("%s cannot be written (%v); set %s to a folder of your own", os.TempDir(), err, variable)
	}
	return good.because("%s can be written", os.TempDir())
}

// cache tries the nearest folder that exists, so as to leave nothing behind.
func cache(context.Context) finding {
	dir, err := toolchain.Cache()
	if err != nil {
		return poor.because("%v", err)
	}
	nearest := dir
	for _, err := os.Lstat(nearest); err != nil && nearest != filepath.Dir(nearest); _, err = os.Lstat(nearest) {
		nearest = filepath.Dir(nearest)
	}
	var refused error
	if err := tryFolder(nearest, func(f *os.File) { refused = mapAsCode(f) }); err != nil {
		return poor.because("%s cannot be written (%v), so %%%%native cells are interpreted; set PICLAB_CACHE to a folder of your own", dir, err)
	}
	if refused != nil {
		return poor.because("no code can run from %s (%v), so %%%%native cells are interpreted; set PICLAB_CACHE to a disk that is not mounted noexec", dir, refused)
	}
	return good.because("%s can be written", dir)
}

func native(ctx context.Context) finding {
	g, err := toolchain.Find(ctx)
	if err != nil {
		return poor.because("these cells are interpreted, because %v", err)
	}
	return good.because("%s is %s, and %s works", g.Path, runtime.Version(), g.CC)
}

func loops(context.Context) finding {
	switch mode, err := cell.Loops(); {
	case mode == cell.MachineCode:
		return good.because("compiled to machine code")
	case errors.Is(err, errors.ErrUnsupported):
		return good.because("run by the portable executor, since %v", err)
	case mode == cell.Portable && err != nil:
		return poor.because("run by the portable executor, which is about ten times slower, because %v; "+
			"lift the rule, such as systemd's MemoryDenyWriteExecute or SELinux's deny_execmem", err)
	case mode == cell.Portable:
		return poor.because("run by the portable executor, as %s says; unset it for machine code, where there is that", cell.LoopsVariable)
	case err != nil:
		return poor.because("interpreted, because %v; unset it", err)
	default:
		return poor.because("interpreted, which is hundreds of times slower, as %s says; unset it", cell.LoopsVariable)
	}
}

const simd = "PICLAB_SIMD"

// fastestPath returns the path that the solvers take when the variable is not set.
func fastestPath() string {
	if chosen, set := os.LookupEnv(simd); set {
		_ = os.Unsetenv(simd)
		defer func() { _ = os.Setenv(simd, chosen) }()
	}
	return transfer.CodePath()
}

func vectors(context.Context) finding {
	switch path, fastest := transfer.CodePath(), fastestPath(); path {
	case "":
		return broken.because("%s=%s is not a path that this processor runs, so no solver starts; unset it to use %s", simd, os.Getenv(simd), fastest)
	case fastest:
		return good.because("%s, the fastest path for this processor", path)
	default:
		return poor.because("%s, as %s says; unset it to use %s, which is faster", path, simd, fastest)
	}
}

func formulas(context.Context) finding {
	if fastestPath() == "portable" || transfer.CodePath() == "portable" {
		return good.because("interpreted, as always on the portable path")
	}
	switch err := execmem.Allowed(); {
	case errors.Is(err, errors.ErrUnsupported):
		return good.because("interpreted, as always on %s", runtime.GOOS)
	case err != nil:
		return poor.because("interpreted, which slows MPM, because executable memory is refused (%v); "+
			"lift the rule, such as systemd's MemoryDenyWriteExecute or SELinux's deny_execmem", err)
	}
	return good.because("compiled to machine code")
}

func threads(context.Context) finding {
	threads, cores, chosen := runtime.GOMAXPROCS(0), runtime.NumCPU(), os.Getenv("GOMAXPROCS")
	switch n, err := strconv.Atoi(chosen); {
	case chosen == "" && threads < cores:
		return good.because("%d of %d cores, as the container's quota allows", threads, cores)
	case chosen == "":
		return good.because("%d, one for each core that this process may use", threads)
	case err != nil || n != threads:
		return poor.because("%d, since GOMAXPROCS=%s is ignored; set it to a whole number above 0, or unset it", threads, chosen)
	case threads > cores:
		return poor.because("%d on %d cores, which slows the solvers; lower GOMAXPROCS, or unset it", threads, cores)
	}
	return good.because("%d of %d cores, as GOMAXPROCS says", threads, cores)
}
