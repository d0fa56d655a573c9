package ir

import "slices"

// Go puts a variable on the stack if no pointer to it outlives the call. Lowering cannot, so a loop that calls a pointer
// method on a local variable, or fills a small slice, would allocate in every turn. Instead it keeps the memory in a slot:
//
//	p = slot;  if p == nil { p = allocate() } else { *p = zero };  slot = p
//
// and empties the slot wherever the pointer is stored or passed on. In a loop that keeps its pointers this saves nothing, and
// costs little. The translator writes the line above, and recycle adds the rest.

// Recycling returns a slot for memory that is to be used again, which is empty when the function starts, and what it holds here.
func (b *Builder) Recycling() (slot int, held *Value) {
	slot, first := b.Slots(1), b.Blocks[0]
	first.Values = slices.Insert(first.Values, 0, b.newValue(Value{Op: Put, Imm: int64(slot), C: b.Const(Pointer, 0)}, first))
	return slot, b.Emit(Value{Op: Get, Kind: Pointer, Imm: int64(slot), Recycles: true})
}

// Recycled says that the pointer p is kept in a slot, for its memory to be used again. It writes the slot.
func (b *Builder) Recycled(p *Value, slot int) {
	b.Emit(Value{Op: Put, Imm: int64(slot), C: p, Recycles: true})
}

// recycle empties the slot of each recycled pointer wherever that may be kept: in memory, in the frame, by a callee, or in
// a phi, which could carry it into the next turn.
func (f *Func) recycle() {
	slots := map[*Value][]int64{}
	for _, b := range f.Blocks {
		for _, v := range b.Values {
			if v.Recycles && v.Op == Put {
				slots[v.C] = append(slots[v.C], v.Imm)
			}
		}
	}
	if len(slots) == 0 {
		return
	}
	null := f.Const(Pointer, 0)
	if !null.live {
		null.live, f.pool = true, append(slices.DeleteFunc(f.pool, func(v *Value) bool { return v == null }), null)
	}
	release := func(list []*Value, p *Value, in *Block) []*Value {
		for p != nil && p.Op == Address {
			p = p.A
		}
		for _, slot := range slots[p] {
			list = append(list, f.newValue(Value{Op: Put, Imm: slot, C: null}, in))
		}
		return list
	}
	for _, b := range f.Blocks {
		var values []*Value
		for _, v := range b.Values {
			if !v.Recycles {
				values = release(values, v.C, b)
			}
			if v == b.Last() {
				for _, s := range b.Succs {
					for _, phi := range s.Phis {
						values = release(values, phi.Inputs[slices.Index(s.Preds, b)], b)
					}
				}
			}
			values = append(values, v)
		}
		b.Values = values
	}
}
