package lower

import (
	"go/ast"
	"go/types"
	"reflect"
	"slices"

	"piclab/kernel/cell/internal/check"
	"piclab/kernel/cell/internal/loops/core"
	"piclab/kernel/cell/internal/rt"
)

// builtinName returns the name of the built-in function that e calls, or "".
func (f *function) builtinName(e *ast.CallExpr) string {
	id, _ := ast.Unparen(e.Fun).(*ast.Ident)
	if qualified, ok := ast.Unparen(e.Fun).(*ast.SelectorExpr); ok {
		id = qualified.Sel
	}
	if builtin, ok := f.info.Uses[id].(*types.Builtin); ok {
		return builtin.Name()
	}
	return check.Prelude(f.info.Uses[id])
}

// prepareBuiltin lowers the built-in functions that may stand in a defer or go statement.
func (f *function) prepareBuiltin(name string, e *ast.CallExpr) invocation {
	c := invocation{callee: callee{nature: instant}, args: f.operands(e.Args)}
	var fn reflect.Value
	meaning := core.Meaning{Name: "calls " + name}
	switch name {
	case "panic":
		fn, c.args[0] = reflect.ValueOf(rt.Throw), f.assignable(c.args[0], anyType)
	case "recover":
		fn, c.args, c.results = reflect.ValueOf(rt.Recover), []value{ownFrame}, []types.Type{anyType}
	case "print", "println":
		fn, c.args = rt.Print(name == "println"), []value{f.pack(c.args, types.NewSlice(anyType))}
	case "close":
		fn = rt.Close(c.args[0].work)
	case "clear":
		fn, meaning.Role = rt.Clear(c.args[0].work), core.Clear
	case "copy":
		if c.args[0] = f.plain(c.args[0]); !isString(c.args[1].typ) {
			c.args[1] = f.plain(c.args[1])
		}
		meaning.Role = core.Copy
		fn, c.results = rt.Copy(c.args[0].work, c.args[1].work), []types.Type{types.Typ[types.Int]}
	case "delete":
		c.args[0] = f.plain(c.args[0])
		fn, c.args[1] = rt.MapDelete(c.args[0].work), f.assignable(c.args[1], c.args[0].typ.Underlying().(*types.Map).Key())
	default: // must, which checks its last argument
		fn, c.args = reflect.ValueOf(rt.Must), []value{f.assignable(c.args[len(c.args)-1], errorType)}
	}
	c.value = f.known(meaning, fn)
	return c
}

var errorType = types.Universe.Lookup("error").Type()

// inlineBuiltin lowers a call of a built-in function that only gives a value.
func (f *function) inlineBuiltin(e *ast.CallExpr) (results []value, inline bool) {
	name, t := f.builtinName(e), types.Default(f.typeOf(e))
	switch name {
	case "", "panic", "recover", "print", "println", "close", "clear", "copy", "delete":
		return nil, false
	case "must":
		return f.must(e), true
	case "Sizeof", "Alignof", "Offsetof":
		return []value{f.layout(name, e.Args[0])}, true
	}
	f.hoist(e.Args...)
	var v value
	switch name {
	case "len", "cap":
		v = f.measure(name, f.operand(e.Args[0]))
	case "new":
		v = f.newVariable(e.Args[0], t)
	case "make":
		v = f.make(e, t)
	case "append":
		v = f.append(e, t)
	case "min", "max":
		v = f.extreme(name, f.operands(e.Args), t)
	case "complex", "real", "imag":
		v = f.complexPart(name, f.operands(e.Args), t)
	default:
		v = f.rawMemory(name, e, t)
	}
	return []value{v.as(t)}, true
}

// must returns all its arguments but the last, and checks that one.
func (f *function) must(e *ast.CallExpr) []value {
	args := f.operands(e.Args)
	sig := f.typeOf(e.Fun).(*types.Signature)
	for i := range args {
		args[i] = f.assignable(args[i], sig.Params().At(i).Type())
	}
	f.at(e.Pos())
	f.invoke(helper(f.unit, rt.Must), args[len(args)-1])
	return slices.Clone(args[:len(args)-1])
}

// context is the predeclared ctx.
func (f *function) context(t types.Type) value {
	return f.apply(reflect.ValueOf(rt.Context)).as(t)
}

func (f *function) newVariable(arg ast.Expr, t types.Type) value {
	f.at(arg.Pos())
	cell := f.allocate(elem(t))
	if !f.info.Types[arg].IsType() {
		f.store(cell, f.operandAs(arg, elem(t)))
	}
	return f.address(cell)
}

func (f *function) make(e *ast.CallExpr, t types.Type) value {
	length := literal(0)
	if len(e.Args) > 1 {
		length = f.integer(e.Args[1])
	}
	capacity := length
	if len(e.Args) > 2 {
		capacity = f.integer(e.Args[2])
	}
	f.at(e.Pos())
	return f.applyAs(core.Make, rt.Make(f.types.Work(t)), length, capacity)
}

func (f *function) append(e *ast.CallExpr, t types.Type) value {
	const mostArguments = 16
	args := f.operands(e.Args)
	s, more := f.plain(f.assignable(args[0], t)), slices.Clone(args[1:])
	var fn reflect.Value
	role := core.AppendSlice
	switch elements := types.NewSlice(elem(t)); {
	case e.Ellipsis.IsValid():
		if isNil(more[0]) || !isString(more[0].typ) {
			more[0] = f.assignable(more[0], elements)
		}
		fn = rt.AppendSlice(s.work, more[0].work)
	case len(more) > mostArguments:
		more = []value{f.pack(more, elements)}
		fn = rt.AppendSlice(s.work, more[0].work)
	default:
		for i := range more {
			more[i] = f.assignable(more[i], elem(t))
		}
		fn, role = rt.Append(s.work, len(more)), core.Append
	}
	f.at(e.Pos())
	return f.retype(f.applyAs(role, fn, append([]value{s}, more...)...), t)
}

// builtin applies the compiled form of a built-in function on floats.
func (f *function) builtin(name string, fn reflect.Value, args ...value) value {
	return f.invoke(f.known(core.Meaning{Role: core.Library, Name: name}, fn), args...)[0]
}

// extreme is min or max. Those of floats go to the compiler's, which know of NaN and negative zero.
func (f *function) extreme(name string, args []value, t types.Type) value {
	fn, op := func(a, b float64) float64 { return min(a, b) }, "<"
	if name == "max" {
		fn, op = func(a, b float64) float64 { return max(a, b) }, ">"
	}
	if hasInfo(t, types.IsFloat) {
		wide := types.Typ[types.Float64]
		best := f.convert(args[0], wide)
		for _, v := range args[1:] {
			best = f.builtin(name, reflect.ValueOf(fn), best, f.convert(v, wide)).as(wide)
		}
		return f.convert(best, t)
	}
	best := f.copyOf(f.convert(args[0], t))
	for _, v := range args[1:] {
		f.emit("if %s %s %s { %[3]s = %[1]s }", f.convert(v, t), op, best)
	}
	return best
}

// complexPart is complex, real or imag, by way of the 64-bit types, which is exact.
func (f *function) complexPart(name string, args []value, t types.Type) value {
	float, wide := types.Typ[types.Float64], types.Typ[types.Complex128]
	switch name {
	case "complex":
		fn := reflect.ValueOf(func(re, im float64) complex128 { return complex(re, im) })
		return f.convert(f.builtin(name, fn, f.convert(args[0], float), f.convert(args[1], float)).as(wide), t)
	case "real":
		return f.convert(f.builtin(name, reflect.ValueOf(func(z complex128) float64 { return real(z) }), f.convert(args[0], wide)).as(float), t)
	default:
		return f.convert(f.builtin(name, reflect.ValueOf(func(z complex128) float64 { return imag(z) }), f.convert(args[0], wide)).as(float), t)
	}
}
