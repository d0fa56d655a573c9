package lower

import (
	"go/types"
	"reflect"
	"sync/atomic"

	"piclab/kernel/cell/internal/check"
	"piclab/kernel/cell/internal/rt"
	"piclab/kernel/cell/internal/rtype"
)

// link makes the compiled code of a native cell the bodies of its functions, and returns the function
// that initialises its variables. Its generic functions are interpreted where a cell calls them.
func (u *unit) link(compiled *check.Compiled) *rt.Func {
	own := u.cell.Own()
	for _, obj := range own {
		if t, ok := obj.Type().(*types.Named); ok && t.Obj() == obj {
			u.types.Adopt(t, compiled.Symbols[obj])
		}
	}
	var defines []func()
	for _, obj := range own {
		symbol, e := compiled.Symbols[obj], u.cell.Entity(obj)
		switch v, isVariable := obj.(*types.Var); {
		case isVariable:
			ran, storage := new(atomic.Bool), u.storage(v, e)
			u.program.ran[v] = ran
			defines = append(defines, func() {
				storage.Elem().Set(rtype.Cast(symbol, storage.Type().Elem()))
				ran.Store(true)
			})
		case check.Kind(obj) == "function" && symbol.IsValid():
			u.cell.Body(e).Compiled = symbol
		}
	}
	main := rt.NewFunc(reflect.TypeFor[func()]())
	main.SetBody(rt.NativeBody("cell", reflect.ValueOf(func() {
		compiled.Init()
		rt.Poll()
		for _, define := range defines {
			define()
		}
	})))
	return main
}
