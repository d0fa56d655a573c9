package solve

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// dense is preconditioned by its diagonal.
type dense struct{ *mat.Dense }

func (d dense) Apply(dst, x []float64) {
	mat.NewVecDense(len(dst), dst).MulVec(d, mat.NewVecDense(len(x), x))
}

func (d dense) Precondition(dst, r []float64) {
	for i := range r {
		dst[i] = r[i] / d.At(i, i)
	}
}

func TestGMRESMatchesADirectSolve(t *testing.T) {
	const n = 120
	random, a, b, x := rand.New(rand.NewPCG(1, 1)), mat.NewDense(n, n, nil), make([]float64, n), make([]float64, n)
	a.Apply(func(i, j int, _ float64) float64 {
		if b[i] = random.NormFloat64(); i == j {
			return 14
		}
		return random.NormFloat64()
	}, a)
	var want mat.VecDense
	if err := want.SolveVec(a, mat.NewVecDense(n, b)); err != nil {
		t.Fatal(err)
	}
	stats, err := new(GMRES).Solve(t.Context(), dense{a}, x, b, Limits{Tolerance: 1e-12, Iterations: 1000})
	if err != nil || stats.Iterations <= restart || !floats.EqualApprox(x, want.RawVector().Data, 1e-10) {
		t.Errorf("%+v, %v; it is %g from the answer", stats, err, floats.Distance(x, want.RawVector().Data, 2))
	}
	if _, err := new(GMRES).Solve(t.Context(), dense{a}, x, b, Limits{Tolerance: 1e-12, Iterations: 5}); !errors.Is(err, ErrNotConverged) {
		t.Errorf("five iterations gave %v", err)
	}
}

// arctangent is atan z = goal, from which whole Newton steps run away.
type arctangent struct{ goal, z float64 }

func (a *arctangent) Residual(g, z []float64)       { a.z, g[0] = z[0], math.Atan(z[0])-a.goal }
func (a *arctangent) Linearise()                    {}
func (a *arctangent) Apply(dst, x []float64)        { dst[0] = x[0] / (1 + a.z*a.z) }
func (a *arctangent) Precondition(dst, r []float64) { copy(dst, r) }

func TestTheSearchTamesNewton(t *testing.T) {
	var work Progress
	z, goal := []float64{6}, Goal{Residual: 1e-12, Iterations: 12}
	if err := new(Root).Solve(t.Context(), &arctangent{goal: 0.5}, z, goal, &work); err != nil || math.Abs(z[0]-math.Tan(0.5)) > 1e-11 {
		t.Errorf("got %v after %+v: %v", z, work, err)
	}
	if err := new(Root).Solve(t.Context(), &arctangent{goal: 2}, z, goal, &work); err == nil {
		t.Errorf("an equation with no root gave %v", z)
	}
}
