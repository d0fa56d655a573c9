package lower

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"reflect"
	"strings"

	"piclab/kernel/cell/internal/loops/core"
	"piclab/kernel/cell/internal/rt"
	"piclab/kernel/cell/internal/rtype"
	"piclab/kernel/cell/internal/typewalk"
)

// callee is a function, and what is known of it.
type callee struct {
	value
	nature nature
	// native is set for a function of a native cell.
	native *rt.Func
}

type nature int

const (
	// unknown is a function value.
	unknown nature = iota
	// dispatched is an interface's method.
	dispatched
	// interpreted functions poll for themselves.
	interpreted
	// instant is compiled code that cannot take long.
	instant
	// compiled code may block, so an interrupt is looked for when it returns.
	compiled
	// computing is compiled code that ends by itself, but changes the notebook's values until then.
	computing
)

// invocation is a call whose operands have been lowered.
type invocation struct {
	callee
	args    []value
	results []types.Type
}

// call lowers a call that is not a conversion.
func (f *function) call(e *ast.CallExpr) []value {
	if results, inline := f.inlineBuiltin(e); inline {
		return results
	}
	c := f.prepare(e)
	if c.nature == unknown && !c.constant {
		f.checkNotNil(c.value, e.Lparen)
	}
	return f.perform(c, e.Lparen)
}

func (f *function) perform(c invocation, pos token.Pos) []value {
	f.at(pos)
	if c.nature == computing {
		f.invoke(marked(f.unit, core.Begin, rt.Begin))
	}
	results := f.invoke(c.value, c.args...)
	// The poll comes before the results are used, so that an abandoned cell does not resume.
	switch c.nature {
	case computing:
		f.invoke(marked(f.unit, core.End, rt.End))
	case unknown, dispatched, compiled:
		f.invoke(marked(f.unit, core.Poll, rt.Poll))
	default:
	}
	for i, t := range c.results {
		results[i].typ = t
	}
	return results
}

// prepare lowers the function and the arguments of a call.
func (f *function) prepare(e *ast.CallExpr) (c invocation) {
	f.hoist(e.Fun)
	f.hoist(e.Args...)
	if name := f.builtinName(e); name != "" {
		return f.prepareBuiltin(name, e)
	}
	selector, _ := ast.Unparen(e.Fun).(*ast.SelectorExpr)
	if sel := f.info.Selections[selector]; sel != nil && sel.Kind() == types.MethodVal {
		var receiver value
		c.callee, receiver = f.method(f.operand(selector.X), sel.Obj().(*types.Func), selector.Sel.Pos())
		c.args = []value{receiver}
	} else if named, ok := f.namedFunction(ast.Unparen(e.Fun)); ok {
		c.callee = named
	} else {
		v := f.operand(e.Fun)
		c.value = f.freeze(f.retype(v, v.typ.Underlying()))
	}

	sig := f.typeOf(e.Fun).Underlying().(*types.Signature)
	args := f.operands(e.Args)
	for i, t := range typewalk.Types(sig.Params()) {
		if sig.Variadic() && i == sig.Params().Len()-1 && !e.Ellipsis.IsValid() {
			c.args = append(c.args, f.pack(args[i:], t))
		} else {
			c.args = append(c.args, f.assignable(args[i], t))
		}
	}
	if n := len(c.args); sig.Variadic() {
		c.args[n-1] = f.variable(c.args[n-1])
	}
	c.results = typewalk.Types(sig.Results())
	return c
}

// namedFunction returns the function that e names, if it is a declared one.
func (f *function) namedFunction(e ast.Expr) (callee, bool) {
	switch e := e.(type) {
	case *ast.IndexExpr:
		return f.namedFunction(ast.Unparen(e.X))
	case *ast.IndexListExpr:
		return f.namedFunction(ast.Unparen(e.X))
	case *ast.SelectorExpr:
		if f.info.Selections[e] == nil {
			return f.namedFunction(e.Sel)
		}
	case *ast.Ident:
		obj, ok := f.info.Uses[e].(*types.Func)
		if !ok {
			break
		}
		if instance, ok := f.info.Instances[e]; ok {
			return f.generic(obj, f.subst.List(instance.TypeArgs), f.subst.Type(instance.Type)), true
		}
		if entity := f.cell.Entity(obj); entity != nil {
			fn := f.instance(entity, nil)
			c := callee{value: f.export(fn.Value).as(obj.Type()), nature: interpreted}
			if f.cell.Body(entity).Compiled.IsValid() {
				c.native = fn
			}
			return c, true
		}
		symbol := f.symbol(obj.Pkg().Path(), obj.Name())
		f.types.Learn(obj.Type(), symbol.Type())
		return f.native(obj, symbol, f.types.Work(obj.Type())), true
	}
	return callee{}, false
}

// native exports a compiled function or method under its work type.
func (f *function) native(obj *types.Func, symbol reflect.Value, work reflect.Type) callee {
	symbol = rt.Replacement(obj.FullName(), symbol)
	nature := compiled
	switch path := obj.Pkg().Path(); {
	case path == "math" || path == "math/cmplx" || path == "math/bits":
		nature = instant
	case strings.HasPrefix(path, "piclab/"):
		nature, symbol = computing, rt.WithCellContext(symbol)
	case strings.HasPrefix(path, "gonum.org/") || path == "sort" || path == "main":
		nature = computing
	}
	meaning := core.Meaning{Role: core.Library, Name: obj.FullName()}
	if obj.Signature().Recv() != nil && !receives(obj, work.In(0)) {
		meaning.Name = fmt.Sprintf("(%v).%s", work.In(0), obj.Name())
	}
	return callee{value: f.known(meaning, reflect.ValueOf(rtype.Cast(symbol, work).Interface())).as(obj.Type()), nature: nature}
}

// receives reports whether a method is declared on t, or on what t points to, and has not been promoted to it.
func receives(m *types.Func, t reflect.Type) bool {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	declared := typewalk.Receiver(m)
	return declared != nil && declared.Obj().Name() == t.Name() && m.Pkg().Path() == t.PkgPath()
}

// deferCall lowers a defer statement. The operands are read now.
func (f *function) deferCall(e *ast.CallExpr) {
	c := f.prepareLater(e)
	f.invoke(f.slow("defers a call", rt.Defer(c.work, c.nature <= interpreted)), append([]value{f.exit.frame, c.value}, c.args...)...)
}

// prepareLater prepares a call that is made later. The method of a nil interface panics now.
func (f *function) prepareLater(e *ast.CallExpr) invocation {
	c := f.prepare(e)
	if c.nature == dispatched {
		f.checkNotNil(c.args[0], e.Lparen)
	}
	return c
}

func (f *function) goCall(e *ast.CallExpr) {
	c := f.prepareLater(e)
	f.invoke(f.slow("starts a goroutine", rt.Go(c.work)), append([]value{c.value}, c.args...)...)
}
