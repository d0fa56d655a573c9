package check

import (
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"

	"piclab/kernel/cell/internal/syntax"
	"piclab/stdlib"
)

// Unit is a checked cell. It must be committed or rolled back before the next is checked.
type Unit struct {
	Env  *Env
	Cell *syntax.Cell
	Info *types.Info

	// Packages are the packages that it imports from source and that have yet to be initialised, each
	// after those that it imports.
	Packages []*Package
	// Globals declares the variables at the top of the cell, in the order of their initialisation.
	Globals []*ast.ValueSpec
	// Inits are the init functions, which run next.
	Inits []*Func
	// Statements run after those, and leave out the final expression.
	Statements []ast.Stmt
	// Result is the final expression, or nil.
	Result ast.Expr
	// Main is the function main, if the cell defines it and does not call it; it runs last.
	Main *types.Func

	// Defined lists the functions and methods that get a new body.
	Defined []*Entity
	// Revised lists the types of earlier cells whose method sets change.
	Revised []*types.Named

	// Repeated is set if the statements will run many times.
	Repeated bool

	// Unused lists the declarations of variables that nothing reads.
	Unused []token.Pos
	// Compiled must be set before a native cell is lowered.
	Compiled *Compiled
	// Kept is set with it.
	Kept Kept

	holds     map[types.Object][]types.Object
	names     map[string]types.Object // the cell's own, as far as they have been checked
	automatic map[string]types.Object // the prelude, and packages that were not imported
	variables []*types.Var
	entities  map[types.Object]*Entity
	bodies    map[*Entity]*Func
	uses      map[types.Object][]types.Object
	replaced  []types.Object
	undo      []func()
}

// Entity returns the entity of a notebook object or of a generic function from a compiled package,
// and nil for any other object.
func (u *Unit) Entity(obj types.Object) *Entity {
	if f, ok := obj.(*types.Func); ok {
		if obj = f.Origin(); f.Pkg() != nil && (stdlib.Has(f.Pkg().Path()) || f.Pkg().Path() == twinsPath) {
			return twin(f.Origin())
		}
	}
	if e := u.entities[obj]; e != nil {
		return e
	}
	return u.Env.entities[obj]
}

// Names reports whether obj is what its name stands for, once the cell is committed.
func (u *Unit) Names(obj types.Object) bool { return u.lookup(obj.Name()) == obj }

// Body returns the definition that a function has once the cell is committed.
func (u *Unit) Body(e *Entity) *Func {
	if f := u.bodies[e]; f != nil {
		return f
	}
	return e.Func
}

// Privatize makes the cell's variables its own, for a cell that will run but not be committed.
func (u *Unit) Privatize() {
	u.Repeated = true
	for _, v := range u.variables {
		delete(u.entities, v)
	}
}

// Rollback leaves the notebook as it was before the cell was checked.
func (u *Unit) Rollback() {
	for _, undo := range slices.Backward(u.undo) {
		undo()
	}
	u.undo = nil
}

// Commit gives the notebook the cell's imports, types, constants and functions.
func (u *Unit) Commit() {
	u.undo = nil
	maps.Copy(u.Env.entities, u.entities)
	if u.Compiled != nil {
		u.commitCompiled()
	}
	for e, f := range u.bodies {
		e.Func, e.uses = f, slices.Collect(maps.Values(f.scope))
	}
	for name, obj := range u.automatic {
		if p, ok := obj.(*types.PkgName); ok {
			u.Env.guessed[name] = p.Imported().Path()
		}
	}
	for _, obj := range u.names {
		if _, variable := obj.(*types.Var); !variable || obj.Pkg() != u.Env.pkg {
			u.bind(obj)
		}
	}
}

// Finish gives the notebook those of the cell's variables whose definitions ran. It returns a note
// for each redefinition that earlier definitions do not follow.
func (u *Unit) Finish(ran func(*types.Var) bool, initialised func(*Package) bool) (notes []string) {
	for _, p := range u.Packages {
		if old := u.Env.packages[p.dir]; initialised(p) {
			if u.Env.packages[p.dir] = p; old != nil {
				notes = append(notes, "note: package "+p.Types.Path()+" has changed; what was defined before keeps the earlier one until its cell runs again")
			}
		}
	}
	for _, v := range u.variables {
		if ran(v) {
			u.bind(v)
		}
	}
	u.Env.release(u.replaced)
	return append(notes, u.Env.outdated(u.replaced)...)
}

func (u *Unit) bind(obj types.Object) {
	old := u.Env.names[obj.Name()]
	u.Env.names[obj.Name()] = obj
	if obj.Pkg() != u.Env.pkg {
		return // It came with a dot import.
	}
	if _, function := obj.(*types.Func); !function && u.Entity(obj) != nil && obj != old {
		u.Entity(obj).uses, u.Entity(obj).holds = u.uses[obj], u.holds[obj]
	}
	if old != nil && old.Pkg() == u.Env.pkg && u.Entity(old) != nil && (!u.Env.follows(old, obj) || u.Env.compiled[old] != u.Env.compiled[obj]) {
		u.replaced = append(u.replaced, old)
	}
}

// adopt makes obj one of the cell's names. It continues the entity of what it redefines, if it is
// of the same kind and type.
func (u *Unit) adopt(obj types.Object) *Entity {
	e := u.successor(u.lookup(obj.Name()), obj)
	u.names[obj.Name()] = obj
	if v, ok := obj.(*types.Var); ok {
		u.variables = append(u.variables, v)
	}
	return e
}

func (u *Unit) successor(old, obj types.Object) *Entity {
	e := &Entity{}
	if old != nil && old.Pkg() == u.Env.pkg && u.Entity(old) != nil && Kind(old) == Kind(obj) && sameType(old.Type(), obj.Type()) {
		e = u.Entity(old)
	}
	u.entities[obj] = e
	return e
}

func (u *Unit) lookup(name string) types.Object {
	if obj := u.names[name]; obj != nil {
		return obj
	}
	return u.Env.names[name]
}

// Kind returns "package", "constant", "type", "variable", "field", "function" or "method".
func Kind(obj types.Object) string {
	switch obj := obj.(type) {
	case *types.PkgName:
		return "package"
	case *types.Const, *types.Nil:
		return "constant"
	case *types.TypeName:
		return "type"
	case *types.Var:
		if obj.IsField() {
			return "field"
		}
		return "variable"
	case *types.Func:
		if obj.Signature().Recv() != nil {
			return "method"
		}
	}
	return "function"
}

// Objects returns all that has a name in the cell, what hides another first.
func (u *Unit) Objects() []types.Object {
	return slices.Concat(slices.Collect(maps.Values(u.names)), u.Env.Objects(), []types.Object{prelude("ctx"), prelude("must")})
}
