package lower

import (
	"errors"
	"reflect"
	"strings"

	"piclab/kernel/cell/internal/loops"
	"piclab/kernel/cell/internal/loops/core"
	"piclab/kernel/cell/internal/loops/exec"
	"piclab/kernel/cell/internal/rt"
)

// handOver gives the compiled tier the functions that may run many times. What it refuses is left for yaegi.
func (u *unit) handOver() {
	pending := map[*exec.Function]*core.Function{}
	for _, p := range u.bodies {
		pending[p.of.Entry] = nil
		if p.core != nil && !p.once && p.keptBack() == nil {
			pending[p.of.Entry] = p.core
		}
	}
	definitions := func(entry *exec.Function) *core.Function {
		if fn, isNew := pending[entry]; isNew {
			return fn
		}
		if body := rt.FuncOf(entry).Body(); body != nil {
			return body.Core
		}
		return nil
	}
	for _, p := range u.bodies {
		if p.core == nil || p.once {
			continue
		}
		if p.body.Refusal = p.keptBack(); p.body.Refusal != nil {
			continue
		}
		if code, err := loops.Compile(p.core, definitions); err != nil {
			p.body.Refusal = err
		} else {
			p.body.SetCompiled(p.core, code)
		}
	}
}

// keptBack returns why a function needs what only the interpreter's calls do, or nil.
func (p pendingBody) keptBack() error {
	// yaegi calls this method of a panic's value, and rt.Func must be there to prevent that.
	t := p.of.Value.Type()
	if strings.HasSuffix(p.body.Name, "Error") && t.NumIn() == 1 && t.NumOut() == 1 && t.Out(0).Kind() == reflect.String {
		return errors.New("it is the method of an error")
	}
	return nil
}
