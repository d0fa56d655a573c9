package lower

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"reflect"
	"slices"

	"piclab/kernel/cell/internal/loops/core"
	"piclab/kernel/cell/internal/rt"
	"piclab/kernel/cell/internal/typewalk"
)

// iteration is the body of a loop over a function, which becomes the yield function. To leave the
// loop, it sets the state to the number of an exit and returns false; the outer function then takes
// that exit.
type iteration struct {
	outer *function
	body  *ast.BlockStmt
	state value
	exits []func()
}

func (it *iteration) contains(pos token.Pos) bool { return it.body.Pos() <= pos && pos < it.body.End() }

func (f *function) leaveIteration(exit func()) {
	f.iteration.exits = append(f.iteration.exits, exit)
	f.emit("%s = %d; return false", f.iteration.state, len(f.iteration.exits))
}

func (f *function) iterate(s *ast.RangeStmt) {
	seq := f.operands([]ast.Expr{s.X})[0]
	seq = f.freeze(f.retype(seq, seq.typ.Underlying()))
	yield := seq.typ.(*types.Signature).Params().At(0).Type()
	state := f.allocate(types.Typ[types.Int])

	body := f.newFunction(f.name, s.Pos())
	params, args := f.capture(body, slices.Concat(f.captured(s, s.Key, s.Value, s.Body), f.exit.results))
	statePointer, frame := value{text: f.fresh("p"), work: reflect.TypeFor[*int]()}, value{text: f.fresh("p"), work: ownFrame.work}
	params, args = append(params, statePointer, frame), append(args, f.address(state), f.exit.frame)
	body.iteration = &iteration{outer: f, body: s.Body, state: pointee(statePointer, nil)}
	body.exit = f.exit
	body.exit.frame = frame
	fn := rt.NewFunc(f.types.Work(yield.Underlying()))
	body.defineYield(fn, params, s, yield.Underlying().(*types.Signature))

	f.checkNotNil(seq, s.X.Pos())
	f.perform(invocation{callee: callee{value: seq}, args: []value{f.retype(f.bind(fn, args), yield)}}, s.X.Pos())
	final := f.copyOf(state)
	f.emit("%s = %d", state, rt.RangeExhausted)
	f.failIf(fmt.Sprint(final, " == ", rt.RangeRunning), s.Pos(), marked(f.unit, core.Fails, rt.BadRange), final, value{text: "true"})
	for i, exit := range body.iteration.exits {
		other := f.fresh("L")
		f.emit("if %s != %d { goto %s }", final, i+1, other)
		exit()
		f.label(other)
	}
}

func (f *function) defineYield(fn *rt.Func, params []value, s *ast.RangeStmt, sig *types.Signature) {
	next, state := f.fresh("L"), f.iteration.state
	f.enclosing = slices.Clone(f.iteration.outer.enclosing)
	f.enclosing[len(f.enclosing)-1].nextTo = target{f, next}
	var values []value
	for _, t := range typewalk.Types(sig.Params()) {
		values = append(values, f.parameter(t))
	}
	params = append(params, values...)

	f.failIf(fmt.Sprint(state, " != ", rt.RangeReady), s.Pos(), marked(f.unit, core.Fails, rt.BadRange), state, value{text: "false"})
	f.emit("%s = %d", state, rt.RangeRunning)
	f.assignTurn(s, values)
	f.block(s.Body.List)
	f.label(next)
	f.emit("%s = %d; return true", state, rt.RangeReady)
	f.finish(fn, params, []reflect.Type{boolType}, false)
}
