package neighbors

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"piclab/sim/geom"
)

func cloud(n, dim int, seed uint64) []geom.Vec {
	random := rand.New(rand.NewPCG(seed, 1))
	x := make([]geom.Vec, n)
	for i := range x {
		for axis := range dim {
			x[i][axis] = random.Float64()
		}
	}
	return x
}

func find(t testing.TB, x []geom.Vec, setup Setup) *List {
	t.Helper()
	l, err := Find(t.Context(), x, setup)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func everyPair(x []geom.Vec, at geom.Vec, self int, setup Setup) (near []int32) {
	for j := range x {
		d := at.Sub(x[j])
		for axis, period := range setup.Period {
			if period != 0 {
				d[axis] = math.Remainder(d[axis], period)
			}
		}
		if j != self && d.Norm() < setup.Radius {
			near = append(near, int32(j))
		}
	}
	return near
}

func TestSearchAgreesWithEveryPair(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 3))
	for trial := range 60 {
		dim := 2 + trial%2
		setup := Setup{Radius: []float64{0.01, 0.06, 0.2, 0.35, 0.5}[trial%5]}
		x := cloud(random.IntN(400), dim, uint64(trial))
		for axis := range dim {
			setup.Period[axis] = float64(random.IntN(2))
		}
		if trial%3 == 0 && len(x) > 2 { // A far outlier, and two that coincide.
			x[0], x[1] = geom.Vec{-1e6, 3e5, float64(dim-2) * 7e4}, x[2]
		}
		l := find(t, cloud(700, 3, 0), setup)
		if err := l.Update(t.Context(), x); err != nil {
			t.Fatal(err)
		}
		for i := range x {
			if got, want := slices.Sorted(slices.Values(l.Of(i))), everyPair(x, x[i], i, setup); !slices.Equal(got, want) {
				t.Fatalf("trial %d, %+v: point %d has %v, want %v", trial, setup, i, got, want)
			}
			for _, j := range l.Of(i) {
				if d := l.Offset(i, int(j)); d.Norm() >= setup.Radius || setup.Period == (geom.Vec{}) && d != x[i].Sub(x[j]) {
					t.Fatalf("trial %d: the offset from %d to %d is %v", trial, j, i, d)
				}
			}
		}
		for _, at := range cloud(20, dim, 99) {
			at = at.Scale(1.6).Sub(geom.Vec{0.3, 0.3})
			if got, want := slices.Sorted(slices.Values(l.Near(at))), everyPair(x, at, -1, setup); !slices.Equal(got, want) {
				t.Fatalf("trial %d: near %v are %v, want %v", trial, at, got, want)
			}
		}
	}
}

// A force between neighbours conserves momentum only if each has the other, also at exactly the radius.
func TestNeighboursAreMutualOnALattice(t *testing.T) {
	var x []geom.Vec
	for i := range 900 {
		x = append(x, geom.Vec{float64(i%30) / 30, float64(i/30) / 30})
	}
	l := find(t, x, Setup{Radius: 0.1, Period: geom.Vec{1, 1}})
	for i := range x {
		for _, j := range l.Of(i) {
			if !slices.Contains(l.Of(int(j)), int32(i)) {
				t.Fatalf("%d has %d, but not the reverse", i, j)
			}
		}
	}
}

func TestEmptySpaceCrowdsNoBucket(t *testing.T) {
	for axis := range 3 {
		x := make([]geom.Vec, 20000)
		for i := range x {
			x[i][axis] = float64(i)
		}
		x[0] = geom.Vec{1e9, -1e9, 1e9}
		if most := find(t, x, Setup{Radius: 1.5}).cells.fullest(); most > 4 {
			t.Errorf("a line along axis %d puts %d points in a bucket", axis, most)
		}
	}
}

func TestFitsAreExactForTheirDegree(t *testing.T) {
	for dim := 2; dim <= 3; dim++ {
		x, at := cloud(1500, dim, 5), cloud(20, dim, 6)
		l := find(t, x, Setup{Radius: 0.35})
		k := geom.Vec{1, -2, 0.5 * float64(dim-2)}
		for degree := range 5 {
			n, values := float64(degree), make([]float64, len(x))
			for i := range x {
				values[i] = math.Pow(3+k.Dot(x[i]), n)
			}
			samples, err := l.Interpolate(t.Context(), at, values, min(degree, 3))
			if err != nil {
				t.Fatal(err)
			}
			worst := 0.0
			for i, place := range at {
				p, err := l.Fit(place, values, min(degree, 3))
				if err != nil {
					t.Fatal(err)
				}
				base, aside := 3+k.Dot(place), place.Add(geom.Vec{0.1, -0.05})
				worst = max(worst, math.Abs(samples[i].Value-math.Pow(base, n)),
					samples[i].Gradient.Sub(k.Scale(n*math.Pow(base, n-1))).Norm(),
					math.Abs(p.At(aside)-math.Pow(3+k.Dot(aside), n)))
			}
			if exact := worst < 1e-9; exact != (degree <= 3) {
				t.Errorf("%dD, degree %d: the error is %g", dim, degree, worst)
			}
		}
	}
}

func TestFitCrossesAPeriodicEdge(t *testing.T) {
	x := cloud(4000, 2, 7)
	values := make([]float64, len(x))
	for i := range x {
		values[i] = math.Sin(2 * math.Pi * x[i][0])
	}
	p, err := find(t, x, Setup{Radius: 0.08, Period: geom.Vec{1, 1}}).Fit(geom.Vec{3, -1}, values, 3)
	if slope := p.Gradient(geom.Vec{})[0]; err != nil || math.Abs(slope-2*math.Pi) > 1e-3 {
		t.Errorf("the slope is %g, want 2π: %v", slope, err)
	}
}

func TestBadInput(t *testing.T) {
	search := func(x []geom.Vec, setup Setup) error {
		_, err := Find(t.Context(), x, setup)
		return err
	}
	fit := func(x []geom.Vec, values []float64, degree int) error {
		_, err := find(t, x, Setup{Radius: 1}).Interpolate(t.Context(), []geom.Vec{{}}, values, degree)
		return err
	}
	stopped, stop := context.WithCancel(t.Context())
	stop()
	_, interrupted := Find(stopped, cloud(9, 2, 1), Setup{Radius: 1})
	line := []geom.Vec{{0.1, 0.1}, {0.2, 0.2}, {0.3, 0.3}, {0.4, 0.4}}
	for want, err := range map[string]error{
		"the radius is 0":      search(line, Setup{}),
		"twice the radius":     search(line, Setup{Radius: 1, Period: geom.Vec{0, 1.5}}),
		"point 1 is":           search([]geom.Vec{{}, {math.NaN()}}, Setup{Radius: 1}),
		"times the radius":     search([]geom.Vec{{}, {1e300}}, Setup{Radius: 1}),
		"remove coincident":    search(make([]geom.Vec, 300000), Setup{Radius: 1}),
		"the search":           interrupted,
		"3 values for 4":       fit(line, make([]float64, 3), 1),
		"the degree is 4":      fit(line, make([]float64, 4), 4),
		"the fit needs 6":      fit(line, make([]float64, 4), 2),
		"lie on a line":        fit(line, make([]float64, 4), 1),
		"they coincide":        fit(make([]geom.Vec, 9), make([]float64, 9), 1),
		"value 2 is +Inf, whi": fit(line, []float64{0, 0, math.Inf(1), 0}, 0),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// BenchmarkFind has about 20 neighbours to a point in 2D, and 30 in 3D, as benchmarks/course/peers.py has.
func BenchmarkFind(b *testing.B) {
	for dim := 2; dim <= 3; dim++ {
		for _, n := range []int{100_000, 1_000_000} {
			b.Run(fmt.Sprintf("%dD/%d", dim, n), func(b *testing.B) {
				radius := math.Sqrt(20 / math.Pi / float64(n))
				if dim == 3 {
					radius = math.Cbrt(30 / (4 * math.Pi / 3) / float64(n))
				}
				x := cloud(n, dim, 1)
				for b.Loop() {
					find(b, x, Setup{Radius: radius})
				}
			})
		}
	}
}
