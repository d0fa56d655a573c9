package ir

import "slices"

// A Builder writes a function block by block, with variables that may be assigned many times. It finds the phis on
// demand, as in Braun et al. 2013, "Simple and Efficient Construction of Static Single Assignment Form".
type Builder struct {
	*Func
	// Count is the number of instructions so far.
	Count int

	current     *Block
	kinds       []Kind
	definitions map[definition]*Value
	open        []*Value // phis with no inputs yet; Imm is the variable
}

// A Variable holds one value at a time. It starts at zero.
type Variable int32

type definition struct {
	block    *Block
	variable Variable
}

// NewBuilder starts a function whose arguments or results take so many slots.
func NewBuilder(slots int) *Builder {
	b := &Builder{
		Func:        &Func{Size: FirstArgument + slots, Outgoing: FirstArgument + 2, constants: map[constant]*Value{}},
		definitions: map[definition]*Value{},
	}
	b.Start(&Block{final: true})
	return b
}

// Slots reserves n slots of the frame, and returns the first.
func (b *Builder) Slots(n int) int {
	b.Size += n
	return b.Size - n
}

// Variable makes a variable.
func (b *Builder) Variable(kind Kind) Variable {
	b.kinds = append(b.kinds, kind)
	return Variable(len(b.kinds) - 1)
}

// Assign gives a variable a value.
func (b *Builder) Assign(x Variable, v *Value) { b.definitions[definition{b.current, x}] = v }

// Read returns the value that a variable has here.
func (b *Builder) Read(x Variable) *Value { return b.read(x, b.current) }

func (b *Builder) read(x Variable, from *Block) *Value {
	at := from
	v := b.definitions[definition{at, x}]
	for v == nil && at.final && len(at.Preds) == 1 {
		at = at.Preds[0]
		v = b.definitions[definition{at, x}]
	}
	switch {
	case v != nil:
	case at.final && len(at.Preds) == 0:
		v = b.Const(b.kinds[x], 0)
	default:
		v = b.newValue(Value{Op: Phi, Kind: b.kinds[x], Imm: int64(x)}, at)
		at.Phis, b.open = append(at.Phis, v), append(b.open, v)
		b.definitions[definition{at, x}] = v
	}
	if at != from {
		b.definitions[definition{from, x}] = v
	}
	return v
}

// Emit appends an instruction.
func (b *Builder) Emit(v Value) *Value {
	if v.Op == Argument || v.Op == Result {
		b.Outgoing = max(b.Outgoing, int(v.Imm)+1)
	}
	p := b.newValue(v, b.current)
	b.current.Values = append(b.current.Values, p)
	b.Count++
	return p
}

// Binary appends an operation whose result has the kind of x.
func (b *Builder) Binary(op Op, x, y *Value) *Value {
	return b.Emit(Value{Op: op, Kind: x.Kind, A: x, B: y})
}

// Unary appends an operation whose result has the kind of x.
func (b *Builder) Unary(op Op, x *Value) *Value { return b.Binary(op, x, nil) }

// Start goes on in a new block. The current one falls into it, unless it has ended.
func (b *Builder) Start(next *Block) {
	if b.current != nil {
		b.end(Value{Op: Jump}, next)
	}
	b.Blocks, b.current = append(b.Blocks, next), next
}

func (b *Builder) end(last Value, succs ...*Block) {
	b.Emit(last)
	b.current.Succs = succs
	for _, s := range succs {
		s.Preds = append(s.Preds, b.current)
	}
	b.current = nil
}

// End ends the block with a Jump, a Return or an Unreachable. What follows is not reached until the next Start.
func (b *Builder) End(op Op, succs ...*Block) {
	b.end(Value{Op: op}, succs...)
	b.Start(&Block{final: true})
}

// A Test is A Cond B, or its opposite.
type Test struct {
	Cond    Cond
	A, B    *Value
	Negated bool
}

// Not returns the opposite test.
func (t Test) Not() Test {
	t.Negated = !t.Negated
	return t
}

// JumpIf goes to a block if the test holds, and else goes on.
func (b *Builder) JumpIf(t Test, to *Block) {
	next := &Block{final: true, Cold: b.current.Cold}
	switch {
	case t.A.IsConst() && t.B.IsConst() && !t.A.Kind.IsFloat():
		if t.Cond.Holds(t.A.Imm, t.B.Imm) != t.Negated {
			b.end(Value{Op: Jump}, to)
		}
	case t.Negated:
		b.end(Value{Op: Branch, Cond: t.Cond, A: t.A, B: t.B}, next, to)
	default:
		b.end(Value{Op: Branch, Cond: t.Cond, A: t.A, B: t.B}, to, next)
	}
	b.Start(next)
}

// Aside writes another block, which must end, and then goes on in the current one.
func (b *Builder) Aside(other *Block, write func()) {
	current := b.current
	b.current = nil
	b.Start(other)
	write()
	b.end(Value{Op: Unreachable})
	b.current = current
}

// Finish returns the function, without the blocks that cannot be reached.
func (b *Builder) Finish() *Func {
	b.end(Value{Op: Unreachable})
	b.reversePostorder()
	unreached := func(block *Block) bool { return block.order == 0 }
	b.Blocks = slices.DeleteFunc(b.Blocks, unreached)
	for _, block := range b.Blocks {
		block.Preds, block.final = slices.DeleteFunc(block.Preds, unreached), true
	}
	for i := 0; i < len(b.open); i++ {
		if phi := b.open[i]; !unreached(phi.block) {
			for _, pred := range phi.block.Preds {
				phi.Inputs = append(phi.Inputs, b.read(Variable(phi.Imm), pred))
			}
		}
	}
	return b.Func
}

// reversePostorder numbers and returns the blocks that can be reached, each after those that dominate it.
func (f *Func) reversePostorder() (list []*Block) {
	for _, b := range f.Blocks {
		b.order = 0
	}
	var visit func(b *Block)
	visit = func(b *Block) {
		b.order = -1
		for _, s := range b.Succs {
			if s.order == 0 {
				visit(s)
			}
		}
		list = append(list, b)
	}
	visit(f.Blocks[0])
	slices.Reverse(list)
	for i, b := range list {
		b.order = i + 1
	}
	return list
}
