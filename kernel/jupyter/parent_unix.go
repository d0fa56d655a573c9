//go:build unix

package jupyter

import (
	"context"
	"errors"
	"os"
	"strconv"
	"syscall"
	"time"
)

// watchParent calls gone when the Jupyter process that started the kernel has died, so that a killed
// server leaves no kernel behind.
func watchParent(ctx context.Context, gone func()) {
	pid, err := strconv.Atoi(os.Getenv("JPY_PARENT_PID"))
	dead := func() bool { return errors.Is(syscall.Kill(pid, 0), syscall.ESRCH) }
	// In a container, the number may mean nothing.
	if err != nil || pid <= 1 || dead() {
		return
	}
	direct := os.Getppid() == pid
	for !dead() && (!direct || os.Getppid() == pid) {
		select {
		case <-ctx.Done():
			return
		case <-time.After(time.Second):
		}
	}
	gone()
}
