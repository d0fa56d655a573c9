package translate

import (
	"fmt"
	"go/ast"
	"go/token"
	"reflect"

	"piclab/kernel/cell/internal/loops/core"
	"piclab/kernel/cell/internal/loops/exec"
	"piclab/kernel/cell/internal/loops/ir"
	"piclab/kernel/cell/internal/rt"
)

func (b *body) statements(list []ast.Stmt) {
	for _, s := range list {
		if b.Count > mostInstructions {
			panic(TooLarge{})
		}
		switch s := s.(type) {
		case *ast.LabeledStmt:
			b.Start(b.label(s.Label))
			if b.turns[s.Label.Name] != nil {
				b.loops++
			}
		case *ast.BranchStmt:
			b.End(ir.Jump, b.label(s.Label))
			if b.turns[s.Label.Name] == s {
				b.loops--
			}
		case *ast.IfStmt:
			b.ifStatement(s)
		case *ast.AssignStmt:
			b.assign(s.Lhs, s.Rhs[0])
		case *ast.ExprStmt:
			b.expression(s.X)
		case *ast.ReturnStmt:
			values := make([]value, len(s.Results))
			for i, e := range s.Results {
				values[i] = b.assignable(b.operand(e), b.out[i])
			}
			b.leave(values)
		case *ast.IncDecStmt: // ticks++
		default:
			panic(fmt.Sprintf("unexpected %T", s))
		}
	}
}

// findLoops returns the last jump back to each label that has one.
func findLoops(list []ast.Stmt) map[string]ast.Stmt {
	passed, turns := map[string]bool{}, map[string]ast.Stmt{}
	for _, s := range list {
		switch s := s.(type) {
		case *ast.LabeledStmt:
			passed[s.Label.Name] = true
		case *ast.BranchStmt:
			if passed[s.Label.Name] {
				turns[s.Label.Name] = s
			}
		}
	}
	return turns
}

func (b *body) looping() bool { return b != nil && (b.loops > 0 || b.caller.looping()) }

func (b *body) label(name *ast.Ident) *ir.Block {
	if b.labels[name.Name] == nil {
		b.labels[name.Name] = &ir.Block{}
	}
	return b.labels[name.Name]
}

func named(e ast.Expr, name string) bool {
	id, ok := e.(*ast.Ident)
	return ok && id.Name == name
}

func (b *body) assign(left []ast.Expr, right ast.Expr) {
	if named(left[0], "at") {
		b.reach(int(b.operand(right).parts[0].Imm))
		return
	}
	for i, v := range b.expression(right) {
		to := b.place(left[i])
		b.store(to, b.assignable(v, to.t))
	}
}

func (b *body) leave(values []value) {
	for i, v := range values {
		if exec.Large(v.t) {
			// The caller reads it later, and by then a deferred call or another result may have changed the original.
			copied := memory(v.t, b.allocate(v.t))
			b.store(copied, v)
			values[i] = b.load(copied)
		}
	}
	if b.caller == nil {
		b.toSlots(ir.Put, values)
		b.End(ir.Return)
		return
	}
	for i, v := range values {
		b.store(b.results[i], v)
	}
	b.End(ir.Jump, b.after)
}

// ifStatement has these forms:
//
//	if c { goto L }
//	if c { x = y }
//	if c { at = n; fail(…) }
//	if ticks > 63 { ticks = 0; at = n; poll() }
func (b *body) ifStatement(s *ast.IfStmt) {
	list := s.Body.List
	switch last := list[len(list)-1].(type) {
	case *ast.BranchStmt:
		if len(list) == 1 {
			b.JumpIf(b.test(s.Cond), b.label(last.Label))
			return
		}
	case *ast.ExprStmt:
		calls := b.calls
		b.statements(list[len(list)-2 : len(list)-1])
		b.guard(s.Cond, last.X.(*ast.CallExpr))
		b.calls = calls
		return
	}
	after := &ir.Block{}
	b.JumpIf(b.test(s.Cond).Not(), after)
	b.statements(list)
	b.Start(after)
}

// guard makes a call that panics or polls, if a condition holds.
func (b *body) guard(condition ast.Expr, call *ast.CallExpr) {
	switch symbol := b.fn.Symbols[call.Fun.(*ast.Ident).Name]; symbol.Role {
	case core.Poll:
		b.poll()
	case core.OutOfRange:
		// One unsigned comparison does for this test and for the next, which is for a negative index.
		if condition.(*ast.BinaryExpr).Op == token.GEQ {
			b.check(ir.BelowEqual, b.operand(call.Args[1]).parts[0], b.operand(call.Args[0]).parts[0], outOfRange)
		}
	case core.NilPointer:
		b.checkNotNil(b.operand(condition.(*ast.BinaryExpr).X).parts[0])
	case core.NegativeShift:
		b.check(ir.Less, b.operand(call.Args[0]).parts[0], b.Int(0), negativeShift)
	case core.Fails:
		failed := &ir.Block{Cold: true}
		b.JumpIf(b.test(condition), failed)
		b.aside(failed, func() { b.callGo(symbol.Value, "", b.arguments(call, symbol.Value.Type())) }, nil)
	default:
		panic("a guard calls a function that may return")
	}
}

// aside writes a block that is rarely reached, and goes on where it left off. The block goes on in after, or if that is nil
// it must panic.
func (b *body) aside(rare *ir.Block, write func(), after *ir.Block) {
	b.Aside(rare, func() {
		write()
		if after == nil {
			b.End(ir.Unreachable)
		} else {
			b.End(ir.Jump, after)
		}
	})
}

func (b *body) poll() { b.Emit(ir.Value{Op: ir.Poll, Imm: b.exit(exec.Exit{})}) }

// These take the operands of a check that has failed.
var (
	outOfRange    = reflect.ValueOf(func(n, i int) { rt.OutOfRange(i, n) })
	negativeShift = reflect.ValueOf(rt.NegativeShift)
	nilPointer    = reflect.ValueOf(rt.NilPointer)
	zeroDivisor   = reflect.ValueOf(func(n int) int { return 1 / n })
)

// check calls fail if x and y have a relation.
func (b *body) check(c ir.Cond, x, y *ir.Value, fail reflect.Value) {
	b.Emit(ir.Value{Op: ir.Check, Cond: c, A: x, B: y, Imm: b.exit(goExit(fail, ""))})
}

func (b *body) checkNotNil(p *ir.Value) { b.check(ir.Equal, p, b.Const(ir.Pointer, 0), nilPointer) }
