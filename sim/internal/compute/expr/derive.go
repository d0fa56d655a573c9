package expr

import (
	"errors"
	"sync"

	"piclab/sim/internal/compute/vec"
)

// ErrNoDerivative is the panic of a derivative that would have to pass through a loop or a table.
var ErrNoDerivative = errors.New("the formula has no derivative")

// Variable returns v as something to differentiate by, distinct from every other value.
func Variable(v Value) Value { return Define(v, nil, nil) }

// Define returns v as a function of some values, with the derivatives that slopes gives. It is
// passed the function itself, so that those have derivatives too.
func Define(v Value, of []Value, slopes func(self Value) []Value) Value {
	self := Value{&node{kind: defined, args: nodes(append([]Value{v}, of...))}}
	self.n.slopes = sync.OnceValue(func() []Value { return slopes(self) })
	return self
}

// inputs returns the arguments through which n has derivatives, and the index of the first.
func (n *node) inputs() (args []*node, first int) {
	if n.kind == defined || n.kind == operation && n.op == vec.OpSelect {
		return n.args[1:], 1
	}
	if n.square() {
		return n.args[:1], 0
	}
	return n.args, 0
}

func (n *node) square() bool {
	return n.kind == operation && n.op == vec.OpMul && n.args[0] == n.args[1]
}

// chain returns seed times the derivative of n by its ith argument.
func (n *node) chain(i int, seed Value) Value {
	switch n.kind {
	case defined:
		return Mul(seed, n.slopes()[i-1])
	case result, tabulated:
		panic(ErrNoDerivative)
	}
	self, a, b := Value{n}, Value{n.args[0]}, Value{n.args[len(n.args)-1]}
	var pair [2]Value // seed for the argument in question, and zero for the other
	pair[i%2] = seed
	switch n.op {
	case vec.OpAdd:
		return seed
	case vec.OpSub:
		return Sub(pair[0], pair[1])
	case vec.OpMul:
		if n.square() {
			return Mul(Mul(Const(2), seed), a)
		}
		return Mul(seed, Value{n.args[1-i]})
	case vec.OpDiv:
		return Mul(Sub(pair[0], Mul(pair[1], self)), Div(Const(1), b))
	case vec.OpMin:
		return IfNegative(Sub(a, b), pair[0], pair[1])
	case vec.OpMax:
		return IfNegative(Sub(b, a), pair[0], pair[1])
	case vec.OpSelect:
		return IfNegative(a, pair[1], pair[0])
	case vec.OpSqrt:
		return Mul(seed, Div(Const(0.5), self))
	case vec.OpAbs:
		return IfNegative(a, Sub(Value{}, seed), seed)
	case vec.OpLog:
		return Mul(seed, Div(Const(1), a))
	case vec.OpExp:
		return Mul(seed, self)
	}
	panic(ErrNoDerivative)
}

// between lists the nodes that lead from the variables to the outputs, each after its arguments.
func between(outputs, variables []Value) (order []*node, depends map[*node]bool) {
	depends = map[*node]bool{}
	for _, v := range variables {
		depends[v.node()] = true
	}
	var visit func(n *node) bool
	visit = func(n *node) bool {
		found, seen := depends[n]
		if seen {
			return found
		}
		args, _ := n.inputs()
		for _, arg := range args {
			found = visit(arg) || found
		}
		if depends[n] = found; found {
			order = append(order, n)
		}
		return found
	}
	for _, v := range outputs {
		visit(v.node())
	}
	return order, depends
}

// Gradient returns the derivatives of v by some results of [Variable], in reverse mode.
func Gradient(v Value, variables []Value) []Value {
	order, depends := between([]Value{v}, variables)
	adjoint := map[*node]Value{v.node(): Const(1)}
	for k := len(order) - 1; k >= 0; k-- {
		n := order[k]
		args, first := n.inputs()
		for i, arg := range args {
			if depends[arg] {
				adjoint[arg] = Add(adjoint[arg], n.chain(first+i, adjoint[n]))
			}
		}
	}
	return pick(adjoint, variables)
}

// Tangent returns how the outputs change when the variables change by the given amounts.
func Tangent(outputs, variables, changes []Value) []Value {
	order, depends := between(outputs, variables)
	change := map[*node]Value{}
	for i, v := range variables {
		change[v.node()] = changes[i]
	}
	for _, n := range order {
		args, first := n.inputs()
		for i, arg := range args {
			if depends[arg] {
				change[n] = Add(change[n], n.chain(first+i, change[arg]))
			}
		}
	}
	return pick(change, outputs)
}

func pick(from map[*node]Value, keys []Value) []Value {
	values := make([]Value, len(keys))
	for i, key := range keys {
		values[i] = from[key.node()]
	}
	return values
}
