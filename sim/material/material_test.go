package material_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"piclab/sim/formula"
	"piclab/sim/geom"
	"piclab/sim/internal/compute/vec"
	"piclab/sim/material"
)

const young, poisson = 3.0, 0.3

var mu, lambda = young / 2.6, young * 0.3 / (1.3 * 0.4)

// singular returns the signed singular values, by LAPACK's method.
func singular(dim int, F geom.Mat) []float64 {
	var svd mat.SVD
	svd.Factorize(mat.NewDense(3, 3, slices.Concat(F[0][:], F[1][:], F[2][:])).Slice(0, dim, 0, dim), mat.SVDNone)
	sigma := svd.Values(nil)
	sigma[dim-1] = math.Copysign(sigma[dim-1], F.Det())
	return sigma
}

func sum(values []float64, f func(float64) float64) (total float64) {
	for _, x := range values {
		total += f(x)
	}
	return total
}

func square(x float64) float64 { return x * x }

// elastic drops a material's return mapping.
func elastic(m material.Material) material.Material {
	m.Return = nil
	return m
}

// ogden depends on the entries and on the stretches of F.
var ogden = material.Material{Name: "Ogden", Density: 1, Energy: func(F formula.Matrix, _ []formula.Scalar) (psi formula.Scalar) {
	for _, s := range F.Stretches() {
		psi = psi.Add(s.Pow(3))
	}
	return psi.Mul(F.Det().Scale(0.1).Exp()).Add(F.At(0, 1).Pow(2))
}}

var models = []struct {
	material.Material
	inverts bool
	energy  func(F geom.Mat, sigma []float64, J float64) float64
}{
	{material.Linear(1, young, poisson), true, func(F geom.Mat, _ []float64, _ float64) float64 {
		e := F.Add(F.T()).Scale(0.5).Sub(geom.Identity())
		return mu*e.Dot(e) + lambda/2*square(e.Trace())
	}},
	{material.StVenantKirchhoff(1, young, poisson), true, func(_ geom.Mat, sigma []float64, _ float64) float64 {
		return mu*sum(sigma, func(s float64) float64 { return square(s*s-1) / 4 }) + lambda/2*square(sum(sigma, func(s float64) float64 { return (s*s - 1) / 2 }))
	}},
	{material.NeoHookean(1, young, poisson), false, func(_ geom.Mat, sigma []float64, J float64) float64 {
		return mu/2*sum(sigma, func(s float64) float64 { return s*s - 1 }) - mu*math.Log(J) + lambda/2*square(math.Log(J))
	}},
	{material.Corotated(1, young, poisson), true, corotated},
	{elastic(material.Snow(1, young, poisson)), true, corotated},
	{elastic(material.Fluid(1, 5, 0)), true, func(_ geom.Mat, _ []float64, J float64) float64 { return 2.5 * square(J-1) }},
	{elastic(material.Sand(1, young, poisson, 30)), false, func(_ geom.Mat, sigma []float64, J float64) float64 {
		return mu*sum(sigma, func(s float64) float64 { return square(math.Log(s)) }) + lambda/2*square(math.Log(J))
	}},
	{ogden, true, func(F geom.Mat, sigma []float64, J float64) float64 {
		return sum(sigma, func(s float64) float64 { return s * s * s })*math.Exp(J/10) + square(F[0][1])
	}},
}

func corotated(_ geom.Mat, sigma []float64, J float64) float64 {
	return mu*sum(sigma, func(s float64) float64 { return square(s - 1) }) + lambda/2*square(J-1)
}

// turned returns a matrix with the given singular values and random principal directions.
func turned(random *rand.Rand, dim int, sigma geom.Vec) geom.Mat {
	turn := func() geom.Mat {
		if dim == 2 {
			return geom.Rotation(geom.Vec{0, 0, 1}, 7*random.Float64())
		}
		return geom.Rotation(geom.Vec{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}, 7*random.Float64())
	}
	if dim == 2 {
		sigma = geom.Vec{sigma[1], sigma[2], 1}
	}
	return turn().Mul(geom.Mat{{sigma[0]}, {0, sigma[1]}, {0, 0, sigma[2]}}).Mul(turn())
}

func respond(t *testing.T, m material.Material, dim int, path ...geom.Mat) []material.Response {
	t.Helper()
	r, err := m.Respond(dim, path...)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestStressAndTangentAreTheEnergysDerivatives(t *testing.T) {
	states := []geom.Vec{
		{1, 1, 1}, {1.3, 1.3, 1.3}, {1.2, 0.8, 0.8}, {0.9, 0.9, 0.5}, {1, 1 + 1e-9, 1}, {1.1, 1.10001, 1.1 + 3e-5}, {3, 1.5, 0.4}, {1.2, 0.9, 1e-3},
		{1.2, 0.9, 1e-9}, {1.2, 0.9, 0}, {1.2, 0.9, -1e-3}, {1.1, 0.8, -0.6}, {2, 2, -1},
	}
	for _, path := range vec.Paths() {
		t.Setenv(vec.Variable, path.Name())
		for _, m := range models {
			for dim := 2; dim <= 3; dim++ {
				random := rand.New(rand.NewPCG(1, uint64(dim)))
				var list []geom.Mat
				var steps []float64
				for _, sigma := range states {
					h := 1e-5
					if !m.inverts {
						if h *= sigma[2]; sigma[2] < 1e-3 {
							continue
						}
					}
					F, dF := turned(random, dim, sigma), turned(random, dim, geom.Vec{1, 0.7, -0.4})
					dF[2][2] *= float64(dim - 2)
					list, steps = append(list, F, F.Add(dF.Scale(h)), F.Sub(dF.Scale(h))), append(steps, h)
				}
				r := respond(t, m.Material, dim, list...)
				for i, h := range steps {
					F, at, above, below := list[3*i], r[3*i], r[3*i+1], r[3*i+2]
					dF, name := list[3*i+1].Sub(list[3*i+2]).Scale(0.5/h), fmt.Sprintf("%v in %dD on %s, stretches %v", m, dim, path.Name(), states[i])
					if want := m.energy(F, singular(dim, F), F.Det()); !(math.Abs(at.Energy-want) < 1e-11*(1+want)) {
						t.Errorf("%s: the energy is %v, not %v", name, at.Energy, want)
					}
					if got, want := at.Piola.Dot(dF), (above.Energy-below.Energy)/(2*h); !(math.Abs(got-want) < 1e-6*(1+math.Abs(want))) {
						t.Errorf("%s: P:dF is %v, not %v", name, got, want)
					}
					want := above.Piola.Sub(below.Piola).Scale(0.5 / h)
					miss := want
					for k := range 9 {
						miss = miss.Sub(at.Tangent[k/3][k%3].Scale(dF[k/3][k%3]))
					}
					if !(miss.Dot(miss) < 1e-10*(1+want.Dot(want))) {
						t.Errorf("%s: dP misses %v by %v", name, want, miss)
					}
				}
			}
		}
	}
}

func TestCollapsedCorotatedMaterialHasAFiniteStress(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for dim := 2; dim <= 3; dim++ {
		for _, sigma := range []geom.Vec{{}, {1, 0, 0}, {1, 1e-9, 1e-10}, {1, 0.5, -0.5}, {1, 1, -1}} {
			F := turned(random, dim, sigma)
			r := respond(t, material.Corotated(1, young, poisson), dim, F)[0]
			if want := corotated(F, singular(dim, F), F.Det()); !(math.Abs(r.Energy-want) < 0.02 && r.Piola.Dot(r.Piola) < 1e3) {
				t.Errorf("stretches %v in %dD: energy %v, not %v; stress %v", sigma, dim, r.Energy, want, r.Piola)
			}
		}
	}
}

func TestSnowClampsAndHardens(t *testing.T) {
	for dim := 2; dim <= 3; dim++ {
		F := turned(rand.New(rand.NewPCG(5, 6)), dim, geom.Vec{1.001, 1.1, 0.8})
		r := respond(t, material.Snow(1, young, poisson), dim, F)[0]
		sigma, plastic := singular(dim, r.Elastic), F.Det()/r.Elastic.Det()
		want := math.Exp(10*(1-plastic)) * corotated(F, sigma, r.Elastic.Det())
		if math.Abs(sigma[0]-1.0075)+math.Abs(sigma[dim-1]-0.975)+math.Abs(r.History[0]-plastic)+math.Abs(r.Energy-want) > 1e-13 {
			t.Errorf("%dD: stretches %v, plastic volume %v for %v, energy %v for %v", dim, sigma, r.History[0], plastic, r.Energy, want)
		}
	}
}

func TestSandYieldsAtItsFrictionAngle(t *testing.T) {
	for dim := 2; dim <= 3; dim++ {
		for _, angle := range []float64{15, 30, 45} {
			sand, side := material.Sand(1, young, poisson, angle), math.Pow(1.1, 1/float64(dim-1))
			squeeze := geom.Identity().Scale(0.999)
			r := respond(t, sand, dim, squeeze, geom.Mat{{1 / 1.1}, {0, side}, {0, 0, side}}.Mul(squeeze), geom.Identity().Scale(1.2), geom.Identity().Scale(1.1), squeeze)
			if math.Abs(r[0].Elastic[0][0]-0.999) > 1e-15 || r[0].History[0] != 0 {
				t.Errorf("pure compression yielded: %+v", r[0])
			}
			major, minor := r[1].Cauchy[0][0], r[1].Cauchy[1][1]
			if got := math.Asin((major-minor)/(major+minor)) * 180 / math.Pi; math.Abs(got-angle) > 1e-9 || math.Abs(r[1].Elastic.Det()-r[0].Elastic.Det()) > 1e-14 {
				t.Errorf("%dD: Mohr's circle touches at %v degrees, not %v, or the volume changed", dim, got, angle)
			}
			if r[2].Piola.Dot(r[2].Piola)+r[3].Piola.Dot(r[3].Piola) > 1e-26 || math.Abs(r[4].Elastic.Det()-r[0].Elastic.Det()) > 1e-14 {
				t.Errorf("%dD: loose sand has the stress %v, or comes back to the volume %v", dim, r[3].Piola, r[4].Elastic.Det())
			}
		}
	}
}

func TestFluidKeepsOnlyItsVolume(t *testing.T) {
	for dim := 2; dim <= 3; dim++ {
		F := turned(rand.New(rand.NewPCG(7, 8)), dim, geom.Vec{1, 30, 0.03})
		r := respond(t, material.Fluid(1, 5, 0), dim, F)[0]
		if math.Abs(r.Cauchy[0][0]-5*(0.9-1))+math.Abs(r.Cauchy[0][1])+math.Abs(r.Elastic[0][0]-r.Elastic[1][1]) > 1e-11 {
			t.Errorf("%dD: %+v", dim, r)
		}
	}
}

func TestBadMaterialsAreNamed(t *testing.T) {
	spectral := ogden
	spectral.Energy = func(F formula.Matrix, _ []formula.Scalar) formula.Scalar { return F.Scale(2).Stretches()[0] }
	twice := ogden
	twice.History = []material.Variable{{Name: "q"}, {Name: "q"}}
	for want, m := range map[string]material.Material{
		"Poisson's ratio is 0.5,":       material.NeoHookean(1, 1, 0.5),
		"Poisson's ratio is NaN":        material.Linear(1, 1, math.NaN()),
		"the density is -1":             material.Corotated(-1, 1, 0.3),
		"Young's modulus is 0":          material.Snow(1, 0, 0.3),
		"the bulk modulus is +Inf":      material.Fluid(1, math.Inf(1), 0),
		"the viscosity is -2":           material.Fluid(1, 1, -2),
		"the friction angle is 90":      material.Sand(1, 1, 0.3, 90),
		"the critical compression is 1": material.SnowWith(1, 1, 0.3, 1, 0, 0),
		"no material is set":            {},
		"has no derivative":             spectral,
		`variable 1 is "q"`:             twice,
		"no finite stress at point 1":   material.NeoHookean(1, 1, 0.3),
	} {
		if _, err := m.Respond(3, geom.Identity(), geom.Identity().Scale(-1)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v; want an error with %q", err, want)
		}
	}
}

func ExampleMaterial_Respond() {
	// Fung's energy stiffens exponentially. Its stress needs no more code.
	tissue := material.Material{Name: "Fung", Density: 1, Energy: func(F formula.Matrix, _ []formula.Scalar) formula.Scalar {
		strain := F.T().Mul(F).Sub(formula.Identity(F.Dim())).Scale(0.5)
		return strain.Dot(strain).Exp().Plus(-1)
	}}
	r, err := tissue.Respond(2, geom.Mat{{2}, {0, 1}})
	fmt.Printf("%.6f %.6f %v\n", r[0].Piola[0][0], 6*math.Exp(2.25), err)
	// Output: 56.926415 56.926415 <nil>
}

func TestAMaterialsTableHasItsNumbers(t *testing.T) {
	const want = "constant,value\ndensity,1600\nfriction,30\npoisson,0.25\nyoung,3000\nviscosity,2\n"
	if got := material.Sand(1600, 3000, 0.25, 30).Viscous(2).Table(); got.CSV() != want || got.Notes != nil {
		t.Errorf("the table is %q, with the notes %q", got.CSV(), got.Notes)
	}
	if got := material.Corotated(1, -1, 0.3).Table().String(); !strings.Contains(got, "must be positive") {
		t.Errorf("a material that cannot be used shows as %s", got)
	}
}
