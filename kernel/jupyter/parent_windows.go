package jupyter

import (
	"context"
	"os"
	"strconv"

	"golang.org/x/sys/windows"
)

// watchParent calls gone when the Jupyter process that started the kernel has died, so that a killed
// server leaves no kernel behind. Here the variable holds an inherited handle.
func watchParent(ctx context.Context, gone func()) {
	handle, err := strconv.ParseUint(os.Getenv("JPY_PARENT_PID"), 10, 64)
	for err == nil && ctx.Err() == nil {
		var event uint32
		if event, err = windows.WaitForSingleObject(windows.Handle(handle), 1000); err == nil && event == windows.WAIT_OBJECT_0 {
			gone()
			return
		}
	}
}
