package lower

import (
	"go/types"
	"reflect"

	"piclab/kernel/cell/internal/check"
	"piclab/kernel/cell/internal/rtype"
)

// SupplyResult gives a cell that reads _ its value, which an earlier cell has shown.
func (l *Linker) SupplyResult(cell *check.Unit, value any) error {
	v := cell.LastResult()
	if v == nil {
		return nil
	}
	if err := l.Prepare(cell, []*types.Var{v}); err != nil {
		return err
	}
	e, work := cell.Entity(v), l.types.Work(v.Type())
	e.Storage = reflect.New(reflect.PointerTo(work))
	e.Storage.Elem().Set(reflect.New(work))
	if value == nil {
		return nil
	}
	variable, shown := l.Value(v, e), reflect.ValueOf(value)
	if !types.IsInterface(v.Type()) {
		variable = rtype.Cast(variable, shown.Type()) // Its type may have gained methods since.
	}
	variable.Set(shown)
	return nil
}
