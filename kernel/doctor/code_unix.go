//go:build unix

package doctor

import (
	"os"
	"runtime"

	"golang.org/x/sys/unix"
)

// mapAsCode fails where a plugin could not be loaded from the file's folder.
func mapAsCode(f *os.File) error {
	if runtime.GOOS == "darwin" {
		return nil // It may refuse any file that is not signed.
	}
	memory, err := unix.Mmap(int(f.Fd()), 0, 1, unix.PROT_READ|unix.PROT_EXEC, unix.MAP_PRIVATE)
	if err != nil {
		return err
	}
	return unix.Munmap(memory)
}
