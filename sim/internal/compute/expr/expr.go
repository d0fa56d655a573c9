// Package expr holds formulas as graphs, differentiates them, and compiles them to the
// instructions of package vec. Package formula is its public face.
package expr

import (
	"piclab/sim/internal/compute/poly"
	"piclab/sim/internal/compute/vec"
)

// A Value is a number that is known later, for each particle. The zero Value is 0.
type Value struct{ n *node }

type kind uint8

const (
	constant kind = iota
	parameter
	row
	array
	operation
	tabulated // row index of a table, at args[0]
	defined   // args[0] is the value, and the rest are what it is a function of
	carried   // a variable of a loop, seen from its body
	result    // the same after the loop; args are the loop's first values
)

type node struct {
	kind   kind
	op     vec.Op
	args   []*node
	number float64
	index  int
	table  *poly.Table
	loop   *loop
	slopes func() []Value // of a defined node
}

var zero = &node{}

func (v Value) node() *node {
	if v.n == nil {
		return zero
	}
	return v.n
}

func nodes(values []Value) []*node {
	list := make([]*node, len(values))
	for i, v := range values {
		list[i] = v.node()
	}
	return list
}

// Const returns a number.
func Const(x float64) Value { return Value{&node{number: x}} }

// Parameter returns the ith of the numbers that are the same for every particle, and are set for each run.
func Parameter(i int) Value { return Value{&node{kind: parameter, index: i}} }

// Row returns the ith row of a worker's memory.
func Row(i int) Value { return Value{&node{kind: row, index: i}} }

// Array returns the ith array of a worker's memory.
func Array(i int) Value { return Value{&node{kind: array, index: i}} }

// Tabulated returns a row of a table at t. It has no derivative.
func Tabulated(table *poly.Table, row int, t Value) Value {
	if table.Pieces == 1 && table.Terms[row] == 1 {
		return Const(table.At(row, 0))
	}
	return Value{&node{kind: tabulated, args: []*node{t.node()}, index: row, table: table}}
}

// Constant returns the value's number, if it is known already.
func (v Value) Constant() (x float64, ok bool) { return v.node().number, v.node().kind == constant }

func (n *node) is(x float64) bool { return n.kind == constant && n.number == x }

// scaled reports whether n is a constant times something.
func (n *node) scaled() bool {
	return n.kind == operation && n.op == vec.OpMul && n.args[0].kind == constant
}

// Apply returns an operation on values: OpAdd, OpSub, OpMul, OpDiv, OpMin, OpMax or OpClamp on
// two, OpSelect on three, or one from OpSame to OpExp on one. Zero times anything is zero, and sums
// are taken in any order, except across OpSame. That, OpClamp and OpFloor have no derivatives.
func Apply(op vec.Op, args ...Value) Value { return Value{simplify(op, nodes(args))} }

// Add returns a + b.
func Add(a, b Value) Value { return Apply(vec.OpAdd, a, b) }

// Sub returns a - b.
func Sub(a, b Value) Value { return Apply(vec.OpSub, a, b) }

// Mul returns a b.
func Mul(a, b Value) Value { return Apply(vec.OpMul, a, b) }

// Div returns a / b.
func Div(a, b Value) Value { return Apply(vec.OpDiv, a, b) }

// IfNegative returns then where c < 0, and otherwise elsewhere.
func IfNegative(c, then, otherwise Value) Value { return Apply(vec.OpSelect, c, then, otherwise) }

func simplify(op vec.Op, args []*node) *node {
	a, b := args[0], args[len(args)-1]
	times := func(k float64, x *node) *node { return Mul(Const(k), Value{x}).n }
	switch {
	case op == vec.OpSelect && a.kind == constant && a.number < 0:
		return args[1]
	case op == vec.OpSelect && (a.kind == constant || args[1].is(0) && b.is(0)):
		return b
	case a.kind == constant && b.kind == constant:
		return Const(fold(op, a.number, b.number)).n
	case op == vec.OpMul && b.kind == constant:
		return times(b.number, a)
	case op == vec.OpDiv && b.kind == constant:
		return times(1/b.number, a)
	case op == vec.OpAdd && a.is(0), op == vec.OpMul && a.is(1):
		return b
	case (op == vec.OpAdd || op == vec.OpSub) && b.is(0), (op == vec.OpMul || op == vec.OpDiv) && a.is(0):
		return a
	case op == vec.OpSub && a.is(0):
		return times(-1, b)
	case op == vec.OpMul && a.kind == constant && b.scaled():
		return times(a.number*b.args[0].number, b.args[1])
	case op == vec.OpMul && a.scaled() && a.args[0].is(-1):
		return times(-1, simplify(op, []*node{a.args[1], b}))
	case op == vec.OpMul && b.scaled() && b.args[0].is(-1):
		return times(-1, simplify(op, []*node{a, b.args[1]}))
	}
	return &node{kind: operation, op: op, args: args}
}

func fold(op vec.Op, a, b float64) float64 {
	switch op {
	case vec.OpAdd:
		return a + b
	case vec.OpSub:
		return a - b
	case vec.OpMul:
		return a * b
	case vec.OpDiv:
		return a / b
	case vec.OpMin:
		return min(a, b)
	case vec.OpMax:
		return max(a, b)
	case vec.OpClamp:
		return vec.Clamp(a, b)
	}
	return op.Apply(a)
}

// A loop repeats until no particle of a batch asks for more.
type loop struct {
	name       string
	most       int
	vars, next []*node
	more       *node
}

// Iterate runs body on its own results, from the given values, at least once and at most the
// given number of times, until it returns a more of zero for all the particles of a batch.
// body may use only its arguments and constants. Loops with the same name and first values are
// taken to be the same. The results have no derivatives; see [Define].
func Iterate(name string, most int, first []Value, body func(vars []Value) (next []Value, more Value)) []Value {
	l, start := &loop{name: name, most: most}, nodes(first)
	vars, results := make([]Value, len(first)), make([]Value, len(first))
	for i := range first {
		vars[i] = Value{&node{kind: carried, index: i, loop: l}}
		results[i] = Value{&node{kind: result, args: start, index: i, loop: l}}
	}
	l.vars = nodes(vars)
	next, more := body(vars)
	l.next, l.more = nodes(next), more.node()
	return results
}
