package vec

import (
	"math"
	"unsafe"

	"piclab/sim/internal/compute/poly"
)

type interpreted []Instruction

func (portable) Compile(code []Instruction, _ int, _ func(int32) bool) Routine {
	return interpreted(code)
}

// Run avoids copies: the accumulator is a pointer to wherever the last result went.
func (code interpreted) Run(m *Memory) {
	var own Place
	acc := &own
	for len(code) > 0 {
		run := code[:code.products()]
		in, last, out := &run[0], &run[len(run)-1], &own
		if last.Store != None {
			out = m.Place(last.Store)
		}
		switch {
		case len(run) == 3:
			threeProducts(out, run, m)
		case len(run) == 2:
			twoProducts(out, acc, in.Op, last.Op, m.Place(in.A), m.Place(in.B), m.Place(last.A), m.Place(last.B))
		case in.Op == OpLoad && in.Store == None:
			out = m.Place(in.A)
		case in.Op == OpSame && in.Store == None:
			out = acc
		default:
			compute(out, acc, in, m)
		}
		acc, code = out, code[len(run):]
	}
}

// products returns how many instructions, from the first, one loop can do: up to three, if they sum products.
func (code interpreted) products() int {
	switch {
	case len(code) < 2 || code[0].Op > OpAddProduct || code[0].Store != None || code[1].Op != OpAddProduct && code[1].Op != OpSubProduct:
		return 1
	case len(code) > 2 && code[0].Op == OpProduct && code[1].Op == OpAddProduct && code[1].Store == None && code[2].Op == OpAddProduct:
		return 3
	}
	return 2
}

// A four is that many lanes. The compiler keeps one in registers, so a loop over fours is unrolled.
type four struct{ a, b, c, d float64 }

func fours(p *Place) *[Lanes / 4]four { return (*[Lanes / 4]four)(unsafe.Pointer(p)) }

func each(k float64) four      { return four{k, k, k, k} }
func (x four) add(y four) four { return four{x.a + y.a, x.b + y.b, x.c + y.c, x.d + y.d} }
func (x four) sub(y four) four { return four{x.a - y.a, x.b - y.b, x.c - y.c, x.d - y.d} }
func (x four) mul(y four) four { return four{x.a * y.a, x.b * y.b, x.c * y.c, x.d * y.d} }

func twoProducts(to, from *Place, first, second Op, pa, pb, pc, pd *Place) {
	out, acc, a, b, c, d := fours(to), fours(from), fours(pa), fours(pb), fours(pc), fours(pd)
	_, _, _, _, _, _ = out[0], acc[0], a[0], b[0], c[0], d[0]
	switch {
	case first == OpProduct && second == OpAddProduct:
		for p := range out {
			out[p] = a[p].mul(b[p]).add(c[p].mul(d[p]))
		}
	case first == OpProduct:
		for p := range out {
			out[p] = a[p].mul(b[p]).sub(c[p].mul(d[p]))
		}
	case second == OpAddProduct:
		for p := range out {
			out[p] = acc[p].add(a[p].mul(b[p])).add(c[p].mul(d[p]))
		}
	default:
		for p := range out {
			out[p] = acc[p].add(a[p].mul(b[p])).sub(c[p].mul(d[p]))
		}
	}
}

func threeProducts(to *Place, code interpreted, m *Memory) {
	out, a, b := fours(to), fours(m.Place(code[0].A)), fours(m.Place(code[0].B))
	c, d, e, f := fours(m.Place(code[1].A)), fours(m.Place(code[1].B)), fours(m.Place(code[2].A)), fours(m.Place(code[2].B))
	_, _, _, _, _, _, _ = out[0], a[0], b[0], c[0], d[0], e[0], f[0]
	for p := range out {
		out[p] = a[p].mul(b[p]).add(c[p].mul(d[p])).add(e[p].mul(f[p]))
	}
}

// compute does the sums and products, which are most of a formula, and leaves the rest to computeRare.
func compute(to, from *Place, in *Instruction, m *Memory) {
	pa, pb, constant := from, from, 0.0
	if in.Op.Places() > 0 {
		pa = m.Place(in.A)
	}
	switch {
	case in.Op.Places() == 2:
		pb = m.Place(in.B)
	case in.Op.takesConstant():
		constant = m.Constants[in.B]
	}
	out, acc, a, b, k := fours(to), fours(from), fours(pa), fours(pb), each(constant)
	_, _, _, _ = out[0], acc[0], a[0], b[0]
	switch in.Op {
	case OpLoad, OpSame:
		*to = *pa
	case OpAddProduct:
		for p := range out {
			out[p] = acc[p].add(a[p].mul(b[p]))
		}
	case OpSubProduct:
		for p := range out {
			out[p] = acc[p].sub(a[p].mul(b[p]))
		}
	case OpProduct, OpMul:
		for p := range out {
			out[p] = a[p].mul(b[p])
		}
	case OpSum, OpAdd:
		for p := range out {
			out[p] = a[p].add(b[p])
		}
	case OpSub:
		a, b = acc, a
		fallthrough
	case OpDifference:
		for p := range out {
			out[p] = a[p].sub(b[p])
		}
	case OpConst:
		for p := range out {
			out[p] = k
		}
	case OpAddConst:
		for p := range out {
			out[p] = acc[p].add(k)
		}
	case OpScaled, OpMulConst:
		for p := range out {
			out[p] = a[p].mul(k)
		}
	case OpAddScaled:
		for p := range out {
			out[p] = acc[p].add(a[p].mul(k))
		}
	case OpTable:
		tabulate(to, from, in.Table, int(in.B))
	default:
		computeRare(to, from, pa, pb, constant, in.Op)
	}
}

func computeRare(out, acc, a, b *Place, k float64, op Op) {
	_, _, _, _ = out[0], acc[0], a[0], b[0]
	switch op {
	case OpDiv:
		for p := range out {
			out[p] = acc[p] / a[p]
		}
	case OpInvert:
		for p := range out {
			out[p] = k / acc[p]
		}
	case OpMin:
		for p := range out {
			out[p] = min(acc[p], a[p])
		}
	case OpMax:
		for p := range out {
			out[p] = max(acc[p], a[p])
		}
	case OpClamp:
		for p := range out {
			out[p] = Clamp(acc[p], a[p])
		}
	case OpSelect:
		for p := range out {
			picked := b[p]
			if acc[p] < 0 {
				picked = a[p]
			}
			out[p] = picked
		}
	case OpFloor:
		for p := range out {
			out[p] = math.Floor(acc[p])
		}
	case OpSqrt:
		for p := range out {
			out[p] = math.Sqrt(acc[p])
		}
	default:
		for p := range out {
			out[p] = op.Apply(acc[p])
		}
	}
}

// tabulate is [OpTable], by Horner's rule. Linear and quadratic weights have loops of their own.
func tabulate(to, from *Place, table *poly.Table, row int) {
	out, t := fours(to), fours(from)
	switch c := table.Row(row); {
	case table.Pieces == 1 && len(c) == 2:
		c1, c0 := each(c[0]), each(c[1])
		for p := range out {
			out[p] = t[p].mul(c1).add(c0)
		}
	case table.Pieces == 1 && len(c) == 3:
		c2, c1, c0 := each(c[0]), each(c[1]), each(c[2])
		for p := range out {
			out[p] = t[p].mul(c2).add(c1).mul(t[p]).add(c0)
		}
	case table.Pieces == 1:
		for p := range out {
			sum := each(c[0])
			for _, next := range c[1:] {
				sum = sum.mul(t[p]).add(each(next))
			}
			out[p] = sum
		}
	default:
		tabulatePieces(to, from, table, c)
	}
}

func tabulatePieces(out, t *Place, table *poly.Table, c []float64) {
	var piece [Lanes]int
	var u Place
	for p := range out {
		piece[p], u[p] = table.Piece(t[p])
		out[p] = c[piece[p]]
	}
	for c = c[table.Pieces:]; len(c) > 0; c = c[table.Pieces:] {
		for p := range out {
			out[p] = out[p]*u[p] + c[piece[p]]
		}
	}
}
