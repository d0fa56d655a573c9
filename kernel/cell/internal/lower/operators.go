package lower

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"reflect"

	"piclab/kernel/cell/internal/loops/core"
	"piclab/kernel/cell/internal/rt"
)

// operate emits one operator.
func (f *function) operate(t reflect.Type, format string, args ...any) value {
	v := f.compute(t, format, args...)
	f.computed = v.text
	return v
}

func (f *function) unary(e *ast.UnaryExpr) value {
	v := f.operand(e.X)
	if e.Op == token.ADD {
		return v
	}
	return f.operate(v.work, "%s%s", e.Op, f.variable(v)).as(v.typ)
}

func (f *function) binary(e *ast.BinaryExpr) value {
	x := f.operand(e.X)
	if comparison(e.Op) {
		return f.boolean(f.compute(boolType, "%s", f.compare(e.Op, x, f.operand(e.Y), e.OpPos).holds), f.typeOf(e))
	}
	return f.arithmetic(e.Op, x, e.Y, e.OpPos)
}

// boolean gives a bool the type that the checker chose for it.
func (f *function) boolean(v value, t types.Type) value {
	v = v.as(types.Typ[types.Bool])
	if hasInfo(t, types.IsBoolean) {
		return f.convert(v, types.Default(t))
	}
	return v
}

func comparison(op token.Token) bool { return op.Precedence() == token.EQL.Precedence() }

// arithmetic lowers "x op right", whose type is that of x.
func (f *function) arithmetic(op token.Token, x value, right ast.Expr, pos token.Pos) value {
	var y value
	if c := f.info.Types[right].Value; op != token.SHL && op != token.SHR {
		y = f.operandAs(right, x.typ)
	} else if c != nil {
		y = f.constant(c, types.Typ[types.Uint64])
	} else if y = f.variable(f.operand(right)); !hasInfo(y.typ, types.IsUnsigned) {
		n := f.convert(y, types.Typ[types.Int])
		f.failIf(n.text+" < 0", pos, marked(f.unit, core.NegativeShift, rt.NegativeShift), n)
	}
	if y.constant || op == token.SHL || op == token.SHR {
		x = f.variable(x)
	}
	if (op == token.QUO || op == token.REM) && hasInfo(x.typ, types.IsInteger) {
		f.at(pos)
	}
	return f.operate(x.work, "%s %s %s", x, op, y).as(x.typ)
}

// condition is a test in the core, and its opposite if it has one.
type condition struct{ holds, fails string }

func isTrue(v value) condition { return condition{v.text, "!" + v.text} }

var opposites = map[token.Token]token.Token{
	token.EQL: token.NEQ, token.NEQ: token.EQL, token.LSS: token.GEQ, token.GEQ: token.LSS, token.GTR: token.LEQ, token.LEQ: token.GTR,
}

func relation(x value, op token.Token, y value) condition {
	c := condition{holds: fmt.Sprintf("%s %s %s", x, op, y)}
	// A NaN is neither less than a number, nor greater or equal.
	if kind := x.work.Kind(); kind != reflect.Float32 && kind != reflect.Float64 {
		c.fails = fmt.Sprintf("%s %s %s", x, opposites[op], y)
	}
	return c
}

func (f *function) compare(op token.Token, x, y value, pos token.Pos) condition {
	if isNil(x) {
		x, y = y, x
	}
	switch {
	case isNil(y) && x.work.Kind() != reflect.UnsafePointer:
		return relation(f.variable(x), op, y)
	case types.AssignableTo(y.typ, x.typ):
		y = f.assignable(y, x.typ)
	default:
		x = f.assignable(x, y.typ)
	}
	if basic(x.work) {
		if y.constant {
			x = f.variable(x)
		}
		return relation(x, op, y)
	}
	f.at(pos)
	equal := isTrue(f.applyAs(core.Equal, rt.Equal(x.work), x, y))
	if op == token.NEQ {
		return condition{equal.fails, equal.holds}
	}
	return equal
}

// logical lowers && or || for its value.
func (f *function) logical(e *ast.BinaryExpr) value {
	result, end := f.compute(boolType, "false"), f.fresh("L")
	f.branch(e, false, end)
	f.emit("%s = true", result)
	f.label(end)
	return f.boolean(result, f.typeOf(e))
}

// branch goes to a label if the condition is when, and else goes on.
func (f *function) branch(e ast.Expr, when bool, label string) {
	e = ast.Unparen(e)
	unary, _ := e.(*ast.UnaryExpr)
	binary, _ := e.(*ast.BinaryExpr)
	switch folded := f.info.Types[e].Value != nil; {
	case !folded && unary != nil && unary.Op == token.NOT:
		f.branch(unary.X, !when, label)
	case !folded && binary != nil && (binary.Op == token.LAND || binary.Op == token.LOR):
		if decisive := binary.Op == token.LOR; decisive == when {
			f.branch(binary.X, when, label)
			f.branch(binary.Y, when, label)
		} else {
			decided := f.fresh("L")
			f.branch(binary.X, decisive, decided)
			f.branch(binary.Y, when, label)
			f.label(decided)
		}
	default:
		f.scoped(&f.temporaries, func() {
			f.hoist(e)
			if !folded && binary != nil {
				f.jumpIf(f.compare(binary.Op, f.operand(binary.X), f.operand(binary.Y), binary.OpPos), when, label)
			} else {
				f.jumpIf(isTrue(f.variable(f.freeze(f.convert(f.operand(e), types.Typ[types.Bool])))), when, label)
			}
		})
	}
}

func (f *function) jumpIf(c condition, when bool, label string) {
	switch {
	case when:
		f.emit("if %s { goto %s }", c.holds, label)
	case c.fails != "":
		f.emit("if %s { goto %s }", c.fails, label)
	default:
		holds := f.fresh("L")
		f.emit("if %s { goto %s }; goto %s", c.holds, holds, label)
		f.label(holds)
	}
}
