package typewalk

import (
	"go/token"
	"go/types"
	"strings"
)

// Subst replaces the type parameters of one generic function by one instance's arguments.
// The nil Subst replaces nothing.
type Subst struct {
	done map[types.Type]types.Type
	// The types declared between from and to are local to the function: each instance has its own.
	from, to token.Pos
	// suffix is what the compiler adds to the names of those types, such as "[int]".
	suffix string
}

// NewSubst returns the substitution for a function that is declared between from and to.
func NewSubst(params *types.TypeParamList, args []types.Type, from, to token.Pos) *Subst {
	if len(args) == 0 {
		return nil
	}
	s := &Subst{done: map[types.Type]types.Type{}, from: from, to: to}
	names := make([]string, len(args))
	for i, arg := range args {
		s.done[params.At(i)], names[i] = arg, arg.String()
	}
	s.suffix = "[" + strings.Join(names, ",") + "]"
	return s
}

// Type returns t in this instance.
func (s *Subst) Type(t types.Type) types.Type {
	t = types.Unalias(t)
	if s == nil || t == nil {
		return t
	}
	if _, ok := s.done[t]; !ok {
		s.done[t] = s.build(t)
	}
	return s.done[t]
}

// List returns the types in this instance.
func (s *Subst) List(list *types.TypeList) (out []types.Type) {
	for t := range list.Types() {
		out = append(out, s.Type(t))
	}
	return out
}

func (s *Subst) build(t types.Type) types.Type {
	switch t := t.(type) {
	case *types.Pointer:
		return types.NewPointer(s.Type(t.Elem()))
	case *types.Slice:
		return types.NewSlice(s.Type(t.Elem()))
	case *types.Array:
		return types.NewArray(s.Type(t.Elem()), t.Len())
	case *types.Map:
		return types.NewMap(s.Type(t.Key()), s.Type(t.Elem()))
	case *types.Chan:
		return types.NewChan(t.Dir(), s.Type(t.Elem()))
	case *types.Tuple:
		return s.tuple(t)
	case *types.Signature:
		return types.NewSignatureType(nil, nil, nil, s.tuple(t.Params()), s.tuple(t.Results()), t.Variadic())
	case *types.Struct:
		fields, tags := make([]*types.Var, t.NumFields()), make([]string, t.NumFields())
		for i := range fields {
			f := t.Field(i)
			fields[i], tags[i] = types.NewField(f.Pos(), f.Pkg(), f.Name(), s.Type(f.Type()), f.Embedded()), t.Tag(i)
		}
		return types.NewStruct(fields, tags)
	case *types.Interface:
		var methods []*types.Func
		for m := range t.Methods() {
			methods = append(methods, types.NewFunc(m.Pos(), m.Pkg(), m.Name(), s.build(m.Type()).(*types.Signature)))
		}
		return types.NewInterfaceType(methods, nil).Complete()
	case *types.Named:
		obj := t.Obj()
		if t.TypeArgs().Len() > 0 {
			return Instantiate(t.Origin(), s.List(t.TypeArgs()))
		}
		if s.from <= obj.Pos() && obj.Pos() < s.to && obj.Parent() != obj.Pkg().Scope() {
			local := types.NewNamed(types.NewTypeName(obj.Pos(), obj.Pkg(), obj.Name()+s.suffix, nil), nil, nil)
			s.done[t] = local
			local.SetUnderlying(s.Type(t.Underlying()))
			return local
		}
	}
	return t
}

func (s *Subst) tuple(t *types.Tuple) *types.Tuple {
	var vars []*types.Var
	for v := range t.Variables() {
		vars = append(vars, types.NewParam(v.Pos(), v.Pkg(), v.Name(), s.Type(v.Type())))
	}
	return types.NewTuple(vars...)
}
