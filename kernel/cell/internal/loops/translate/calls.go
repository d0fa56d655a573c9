package translate

import (
	"go/ast"
	"reflect"
	"unsafe"

	"piclab/kernel/cell/internal/loops/core"
	"piclab/kernel/cell/internal/loops/exec"
	"piclab/kernel/cell/internal/loops/ir"
	"piclab/kernel/cell/internal/rt"
	"piclab/kernel/cell/internal/rtype"
)

// call translates a call, a conversion, or len, cap or new.
func (b *body) call(e *ast.CallExpr) []value {
	name := ""
	if id, ok := e.Fun.(*ast.Ident); ok {
		name = id.Name
	}
	symbol, isSymbol := b.fn.Symbols[name]
	switch {
	case name == "len" || name == "cap":
		return []value{b.measure(name == "cap", b.operand(e.Args[0]))}
	case name == "new":
		t := b.typeOf(e.Args[0])
		return []value{scalar(reflect.PointerTo(t), b.fresh(t))}
	case !isSymbol:
		f := b.operand(e.Fun)
		return b.callValue(f, b.arguments(e, f.t))
	case symbol.Value.Kind() == reflect.Pointer:
		return []value{b.convert(b.operand(e.Args[0]), b.typeOf(e.Fun))}
	}
	t := symbol.Value.Type()
	args := b.arguments(e, t)
	if closure := exec.AsClosure(rtype.FuncPointer(symbol.Value)); closure != nil {
		return b.callDeclared(closure.Function(), b.constant(symbol.Value), args)
	}
	if symbol.Role == core.Library {
		return b.library(symbol, args)
	}
	return b.helper(symbol, args)
}

func (b *body) arguments(e *ast.CallExpr, t reflect.Type) []value {
	args := make([]value, t.NumIn())
	for i := range args {
		args[i] = b.assignable(b.operand(e.Args[i]), t.In(i))
	}
	return args
}

func (b *body) measure(capacity bool, v value) value {
	switch kind := v.t.Kind(); {
	case kind == reflect.Slice && capacity:
		return scalar(intType, v.parts[2])
	case kind == reflect.Slice || kind == reflect.String:
		return scalar(intType, v.parts[1])
	}
	return b.reflected("measures a map or a channel", func(v reflect.Value) reflect.Value {
		if capacity {
			return reflect.ValueOf(v.Cap())
		}
		return reflect.ValueOf(v.Len())
	}, v, intType)
}

// take passes the arguments to an exit or a call, and returns the results.
func (b *body) take(op ir.Op, e exec.Exit, args []value, out []reflect.Type) []value {
	b.toSlots(ir.Argument, args)
	b.Emit(ir.Value{Op: op, Imm: b.exit(e)})
	return b.fromSlots(ir.Result, out)
}

// quick has Go do something that cannot fail.
func (b *body) quick(f func([]exec.Slot) bool, args []value, out ...reflect.Type) []value {
	return b.take(ir.Exit, exec.Exit{Quick: f}, args, out)
}

// callPure calls a function of Go's that cannot panic, block or call back.
func (b *body) callPure(f reflect.Value, args ...value) []value {
	s := exec.SignatureOf(f.Type())
	return b.quick(s.Quick(rtype.FuncPointer(f)), args, s.Out...)
}

func goExit(f reflect.Value, why string) exec.Exit {
	return exec.Exit{Signature: exec.SignatureOf(f.Type()), Func: rtype.FuncPointer(f), Why: why}
}

// callGo calls any function of Go's, as the interpreter would.
func (b *body) callGo(f reflect.Value, why string, args []value) []value {
	e := goExit(f, why)
	e.Computing = b.computing
	return b.take(ir.Exit, e, args, e.Signature.Out)
}

// reflected has package reflect compute a value from another.
func (b *body) reflected(why string, compute func(reflect.Value) reflect.Value, v value, out reflect.Type) value {
	t := reflect.FuncOf([]reflect.Type{v.t}, []reflect.Type{out}, false)
	f := reflect.MakeFunc(t, func(args []reflect.Value) []reflect.Value { return []reflect.Value{compute(args[0])} })
	return b.callGo(f, why, []value{v})[0]
}

// callValue calls a func value that is not nil. It polls first, since recursion can run for as long as a loop.
func (b *body) callValue(f value, args []value) []value {
	s := exec.SignatureOf(f.t)
	e := exec.Exit{Signature: s, Computing: b.computing}
	if !s.Direct() {
		e.Why = "calls a func value by reflection"
	}
	b.poll()
	b.Emit(ir.Value{Op: ir.Argument, Imm: ir.ClosureSlot, C: f.parts[0]})
	return b.take(ir.Call, e, args, s.Out)
}

// dispatch calls a method of an interface value. That of a cell's type is called without the stub in its method table.
func (b *body) dispatch(symbol core.Symbol, args []value) []value {
	table, receiver := args[0].parts[0], args[0].parts[1]
	b.checkNotNil(table)
	// The address of a pointer to code is a func value.
	entry := b.advance(memory(intType, table), int64(rtype.MethodCode)+8*int64(symbol.Method))
	f, after := b.Variable(ir.Pointer), &ir.Block{}
	b.Assign(f, b.address(entry))
	first, count, size, funcs := rtype.Stubs()
	offset := b.Binary(ir.Sub, b.load(entry).parts[0], b.Int(int64(first)))
	b.JumpIf(ir.Test{Cond: ir.BelowEqual, A: b.Int(int64(count * size)), B: offset}, after)
	stub := b.Binary(ir.DivUnsigned, offset, b.Int(int64(size)))
	b.Assign(f, b.load(b.stride(memory(pointerType, b.pointer(funcs)), stub, 8)).parts[0])
	b.Start(after)
	t := rt.Concrete(symbol.Value.Type())
	return b.callValue(scalar(t, b.Read(f)), append([]value{scalar(t.In(0), receiver)}, args[1:]...))
}

// The limits of inlining, in statements of the core, of which a line of Go makes about ten.
const (
	largestInlined = 250
	mostInlined    = 4000
	deepestInlined = 5
)

func (b *body) mayInline(fn *core.Function) bool {
	if fn == nil || fn.UsesFrame || fn.Captured > 0 || fn.Statements > largestInlined || b.inlined+fn.Statements > mostInlined {
		return false
	}
	depth := 0
	for outer := b; outer != nil; outer = outer.caller {
		if outer.fn == fn {
			return false
		}
		depth++
	}
	return depth <= deepestInlined
}

// callDeclared calls a function or a method of a cell. A copy of its definition is used until that is replaced.
func (b *body) callDeclared(target *exec.Function, f value, args []value) []value {
	fn := b.definitions(target)
	if !b.mayInline(fn) {
		return b.callValue(f, args)
	}
	b.inlined += fn.Statements
	inner := b.newBody(fn, b)
	inner.after, inner.results = &ir.Block{}, b.resultVariables(inner.out)

	redefined := &ir.Block{Cold: true}
	version := b.Emit(ir.Value{Op: ir.Load, Kind: ir.Int, Header: true, Atomic: true, A: b.pointer(target.Version())})
	b.JumpIf(ir.Test{Cond: ir.NotEqual, A: version, B: b.Int(fn.Version)}, redefined)
	b.aside(redefined, func() { b.storeAll(inner.results, b.callValue(f, args)) }, inner.after)

	params := inner.decl.Type.Params.List[1:]
	copied := make([]value, len(args))
	for i, t := range inner.types(params) {
		copied[i] = value{t, args[i].parts}
	}
	inner.translate(params, copied)
	b.Start(inner.after)
	return b.loadResults(inner.results, exec.SignatureOf(f.t).Out)
}

// resultVariables makes variables in which the paths of a call meet. That for a large value holds its address.
func (b *body) resultVariables(types []reflect.Type) []place {
	places := make([]place, len(types))
	for i, t := range types {
		if exec.Large(t) {
			t = reflect.TypeFor[unsafe.Pointer]()
		}
		places[i] = b.declare(t, 0)
	}
	return places
}

func (b *body) storeAll(places []place, values []value) {
	for i, p := range places {
		b.store(p, values[i])
	}
}

func (b *body) loadResults(places []place, types []reflect.Type) []value {
	values := make([]value, len(places))
	for i, p := range places {
		values[i] = value{types[i], b.load(p).parts}
	}
	return values
}

// usually computes the results of a symbol in place. That may jump to rare, where the symbol is called instead.
func (b *body) usually(symbol core.Symbol, args []value, compute func(rare *ir.Block) []value) []value {
	out := exec.SignatureOf(symbol.Value.Type()).Out
	rare, after, results := &ir.Block{Cold: true}, &ir.Block{}, b.resultVariables(out)
	b.storeAll(results, compute(rare))
	b.aside(rare, func() { b.storeAll(results, b.callGo(symbol.Value, "", args)) }, after)
	b.Start(after)
	return b.loadResults(results, out)
}

// unlessPanic is usually, for a symbol that panics if it is called.
func (b *body) unlessPanic(symbol core.Symbol, args []value, compute func(rare *ir.Block) []value) []value {
	rare := &ir.Block{Cold: true}
	results := compute(rare)
	b.aside(rare, func() { b.callGo(symbol.Value, "", args) }, nil)
	return results
}
