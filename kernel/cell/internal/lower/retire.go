package lower

import (
	"go/types"
	"reflect"

	"piclab/kernel/cell/internal/loops"
	"piclab/kernel/cell/internal/loops/exec"
	"piclab/kernel/cell/internal/rt"
	"piclab/kernel/cell/internal/rtype"
)

// The runtime never frees a method table, so each version of a type would keep pages of machine code for good. When another
// type takes its name, its methods go over to the portable executor, which serves the values that are left.

// tabled is the functions that one of the notebook's types has in method tables.
type tabled struct {
	of    *types.TypeName
	funcs []*rt.Func
}

func (u *unit) noteTable(t types.Type, table []rtype.Method) {
	named, ok := t.(*types.Named)
	if !ok || !u.cell.Names(named.Obj()) {
		return
	}
	noted := &tabled{of: named.Obj()}
	for _, row := range table {
		for _, f := range []reflect.Value{row.OnPointer, row.OnValue} {
			if f.IsValid() {
				noted.funcs = append(noted.funcs, rt.FuncOf(exec.AsClosure(rtype.FuncPointer(f)).Function()))
			}
		}
	}
	u.tables = append(u.tables, noted)
}

// retire records a type's functions, and takes the machine code from those of the type that had its name.
func (l *Linker) retire(now *tabled) {
	old := l.tabled[now.of.Name()]
	l.tabled[now.of.Name()] = now
	switch {
	case old == nil:
	case old.of == now.of:
		now.funcs = append(now.funcs, old.funcs...)
	default:
		for _, fn := range old.funcs {
			body := *fn.Body()
			if body.Compiled == nil {
				continue
			}
			if code, err := loops.CompilePortable(body.Core); err == nil {
				body.SetCompiled(body.Core, code)
				fn.SetBody(&body)
			}
		}
	}
}
