package vec

import "math"

type interpreted []Instruction

func (portable) Compile(code []Instruction, _ int, _ func(int32) bool) Routine {
	return interpreted(code)
}

// Run avoids copies: the accumulator is a pointer to wherever the last result went.
func (code interpreted) Run(m *Memory) {
	var own Place
	acc := &own
	for i := 0; i < len(code); i++ {
		in, out := &code[i], &own
		last := in
		if in.Store == None && in.Op <= OpAddProduct && i+1 < len(code) && (code[i+1].Op == OpAddProduct || code[i+1].Op == OpSubProduct) {
			i++
			last = &code[i]
		}
		if last.Store != None {
			out = m.Place(last.Store)
		}
		switch {
		case last != in:
			twoProducts(out, acc, in.Op, last.Op, m.Place(in.A), m.Place(in.B), m.Place(last.A), m.Place(last.B))
		case in.Op == OpLoad && in.Store == None:
			out = m.Place(in.A)
		default:
			compute(out, acc, in, m)
		}
		acc = out
	}
}

func twoProducts(out, acc *Place, first, second Op, a, b, c, d *Place) {
	_, _, _, _, _, _ = out[0], acc[0], a[0], b[0], c[0], d[0]
	switch {
	case first == OpProduct && second == OpAddProduct:
		for p := range out {
			out[p] = a[p]*b[p] + c[p]*d[p]
		}
	case first == OpProduct:
		for p := range out {
			out[p] = a[p]*b[p] - c[p]*d[p]
		}
	case second == OpAddProduct:
		for p := range out {
			out[p] = acc[p] + a[p]*b[p] + c[p]*d[p]
		}
	default:
		for p := range out {
			out[p] = acc[p] + a[p]*b[p] - c[p]*d[p]
		}
	}
}

func compute(out, acc *Place, in *Instruction, m *Memory) {
	a, b, k := acc, acc, 0.0
	if in.Op.Places() > 0 {
		a = m.Place(in.A)
	}
	switch {
	case in.Op.Places() == 2:
		b = m.Place(in.B)
	case in.Op.takesConstant():
		k = m.Constants[in.B]
	}
	_, _, _, _ = out[0], acc[0], a[0], b[0]
	switch in.Op {
	case OpLoad, OpSame:
		*out = *a
	case OpAddProduct:
		for p := range out {
			out[p] = acc[p] + a[p]*b[p]
		}
	case OpSubProduct:
		for p := range out {
			out[p] = acc[p] - a[p]*b[p]
		}
	case OpProduct, OpMul:
		for p := range out {
			out[p] = a[p] * b[p]
		}
	case OpSum, OpAdd:
		for p := range out {
			out[p] = a[p] + b[p]
		}
	case OpSub:
		a, b = acc, a
		fallthrough
	case OpDifference:
		for p := range out {
			out[p] = a[p] - b[p]
		}
	case OpConst:
		for p := range out {
			out[p] = k
		}
	case OpAddConst:
		for p := range out {
			out[p] = acc[p] + k
		}
	case OpScaled, OpMulConst:
		for p := range out {
			out[p] = k * a[p]
		}
	case OpAddScaled:
		for p := range out {
			out[p] = acc[p] + k*a[p]
		}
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
			out[p] = in.Op.Apply(acc[p])
		}
	}
}
