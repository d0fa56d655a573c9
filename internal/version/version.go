// Package version knows which piclab this is.
package version

import (
	"runtime/debug"
	"strings"
	"sync"
)

// String returns the version that Go stamped on the module, or "devel" if the build has none.
func String() string { return find() }

var find = sync.OnceValue(func() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, module := range append([]*debug.Module{&info.Main}, info.Deps...) {
			if version, ok := strings.CutPrefix(module.Version, "v"); ok && module.Path == "piclab" {
				return version
			}
		}
	}
	return "devel"
})
