package elim

import (
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"piclab/sim/internal/compute/vec"
)

// saddle returns a diagonal block with a third of its pivots negative.
func saddle(r *rand.Rand, n int) *Sparse {
	s := &Sparse{}
	for i := range int32(n) {
		s.Entries = append(s.Entries, Entry{i, i, float64(3 * n)})
		if int(i) >= n-n/3 {
			s.Entries[len(s.Entries)-1].Value *= -1
		}
		for j := range i {
			v := r.Float64() - 0.5
			s.Entries = append(s.Entries, Entry{i, j, v}, Entry{j, i, v})
		}
	}
	return s
}

func filled(r *rand.Rand, rows, columns int) *Sparse {
	s := &Sparse{}
	for k := range rows * columns {
		s.Entries = append(s.Entries, Entry{int32(k / columns), int32(k % columns), r.Float64() - 0.5})
	}
	return s
}

func factor(t *testing.T, s *System, order []int32, cached bool) (*Factors, error) {
	plan, err := NewPlan(t.Context(), s, order, cached)
	if err != nil {
		t.Fatal(err)
	}
	return plan.Execute(t.Context(), vec.Paths()[0])
}

// Few distinct blocks, met both ways round and in any order, exercise every rule of sharing.
func TestRandomSystemsAgreeWithADenseSolver(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for trial := range 60 {
		const n, blocks = 11, 14
		s := &System{}
		diagonal, couplings := saddle(r, n), []*Sparse{filled(r, n, n), filled(r, n, n)}
		var order []int32
		for range blocks {
			a := s.NewBlock(n, n-n/3)
			s.Add(a, a, diagonal)
			order = append(order, a)
		}
		for k := range int32(blocks + trial%4) {
			a, b := k%blocks, (k+1+k/blocks*3)%blocks
			if r.IntN(3) == 0 {
				a, b = b, a
			}
			s.Add(a, b, couplings[r.IntN(1+trial%2)])
		}
		if r.Shuffle(blocks, func(i, j int) { order[i], order[j] = order[j], order[i] }); trial%3 == 0 {
			slices.Sort(order)
			order = CyclicReduction(nil, order)
		}
		dense, right, b := mat.NewDense(n*blocks, n*blocks, nil), mat.NewVecDense(n*blocks, nil), make([]float64, s.Length)
		for a, block := range s.Blocks {
			for _, term := range block.Terms {
				for _, e := range term.Matrix.Entries {
					if term.Transpose {
						e.Row, e.Column = e.Column, e.Row
					}
					i, j := a*n+int(e.Row), int(term.Column)*n+int(e.Column)
					dense.Set(i, j, dense.At(i, j)+e.Value)
				}
			}
			if a%5 == 0 {
				b[block.Start+a%n] = 1
				right.SetVec(a*n+a%n, 1)
			}
		}
		f, err := factor(t, s, order, trial%10 != 9)
		if err := errors.Join(err, right.SolveVec(dense, right)); err != nil {
			t.Fatal(err)
		}
		// Refinement would hide a wrong factor.
		if err := f.substitute(t.Context(), b); err != nil {
			t.Fatal(err)
		}
		for a := range int32(blocks) {
			if got, want := s.Part(b, a)[:n], right.RawVector().Data[a*n:][:n]; !floats.EqualApprox(got, want, 1e-14) {
				t.Fatalf("trial %d: block %d is %v, want %v", trial, a, got, want)
			}
		}
	}
}

func TestSumsAreSharedUpToOrderSignAndTranspose(t *testing.T) {
	g := graph{cached: true, givens: map[*Sparse]ref{}, products: map[uint64]ref{}, sums: map[string]ref{}}
	a, b := g.given(Term{Matrix: &Sparse{}}, 8, 8, false), g.given(Term{Matrix: &Sparse{}}, 8, 8, false)
	difference := g.combine(sum, []ref{a, b ^ negated}, 0)
	if got := g.combine(sum, []ref{b ^ transposed, a ^ transposed ^ negated}, 0); got != difference^transposed^negated {
		t.Errorf("a - b is %b, and bᵀ - aᵀ is %b", difference, got)
	}
	if g.combine(sum, []ref{a, b}, 0).id() == difference.id() {
		t.Error("a + b is taken for a - b")
	}
	if g.multiply(difference^negated, difference, false) != g.multiply(difference, difference, false)^negated {
		t.Error("a product is made again with another sign")
	}
}

func single(positive int, entries ...Entry) *System {
	s := &System{}
	s.Add(s.NewBlock(3, positive), 0, &Sparse{entries})
	return s
}

func TestPseudoInverse(t *testing.T) {
	s := single(1, Entry{0, 0, 2}, Entry{0, 1, 1}, Entry{1, 0, 1}, Entry{0, 2, -1}, Entry{2, 0, -1},
		Entry{1, 1, -3}, Entry{1, 2, 3}, Entry{2, 1, 3}, Entry{2, 2, -3})
	s.Singular = true
	f, err := factor(t, s, []int32{0}, true)
	if err != nil {
		t.Fatal(err)
	}
	// The solution that has no part along the null vector (0, 1, 1). The right-hand side is
	// (4, -5, 5), and 5 times that vector, which is ignored.
	x := []float64{4, 0, 10, 7: 0}
	if err := f.substitute(t.Context(), x); err != nil || !floats.EqualApprox(x[:3], []float64{1, 1, -1}, 1e-14) {
		t.Errorf("the solution is %v, with the error %v", x[:3], err)
	}
}

func TestFailuresAreReported(t *testing.T) {
	if _, err := factor(t, single(3, Entry{0, 0, 1}, Entry{2, 2, 1}), []int32{0}, true); !errors.As(err, &PivotError{}) {
		t.Errorf("for a singular block the error is %v", err)
	}
	// This one is well conditioned, but cannot be solved without pivoting.
	var entries []Entry
	for k, v := range []float64{1e-30, 0.7, 0.3, 0.7, 0.2, 0.9, 0.3, 0.9, 0.1} {
		entries = append(entries, Entry{int32(k / 3), int32(k % 3), v})
	}
	f, err := factor(t, single(3, entries...), []int32{0}, true)
	if err == nil {
		_, _, err = f.Solve(t.Context(), []float64{1, 2, 3, 7: 0})
	}
	if err == nil {
		t.Error("an unstable elimination gave a solution")
	}
	s := single(3, Entry{0, 0, 1}, Entry{1, 1, 1}, Entry{2, 2, 1})
	if f, err = factor(t, s, []int32{0}, true); err != nil {
		t.Fatal(err)
	}
	s.Blocks[0].Terms[0].Matrix.Entries[0].Value = 3 // so that the factors are wrong
	if _, _, err = f.Solve(t.Context(), []float64{1, 2, 3, 7: 0}); err == nil || !strings.Contains(err.Error(), "residual") {
		t.Errorf("with wrong factors the error is %v", err)
	}
}

func BenchmarkInvert(b *testing.B) {
	const n = 144
	given, m, scratch := make([]float64, n*n), over(make([]float64, n*n), n, n), make([]float64, n*n)
	for _, e := range saddle(rand.New(rand.NewPCG(1, 2)), n).Entries {
		given[e.Row*n+e.Column] = e.Value
	}
	b.Run("gonum", func(b *testing.B) {
		pivots := make([]int, n)
		for b.Loop() {
			copy(m.Data, given)
			lapack64.Getrf(m, pivots)
			lapack64.Getri(m, pivots, scratch, len(scratch))
		}
	})
	b.Run("piclab", func(b *testing.B) {
		for b.Loop() {
			copy(m.Data, given)
			invert(vec.Paths()[0], m, scratch)
		}
	})
}
