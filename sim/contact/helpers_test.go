package contact

import (
	"math"
	"math/rand/v2"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/material"
	"piclab/sim/mesh"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

var (
	down   = geom.Vec{0, -9.81}
	ground = Obstacle{Normal: geom.Vec{0, 1}}
	rubber = material.Corotated(1000, 1e5, 0.3)
)

// block returns a square or a cube of a given side, with the middle of its base at a point.
func block(dim int, base geom.Vec, side float64, cells int) mesh.Mesh {
	return must(mesh.Box(blockBox(dim, base, side), cells))
}

func blockBox(dim int, base geom.Vec, side float64) geom.Box {
	half := geom.Vec{side / 2, 0, float64(dim-2) * side / 2}
	return geom.Box{Min: base.Sub(half), Max: base.Add(half).Add(geom.Vec{0, side})}
}

func runTo(t testing.TB, s *Sim, until float64) *Sim {
	t.Helper()
	if err := s.RunUntil(t.Context(), until); err != nil {
		t.Fatal(err)
	}
	return s
}

func centreOf(s *Sim, number int) (x, v geom.Vec) {
	x, v, err := s.Center(number)
	return x, must(v, err)
}

func within(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.8g, want %.8g within %.2g", what, got, want, tolerance)
	}
}

// derivativeError compares the system's derivative with central differences, near its z.
func derivativeError(y *system, random *rand.Rand, shake float64) float64 {
	n := len(y.z)
	z, dz, dg, above, below := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	for i := range z {
		z[i] = y.z[i]
		spin := false
		for _, b := range y.bodies {
			spin = spin || b.kind == Rigid && i/3 == b.slot+1
		}
		if y.weight[i] != 0 && (y.dim == 3 || i >= 3*y.slots || (i%3 == 2) == spin) {
			z[i], dz[i] = z[i]+shake*random.NormFloat64(), random.NormFloat64()
		}
	}
	const h = 1e-7
	at := func(g []float64, step float64) {
		moved := make([]float64, n)
		for i := range z {
			moved[i] = z[i] + step*dz[i]
		}
		y.Residual(g, moved)
	}
	at(above, h)
	at(below, -h)
	at(dg, 0)
	y.Linearise()
	y.Apply(dg, dz)
	var wrong, size float64
	for i, d := range dg {
		miss := d - (above[i]-below[i])/(2*h)
		wrong, size = wrong+miss*miss, size+d*d
	}
	return math.Sqrt(wrong / size)
}
