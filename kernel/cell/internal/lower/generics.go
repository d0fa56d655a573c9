package lower

import (
	"go/types"
	"slices"

	"piclab/kernel/cell/internal/check"
	"piclab/kernel/cell/internal/rt"
	"piclab/kernel/cell/internal/typewalk"
	"piclab/stdlib/generic"
)

// instance is a function for one list of type arguments, which is empty unless it is generic.
type instance struct {
	args []types.Type
	fn   *rt.Func
}

// mostInstances is more than any cell needs, unless a function instantiates itself for ever.
const mostInstances = 500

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

func (u *unit) enqueue(decl *check.Func, in instance) {
	u.queue = append(u.queue, func() { u.lowerDeclaration(decl, in) })
}

// redefine gives every instance of a function the body that the cell has for it.
func (u *unit) redefine(e *check.Entity) {
	decl := u.cell.Body(e)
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
	if t != nil && obj.Pkg() != f.cell.Env.Package() {
		if fn := generic.Compiled(check.TwinName(obj), f.types.Work(t)); fn.IsValid() {
			return callee{f.export(fn).as(t), computing}
		}
	}
	return callee{f.export(f.instance(e, args).Value).as(t), interpreted}
}
