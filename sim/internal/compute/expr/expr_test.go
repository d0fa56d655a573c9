package expr

import (
	"math"
	"math/rand/v2"
	"testing"

	"piclab/sim/internal/compute/vec"
)

// A twin is a formula and the Go function that it should equal.
type twin struct {
	Value
	at func(x []float64) float64
}

// randomTwins builds formulas on three inputs that share subexpressions, and are smooth almost everywhere.
func randomTwins(random *rand.Rand, inputs []Value) []twin {
	var list []twin
	for i, v := range inputs {
		list = append(list, twin{v, func(x []float64) float64 { return x[i] }})
	}
	for _, k := range []float64{0, 1, -1, 0.7} {
		list = append(list, twin{Const(k), func([]float64) float64 { return k }})
	}
	for range 25 {
		pick := func() twin { return list[max(random.IntN(len(list)), random.IntN(len(list)))*min(1, random.IntN(8))] }
		a, b, c := pick(), pick(), pick()
		positive := Add(Mul(b.Value, b.Value), Const(1))
		add := func(v Value, f func(a, b, c float64) float64) {
			list = append(list, twin{v, func(x []float64) float64 { return f(a.at(x), b.at(x), c.at(x)) }})
		}
		switch random.IntN(12) {
		case 0, 1:
			add(Add(a.Value, b.Value), func(a, b, _ float64) float64 { return a + b })
		case 2, 3:
			add(Sub(c.Value, Mul(a.Value, b.Value)), func(a, b, c float64) float64 { return c - a*b })
		case 4:
			add(Mul(Const(-0.5), Mul(a.Value, inputs[1])), nil)
			list[len(list)-1].at = func(x []float64) float64 { return -0.5 * a.at(x) * x[1] }
		case 5:
			add(Div(a.Value, positive), func(a, b, _ float64) float64 { return a / (b*b + 1) })
		case 6:
			add(Apply(vec.OpSqrt, positive), func(_, b, _ float64) float64 { return math.Sqrt(b*b + 1) })
		case 7:
			add(Apply(vec.OpLog, positive), func(_, b, _ float64) float64 { return math.Log(b*b + 1) })
		case 8:
			add(Apply(vec.OpExp, Sub(Const(1), positive)), func(_, b, _ float64) float64 { return math.Exp(-b * b) })
		case 9:
			add(Apply(vec.OpMax, Apply(vec.OpMin, a.Value, b.Value), c.Value), func(a, b, c float64) float64 { return max(min(a, b), c) })
		case 10:
			add(Apply(vec.OpAbs, Add(a.Value, Const(0.1))), func(a, _, _ float64) float64 { return math.Abs(a + 0.1) })
		case 11:
			add(IfNegative(Sub(a.Value, Const(0.1)), b.Value, c.Value), func(a, b, c float64) float64 {
				if a < 0.1 {
					return b
				}
				return c
			})
		}
	}
	return list[len(list)-3:]
}

func TestRandomFormulasAndTheirDerivatives(t *testing.T) {
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 1))
		inputs := []Value{Variable(Array(0)), Variable(Row(0)), Variable(Parameter(0))}
		twins := randomTwins(random, inputs)
		// The first output overwrites an input that the others need.
		outputs := []Output{{Array(0), twins[0].Value}, {Row(1), twins[1].Value}, {Row(2), twins[2].Value}}
		for i, slope := range Gradient(twins[2].Value, inputs) {
			outputs = append(outputs, Output{Row(3 + i), slope})
		}
		outputs = append(outputs, Output{Row(6), Tangent([]Value{twins[2].Value}, inputs, []Value{Const(1), Const(2), Const(3)})[0]})
		p := Compile(outputs, Sizes{7, 1, 1})
		x := []float64{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}
		want := []float64{twins[0].at(x), twins[1].at(x), twins[2].at(x), 0, 0, 0, 0}
		for i := range x {
			above, below := append([]float64{}, x...), append([]float64{}, x...)
			above[i], below[i] = x[i]+1e-6, x[i]-1e-6
			want[3+i] = (twins[2].at(above) - twins[2].at(below)) / 2e-6
			want[6] += float64(i+1) * want[3+i]
		}
		for _, path := range vec.Paths() {
			const lane = 45
			m := p.Memory()
			m.Arrays[0][lane], m.Rows[0][lane], m.Constants[0] = x[0], x[1], x[2]
			p.On(path).Run(m)
			m.Rows[0][lane] = m.Arrays[0][lane]
			for i, w := range want {
				if got := m.Rows[i][lane]; !(math.Abs(got-w) <= []float64{1e-12, 1e-6, 1e-6}[i/3]*(1+math.Abs(w))) {
					t.Fatalf("seed %d on %s: output %d is %v, not %v", seed, path.Name(), i, got, w)
				}
			}
		}
	}
}

func TestALoopRunsUntilEveryLaneIsDone(t *testing.T) {
	heron := func(vars []Value) ([]Value, Value) {
		next := Mul(Const(0.5), Add(vars[0], Div(vars[1], vars[0])))
		return []Value{next, vars[1]}, IfNegative(Sub(Mul(Const(1e-9), next), Sub(vars[0], next)), Const(1), Const(0))
	}
	root := func() Value { return Iterate("root", 50, []Value{Row(0), Row(0)}, heron)[0] }
	p := Compile([]Output{{Row(1), Add(root(), root())}}, Sizes{Rows: 2})
	if len(p.parts) != 3 {
		t.Errorf("two equal loops became %d parts of code", len(p.parts))
	}
	m := p.Memory()
	for i := range vec.Lanes {
		m.Rows[0][i] = math.Pow(1.3, float64(i))
	}
	p.On(vec.Paths()[0]).Run(m)
	for i, x := range m.Rows[0][:vec.Lanes] {
		if got := m.Rows[1][i]; !(math.Abs(got/2/math.Sqrt(x)-1) < 1e-15) {
			t.Errorf("twice the root of %v is %v", x, got)
		}
	}
}
