package vec

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
)

func TestRandomInstructionsAgree(t *testing.T) {
	for trial := range 200 {
		agree(t, fmt.Sprint("trial ", trial), func(p Path, r source) []float64 {
			pick := rand.New(rand.NewPCG(uint64(trial), 3))
			rows := r.rows(4)
			m := Memory{Places: []*Place{rows[0].Place(), rows[1].Place(), rows[2].Place(), (*Place)(rows[3][5:])}, Constants: r.values(4)}
			code := []Instruction{{OpLoad, 0, 0, None, None}}
			for range 5 {
				code = append(code, Instruction{Op(pick.IntN(ops)), pick.Int32N(4), pick.Int32N(4), max(None, pick.Int32N(8)-4), pick.Int32N(5) - 1})
			}
			p.Execute(append(code, Instruction{Op: OpSame}), &m)
			values := flatten(rows)
			for i, v := range values {
				values[i] = math.Atan(v) // so that large values are compared loosely
			}
			return values
		})
	}
}

func TestFunctionsAreRightToRounding(t *testing.T) {
	random, inf, nan := rand.New(rand.NewPCG(5, 6)), math.Inf(1), math.NaN()
	for _, p := range Paths() {
		for _, op := range []Op{OpLog, OpExp} {
			for _, scale := range []float64{1e-9, 0.1, 3, 700} {
				m := Memory{Places: []*Place{{}, {}}}
				x := m.Places[0][:]
				for i := range x {
					if x[i] = scale * (2*random.Float64() - 1); op == OpLog {
						x[i] = math.Exp(x[i])
					}
				}
				copy(x, []float64{0, 1, -1, inf, -inf, nan, 800, -800, math.Sqrt2})
				p.Execute([]Instruction{{Op: OpLoad}, {Op: op, Store: 1}}, &m)
				for i, got := range m.Places[1] {
					want := op.Apply(x[i])
					if got != want && !(math.Abs(got-want) <= 7e-16*math.Abs(want)) && (!math.IsNaN(got) || !math.IsNaN(want)) {
						t.Errorf("%s: operation %d of %v is %v, not %v", p.Name(), op, x[i], got, want)
					}
				}
			}
		}
	}
}

func TestSpreadIsTheTensorProduct(t *testing.T) {
	const side, n, zero = 8, 37, 60
	for _, p := range Paths() {
		for choice := range 4 * (MaxWidth - 1) {
			width, dim, sloped := 2+choice/4, 2+choice%2, choice%4 > 1
			r := source{rand.New(rand.NewPCG(1, 2))}
			rows, s := r.rows(zero+1), NewStencil(width, []int{1, width}[dim-2], side, side*side)
			rows[zero] = Row{}
			spread := Spread{Factors: [3]int{0, 12, 24}, Value: [4]int{36, 37, 38, 39}, Sloped: sloped}
			for i := range 12 {
				if spread.Slopes[i/4][i%4] = 40 + i; i%4 == 3 || i/4 == dim {
					spread.Slopes[i/4][i%4] = zero
				}
			}
			var at Indices
			got, want := make([]Quad, side*side*side), make([]Quad, side*side*side)
			for lane := range n {
				at[lane] = int32(r.IntN(3) + side*r.IntN(3))
				for node := range s.Nodes() {
					along := [3]int{node % width, node / width % width, node / width / width}
					for term := -1; term < 0 || sloped && term < dim; term++ {
						w, from := 1.0, spread.Value
						for axis := range dim {
							if axis == term {
								w, from = w*rows[12*axis+width+along[axis]][lane], spread.Slopes[axis]
							} else {
								w *= rows[12*axis+along[axis]][lane]
							}
						}
						for c, row := range from {
							want[int(at[lane])+along[0]+side*(along[1]+side*along[2])][c] += w * rows[row][lane]
						}
					}
				}
			}
			p.Spread(got, rows, &spread, new(Terms), &at, n, s)
			for i := range 4 * len(got) {
				if !(math.Abs(got[i/4][i%4]-want[i/4][i%4]) < 1e-14) {
					t.Fatalf("%s, width %d in %dD: node %d has %v, not %v", p.Name(), width, dim, i/4, got[i/4], want[i/4])
				}
			}
		}
	}
}

func TestLinksAgree(t *testing.T) {
	agree(t, "the links' loops", func(p Path, r source) []float64 {
		var links []Link
		for _, local := range r.Perm(90)[:41] {
			links = append(links, Link{int32(local), r.Int32N(3 * Lanes)})
		}
		values, window, shares, sums, rows := r.values(90), make([]Quad, 90), make([]Quad, len(links)), new(Block), r.rows(4)
		for i := range window {
			window[i] = Quad(r.values(4))
		}
		p.Show(values, r.values(3*Lanes), links)
		p.Drain(shares, window, links)
		p.Collect(sums, shares, links)
		p.Separate((*[4]Row)(rows), sums)
		for _, quad := range append(window, sums[:]...) {
			values = append(values, quad[:]...)
		}
		return append(values, flatten(rows)...)
	})
}
