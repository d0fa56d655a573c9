package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"piclab/kernel/cell/internal/loops/core"
	"piclab/kernel/cell/internal/rt"
)

// target is a label of the core, in the function that has it.
type target struct {
	in    *function
	label string
}

// enclosing is a statement that break, and perhaps continue, can leave.
type enclosing struct {
	label           types.Object
	breakTo, nextTo target
}

func (f *function) block(list []ast.Stmt) {
	f.scoped(&f.locals, func() {
		for _, s := range list {
			f.statement(s)
		}
	})
}

func (f *function) statement(s ast.Stmt) {
	if s != nil {
		f.labeled(s, nil)
	}
}

func (f *function) labeled(s ast.Stmt, label types.Object) {
	f.visit(s)
	f.scoped(&f.temporaries, func() {
		switch s := s.(type) {
		case *ast.LabeledStmt:
			if l, ok := f.info.Defs[s.Label].(*types.Label); ok {
				f.label(f.labelName(l))
			}
			f.labeled(s.Stmt, f.info.Defs[s.Label])
		case *ast.BlockStmt:
			f.block(s.List)
		case *ast.IfStmt:
			f.scoped(&f.locals, func() { f.ifStatement(s) })
		case *ast.ForStmt, *ast.RangeStmt, *ast.SwitchStmt, *ast.TypeSwitchStmt, *ast.SelectStmt:
			f.breakable(s, label)
		case *ast.BranchStmt:
			f.branchStatement(s)
		case *ast.ReturnStmt:
			f.returnStatement(s)
		default:
			f.simple(s)
		}
	})
	f.computed = ""
}

func (f *function) simple(s ast.Stmt) {
	switch s := s.(type) {
	case *ast.ExprStmt:
		f.hoist(s.X)
	case *ast.AssignStmt:
		if s.Tok == token.ASSIGN || s.Tok == token.DEFINE {
			f.assign(s.Lhs, s.Rhs)
		} else {
			f.update(s.Lhs[0], s.Tok-token.ADD_ASSIGN+token.ADD, s.Rhs[0], s.TokPos)
		}
	case *ast.IncDecStmt:
		f.update(s.X, s.Tok-token.INC+token.ADD, nil, s.TokPos)
	case *ast.DeclStmt:
		d := s.Decl.(*ast.GenDecl)
		for _, spec := range d.Specs {
			if t, ok := spec.(*ast.TypeSpec); ok && t.TypeParams != nil && f.subst != nil {
				refuse("a generic type inside a generic function cannot be interpreted; declare %s outside the function", t.Name)
			} else if d.Tok == token.VAR {
				f.declareVars(spec.(*ast.ValueSpec))
			}
		}
	case *ast.SendStmt:
		f.send(s)
	case *ast.DeferStmt:
		f.deferCall(s.Call)
	case *ast.GoStmt:
		f.goCall(s.Call)
	}
}

func (f *function) ifStatement(s *ast.IfStmt) {
	f.statement(s.Init)
	otherwise, end := f.fresh("L"), f.fresh("L")
	f.branch(s.Cond, false, otherwise)
	f.block(s.Body.List)
	if s.Else == nil {
		f.label(otherwise)
		return
	}
	f.emit("goto %s", end)
	f.label(otherwise)
	f.statement(s.Else)
	f.label(end)
}

// breakable lowers a loop, a switch or a select.
func (f *function) breakable(s ast.Stmt, label types.Object) {
	end, next := f.fresh("L"), f.fresh("L")
	entry := enclosing{label: label, breakTo: target{f, end}}
	switch s.(type) {
	case *ast.ForStmt, *ast.RangeStmt:
		entry.nextTo = target{f, next}
	}
	f.enclosing = append(f.enclosing, entry)
	f.scoped(&f.locals, func() {
		switch s := s.(type) {
		case *ast.ForStmt:
			f.forStatement(s, next, end)
		case *ast.RangeStmt:
			f.rangeStatement(s, next, end)
		case *ast.SwitchStmt:
			f.switchStatement(s, end)
		case *ast.TypeSwitchStmt:
			f.typeSwitch(s, end)
		case *ast.SelectStmt:
			f.selectStatement(s, end)
		}
	})
	f.enclosing = f.enclosing[:len(f.enclosing)-1]
	f.label(end)
}

func (f *function) forStatement(s *ast.ForStmt, next, end string) {
	f.statement(s.Init)
	top := f.fresh("L")
	f.label(top)
	if s.Cond != nil {
		f.branch(s.Cond, false, end)
	}
	f.block(s.Body.List)
	f.label(next)
	if init, ok := s.Init.(*ast.AssignStmt); ok && init.Tok == token.DEFINE {
		for _, e := range init.Lhs {
			if v, ok := f.info.Defs[e.(*ast.Ident)].(*types.Var); ok {
				f.renew(v)
			}
		}
	}
	f.statement(s.Post)
	f.tick(s.Pos())
	f.emit("goto %s", top)
}

// tick stands on every way back. It polls for an interrupt now and then.
func (f *function) tick(pos token.Pos) {
	f.once = false
	f.emit("ticks++; if ticks > 63 { ticks = 0; %s; %s() }", f.site(pos), marked(f.unit, core.Poll, rt.Poll))
}

func (f *function) labelName(l *types.Label) string {
	if f.labels[l] == "" {
		f.labels[l] = f.fresh("L")
	}
	return f.labels[l]
}

func (f *function) branchStatement(s *ast.BranchStmt) {
	label := f.info.Uses[s.Label]
	switch s.Tok {
	case token.FALLTHROUGH: // The switch leaves out its jump.
	case token.GOTO:
		owner := f
		for owner.iteration != nil && !owner.iteration.contains(label.Pos()) {
			owner = owner.iteration.outer
		}
		f.tick(s.Pos())
		f.jump(target{owner, f.labelName(label.(*types.Label))})
	default:
		for _, e := range slices.Backward(f.enclosing) {
			to := e.breakTo
			if s.Tok == token.CONTINUE {
				to = e.nextTo
			}
			if to.in != nil && (s.Label == nil || e.label == label) {
				f.jump(to)
				return
			}
		}
		panic("a branch has no target")
	}
}

func (f *function) jump(to target) {
	if to.in == f {
		f.emit("goto %s", to.label)
	} else {
		f.leaveIteration(func() { f.iteration.outer.jump(to) })
	}
}
