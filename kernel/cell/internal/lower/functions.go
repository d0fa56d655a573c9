package lower

import (
	"fmt"
	"go/ast"
	"go/types"
	"reflect"
	"slices"

	"piclab/kernel/cell/internal/check"
	"piclab/kernel/cell/internal/loops/core"
	"piclab/kernel/cell/internal/reify"
	"piclab/kernel/cell/internal/rt"
	"piclab/kernel/cell/internal/typewalk"
)

// exit is how a function returns. The bodies of its loops over functions share it.
type exit struct {
	types []types.Type
	// results are the result variables, if it needs any.
	results []*types.Var
	// defers is set if the frame reads the results, after the deferred calls.
	defers bool
	frame  value
}

var ownFrame = value{text: "frame", work: reflect.TypeFor[*rt.Frame]()}

func (u *unit) newSource(info *types.Info, subst *typewalk.Subst) *source {
	return &source{unit: u, info: info, subst: subst, onHeap: map[*types.Var]bool{}, hoisted: map[ast.Expr][]value{}, labels: map[*types.Label]string{}}
}

func (u *unit) lowerDeclaration(decl *check.Func, in instance) {
	s := u.newSource(decl.Info, substitution(decl, in.args))
	s.findEscapes(decl.Decl.Body)
	f := s.newFunction(decl.Name, decl.Decl.Name.Pos())
	f.visit(decl.Decl.Name)
	f.define(in.fn, nil, decl.Signature, decl.Decl.Body)
}

// closure lowers a function literal to a function that also takes its captured variables.
func (f *function) closure(e *ast.FuncLit) value {
	f.closures++
	inner := f.newFunction(fmt.Sprintf("%s.func%d", f.name, f.closures), e.Pos())
	params, args := f.capture(inner, f.captured(e, e.Body))
	t := f.typeOf(e)
	fn := rt.NewFunc(f.types.Work(t))
	inner.define(fn, params, f.info.TypeOf(e).(*types.Signature), e.Body)
	return f.bind(fn, args).as(t)
}

// bind makes a closure of fn and the arguments for its captured variables.
func (f *function) bind(fn *rt.Func, args []value) value {
	if len(args) == 0 {
		return f.export(fn.Value)
	}
	var captured []reflect.Type
	for _, arg := range args {
		captured = append(captured, arg.work)
	}
	reify.CheckParameters(len(captured) + fn.Value.Type().NumIn() + fn.Value.Type().NumOut())
	return f.invoke(f.known(core.Meaning{Role: core.Closure, Function: fn.Entry}, fn.Closure(fn.Value.Type(), captured)), args...)[0]
}

// define lowers a body as that of fn, whose first parameters are given.
func (f *function) define(fn *rt.Func, params []value, sig *types.Signature, body *ast.BlockStmt) {
	vars := slices.Collect(sig.Params().Variables())
	if sig.Recv() != nil {
		vars = slices.Insert(vars, 0, sig.Recv())
	}
	for _, v := range vars {
		p := f.parameter(v.Type())
		if params = append(params, p); f.onHeap[v] || large(p.work) {
			f.declare(v, &p)
		} else {
			f.variables[v] = p
		}
	}
	f.prepareExit(sig, body)
	f.block(body.List)
	var results []reflect.Type
	if !f.exit.defers {
		results = slices.Collect(fn.Value.Type().Outs())
	}
	f.finish(fn, params, results, false)
}

func (f *function) parameter(t types.Type) value {
	t = f.subst.Type(t)
	return value{text: f.fresh("p"), work: f.types.Work(t), typ: t}
}

// prepareExit declares the result variables, which start at zero and are no part of the caller's.
func (f *function) prepareExit(sig *types.Signature, body *ast.BlockStmt) {
	f.exit = exit{frame: ownFrame}
	if sig.Results().Len() == 0 {
		return
	}
	f.exit.types = f.tuple(sig.Results())
	iterates := false
	ast.Inspect(body, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.DeferStmt:
			f.exit.defers = true
		case *ast.RangeStmt:
			iterates = iterates || is[*types.Signature](f.typeOf(n.X))
		case *ast.FuncLit:
			return false
		}
		return true
	})
	if !f.exit.defers && !iterates && sig.Results().At(0).Name() == "" {
		return
	}
	pointers, pointerTypes := []value{ownFrame}, []reflect.Type(nil)
	for v := range sig.Results().Variables() {
		f.onHeap[v] = f.onHeap[v] || f.exit.defers || iterates
		f.declare(v, nil)
		if f.exit.results = append(f.exit.results, v); f.exit.defers {
			p := f.address(f.variables[v])
			pointers, pointerTypes = append(pointers, p), append(pointerTypes, p.work)
		}
	}
	if f.exit.defers {
		f.invoke(f.export(rt.Results(pointerTypes)), pointers...)
	}
}

func (f *function) returnStatement(s *ast.ReturnStmt) {
	values := slices.Clone(f.operands(s.Results))
	for i, v := range values {
		if values[i] = f.assignable(v, f.exit.types[i]); f.exit.results != nil {
			values[i] = f.freeze(values[i])
		}
	}
	if f.exit.results == nil && f.iteration == nil {
		f.emit("return %s", joined(values))
		return
	}
	for i, v := range values {
		f.store(f.variables[f.exit.results[i]], v)
	}
	f.leave()
}

// leave returns with the result variables as they are.
func (f *function) leave() {
	if f.iteration != nil {
		f.leaveIteration(f.iteration.outer.leave)
		return
	}
	var values []value
	for _, v := range f.exit.results {
		if !f.exit.defers {
			values = append(values, f.variables[v])
		}
	}
	f.emit("return %s", joined(values))
}
