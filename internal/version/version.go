// Package version knows which piclab this is.
package version

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"
	"sync"
)

// stamp is set by install.sh and release.sh, through the linker.
var stamp string

// String returns the version that the build was stamped with, or else the one that Go gave the module,
// or else "devel".
func String() string { return find() }

// Long returns the line that "piclab version" prints.
func Long() string {
	return fmt.Sprintf("piclab %s %s %s/%s", String(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
}

var find = sync.OnceValue(func() string {
	if stamp != "" {
		return stamp
	}
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, module := range append([]*debug.Module{&info.Main}, info.Deps...) {
			if version, ok := strings.CutPrefix(module.Version, "v"); ok && module.Path == "piclab" {
				return version
			}
		}
	}
	return "devel"
})
