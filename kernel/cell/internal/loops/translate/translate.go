// Package translate turns a function of the core into the intermediate form.
//
// The core already has Go's order of evaluation, its checks, and heap cells for the variables that are captured or pointed
// at, so yaegi and the compiled tier cannot disagree about those. What is left to do here is:
//
//	variables   one for each number and pointer, unless an array must be in the frame or on the heap
//	places      reading and writing those, fields and elements
//	statements  copies, tests and jumps
//	operators   arithmetic, comparisons and conversions
//	calls       of cells' functions, which are copied inline if they are small, and of Go's
//	helpers     slicing, append, make and the other helpers of package rt, done in place
//	library     math, geom's vectors and gonum's elements, done in place
//
// Whatever has no form of its own is a call of the very function that yaegi would have called.
package translate

import (
	"go/ast"
	"reflect"
	"slices"
	"unsafe"

	"piclab/kernel/cell/internal/loops/core"
	"piclab/kernel/cell/internal/loops/exec"
	"piclab/kernel/cell/internal/loops/ir"
)

// mostInstructions keeps the time to compile a function to a fraction of a second.
const mostInstructions = 200_000

// TooLarge is the error for a function that is not worth the time or the stack that it would take.
type TooLarge struct{}

func (TooLarge) Error() string { return "it is too large" }

// Definitions returns the core of a cell's function, or nil if it may not be copied inline.
type Definitions func(*exec.Function) *core.Function

// translator makes one function of the intermediate form.
type translator struct {
	*ir.Builder
	code        *exec.Code
	definitions Definitions
	// inlined counts the statements that have been copied from other functions.
	inlined int
}

// A body is the function that is being translated, or one that is being copied into it.
type body struct {
	*translator
	fn        *core.Function
	decl      *ast.FuncDecl
	variables map[string]place
	labels    map[string]*ir.Block
	calls     []*exec.Site
	// computing is set between the helpers Begin and End.
	computing bool
	// loops counts the loops that this place is in, and turns has the labels that are jumped back to, with the last such jump.
	loops int
	turns map[string]ast.Stmt

	// A copy assigns its results to variables, and goes on in the caller.
	caller  *body
	results []place
	after   *ir.Block
	out     []reflect.Type
}

// Function returns fn in the intermediate form, and its Code, which has yet to be given instructions.
// It panics with TooLarge, or for anything that it does not expect.
func Function(fn *core.Function, definitions Definitions) (*ir.Func, *exec.Code) {
	t := &translator{code: &exec.Code{Exits: []*exec.Exit{exec.Barrier}}, definitions: definitions}
	b := t.newBody(fn, nil)
	params := b.decl.Type.Params.List
	captured, passed := params[1:1+fn.Captured], params[1+fn.Captured:]
	if fn.UsesFrame {
		passed = append(passed[:len(passed):len(passed)], params[0])
	}
	t.code.In, t.code.Out = b.types(passed), b.out
	t.Builder = ir.NewBuilder(max(exec.SlotsFor(t.code.In), exec.SlotsFor(t.code.Out)))

	var args []value
	for i, typ := range b.types(captured) {
		closure := t.Emit(ir.Value{Op: ir.Get, Kind: ir.Pointer, Imm: ir.ClosureSlot})
		args = append(args, scalar(typ, t.loadWord(ir.Pointer, t.loadWord(ir.Pointer, closure, exec.CapturedOffset), 8*uintptr(i))))
	}
	args = append(args, t.fromSlots(ir.Get, t.code.In)...)
	b.translate(append(captured[:len(captured):len(captured)], passed...), args)
	return t.Finish(), t.code
}

func (t *translator) newBody(fn *core.Function, caller *body) *body {
	b := &body{translator: t, fn: fn, decl: fn.Decl(), caller: caller, variables: map[string]place{}, labels: map[string]*ir.Block{}}
	b.reach(0)
	if results := b.decl.Type.Results; results != nil {
		b.out = b.types(results.List)
	}
	return b
}

// reach notes the place that a panic would come from.
func (b *body) reach(site int) {
	b.calls = nil
	if b.caller != nil {
		b.calls = slices.Clip(b.caller.calls)
	}
	b.calls = append(b.calls, &exec.Site{Function: b.fn.Name, At: b.fn.Sites[site], Forwards: b.fn.Forwards})
}

func (b *body) typeOf(name ast.Expr) reflect.Type {
	return b.fn.Symbols[name.(*ast.Ident).Name].Value.Type().Elem()
}

func (b *body) types(fields []*ast.Field) (list []reflect.Type) {
	for _, field := range fields {
		list = append(list, b.typeOf(field.Type))
	}
	return list
}

// translate writes the function's statements, given its arguments. The text opens with "goto start", the declarations of
// at and ticks, those of the variables, and the statement that has the label start.
func (b *body) translate(params []*ast.Field, args []value) {
	list, types := b.decl.Body.List[2:], map[string]reflect.Type{}
	var locals []string
	for declaration, ok := list[0].(*ast.DeclStmt); ok; declaration, ok = list[0].(*ast.DeclStmt) {
		spec := declaration.Decl.(*ast.GenDecl).Specs[0].(*ast.ValueSpec)
		list, locals, types[spec.Names[0].Name] = list[1:], append(locals, spec.Names[0].Name), b.typeOf(spec.Type)
	}
	for i, param := range params {
		types[param.Names[0].Name] = args[i].t
	}
	needs := findNeeds(list, types)
	for i, param := range params {
		name := param.Names[0].Name
		if exec.Large(args[i].t) {
			b.variables[name] = memory(args[i].t, args[i].parts[0]) // Lowering copies it at once.
			continue
		}
		b.variables[name] = b.declare(args[i].t, needs[name])
		b.store(b.variables[name], args[i])
	}
	for _, name := range locals {
		if needs[name] != 0 {
			b.variables[name] = b.declare(types[name], needs[name])
		}
	}
	b.turns = findLoops(list)
	b.statements(list[1:])
	if len(b.out) == 0 {
		b.leave(nil)
	}
	b.End(ir.Unreachable)
}

// exit adds a way to hand work to Go from here, and returns its number.
func (b *body) exit(e exec.Exit) int64 {
	e.Calls = b.calls
	b.code.Exits = append(b.code.Exits, &e)
	return int64(len(b.code.Exits) - 1)
}

// pointer returns a constant, and keeps what it points to alive.
func (t *translator) pointer(p unsafe.Pointer) *ir.Value {
	if p != nil {
		t.code.Keep = append(t.code.Keep, p)
	}
	return t.Const(ir.Pointer, int64(uintptr(p)))
}

// fromSlots reads arguments or results.
func (t *translator) fromSlots(op ir.Op, types []reflect.Type) (values []value) {
	slot := int64(ir.FirstArgument)
	for _, typ := range types {
		v := value{t: typ}
		for _, leaf := range exec.Leaves(typ) {
			v.parts = append(v.parts, t.Emit(ir.Value{Op: op, Kind: leaf.Kind, Imm: slot}))
			slot++
		}
		values = append(values, v)
	}
	return values
}

// toSlots writes arguments or results.
func (t *translator) toSlots(op ir.Op, values []value) {
	slot := int64(ir.FirstArgument)
	for _, v := range values {
		for _, part := range v.parts {
			t.Emit(ir.Value{Op: op, Imm: slot, C: part})
			slot++
		}
	}
}
