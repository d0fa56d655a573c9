package expr

import (
	"math"

	"piclab/sim/internal/compute/vec"
)

// A sign is what is known of a node's value, for every finite input. Each implies those before it.
type sign int

const (
	undefined sign = iota // it may be NaN or infinite
	finite
	notNegative
	positive
)

// Finite reports whether the values are sure to be finite, but for overflow, wherever their inputs are
// finite and the given quantities are positive. It proves that no logarithm, root or division is taken
// outside its domain, from the signs of the operands. If it cannot, it returns false.
func Finite(values, givenPositive []Value) bool {
	shared, signs := newSharer(), map[*node]sign{}
	var of func(n *node) sign
	of = func(n *node) sign {
		s, known := signs[n]
		if !known {
			args := make([]sign, len(n.args))
			for i, arg := range n.args {
				args[i] = of(arg)
			}
			s = n.sign(args)
			signs[n] = s
		}
		return s
	}
	// All that a given quantity is made from is finite too.
	assumed := map[*node]bool{}
	var assume func(n *node)
	assume = func(n *node) {
		if assumed[n] {
			return
		}
		assumed[n] = true
		for _, arg := range n.args {
			assume(arg)
		}
		signs[n] = max(finite, of(n))
	}
	for _, n := range shared.all(nodes(givenPositive)) {
		assume(n)
		signs[n] = positive
	}
	for _, n := range shared.all(nodes(values)) {
		if of(n) == undefined {
			return false
		}
	}
	return true
}

// sign returns that of a node, from those of its arguments.
func (n *node) sign(args []sign) sign {
	least := positive
	for _, s := range args {
		least = min(least, s)
	}
	switch {
	case least == undefined, n.kind == constant && !(math.Abs(n.number) <= math.MaxFloat64):
		return undefined
	case n.kind == constant && n.number > 0:
		return positive
	case n.is(0):
		return notNegative
	case n.kind != operation: // the loops of package formula keep finite numbers finite
		return finite
	}
	a, b := args[0], args[len(args)-1]
	switch op := n.op; {
	case op == vec.OpDiv && b != positive, op == vec.OpLog && a != positive, op == vec.OpSqrt && a < notNegative:
		return undefined
	case op == vec.OpExp:
		return positive
	case n.square(), op == vec.OpAbs:
		return max(a, notNegative)
	case op == vec.OpMax, op == vec.OpAdd && least >= notNegative:
		return max(a, b)
	case op == vec.OpMul, op == vec.OpDiv, op == vec.OpMin, op == vec.OpSqrt, op == vec.OpSame:
		return least
	case op == vec.OpSelect:
		return min(args[1], b)
	}
	return finite
}
