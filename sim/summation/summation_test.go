package summation

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"piclab/sim/geom"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// cloud returns charges of both signs, in the unit box or in one of some harder shapes.
func cloud(shape string, n, dim int) (x []geom.Vec, q []float64) {
	random := rand.New(rand.NewPCG(uint64(n), 1))
	for i := range n {
		var p geom.Vec
		for axis := range dim {
			p[axis] = random.Float64()
		}
		charge := 2*random.Float64() - 1
		switch shape {
		case "cusp":
			p = p.Scale(math.Pow(random.Float64(), 8))
		case "line":
			p = geom.Vec{1e6 + float64(i)}
			charge = float64(1 - 2*(i%2))
		case "shell":
			p = p.Sub(geom.Vec{0.5, 0.5, float64(dim-2) / 2})
			p, charge = p.Scale(1e-9/p.Norm()), 1
		}
		x, q = append(x, p), append(q, charge)
	}
	return x, q
}

func relative(got, want Field) float64 { return distance(got, want).over(distance(want, Field{})) }

func TestDirectIsCoulombsLaw(t *testing.T) {
	x, q := []geom.Vec{{}, {3, 4}}, []float64{2, -1}
	for dim, want := range map[int]Field{
		2: {Potential: []float64{math.Log(5), -2 * math.Log(5)}, Gradient: []geom.Vec{{-0.12, -0.16}, {-0.24, -0.32}}},
		3: {Potential: []float64{-0.2, 0.4}, Gradient: []geom.Vec{{-0.024, -0.032}, {-0.048, -0.064}}},
	} {
		if got := must(Direct(t.Context(), x, q, Setup{Dim: dim})); relative(got, want) > 1e-15 {
			t.Errorf("%dD: got %v and %v", dim, got.Potential, got.Gradient)
		}
	}
}

func TestFastSumsMeetTheTolerance(t *testing.T) {
	for dim := 2; dim <= 3; dim++ {
		for _, shape := range []string{"box", "cusp", "line", "shell"} {
			for _, n := range []int{1, 2, 1800} {
				x, q := cloud(shape, n, dim)
				want := must(Direct(t.Context(), x, q, Setup{Dim: dim}))
				for _, tolerance := range []float64{1e-2, 1e-6, 1e-11} {
					for name, sum := range map[string]method{"tree code": TreeCode, "multipole": Multipole} {
						got := must(sum(t.Context(), x, q, Setup{Dim: dim, Tolerance: tolerance}))
						if e := relative(got, want); !(e <= tolerance) {
							t.Errorf("%s, %d in a %dD %s: the error is %.2g, for %g", name, n, dim, shape, e, tolerance)
						}
					}
				}
			}
		}
	}
}

// The sums above are small, and a wrong translation could hide behind their near fields and a rising order.
func TestErrorFallsWithTheOrder(t *testing.T) {
	for dim := 2; dim <= 3; dim++ {
		x, q := cloud("box", 1500, dim)
		want, tree := must(Direct(t.Context(), x, q, Setup{Dim: dim})), must(newTree(x, q, 3+16*(dim-2)))
		for _, order := range []int{4, 12} {
			e := relative(must(tree.sum(t.Context(), dim, order, true)), want)
			if bound := math.Pow(opening, float64(order)); e > bound/4 || e < bound*1e-4 {
				t.Errorf("%dD, order %d: the error is %.2g", dim, order, e)
			}
		}
	}
}

func TestMadelungConstants(t *testing.T) {
	// The checkerboard's is that of the logarithmic kernel, at unit spacing.
	for dim, want := range map[int]float64{3: 1.747564594633, 2: math.Log(math.Gamma(0.25) * math.Gamma(0.25) / (4 * math.SqrtPi))} {
		var x []geom.Vec
		var q []float64
		for i := range 1 << (2 * dim) {
			a, b, c := i%4, i/4%4, i/16
			x, q = append(x, geom.Vec{float64(a) - 7.3, float64(b), float64(c)}), append(q, float64(1-2*((a+b+c)%2)))
		}
		f := must(PPPM(t.Context(), x, q, Setup{Dim: dim, Period: 4, Tolerance: 1e-6}))
		for i := range x {
			if got := -f.Potential[i] * q[i]; math.Abs(got-want) > 1e-6 || f.Gradient[i].Norm() > 1e-6 {
				t.Fatalf("%dD: ion %d has %.9f, want %.9f, and the gradient %v", dim, i, got, want, f.Gradient[i])
			}
		}
	}
}

// byEwald sums in Fourier space alone, for charges in the unit box that are so far apart that their clouds do not overlap.
func byEwald(x []geom.Vec, q []float64, dim int) Field {
	const alpha, most = 14.0, 24
	f, depth := newField(len(x)), most*(dim-2)
	for i := range x {
		for j := range x {
			for a := -most; a <= most; a++ {
				for b := -most; b <= most; b++ {
					for c := -depth; c <= depth; c++ {
						k := geom.Vec{float64(a), float64(b), float64(c)}.Scale(2 * math.Pi)
						weight := -2 * math.Pi * float64(dim-1) * q[j] / (4 * alpha * alpha) // the limit at 0, less the background
						if k != (geom.Vec{}) {
							weight = 2 * math.Pi * float64(dim-1) * q[j] * math.Exp(-k.Dot(k)/(4*alpha*alpha)) / k.Dot(k)
						}
						sin, cos := math.Sincos(k.Dot(x[i].Sub(x[j])))
						f.Potential[i], f.Gradient[i] = f.Potential[i]+weight*cos, f.Gradient[i].Sub(k.Scale(weight*sin))
					}
				}
			}
		}
		f.Potential[i] -= q[i] * map[int]float64{2: euler/2 + math.Log(alpha), 3: 2 * alpha / math.SqrtPi}[dim]
	}
	return f
}

func TestPPPMAgreesWithAFourierSum(t *testing.T) {
	for dim, tolerance := range map[int]float64{2: 1e-9, 3: 1e-5} {
		z := float64(dim - 2)
		x, q := []geom.Vec{{0.1, 0.2, 0.3 * z}, {0.45, 0.3, 0.2 * z}, {0.9, 0.83, 0.45 * z}}, []float64{1, -2, 0.4}
		got := must(PPPM(t.Context(), x, q, Setup{Dim: dim, Period: 1, Tolerance: tolerance}))
		if e := relative(got, byEwald(x, q, dim)); e > tolerance {
			t.Errorf("%dD: the error is %.2g", dim, e)
		}
	}
}

func TestBadInput(t *testing.T) {
	x, q := cloud("box", 300, 3)
	twins := append(x[:299:299], x[7])
	stopped, stop := context.WithCancel(t.Context())
	stop()
	for name, sum := range map[string]method{"direct": Direct, "tree code": TreeCode, "multipole": Multipole, "PPPM": PPPM} {
		period := map[string]float64{"PPPM": 1}[name]
		try := func(ctx context.Context, x []geom.Vec, setup Setup) error {
			setup.Period = math.Abs(period - setup.Period)
			_, err := sum(ctx, x, q, setup)
			return err
		}
		for want, err := range map[string]error{
			"Dim is 0":                  try(t.Context(), x, Setup{}),
			"no z in 2D":                try(t.Context(), x, Setup{Dim: 2}),
			"3 points and 300":          try(t.Context(), x[:3], Setup{Dim: 3}),
			"rounding":                  try(t.Context(), x, Setup{Dim: 3, Tolerance: 1e-16}),
			"Tolerance":                 try(t.Context(), x, Setup{Dim: 3, Tolerance: 2}),
			"Period":                    try(t.Context(), x, Setup{Dim: 3, Period: 1}),
			"points 7 and 299 coincide": try(t.Context(), twins, Setup{Dim: 3}),
			"points 0 and 1 coincide":   try(t.Context(), make([]geom.Vec, 300), Setup{Dim: 3}),
			"canceled":                  try(stopped, x, Setup{Dim: 3}),
		} {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: got %v, want %q", name, err, want)
			}
		}
	}
}

func BenchmarkSum(b *testing.B) {
	for dim := 2; dim <= 3; dim++ {
		for _, c := range []struct {
			name   string
			sum    method
			n      int
			period float64
		}{
			{"direct", Direct, 20_000, 0}, {"tree", TreeCode, 20_000, 0}, {"PPPM", PPPM, 20_000, 1},
			{"multipole", Multipole, 20_000, 0}, {"multipole", Multipole, 50_000, 0},
			{"multipole", Multipole, 200_000, 0}, {"multipole", Multipole, 500_000, 0},
		} {
			b.Run(fmt.Sprintf("%dD/%s/%d", dim, c.name, c.n), func(b *testing.B) {
				x, q := cloud("box", c.n, dim)
				for b.Loop() {
					b.ReportMetric(must(c.sum(b.Context(), x, q, Setup{Dim: dim, Period: c.period})).Error*1e6, "error/1e-6")
				}
			})
		}
	}
}
