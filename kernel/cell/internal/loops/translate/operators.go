package translate

import (
	"fmt"
	"go/ast"
	"go/token"
	"math"
	"reflect"
	"strings"

	"piclab/kernel/cell/internal/loops/exec"
	"piclab/kernel/cell/internal/loops/ir"
)

// expression returns the values of the right side of an assignment.
func (b *body) expression(e ast.Expr) []value {
	switch e := ast.Unparen(e).(type) {
	case *ast.CallExpr:
		return b.call(e)
	case *ast.UnaryExpr:
		return []value{b.unary(e)}
	case *ast.BinaryExpr:
		if e.Op.Precedence() == token.EQL.Precedence() {
			return []value{b.boolean(b.test(e))}
		}
		return []value{b.arithmetic(e.Op, b.operand(e.X), b.operand(e.Y))}
	default:
		return []value{b.operand(e)}
	}
}

func isSigned(t reflect.Type) bool   { return reflect.Int <= t.Kind() && t.Kind() <= reflect.Int64 }
func isUnsigned(t reflect.Type) bool { return reflect.Uint <= t.Kind() && t.Kind() <= reflect.Uintptr }
func isInteger(t reflect.Type) bool  { return isSigned(t) || isUnsigned(t) }
func isFloat(t reflect.Type) bool    { return t.Kind() == reflect.Float32 || t.Kind() == reflect.Float64 }
func isComplex(t reflect.Type) bool {
	return t.Kind() == reflect.Complex64 || t.Kind() == reflect.Complex128
}

func (t *translator) float(x float64) *ir.Value {
	return t.Const(ir.Float64, int64(math.Float64bits(x)))
}

// wrapped returns the low bits of x as an integer of type t.
func (b *body) wrapped(t reflect.Type, x *ir.Value) value {
	if w := exec.Leaves(t)[0].Width; w != ir.Word {
		x = b.Emit(ir.Value{Op: ir.Extend, Kind: ir.Int, Width: w, A: x})
	}
	return scalar(t, x)
}

func (b *body) unary(e *ast.UnaryExpr) value {
	if e.Op == token.AND {
		p := b.place(e.X)
		return scalar(reflect.PointerTo(p.t), b.address(p))
	}
	switch v := b.operand(e.X); {
	case e.Op == token.NOT:
		return scalar(v.t, b.Binary(ir.Xor, v.parts[0], b.Int(1)))
	case e.Op == token.XOR:
		return b.wrapped(v.t, b.Binary(ir.Xor, v.parts[0], b.Int(-1)))
	case isInteger(v.t):
		return b.wrapped(v.t, b.Binary(ir.Sub, b.Int(0), v.parts[0]))
	default:
		return value{v.t, each(v.parts, func(x *ir.Value) *ir.Value { return b.Unary(ir.Neg, x) })}
	}
}

func each(parts []*ir.Value, f func(*ir.Value) *ir.Value) []*ir.Value {
	out := make([]*ir.Value, len(parts))
	for i, x := range parts {
		out[i] = f(x)
	}
	return out
}

// pairwise applies an operation to corresponding parts.
func (b *body) pairwise(op ir.Op, x, y []*ir.Value) []*ir.Value {
	out := make([]*ir.Value, len(x))
	for i := range x {
		out[i] = b.Binary(op, x[i], y[i])
	}
	return out
}

var (
	operations = map[token.Token]ir.Op{
		token.ADD: ir.Add, token.SUB: ir.Sub, token.MUL: ir.Mul, token.QUO: ir.Div, token.REM: ir.Rem,
		token.AND: ir.And, token.AND_NOT: ir.And, token.OR: ir.Or, token.XOR: ir.Xor, token.SHL: ir.ShiftLeft, token.SHR: ir.ShiftRight,
	}
	unsignedOperations = map[ir.Op]ir.Op{ir.Div: ir.DivUnsigned, ir.Rem: ir.RemUnsigned, ir.ShiftRight: ir.ShiftRightUnsigned}
)

func (b *body) arithmetic(operator token.Token, x, y value) value {
	op, known := operations[operator]
	switch {
	case !known || x.t.Kind() != y.t.Kind() && op < ir.ShiftLeft:
		panic(fmt.Sprint("unexpected ", x.t, operator, y.t))
	case x.t.Kind() == reflect.String:
		return value{x.t, b.callPure(reflect.ValueOf(func(a, b string) string { return a + b }), x, y)[0].parts}
	case isComplex(x.t) && op >= ir.Mul:
		return b.complexProduct(op, x, y)
	case !isInteger(x.t):
		return value{x.t, b.pairwise(op, x.parts, y.parts)}
	}
	left, right := x.parts[0], y.parts[0]
	if op == ir.Div || op == ir.Rem {
		b.check(ir.Equal, right, b.Int(0), zeroDivisor)
	}
	if operator == token.AND_NOT {
		right = b.Binary(ir.Xor, right, b.Int(-1))
	}
	if unsigned, differs := unsignedOperations[op]; differs && isUnsigned(x.t) {
		op = unsigned
	}
	return b.wrapped(x.t, b.Binary(op, left, right))
}

// complexProduct multiplies or divides. The compiler does both in 64-bit floats, for a complex64 too.
func (b *body) complexProduct(op ir.Op, x, y value) value {
	wide := reflect.TypeFor[complex128]()
	u, v := b.convert(x, wide), b.convert(y, wide)
	var w value
	switch {
	case op == ir.Div:
		w = b.callPure(reflect.ValueOf(func(u, v complex128) complex128 { return u / v }), u, v)[0]
	case compilerFuses():
		w = b.callPure(reflect.ValueOf(func(u, v complex128) complex128 { return u * v }), u, v)[0]
	default:
		times := func(i, j int) *ir.Value { return b.Binary(ir.Mul, u.parts[i], v.parts[j]) }
		w = scalar(wide, b.Binary(ir.Sub, times(0, 0), times(1, 1)), b.Binary(ir.Add, times(0, 1), times(1, 0)))
	}
	return b.convert(w, x.t)
}

// compilerFuses reports whether this binary computes x*y + z with one rounding. Compiled code with such a sum is then
// called and not copied, so that it keeps its bits.
func compilerFuses() bool { return productPlus(1+0x1p-30, 1-0x1p-30, -1) != 0 }

//go:noinline
func productPlus(x, y, z float64) float64 { return x*y + z }

func (b *body) changeKind(x *ir.Value, kind ir.Kind) *ir.Value {
	if x.Kind == kind {
		return x
	}
	return b.Emit(ir.Value{Op: ir.Convert, Kind: kind, A: x})
}

// convert is a conversion between booleans, numbers or strings.
func (b *body) convert(v value, to reflect.Type) value {
	x, leaf := v.parts[0], exec.Leaves(to)[0]
	switch {
	case v.t.Kind() == to.Kind():
		return value{to, v.parts}
	case isInteger(v.t) && isInteger(to):
		return b.wrapped(to, x)
	case isFloat(v.t) && isInteger(to):
		return b.truncate(scalar(float64Type, b.changeKind(x, ir.Float64)), to)
	case isUnsigned(v.t) && v.t.Size() == 8 && to.Kind() == reflect.Float64:
		// Both halves and the product are exact, so only the sum is rounded.
		high := b.changeKind(b.Binary(ir.ShiftRightUnsigned, x, b.Int(32)), ir.Float64)
		low := b.changeKind(b.Binary(ir.And, x, b.Int(math.MaxUint32)), ir.Float64)
		return scalar(to, b.Binary(ir.Add, b.Binary(ir.Mul, high, b.float(1<<32)), low))
	case isUnsigned(v.t) && v.t.Size() == 8 && to.Kind() == reflect.Float32:
		rounded := b.callPure(reflect.ValueOf(func(n uint64) float64 { return float64(float32(n)) }), v)[0]
		return b.convert(rounded, to)
	case isFloat(to) && (isInteger(v.t) || isFloat(v.t)), isComplex(to) && isComplex(v.t):
		return value{to, each(v.parts, func(x *ir.Value) *ir.Value { return b.changeKind(x, leaf.Kind) })}
	}
	panic(fmt.Sprintf("unexpected conversion of %v to %v", v.t, to))
}

// truncate converts a float64 to an integer. What a number out of range gives depends on the processor, so this takes the
// compiler's steps, or asks it.
func (b *body) truncate(v value, to reflect.Type) value {
	switch {
	case to.Kind() == reflect.Uint32:
		return value{to, b.callPure(reflect.ValueOf(func(x float64) uint64 { return uint64(uint32(x)) }), v)[0].parts}
	case isUnsigned(to) && to.Size() == 8:
		return value{to, b.callPure(reflect.ValueOf(func(x float64) uint64 { return uint64(x) }), v)[0].parts}
	case to.Size() == 8:
		return scalar(to, b.changeKind(v.parts[0], ir.Int))
	default:
		return b.wrapped(to, b.Emit(ir.Value{Op: ir.Convert, Kind: ir.Int, Width: ir.Int32, A: v.parts[0]}))
	}
}

// boolean returns the outcome of a test.
func (b *body) boolean(t ir.Test) value {
	x := b.Emit(ir.Value{Op: ir.Compare, Kind: ir.Int, Cond: t.Cond, A: t.A, B: t.B})
	if t.Negated {
		x = b.Binary(ir.Xor, x, b.Int(1))
	}
	return scalar(boolType, x)
}

func (b *body) isTrue(v value) ir.Test { return ir.Test{Cond: ir.NotEqual, A: v.parts[0], B: b.Int(0)} }

func (b *body) test(e ast.Expr) ir.Test {
	switch e := e.(type) {
	case *ast.UnaryExpr:
		return b.test(e.X).Not()
	case *ast.BinaryExpr:
		return b.compare(e.Op, b.operand(e.X), b.operand(e.Y))
	default:
		return b.isTrue(b.operand(e))
	}
}

func (b *body) compare(op token.Token, x, y value) ir.Test {
	switch {
	case y.t == nil:
		y = scalar(x.t, b.Const(ir.Pointer, 0))
	case x.t.Kind() != y.t.Kind():
		panic(fmt.Sprint("unexpected ", x.t, op, y.t))
	case x.t.Kind() == reflect.String:
		x, y = b.callPure(reflect.ValueOf(strings.Compare), x, y)[0], scalar(intType, b.Int(0))
	case isComplex(x.t):
		x, y = b.allEqual(x, y), scalar(boolType, b.Int(1))
	case len(x.parts) != 1:
		panic(fmt.Sprint("unexpected comparison of ", x.t))
	}
	t := ir.Test{A: x.parts[0], B: y.parts[0]}
	switch op {
	case token.EQL:
		return t
	case token.NEQ:
		t.Cond = ir.NotEqual
		return t
	case token.LSS, token.GTR:
		t.Cond = ir.Less
	default:
		t.Cond = ir.LessEqual
	}
	if op == token.GTR || op == token.GEQ {
		t.A, t.B = t.B, t.A
	}
	if isUnsigned(x.t) {
		t.Cond += ir.Below - ir.Less
	}
	return t
}

// allEqual compares two values part by part.
func (b *body) allEqual(x, y value) value {
	all := b.Int(1)
	for i := range x.parts {
		all = b.Binary(ir.And, all, b.boolean(ir.Test{A: x.parts[i], B: y.parts[i]}).parts[0])
	}
	return scalar(boolType, all)
}
