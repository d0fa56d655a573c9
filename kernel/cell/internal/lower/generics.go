package lower

import (
	"go/types"
	"reflect"
	"slices"

	"piclab/kernel/cell/internal/check"
	"piclab/kernel/cell/internal/rt"
	"piclab/kernel/cell/internal/rtype"
	"piclab/kernel/cell/internal/typewalk"
	"piclab/stdlib"
	"piclab/stdlib/generic"
)

// instance is a function for one list of type arguments, which is empty unless it is generic.
type instance struct {
	args []types.Type
	fn   *rt.Func
}

// mostInstances is more than any cell needs, unless a function instantiates itself for ever.
const mostInstances = 300

// instance returns a function of the notebook or a twin, and sees to it that it gets a body.
func (u *unit) instance(e *check.Entity, args []types.Type) *rt.Func {
	known := u.instances[e]
	if i := slices.IndexFunc(known, func(in instance) bool { return slices.EqualFunc(in.args, args, types.Identical) }); i >= 0 {
		return known[i].fn
	}
	decl := u.cell.Body(e)
	if u.instantiated[e]++; u.instantiated[e] > mostInstances {
		refuse("instantiation cycle in %s", decl.Name)
	}
	subst := substitution(decl, args)
	sig := subst.Type(decl.Signature).(*types.Signature)
	work := u.types.Work(sig)
	if receiver := decl.Signature.Recv(); receiver != nil {
		work = u.withReceiver(u.types.Work(subst.Type(receiver.Type())), sig)
	}
	in := instance{args, rt.NewFunc(work)}
	u.instances[e] = append(slices.Clip(known), in)
	u.undo = append(u.undo, func() { u.instances[e] = known })
	u.enqueue(decl, in)
	return in.fn
}

func substitution(decl *check.Func, args []types.Type) *typewalk.Subst {
	params := decl.Signature.TypeParams()
	if params.Len() == 0 {
		params = decl.Signature.RecvTypeParams()
	}
	return typewalk.NewSubst(params, args, decl.Decl.Pos(), decl.Decl.End())
}

// enqueue gives an instance its body, once for each unit.
func (u *unit) enqueue(decl *check.Func, in instance) {
	if u.queued[in.fn] {
		return
	}
	u.queued[in.fn] = true
	if decl.Compiled.IsValid() {
		code := reflect.ValueOf(rtype.Cast(decl.Compiled, in.fn.Value.Type()).Interface())
		u.bodies = append(u.bodies, pendingBody{of: in.fn, body: rt.NativeBody(decl.Name, code)})
		return
	}
	u.queue = append(u.queue, func() { u.lowerDeclaration(decl, in) })
}

// redefine gives every instance of a function the body that the cell has for it.
func (u *unit) redefine(e *check.Entity) {
	decl := u.cell.Body(e)
	if u.cell.Compiled != nil && decl.Info == u.cell.Info && decl.Signature.Recv() != nil {
		return // The compiled type has it.
	}
	for _, in := range u.instances[e] {
		u.enqueue(decl, in)
	}
	if decl.Signature.TypeParams().Len()+decl.Signature.RecvTypeParams().Len() == 0 {
		u.instance(e, nil)
	}
}

// generic returns an instance of a function, whose type is then t, or of a method.
func (f *function) generic(obj *types.Func, args []types.Type, t types.Type) callee {
	e := f.cell.Entity(obj)
	if e == nil {
		refuse("%s is compiled generic code, which a cell cannot instantiate; call it from a %%%%native cell", obj.Origin().FullName())
	}
	if t != nil && stdlib.Has(obj.Pkg().Path()) {
		if fn := generic.Compiled(check.TwinName(obj), f.types.Work(t)); fn.IsValid() {
			return callee{value: f.export(fn).as(t), nature: computing}
		}
	}
	return callee{value: f.export(f.instance(e, args).Value).as(t), nature: interpreted}
}
