package session

import (
	"context"
	"os"
	"os/exec"
	"syscall"
	"time"

	"golang.org/x/sys/windows"
)

// hasData cannot be answered here: a pipe takes no other call while a read of it waits.
func hasData(*os.File) bool { return false }

// shellCommand prepares a command line.
func shellCommand(ctx context.Context, line string, _ bool) *exec.Cmd {
	cmd := exec.CommandContext(ctx, "cmd.exe")
	cmd.SysProcAttr = &syscall.SysProcAttr{CmdLine: `cmd.exe /S /C "` + line + `"`}
	return cmd
}

// cpuTime returns the processor time that all threads of the process have used.
func cpuTime() time.Duration {
	var created, exited, kernel, user windows.Filetime
	_ = windows.GetProcessTimes(windows.CurrentProcess(), &created, &exited, &kernel, &user)
	ticks := func(t windows.Filetime) time.Duration {
		return time.Duration(t.HighDateTime)<<32 | time.Duration(t.LowDateTime)
	}
	return 100 * (ticks(kernel) + ticks(user))
}

// Windows has no descriptor 1.
func copyDescriptor1() *os.File { return nil }
func leadDescriptor1(*os.File)  {}
