package tension

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"piclab/sim/formula"
	"piclab/sim/geom"
	"piclab/sim/internal/compute/expr"
	"piclab/sim/internal/solid/law"
)

func evaluated(list ...formula.Scalar) []float64 {
	values := make([]expr.Value, len(list))
	for i, s := range list {
		values[i] = expr.Value(s)
	}
	return expr.Evaluate(values...)
}

type areaFunc func(F formula.Matrix, n formula.Vector, k formula.Scalar) area

func areaAt(f areaFunc, dim int, F geom.Mat, n geom.Vec, k float64) area {
	return f(formula.ConstMatrix(dim, F), formula.Vector{formula.Const(n[0]), formula.Const(n[1]), formula.Const(n[2])}, formula.Const(k))
}

// randomSample returns a deformation, a change of it, and a unit normal.
func randomSample(random *rand.Rand, dim int, size float64) (F, dF geom.Mat, n geom.Vec) {
	for i := range dim {
		for j := range dim {
			F[i][j], dF[i][j] = 0.2*random.NormFloat64(), random.NormFloat64()
		}
		F[i][i], n[i] = F[i][i]+1, random.NormFloat64()
	}
	F = F.Scale(size)
	F[2][2] += float64(3 - dim)
	return F, dF, n.Scale(1 / n.Norm())
}

func TestAnAreasDerivativesMatchFiniteDifferences(t *testing.T) {
	const k, h = 1.7, 1e-5
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 12 {
		dim, size := 2+trial%2, []float64{1.2, 1, 0.3}[trial%3]
		F, dF, n := randomSample(random, dim, size)
		var energies [2]float64
		for i, f := range []areaFunc{exactArea, boundedArea} {
			a, above, below := areaAt(f, dim, F, n, k), areaAt(f, dim, F.Add(dF.Scale(h)), n, k), areaAt(f, dim, F.Sub(dF.Scale(h)), n, k)
			direction := formula.ConstMatrix(dim, dF)
			misses := evaluated(append(above.stress.Sub(below.stress).Scale(0.5/h).Sub(a.change(direction)).Entries(),
				above.energy.Sub(below.energy).Scale(0.5/h).Sub(a.stress.Dot(direction)),
				areaAt(f, dim, geom.Identity(), n, k).energy.Plus(-k))...)
			if energies[i] = evaluated(a.energy)[0]; !(floats.Norm(misses, 2) < 1e-6) {
				t.Errorf("%dD, energy %d: the misses are %.2g", dim, i, misses)
			}
		}
		if want := k * F.Det() * F.Inverse().T().Apply(n).Norm(); want > k*crushed && !(math.Abs(energies[0]-want) < 1e-12) || !(energies[1] >= want) {
			t.Errorf("%dD: Nanson's formula gives %g, and the energy and its bound are %g", dim, want, energies)
		}
	}
}

// The eigenvalues are those of Marquez Razon 2021, eq. 5.25, and the fix clamps just the negative ones.
func TestTheDefinitenessFixIsTheNearestPositiveMatrix(t *testing.T) {
	const k = 1.7
	random := rand.New(rand.NewPCG(3, 4))
	for _, size := range []float64{1.3, 1, 0.3} {
		F, _, n := randomSample(random, 3, size)
		a := areaAt(exactArea, 3, F, n, k)
		var exact, fixed []float64
		for column := range 9 {
			unit := law.Unit(3, column)
			exact, fixed = append(exact, evaluated(a.change(unit).Entries()...)...), append(fixed, evaluated(a.change(unit).Add(a.fix(unit)).Entries()...)...)
		}
		var eigen mat.EigenSym
		var vectors, clamped mat.Dense
		eigen.Factorize(mat.NewSymDense(9, exact), true)
		eigen.VectorsTo(&vectors)
		values := eigen.Values(nil)
		if size < crushed { // where the energy is rounded off, the fix need only be enough
			if eigen.Factorize(mat.NewSymDense(9, fixed), false); !(eigen.Values(nil)[0] > -1e-9) {
				t.Errorf("a crushed sample keeps the eigenvalues %.4g", eigen.Values(nil))
			}
			continue
		}
		if want := []float64{-k, -k, 0, 0, 0}; !floats.EqualApprox(values[:5], want, 1e-9) {
			t.Errorf("the eigenvalues are %.4g; want them to start %v", values, want)
		}
		for i, v := range values {
			values[i] = max(v, 0)
		}
		if clamped.Product(&vectors, mat.NewDiagDense(9, values), vectors.T()); !mat.EqualApprox(&clamped, mat.NewDense(9, 9, fixed), 1e-9) {
			t.Errorf("at a size of %g, the fixed Hessian is not the clamped one", size)
		}
	}
}
