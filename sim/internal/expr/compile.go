package expr

import (
	"math"
	"slices"

	"piclab/sim/internal/vec"
)

// An Output stores a value in a [Row] or an [Array]. All outputs see the arrays as they were
// before any was written. A row that is written may be read only by its own output.
type Output struct{ To, Value Value }

// A compiler writes code for an accumulator. A node that is used once is computed where it is
// needed, and others get a home: a row, which is given its real number afterwards.
type compiler struct {
	Program
	fixed  int // rows that are the caller's
	uses   map[*node]int
	home   map[*node]int32
	unread []*node // arrays
	slots  map[uint64]int32
	acc    *node // what the accumulator holds, if that is known
	homes  int32
}

// Compile returns the program for some outputs, given how many rows and parameters the caller has.
func Compile(outputs []Output, rows, parameters int) *Program {
	c := compiler{fixed: rows, homes: int32(rows), uses: map[*node]int{}, home: map[*node]int32{}, slots: map[uint64]int32{}}
	c.Constants, c.parts = make([]float64, parameters), []part{{}}
	s, values := newSharer(), make([]*node, len(outputs))
	for i, out := range outputs {
		values[i] = s.share(out.Value.node())
		c.count(values[i])
	}
	for i, out := range outputs {
		op := vec.OpStore
		if out.To.n.kind == array {
			op = vec.OpWrite
			for len(c.unread) > 0 {
				c.row(c.unread[0])
			}
		}
		c.load(values[i])
		c.emit(op, int32(out.To.n.index), 0)
	}
	c.allocate()
	return &c.Program
}

func (c *compiler) count(n *node) {
	if c.uses[n]++; c.uses[n] > 1 {
		return
	}
	children := n.args
	switch n.kind {
	case row:
		c.home[n] = int32(n.index)
	case array:
		c.unread = append(c.unread, n)
	case result:
		if c.uses[n.loop.more] > 0 { // another result of the loop has counted it
			return
		}
		children = slices.Concat(n.args, n.loop.next, []*node{n.loop.more})
	}
	for _, child := range children {
		c.count(child)
	}
}

func (c *compiler) emit(op vec.Op, a, b int32) {
	last := &c.parts[len(c.parts)-1]
	last.code = append(last.code, vec.Instruction{Op: op, A: a, B: b})
	if op != vec.OpStore && op != vec.OpWrite {
		c.acc = nil
	}
}

func (c *compiler) emitWith(op vec.Op, a int32, k float64) {
	slot, ok := c.slots[math.Float64bits(k)]
	if !ok {
		slot = int32(len(c.Constants))
		c.slots[math.Float64bits(k)], c.Constants = slot, append(c.Constants, k)
	}
	c.emit(op, a, slot)
}

// keep stores the accumulator in a new home.
func (c *compiler) keep() int32 {
	c.emit(vec.OpStore, c.homes, 0)
	c.homes++
	return c.homes - 1
}

func (c *compiler) housed(n *node) bool {
	_, ok := c.home[n]
	return ok
}

// row returns a row that holds n.
func (c *compiler) row(n *node) int32 {
	if n.kind == result {
		return c.results(n)[n.index]
	}
	if !c.housed(n) {
		c.load(n)
	}
	if !c.housed(n) {
		c.home[n] = c.keep()
	}
	return c.home[n]
}

// load leaves n in the accumulator.
func (c *compiler) load(n *node) {
	switch {
	case c.acc == n:
	case c.housed(n) || n.kind == result:
		c.emit(vec.OpLoad, c.row(n), 0)
	case n.kind == constant:
		c.emitWith(vec.OpConst, 0, n.number)
	case n.kind == parameter:
		c.emit(vec.OpConst, 0, int32(n.index))
	default:
		if c.compute(n); c.uses[n] > 1 {
			c.home[n] = c.keep()
		}
	}
	c.acc = n
}

func (c *compiler) compute(n *node) {
	switch {
	case n.kind == array:
		c.unread = slices.DeleteFunc(c.unread, func(m *node) bool { return m == n })
		c.emit(vec.OpRead, int32(n.index), 0)
	case n.op == vec.OpAdd || n.op == vec.OpSub || n.op == vec.OpMul:
		c.sum(c.expand(nil, n, 1))
	default:
		var operands [2]int32
		for i, arg := range n.args[1:] {
			operands[i] = c.row(arg)
		}
		c.load(n.args[0])
		c.emit(n.op, operands[0], operands[1])
	}
}

// A term is k, k a, or ±a b.
type term struct {
	k    float64
	a, b *node
}

// expand appends the terms of a sum, difference or product, with a sign.
func (c *compiler) expand(terms []term, n *node, sign float64) []term {
	add := func(n *node, sign float64) {
		switch {
		case n.kind == constant:
			terms = append(terms, term{k: sign * n.number})
		case c.uses[n] == 1 && n.kind == operation && (n.op == vec.OpAdd || n.op == vec.OpSub || n.op == vec.OpMul):
			terms = c.expand(terms, n, sign)
		default:
			terms = append(terms, term{k: sign, a: n})
		}
	}
	switch a, b := n.args[0], n.args[1]; {
	case n.op == vec.OpAdd:
		add(a, sign)
		add(b, sign)
	case n.op == vec.OpSub:
		add(a, sign)
		add(b, -sign)
	case a.is(-1):
		add(b, -sign)
	case a.kind == constant:
		terms = append(terms, term{k: sign * a.number, a: b})
	default:
		terms = append(terms, term{sign, a, b})
	}
	return terms
}

// sum starts with the term that gains most from being computed in the accumulator.
func (c *compiler) sum(terms []term) {
	gain := func(t term) int {
		switch {
		case t.a == nil:
			return 1
		case t.b == nil && !c.housed(t.a):
			return 4
		case t.k == 1 && t.b != nil:
			return 3
		case t.k == 1:
			return 2
		}
		return 0
	}
	head := slices.MaxFunc(terms, func(s, t term) int { return gain(s) - gain(t) })
	i := slices.Index(terms, head)
	terms = slices.Delete(terms, i, i+1)
	rows := make([][2]int32, len(terms))
	for i, t := range terms {
		for k, factor := range []*node{t.a, t.b} {
			if factor != nil {
				rows[i][k] = c.row(factor)
			}
		}
	}
	c.begin(head)
	for i, t := range terms {
		switch a, b := rows[i][0], rows[i][1]; {
		case t.a == nil:
			c.emitWith(vec.OpAddConst, 0, t.k)
		case t.b != nil && t.k == 1:
			c.emit(vec.OpAddProduct, a, b)
		case t.b != nil:
			c.emit(vec.OpSubProduct, a, b)
		case t.k == 1:
			c.emit(vec.OpAdd, a, 0)
		case t.k == -1:
			c.emit(vec.OpSub, a, 0)
		default:
			c.emitWith(vec.OpAddScaled, a, t.k)
		}
	}
}

func (c *compiler) begin(t term) {
	if t.a == nil {
		c.emitWith(vec.OpConst, 0, t.k)
		return
	}
	if t.b != nil && (c.housed(t.a) && c.acc != t.a || t.a.kind == parameter) {
		t.a, t.b = t.b, t.a
	}
	switch {
	case t.b == nil:
		c.load(t.a)
	case t.b.kind == parameter:
		c.load(t.a)
		c.emit(vec.OpMulConst, 0, int32(t.b.index))
	default:
		if b := c.row(t.b); c.housed(t.a) && c.acc != t.a {
			c.emit(vec.OpProduct, c.row(t.a), b)
		} else {
			c.load(t.a)
			c.emit(vec.OpMul, b, 0)
		}
	}
	if t.k != 1 {
		c.emitWith(vec.OpMulConst, 0, t.k)
	}
}

// results writes the loop that n comes from, unless that is done, and returns its variables' rows.
func (c *compiler) results(n *node) []int32 {
	l := n.loop
	rows := make([]int32, len(l.vars))
	if c.housed(l.vars[0]) {
		for i, v := range l.vars {
			rows[i] = c.home[v]
		}
		return rows
	}
	for i, v := range l.vars {
		if l.next[i] == v {
			rows[i] = c.row(n.args[i])
		} else {
			c.load(n.args[i])
			rows[i] = c.keep()
		}
		c.home[v] = rows[i]
	}
	c.parts, c.acc = append(c.parts, part{most: l.most}), nil
	for _, next := range l.next {
		c.row(next)
	}
	c.parts[len(c.parts)-1].more = c.row(l.more)
	for i, next := range l.next {
		if next != l.vars[i] {
			c.load(next)
			c.emit(vec.OpStore, rows[i], 0)
		}
	}
	c.parts, c.acc = append(c.parts, part{}), nil
	return rows
}
