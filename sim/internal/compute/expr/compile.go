package expr

import (
	"math"
	"slices"

	"piclab/sim/internal/compute/vec"
)

// An Output stores a value in a [Row] or an [Array]. All outputs see the arrays as they were
// before any was written. A row that is written may be read only by its own output.
type Output struct{ To, Value Value }

// Sizes says how many of each thing the caller has. A program's places are the arrays, then the
// rows, then its own scratch rows.
type Sizes struct{ Rows, Arrays, Parameters int }

// A compiler writes code for an accumulator. A node that is used once is computed where it is
// needed, and others get a home: a scratch row, which is given its real number afterwards.
type compiler struct {
	Program
	uses  map[*node]int
	home  map[*node]int32
	slots map[uint64]int32
	acc   *node // what the accumulator holds, if that is known
	homes int32
}

// Compile returns the program for some outputs.
func Compile(outputs []Output, sizes Sizes) *Program {
	c := compiler{Program: Program{Sizes: sizes}, homes: int32(sizes.Rows + sizes.Arrays), uses: map[*node]int{}, home: map[*node]int32{}, slots: map[uint64]int32{}}
	c.Constants, c.parts = make([]float64, sizes.Parameters), []part{{}}
	s, values := newSharer(), make([]*node, len(outputs))
	for i, out := range outputs {
		values[i] = s.share(out.Value.node())
		c.count(values[i])
	}
	for i, out := range outputs {
		c.load(values[i])
		c.store(c.placeOf(out.To.n))
	}
	c.protectArrays()
	c.allocate()
	c.spreadFetches()
	return &c.Program
}

func (c *compiler) placeOf(n *node) int32 {
	if n.kind == row {
		return int32(c.Arrays + n.index)
	}
	return int32(n.index)
}

func (c *compiler) count(n *node) {
	if c.uses[n]++; c.uses[n] > 1 {
		return
	}
	children := n.args
	switch n.kind {
	case row, array:
		c.home[n] = c.placeOf(n)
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

// last returns the latest instruction of the part in hand, if its result has not been stored.
func (c *compiler) last() *vec.Instruction {
	if code := c.parts[len(c.parts)-1].code; len(code) > 0 && code[len(code)-1].Store == vec.None {
		return &code[len(code)-1]
	}
	return nil
}

// afterLoad has the operations that can do the work of a load before them.
var afterLoad = map[vec.Op]vec.Op{vec.OpAdd: vec.OpSum, vec.OpSub: vec.OpDifference, vec.OpMul: vec.OpProduct, vec.OpMulConst: vec.OpScaled}

func (c *compiler) emit(op vec.Op, a, b int32) {
	c.acc = nil
	if joined, ok := afterLoad[op]; ok && c.last() != nil && c.last().Op == vec.OpLoad {
		if op == vec.OpMulConst {
			a = b
		}
		c.last().Op, c.last().B = joined, a
		return
	}
	part := &c.parts[len(c.parts)-1]
	part.code = append(part.code, vec.Instruction{Op: op, A: a, B: b, Store: vec.None, Fetch: vec.None})
}

func (c *compiler) store(place int32) {
	if acc := c.acc; c.last() == nil {
		c.emit(vec.OpSame, 0, 0)
		c.acc = acc
	}
	c.last().Store = place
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
	c.store(c.homes)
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
	case n.kind == tabulated:
		c.load(n.args[0])
		c.emit(vec.OpTable, 0, int32(n.index))
		c.last().Table = n.table
	case n.op == vec.OpDiv && n.args[0].kind == constant:
		c.load(n.args[1])
		c.emitWith(vec.OpInvert, 0, n.args[0].number)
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

func (t term) isParameter() bool {
	return t.k == 1 && t.b == nil && t.a != nil && t.a.kind == parameter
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

// sum starts with the term that gains most from being computed in the accumulator, and otherwise
// with one that is no product, so that the products are fused with their additions.
func (c *compiler) sum(terms []term) {
	gain := func(t term) int {
		switch {
		case t.isParameter():
			return -1
		case t.a == nil:
			return 3
		case t.b == nil && !c.housed(t.a):
			return 4
		case t.k == 1 && t.b == nil:
			return 2
		case t.k == 1:
			return 1
		}
		return 0
	}
	head := slices.MaxFunc(terms, func(s, t term) int { return gain(s) - gain(t) })
	i := slices.Index(terms, head)
	terms = slices.Delete(terms, i, i+1)
	rows := make([][2]int32, len(terms))
	for i, t := range terms {
		for k, factor := range []*node{t.a, t.b} {
			if factor != nil && !t.isParameter() {
				rows[i][k] = c.row(factor)
			}
		}
	}
	c.begin(head)
	for i, t := range terms {
		switch a, b := rows[i][0], rows[i][1]; {
		case t.a == nil:
			c.emitWith(vec.OpAddConst, 0, t.k)
		case t.isParameter():
			c.emit(vec.OpAddConst, 0, int32(t.a.index))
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
	if t.b != nil && t.b.kind != parameter && (c.housed(t.a) && c.acc != t.a || t.a.kind == parameter) {
		t.a, t.b = t.b, t.a
	}
	switch {
	case t.b == nil:
		c.load(t.a)
	case t.b.kind == parameter:
		c.load(t.a)
		c.emit(vec.OpMulConst, 0, int32(t.b.index))
	default:
		b := c.row(t.b)
		c.load(t.a)
		c.emit(vec.OpMul, b, 0)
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
			c.store(rows[i])
		}
	}
	c.parts, c.acc = append(c.parts, part{}), nil
	return rows
}
