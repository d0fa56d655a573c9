package law

import (
	"reflect"
	"runtime"
	"strings"
)

// BuiltIn reports whether a material's functions are package material's own. Those are finite
// wherever the deformation is finite and not inverted, so a solver need not try a step out first.
func BuiltIn(energy Energy, project Return) bool {
	own := func(f reflect.Value) bool {
		code := runtime.FuncForPC(f.Pointer())
		return f.IsNil() || code != nil && strings.HasPrefix(code.Name(), "piclab/sim/material.")
	}
	return own(reflect.ValueOf(energy)) && own(reflect.ValueOf(project))
}
