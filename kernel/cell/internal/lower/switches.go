package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"reflect"

	"piclab/kernel/cell/internal/rt"
)

// clauses emits the tests of a switch in order, and then the bodies. test goes to the label if the
// expression matches.
func (f *function) clauses(body *ast.BlockStmt, end string, test func(c *ast.CaseClause, e ast.Expr, label string), enter func(*ast.CaseClause)) {
	labels, otherwise := make([]string, len(body.List)), end
	for i, s := range body.List {
		c := s.(*ast.CaseClause)
		if labels[i] = f.fresh("L"); c.List == nil {
			otherwise = labels[i]
		}
		for _, e := range c.List {
			test(c, e, labels[i])
		}
	}
	f.emit("goto %s", otherwise)
	for i, s := range body.List {
		c := s.(*ast.CaseClause)
		f.label(labels[i])
		f.scoped(&f.locals, func() {
			enter(c)
			f.block(c.Body)
		})
		if !fallsThrough(c.Body) {
			f.emit("goto %s", end)
		}
	}
}

func fallsThrough(body []ast.Stmt) bool {
	for i := len(body) - 1; i >= 0; i-- {
		switch s := body[i].(type) {
		case *ast.EmptyStmt:
			continue
		case *ast.LabeledStmt:
			return fallsThrough([]ast.Stmt{s.Stmt})
		case *ast.BranchStmt:
			return s.Tok == token.FALLTHROUGH
		}
		break
	}
	return false
}

func (f *function) switchStatement(s *ast.SwitchStmt, end string) {
	f.statement(s.Init)
	var tag value
	if s.Tag != nil {
		tag = f.freeze(f.operands([]ast.Expr{s.Tag})[0])
	} else {
		tag = value{text: "true", work: boolType, typ: types.Typ[types.Bool], constant: true}
	}
	f.clauses(s.Body, end, func(_ *ast.CaseClause, e ast.Expr, label string) {
		if s.Tag == nil && !types.IsInterface(f.typeOf(e)) {
			f.branch(e, true, label)
			return
		}
		f.scoped(&f.temporaries, func() {
			f.jumpIf(f.compare(token.EQL, tag, f.operands([]ast.Expr{e})[0], e.Pos()), true, label)
		})
	}, func(*ast.CaseClause) {})
}

func (f *function) typeSwitch(s *ast.TypeSwitchStmt, end string) {
	f.statement(s.Init)
	var guard ast.Expr
	switch assign := s.Assign.(type) {
	case *ast.ExprStmt:
		guard = assign.X
	case *ast.AssignStmt:
		guard = assign.Rhs[0]
	}
	subject := f.freeze(f.operands([]ast.Expr{ast.Unparen(guard).(*ast.TypeAssertExpr).X})[0])
	narrowed := map[*ast.CaseClause]value{}
	f.clauses(s.Body, end, func(c *ast.CaseClause, e ast.Expr, label string) {
		if f.info.Types[e].IsNil() {
			f.jumpIf(condition{holds: subject.text + " == nil"}, true, label)
			return
		}
		results := f.assert(subject, f.typeOf(e), true)
		f.jumpIf(isTrue(results[1]), true, label)
		if len(c.List) == 1 {
			narrowed[c] = results[0]
		}
	}, func(c *ast.CaseClause) {
		if v, ok := f.info.Implicits[c].(*types.Var); ok {
			initial, ok := narrowed[c]
			if !ok {
				initial = subject
			}
			f.declare(v, &initial)
		}
	})
}

// communication is the cases of a select, with their operands.
type communication struct {
	cases []rt.Case
	args  []value
}

func (f *function) addSend(c *communication, s *ast.SendStmt) {
	f.hoist(s.Chan, s.Value)
	ch := f.freeze(f.plain(f.operand(s.Chan)))
	c.cases = append(c.cases, rt.Case{Dir: reflect.SelectSend, Chan: ch.work})
	c.args = append(c.args, ch, f.freeze(f.operandAs(s.Value, elem(ch.typ))))
}

func (f *function) addReceive(c *communication, ch value) {
	ch = f.freeze(f.plain(ch))
	c.cases, c.args = append(c.cases, rt.Case{Dir: reflect.SelectRecv, Chan: ch.work}), append(c.args, ch)
}

// mostCases keeps the function of a select, which has two operands for a case, within the limit of reflect.FuncOf.
const mostCases = 60

func (f *function) communicate(c communication, pos token.Pos) (chosen, ok value, received []value) {
	if len(c.cases) > mostCases {
		refuse("a select has more than %d cases; use reflect.Select", mostCases)
	}
	f.at(pos)
	results := f.invoke(f.slow("uses a channel", rt.Select(c.cases)), c.args...)
	return results[0], results[1], results[2:]
}

func (f *function) send(s *ast.SendStmt) {
	var c communication
	f.addSend(&c, s)
	f.communicate(c, s.Arrow)
}

// receive returns the two values of <-ch.
func (f *function) receive(ch value, pos token.Pos) []value {
	var c communication
	f.addReceive(&c, ch)
	_, ok, received := f.communicate(c, pos)
	return []value{received[0].as(elem(ch.typ)), ok}
}

// receiving returns the channel of a case that receives, or nil, and what the case assigns to.
func receiving(comm ast.Stmt) (ch ast.Expr, left []ast.Expr) {
	switch comm := comm.(type) {
	case *ast.ExprStmt:
		return ast.Unparen(comm.X).(*ast.UnaryExpr).X, nil
	case *ast.AssignStmt:
		return ast.Unparen(comm.Rhs[0]).(*ast.UnaryExpr).X, comm.Lhs
	}
	return nil, nil
}

func (f *function) selectStatement(s *ast.SelectStmt, end string) {
	var c communication
	for _, clause := range s.Body.List {
		comm := clause.(*ast.CommClause).Comm
		if ch, _ := receiving(comm); ch != nil {
			f.addReceive(&c, f.operands([]ast.Expr{ch})[0])
		} else if comm != nil {
			f.addSend(&c, comm.(*ast.SendStmt))
		} else {
			c.cases = append(c.cases, rt.Case{Dir: reflect.SelectDefault})
		}
	}
	chosen, ok, received := f.communicate(c, s.Pos())
	for i, clause := range s.Body.List {
		clause, other := clause.(*ast.CommClause), f.fresh("L")
		f.emit("if %s != %d { goto %s }", chosen, i, other)
		f.scoped(&f.locals, func() {
			if ch, left := receiving(clause.Comm); ch != nil {
				f.hoist(left...)
				f.assignValues(left, []value{received[0].as(elem(f.typeOf(ch))), ok.as(types.Typ[types.Bool])})
				received = received[1:]
			}
			f.block(clause.Body)
		})
		f.emit("goto %s", end)
		f.label(other)
	}
}
