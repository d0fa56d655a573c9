package reify

import (
	"go/types"
	"reflect"
	"slices"

	"piclab/kernel/cell/internal/rtype"
	"piclab/kernel/cell/internal/typewalk"
)

// Revise makes new real types for the named types whose method sets have changed, and for all that
// are built from them. They take over at Commit. It reports whether there were any.
func (ts *Types) Revise(changed []*types.Named) bool {
	var stale []types.Type
	var old []reflect.Type
	for _, t := range ts.real.Keys() {
		affected := false
		typewalk.Walk(t, func(part types.Type) bool {
			named, ok := part.(*types.Named)
			affected = affected || ok && slices.Contains(changed, named.Origin())
			return !types.IsInterface(part) && (!ok || !ts.natives.sealed[named.Origin()] && ts.Native(named) == nil)
		})
		if affected {
			stale, old = append(stale, t), append(old, ts.real.At(t).(reflect.Type))
		}
	}
	for i, t := range stale {
		ts.real.Delete(t)
		ts.undo = append(ts.undo, func() { ts.real.Set(t, old[i]) })
	}
	for i, t := range stale {
		ts.revisions = append(ts.revisions, [2]reflect.Type{old[i], ts.Real(t)},
			[2]reflect.Type{reflect.PointerTo(old[i]), reflect.PointerTo(ts.Real(t))})
	}
	return len(stale) > 0
}

// Commit keeps the types made since the last Commit or Rollback.
func (ts *Types) Commit() {
	for _, r := range ts.revisions {
		rtype.Revise(r[0], r[1])
	}
	ts.revisions, ts.undo = nil, nil
}

// Rollback forgets them, since their methods will never have bodies.
func (ts *Types) Rollback() {
	for _, undo := range slices.Backward(ts.undo) {
		undo()
	}
	ts.revisions, ts.undo, ts.unfinished = nil, nil, nil
}
