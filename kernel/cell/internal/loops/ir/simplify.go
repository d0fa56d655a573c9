package ir

import "slices"

// Simplify folds constants, merges equal computations and checks, reuses what was loaded or stored, and drops what
// is not used. It moves nothing and changes no rounding.
func (f *Func) Simplify() {
	order := f.reversePostorder()
	findDominators(order)
	f.dropTrivialPhis()
	s := simplifier{Func: f, known: map[computation]*Value{}}
	for _, b := range order {
		s.visit(b)
	}
	f.dropTrivialPhis()
	f.dropUnused()
	f.recycle()
}

// findDominators follows Cooper, Harvey and Kennedy 2001, "A Simple, Fast Dominance Algorithm".
func findDominators(order []*Block) {
	order[0].dominator = order[0]
	for changed := true; changed; {
		changed = false
		for _, b := range order[1:] {
			var common *Block
			for _, p := range b.Preds {
				if p.dominator == nil {
					continue
				}
				for common != nil && common != p {
					if common.order > p.order {
						common = common.dominator
					} else {
						p = p.dominator
					}
				}
				common = p
			}
			changed, b.dominator = changed || b.dominator != common, common
		}
	}
}

func (b *Block) dominates(other *Block) bool {
	for other.order > b.order {
		other = other.dominator
	}
	return other == b
}

// dropTrivialPhis replaces each phi that has only one input besides itself.
func (f *Func) dropTrivialPhis() {
	for changed := true; changed; {
		changed = false
		for _, b := range f.Blocks {
			b.Phis = slices.DeleteFunc(b.Phis, func(phi *Value) bool {
				var only *Value
				for _, in := range phi.Inputs {
					if in = resolve(in); in != phi && in != only {
						if only != nil {
							return false
						}
						only = in
					}
				}
				phi.replacement, changed = only, true
				return true
			})
		}
	}
}

func (f *Func) dropUnused() {
	var work []*Value
	use := func(v *Value) *Value {
		if v = resolve(v); v != nil && !v.live {
			v.live, work = true, append(work, v)
		}
		return v
	}
	use(f.Int(0))
	for _, b := range f.Blocks {
		for _, v := range b.Values {
			if v.Op >= Store {
				use(v)
			}
		}
	}
	for len(work) > 0 {
		v := work[len(work)-1]
		work = work[:len(work)-1]
		v.A, v.B, v.C = use(v.A), use(v.B), use(v.C)
		for i, in := range v.Inputs {
			v.Inputs[i] = use(in)
		}
	}
	unused := func(v *Value) bool { return !v.live }
	for _, b := range f.Blocks {
		b.Phis, b.Values = slices.DeleteFunc(b.Phis, unused), slices.DeleteFunc(b.Values, unused)
	}
	f.pool = slices.DeleteFunc(f.pool, unused)
}

// computation is what makes two instructions the same.
type computation struct {
	a, b  *Value
	imm   int64
	op    Op
	kind  Kind
	width Width
	cond  Cond
	shift uint8
	_     [3]byte
}

type simplifier struct {
	*Func
	known map[computation]*Value
	block *Block
}

func (s *simplifier) visit(b *Block) {
	values := b.Values
	s.block, b.Values = b, make([]*Value, 0, len(values))
	if len(b.Preds) == 1 {
		b.memory = slices.Clone(b.Preds[0].memory)
	}
	for _, v := range values {
		v.A, v.B, v.C = resolve(v.A), resolve(v.B), resolve(v.C)
		if same := s.add(v); same != v {
			v.replacement = same
		}
	}
}

// add appends v to the block, unless something else has its result. It returns nil for a check that cannot fail.
func (s *simplifier) add(v *Value) *Value {
	if simpler := s.fold(v); simpler != v {
		return simpler
	}
	if v.Op < Load || v.Op == Check {
		key := computation{a: v.A, b: v.B, imm: v.Imm, op: v.Op, kind: v.Kind, width: v.Width, cond: v.Cond, shift: v.Shift}
		if v.Op == Check {
			key.imm = 0
		}
		if earlier := s.known[key]; earlier != nil && earlier.block.dominates(s.block) {
			return earlier
		}
		s.known[key] = v
	} else if held := s.block.access(v); held != nil {
		return held
	}
	s.block.Values = append(s.block.Values, v)
	return v
}

// remembered is how many loads and stores a block keeps track of.
const remembered = 48

// access notes what v does to memory. If it reads what an earlier instruction read or wrote, it returns that value.
func (b *Block) access(v *Value) *Value {
	if v.Recycles {
		return nil
	}
	switch v.Op {
	case Load, Get:
		for _, m := range b.memory {
			if m.A != v.A || m.B != v.B || m.Imm != v.Imm || m.Shift != v.Shift || m.Width != v.Width {
				continue
			}
			if held := m.held(); held.Kind == v.Kind {
				return held
			}
		}
	case Store, Put:
		b.memory = slices.DeleteFunc(b.memory, v.mayChange)
	case Poll, Exit, Call:
		b.memory = b.memory[:0]
		return nil
	default:
		return nil
	}
	if len(b.memory) == remembered {
		b.memory = slices.Delete(b.memory, 0, remembered/4)
	}
	b.memory = append(b.memory, v)
	return nil
}

// held returns the value that an access read or wrote.
func (v *Value) held() *Value {
	if v.C != nil {
		return v.C
	}
	return v
}

// mayChange reports whether the Store or Put v may write where m reads or writes.
func (v *Value) mayChange(m *Value) bool {
	const word = 8
	switch inFrame := m.A == nil; {
	case inFrame != (v.Op == Put):
		return false
	case inFrame:
		return v.B != m.B || v.Imm == m.Imm
	case v.A == m.A && v.B == m.B && v.Shift == m.Shift:
		return v.Imm < m.Imm+word && m.Imm < v.Imm+word
	case v.C.Kind.IsFloat():
		return !m.Header
	default:
		// Only a store of a pointer changes which variable a name of the notebook stands for.
		return v.C.Kind == Pointer || m.Kind != Pointer || !m.A.IsConst()
	}
}
