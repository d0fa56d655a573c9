package vec

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func all(int32) bool { return true }

// Long programs over many places fill the registers. Only the first half of the places are wanted.
func TestRandomInstructionsAgree(t *testing.T) {
	for trial := range 400 {
		places, length := int32(4), 5
		switch trial % 4 {
		case 0:
			places, length = 120, 500
		case 1:
			places, length = 8+int32(trial%16), 40
		}
		agree(t, fmt.Sprint("trial ", trial), func(p Path, r source) []float64 {
			pick, rows := rand.New(rand.NewPCG(uint64(trial), 3)), r.rows(int(places))
			arrays := int(places) / 4
			m := Memory{First: 2, Rows: rows[arrays:], Constants: r.values(int(places))}
			for i := range rows {
				if i < arrays {
					m.Arrays = append(m.Arrays, rows[i][i%3:])
				}
				for lane, v := range rows[i] { // with few bits, a product is the same fused or not
					rows[i][lane] = math.Round(64*v) / 64
				}
			}
			var code []Instruction
			for len(code) < length {
				in := Instruction{Op(pick.IntN(int(OpTable))), pick.Int32N(places), pick.Int32N(places), max(None, pick.Int32N(2*places)-places), pick.Int32N(2) - 1, nil}
				// In a long program these would leave little but NaN, or magnify the paths' rounding.
				if wild := []Op{OpDiv, OpInvert, OpSqrt, OpFloor, OpLog, OpExp}; length < 10 || !slices.Contains(wild, in.Op) {
					code = append(code, in)
				}
			}
			p.Compile(append(code, Instruction{Op: OpSame, Fetch: None}), arrays, func(place int32) bool { return place < places/2 }).Run(&m)
			values := flatten(rows[:places/2])
			for i, v := range values {
				if values[i] = math.Atan(v); math.IsInf(v, 0) { // whose sign may come from that of a zero
					values[i] = 2
				}
			}
			return values
		})
	}
}

// Two places may be the same array, if all that is read from it is read before the first write.
func TestAValueOutlivesItsMemory(t *testing.T) {
	const n = 40
	for _, p := range Paths() {
		m := Memory{Arrays: make([][]float64, 3*n)}
		var code []Instruction
		for i := range int32(n) {
			m.Arrays[i], m.Arrays[n+i] = (&Place{7: float64(i)})[:], new(Place)[:]
			m.Arrays[2*n+i] = m.Arrays[i]
			code = append(code, Instruction{OpLoad, i, 0, n + i, None, nil})
		}
		for i := range int32(n) {
			code = append(code, Instruction{OpLoad, 2*n - 1 - i, 0, 2*n + i, None, nil})
		}
		p.Compile(code, 3*n, func(place int32) bool { return place >= 2*n }).Run(&m)
		for i, place := range m.Arrays[:n] {
			if place[7] != float64(n-1-i) {
				t.Fatalf("%s: reversed in place, value %d is %v", p.Name(), i, place[7])
			}
		}
	}
}

func TestFunctionsAreRightToRounding(t *testing.T) {
	random, inf, nan := rand.New(rand.NewPCG(5, 6)), math.Inf(1), math.NaN()
	for _, p := range Paths() {
		for _, op := range []Op{OpLog, OpExp} {
			for _, scale := range []float64{1e-9, 0.1, 3, 700} {
				m := Memory{Rows: NewRows(2)}
				x := m.Place(0)[:]
				for i := range x {
					if x[i] = scale * (2*random.Float64() - 1); op == OpLog {
						x[i] = math.Exp(x[i])
					}
				}
				copy(x, []float64{0, 1, -1, inf, -inf, nan, 800, -800, math.Sqrt2})
				p.Compile([]Instruction{{OpLoad, 0, 0, None, None, nil}, {op, 0, 0, 1, None, nil}}, 0, all).Run(&m)
				for i, got := range m.Place(1) {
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
	const side, zero = 8, 60
	counts := []int{1, 2, 5, 37, Lanes}
	for _, p := range Paths() {
		for choice := range 6 * (MaxWidth - 1) * len(counts) {
			dim, shape, n, width := 2+choice%2, Shape(choice/2%3), counts[choice/6%len(counts)], 2+choice/6/len(counts)
			r := source{rand.New(rand.NewPCG(1, 2))}
			rows, s := r.rows(zero+1), NewStencil(width, []int{1, width}[dim-2], side, side*side)
			rows[zero] = Row{}
			spread := Spread{Factors: [3]int{0, 12, 24}, Value: [4]int{36, 37, 38, 39}, Shape: shape}
			for i := range 12 {
				if spread.Slopes[i/4][i%4] = 40 + i; i%4 >= dim || i/4 == dim {
					spread.Slopes[i/4][i%4] = zero
				}
			}
			if choice%5 < 2 { // one component of a staggered grid
				spread.Pair, spread.Component = true, choice%5
				other := 1 - spread.Component
				spread.Value[other], spread.Value[2+other] = zero, zero
				for axis := range spread.Slopes {
					spread.Slopes[axis][other], spread.Slopes[axis][2] = zero, zero
				}
			}
			if shape == Flat {
				spread.Slopes = [3][4]int{{zero, zero, zero, zero}, {zero, zero, zero, zero}, {zero, zero, zero, zero}}
			}
			var at Indices
			got, want := make([]Quad, side*side*side), make([]Quad, side*side*side)
			for lane := range n {
				at[lane] = int32(r.IntN(3) + side*r.IntN(3))
				for node := range s.Nodes() {
					along := [3]int{node % width, node / width % width, node / width / width}
					for term := -1; term < 0 || shape != Flat && term < dim; term++ {
						w, from := 1.0, spread.Value
						for axis := range dim {
							switch factor := rows[12*axis+along[axis]][lane]; {
							case axis != term:
								w *= factor
							case shape == Ramp:
								w, from = w*factor*float64(along[axis]), spread.Slopes[axis]
							default:
								w, from = w*rows[12*axis+width+along[axis]][lane], spread.Slopes[axis]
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
					t.Fatalf("%s, shape %d, width %d in %dD: node %d has %v, not %v", p.Name(), shape, width, dim, i/4, got[i/4], want[i/4])
				}
			}
		}
	}
}

func TestLinksAgree(t *testing.T) {
	agree(t, "the links' loops", func(p Path, r source) []float64 {
		var links []Link
		for _, local := range r.Perm(30)[:17] {
			links = append(links, Link{LinkLen * int32(local), LinkLen * r.Int32N(3*Lanes/LinkLen)})
		}
		values, window, shares, sums, rows := r.values(30*LinkLen), make([]Quad, 30*LinkLen), make([]Share, len(links)), new(Block), r.rows(4)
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
