package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"reflect"

	"piclab/kernel/cell/internal/check"
	"piclab/kernel/cell/internal/rt"
)

// lowerCell lowers what a cell does when it runs.
func (u *unit) lowerCell() *rt.Func {
	return u.topLevel("cell", u.cell.Info, func(f *function) {
		u.initialisePackages(f)
		f.findEscapes(u.cell.Cell.Body)
		f.initialise(u.cell.Globals, u.cell.Inits)
		for _, statement := range u.cell.Statements {
			f.statement(statement)
		}
		if u.cell.Result != nil {
			f.show(u.cell.Result)
		}
		if u.cell.Main != nil {
			f.at(token.NoPos)
			f.invoke(f.export(u.instance(u.cell.Entity(u.cell.Main), nil).Value))
		}
	})
}

// initialisePackages runs the initialisers of those that the cell imports from source.
func (u *unit) initialisePackages(f *function) {
	for _, p := range u.cell.Packages {
		program := u.program
		f.invoke(f.export(u.topLevel(p.Types.Name()+".init", p.Info, func(f *function) { f.initialise(p.Globals, p.Inits) }).Value))
		f.invoke(helper(u, func() { program.ready.Store(p, true) }))
	}
}

// afterPackages returns a native cell's function, preceded by those initialisers.
func (u *unit) afterPackages(main *rt.Func) *rt.Func {
	if len(u.cell.Packages) == 0 {
		return main
	}
	return u.topLevel("imports", u.cell.Info, func(f *function) {
		u.initialisePackages(f)
		f.invoke(f.export(main.Value))
	})
}

// topLevel makes a function of code that stands in none.
func (u *unit) topLevel(name string, info *types.Info, body func(*function)) *rt.Func {
	s := u.newSource(info, nil)
	s.inOrder = name == "cell"
	f := s.newFunction(name, token.NoPos)
	f.exit, f.once = exit{frame: ownFrame}, !u.cell.Repeated
	body(f)
	fn := rt.NewFunc(reflect.TypeFor[func()]())
	f.finish(fn, nil, nil, false)
	return fn
}

func (f *function) initialise(globals []*ast.ValueSpec, inits []*check.Func) {
	for _, spec := range globals {
		f.findEscapes(spec)
		f.scoped(&f.temporaries, func() { f.declareVars(spec) })
	}
	for _, decl := range inits {
		in := instance{fn: rt.NewFunc(reflect.TypeFor[func()]())}
		f.enqueue(decl, in)
		f.invoke(f.export(in.fn.Value))
	}
}
