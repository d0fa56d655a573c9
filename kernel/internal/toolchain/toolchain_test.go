package toolchain

import (
	"fmt"
	"runtime/debug"
	"strings"
	"testing"
)

func TestBuildsThatCannotLoadPluginsSayWhatToDo(t *testing.T) {
	for _, c := range []struct{ goos, cgo, want string }{
		{"linux", "1", "<nil>"}, {"darwin", "1", "<nil>"},
		{"linux", "0", "./install.sh"}, {"darwin", "0", "without cgo"}, {"windows", "1", "WSL"}, {"netbsd", "1", "netbsd"},
	} {
		if _, err := fromSettings(c.goos, []debug.BuildSetting{{Key: "CGO_ENABLED", Value: c.cgo}}); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%s with CGO_ENABLED=%s: got %v, want %q", c.goos, c.cgo, err, c.want)
		}
	}
}
