//go:build unix

package session

import (
	"context"
	"os"
	"os/exec"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// hasData reports whether a read of the pipe would return at once.
func hasData(f *os.File) (ready bool) {
	if conn, err := f.SyscallConn(); err == nil {
		_ = conn.Control(func(fd uintptr) {
			n, err := unix.Poll([]unix.PollFd{{Fd: int32(fd), Events: unix.POLLIN}}, 0)
			ready = err == nil && n > 0
		})
	}
	return ready
}

// shellCommand prepares a command line. Unless it is to share our terminal, it gets a process group
// of its own, so that an interrupt stops all that it has started.
func shellCommand(ctx context.Context, line string, terminal bool) *exec.Cmd {
	cmd := exec.CommandContext(ctx, "/bin/sh", "-c", line)
	if !terminal {
		cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
		cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	}
	return cmd
}

// cpuTime returns the processor time that all threads of the process have used.
func cpuTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// copyDescriptor1 returns a second descriptor for what descriptor 1 is open on, or nil.
func copyDescriptor1() *os.File {
	fd, err := unix.FcntlInt(1, unix.F_DUPFD_CLOEXEC, 3)
	if err != nil {
		return nil
	}
	return os.NewFile(uintptr(fd), "/dev/stdout")
}

// leadDescriptor1 opens descriptor 1 on what f is open on. Fd makes writes wait for room, as C code expects.
func leadDescriptor1(f *os.File) {
	_ = unix.Dup2(int(f.Fd()), 1) // If this fails, the descriptor stays where it was.
}
