package mpm

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"piclab/sim/formula"
	"piclab/sim/geom"
	"piclab/sim/internal/compute/expr"
	"piclab/sim/internal/solid/law"
	"piclab/sim/material"
	"piclab/sim/particles"
	"piclab/sim/solver"
)

func evaluated(list ...formula.Scalar) []float64 {
	values := make([]expr.Value, len(list))
	for i, s := range list {
		values[i] = expr.Value(s)
	}
	return expr.Evaluate(values...)
}

type areaFunc func(F formula.Matrix, n [3]formula.Scalar, k formula.Scalar) area

func areaAt(f areaFunc, dim int, F geom.Mat, n geom.Vec, k float64) area {
	return f(formula.ConstMatrix(dim, F), [3]formula.Scalar{formula.Const(n[0]), formula.Const(n[1]), formula.Const(n[2])}, formula.Const(k))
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

// On the grid, the force is minus the gradient of the potential, and the response is its change.
func TestTheSurfacesForceAndHessianMatchFiniteDifferences(t *testing.T) {
	const h = 1e-6
	random := rand.New(rand.NewPCG(5, 6))
	for trial := range 8 {
		dim, floor := 2+trial%2, geom.HalfSpace(geom.Vec{0, -0.7}, geom.Vec{0.2, 1})
		s, err := New(Setup{
			Domain: []geom.Box{geom.Square(-2, 2), geom.Cube(-2, 2)}[dim-2], Cells: 14, Layout: particles.Jittered(2, 1), Integrator: solver.BackwardEuler(), Dt: 0.01, Tolerance: 0.1,
			Bodies:      []Body{{Material: material.Fluid(2, 50, 0), Tension: 0.7, Shape: geom.Ball(geom.Vec{}, 0.9).Minus(floor)}},
			Obstacles:   []Obstacle{{Shape: floor, Surface: Slip().ContactAngle(60)}},
			Capillarity: Capillarity{ExactArea: trial&2 != 0, Massless: trial&4 != 0},
		})
		if err != nil {
			t.Fatal(err)
		}
		ctx, f, total := t.Context(), s.tension, s.Totals().Mass
		s.dt, s.ahead = 0.02, 0.02
		if err := s.toGrid(ctx); err != nil {
			t.Fatal(err)
		}
		if f.join(ctx); !(math.Abs(floats.Sum(s.mass())/total-1) < 1e-13) {
			t.Errorf("trial %d: the grid has a mass of %v, and the particles %v", trial, floats.Sum(s.mass()), total)
		}
		var u, du, response nodal
		s.fit(&u)
		s.fit(&du)
		for i := range u.flat {
			u.flat[i], du.flat[i] = random.NormFloat64(), random.NormFloat64()
		}
		masses := slices.Repeat(s.mass(), dim)
		at := func(by float64) (W float64, impulse []float64) {
			var moved, dst nodal
			s.copyOf(&moved, u.Vector)
			floats.AddScaled(moved.flat, by, du.flat)
			W = f.push(ctx, s.fit(&dst), moved.Vector)
			return W, floats.MulTo(dst.flat, dst.flat, masses)
		}
		above, pushAbove := at(h)
		below, pushBelow := at(-h)
		_, push := at(0)
		if got, want := -floats.Dot(push, du.flat)/s.dt, (above-below)/(2*h); !(math.Abs(got/want-1) < 1e-5) {
			t.Errorf("trial %d: the force gives the slope %g, and the potential %g", trial, got, want)
		}
		f.linearise(ctx, u.Vector)
		f.respond(ctx, s.fit(&response), du.Vector)
		floats.Mul(response.flat, masses)
		floats.Sub(pushBelow, pushAbove)
		floats.Scale(0.5/h, pushBelow)
		if miss := floats.Distance(pushBelow, response.flat, 2) / floats.Norm(response.flat, 2); !(miss < 1e-6) {
			t.Errorf("trial %d: the response misses the change of the force by %.2g", trial, miss)
		}
		curvature, fixes := floats.Dot(response.flat, du.flat), f.fixDefiniteness(ctx, u.Vector)
		f.respond(ctx, s.fit(&response), du.Vector)
		floats.Mul(response.flat, masses)
		if fixed := floats.Dot(response.flat, du.flat); fixes != (trial&3 == 3) || fixes != (fixed > curvature) || !(fixed > 0) {
			t.Errorf("trial %d: the fix, which applies: %v, takes the curvature from %g to %g", trial, fixes, curvature, fixed)
		}
	}
}
