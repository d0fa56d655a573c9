package spectrum_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/engine/adapt"
	"piclab/sim/internal/engine/system"
	"piclab/sim/internal/numerics/poisson"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/particles"
	"piclab/sim/spectrum"
	"piclab/sim/spline"
	"piclab/sim/transfer"
)

func ExampleRoundTrip() {
	s, err := spectrum.RoundTrip(spectrum.Setup{Scheme: transfer.APIC(), Kernel: spline.Quadratic(), Layout: particles.Regular(2)})
	if err != nil {
		panic(err)
	}
	cells, _ := s.CellsFor(0.01, 100)
	fmt.Printf("λ = %.8f, order %.2f; %.1f cells lose 1%% in 100 transfers\n", s.At(0.1, 0.1), s.Order(), cells)
	// Output: λ = 0.98473637, order 4.00; 18.1 cells lose 1% in 100 transfers
}

func roundTrip(setup spectrum.Setup) *spectrum.Spectrum {
	return reference.Must(spectrum.RoundTrip(setup))
}

// picLoss is 1 - λ for quadratic splines and offsets of 1/4, in closed form: the
// weights are 1/32, 22/32 and 9/32.
func picLoss(k geom.Vec) float64 {
	logKept := 0.0
	for _, f := range k {
		one, two := math.Sin(math.Pi*f), math.Sin(2*math.Pi*f)
		logKept += math.Log1p(-4 * (220*one*one + 9*two*two) / 1024)
	}
	return -math.Expm1(logKept)
}

func TestIteratedSchemesLoseAPowerOfPIC(t *testing.T) {
	for _, c := range []struct{ dim, order int }{{2, 1}, {2, 2}, {2, 3}, {2, 5}, {2, 8}, {3, 1}, {3, 2}} {
		for _, scheme := range []transfer.Scheme{transfer.XPIC(c.order), transfer.FMPM(c.order)} {
			s := roundTrip(spectrum.Setup{Scheme: scheme, Dim: c.dim})
			for _, direction := range []geom.Vec{{1, 1}, {0, -2}, {3, 1, float64(c.dim - 2)}} {
				f := reference.Must(s.Falloff(direction))
				near(t, s.Label()+" order", f.Order, float64(2*c.order), 0.003)
				near(t, s.Label()+" points", float64(len(f.K)), 64, 0)
				for i, k := range f.K {
					want := math.Pow(picLoss(f.Direction.Scale(k)), float64(c.order))
					near(t, fmt.Sprint(s.Label(), " loss at ", k), f.Loss[i], want, 1e-5*want)
				}
				section := reference.Must(s.Section(direction, 11))
				for i, k := range section.K {
					near(t, s.Label()+" section", section.Lambda[i], 1-math.Pow(picLoss(f.Direction.Scale(k)), float64(c.order)), 1e-13)
				}
			}
		}
	}
}

// Past some order rounding hides the falloff, and no number is better than a wrong one.
func TestHighOrdersAreRightOrNaN(t *testing.T) {
	for _, r := range []int{7, 12} {
		setup := spectrum.Setup{Scheme: transfer.XPIC(r)}
		for _, s := range []*spectrum.Spectrum{roundTrip(setup), reference.Must(spectrum.Projected(t.Context(), setup))} {
			if order := s.Order(); !math.IsNaN(order) || r == 7 || !s.Projected() {
				near(t, s.Label()+" order", order, float64(2*r), 0.02)
			}
		}
	}
}

func TestCellsFor(t *testing.T) {
	for _, r := range []int{1, 5} {
		cells := reference.Must(roundTrip(spectrum.Setup{Scheme: transfer.XPIC(r)}).CellsFor(0.02, 1000))
		near(t, "share kept", math.Pow(1-math.Pow(picLoss(geom.Vec{0.5 / cells, 0.5 / cells}), float64(r)), 1000), 0.98, 1e-10)
	}
	near(t, "cells with no loss", reference.Must(roundTrip(spectrum.Setup{Scheme: transfer.PolyPIC(9)}).CellsFor(1e-6, 1)), 1, 0)
}

func TestPolyPICIn3D(t *testing.T) {
	flat := roundTrip(spectrum.Setup{Scheme: transfer.PolyPIC(4)})
	for modes, want := range map[int]float64{1: 0.82045698, 4: 0.98473637, 8: flat.At(0.1, 0.1), 27: 1} {
		s := roundTrip(spectrum.Setup{Scheme: transfer.PolyPIC(modes), Dim: 3})
		for _, k := range []geom.Vec{{0.1, 0.1, 0}, {0, 0.1, -0.1}, {0.1, 0, 0.1}} {
			near(t, fmt.Sprint(s.Label(), " at ", k), s.At(k[0], k[1], k[2]), want, 1e-8)
		}
		if modes == 27 {
			near(t, "all modes", s.At(0.3, 0.5, 0.2), 1, 1e-13)
		}
	}
}

// With 3 × 3 particles the two lattices of a MAC grid see different layouts.
func TestLatticesDiffer(t *testing.T) {
	values := roundTrip(spectrum.Setup{Scheme: transfer.PIC(), Layout: particles.Regular(3), Staggering: grid.MAC}).Eigenvalues(0.5, 0)
	near(t, "larger", values[0], 0.1348, 5e-5)
	near(t, "smaller", values[1], 0.1317, 5e-5)
}

func TestImagesSampleTheSpectrum(t *testing.T) {
	uneven := particles.Tiled(particles.Jittered(1, 4), 2)
	for _, s := range []*spectrum.Spectrum{
		roundTrip(spectrum.Setup{Scheme: transfer.APIC()}),
		roundTrip(spectrum.Setup{Scheme: transfer.RPIC(), Layout: uneven, Staggering: grid.MAC}),
		roundTrip(spectrum.Setup{Scheme: transfer.RPIC(), Layout: particles.At(geom.Vec{0.1, 0.3, 0.45}), Dim: 3}),
		reference.Must(roundTrip(spectrum.Setup{Scheme: transfer.PIC(), Layout: uneven}).Band(2)),
		reference.Must(spectrum.Projected(t.Context(), spectrum.Setup{Scheme: transfer.XPIC(2), Layout: particles.At(geom.Vec{0.1, 0.3, 0.45}), Dim: 3})),
	} {
		for axis := 2 * (3 - s.Dim()); axis < 3; axis++ {
			for _, n := range []int{5, 6} {
				at := 0.2 * float64((s.Dim()-2)*(n-5))
				image := reference.Must(s.Slice(t.Context(), axis, at, n))
				near(t, "centre", image.X(n/2), 0, 1e-15)
				for i := range n * n {
					k := slices.Insert([]float64{image.X(i % n), image.Y(i / n)}, axis, at)
					near(t, fmt.Sprint(s.Label(), " at ", k), image.Values[i], s.At(k[0], k[1], k[2]), 1e-12)
				}
			}
		}
	}
}

// TestAgainstTheWholeOperator builds the dense matrix of a cycle on a small grid,
// with the solver's own projection. Its eigenvalues are the spectrum's at that
// grid's frequencies.
func TestAgainstTheWholeOperator(t *testing.T) {
	ctx := t.Context()
	for _, c := range []struct {
		setup     spectrum.Setup
		cells     int
		projected bool
	}{
		{spectrum.Setup{Scheme: transfer.APIC(), Layout: particles.Tiled(particles.Poisson(0.5, 1), 2), Dim: 2}, 6, false},
		{spectrum.Setup{Scheme: transfer.RPIC(), Layout: particles.Tiled(particles.Jittered(1, 1), 3), Dim: 2}, 6, false},
		{spectrum.Setup{Scheme: transfer.RPIC(), Layout: particles.Tiled(particles.Jittered(1, 1), 2), Dim: 3, Kernel: spline.Linear()}, 4, false},
		{spectrum.Setup{Scheme: transfer.XPIC(2), Layout: particles.Tiled(particles.Jittered(1, 2), 2), Dim: 2}, 6, true},
		{spectrum.Setup{Scheme: transfer.AFLIP(0.9), Layout: particles.At(geom.Vec{0.1, 0.7}), Dim: 2}, 5, true},
		{spectrum.Setup{Scheme: transfer.FLIP(0.5), Layout: particles.At(geom.Vec{0.1, 0.7, 0.4}), Dim: 3}, 3, true},
	} {
		n, dim, tile := float64(c.cells), c.setup.Dim, c.setup.Layout.Period()
		c.setup.Staggering = grid.MAC
		g := reference.Must(grid.New(geom.Box{Max: geom.Vec{n, n, n * float64(dim-2)}}, c.cells, grid.MAC))
		sys := reference.Must(system.New(ctx, system.Setup{Grid: g, Scheme: adapt.Scheme(c.setup.Scheme), Kernel: c.setup.Kernel, Layout: c.setup.Layout}))
		projection := reference.Must(poisson.NewPeriodic(g))
		var s *spectrum.Spectrum
		var state [][]float64
		cycle := func() error { sys.Old().Set(sys.New()); return errors.Join(sys.ToParticles(ctx), sys.ToGrid(ctx)) }
		if c.projected {
			s = reference.Must(spectrum.Projected(ctx, c.setup))
			cycle = func() error {
				return errors.Join(sys.ToGrid(ctx), projection.Project(ctx, sys.New()), sys.ToParticles(ctx))
			}
			for i := range dim * len(sys.Fields()) {
				state = append(state, sys.Fields()[i/dim].Component(i%dim))
			}
		} else {
			s = roundTrip(c.setup)
			for a := range dim {
				state = append(state, sys.New().Component(a))
			}
		}
		size := len(state) * len(state[0])
		whole := mat.NewDense(size, size, nil)
		for j := range size {
			err := sys.Reset(ctx)
			state[j/len(state[0])][j%len(state[0])] = 1
			if err := errors.Join(err, cycle()); err != nil {
				t.Fatal(err)
			}
			whole.SetCol(j, slices.Concat(state...))
		}
		var e mat.Eigen
		if !e.Factorize(whole, mat.EigenNone) {
			t.Fatal("no eigenvalues")
		}
		var want, got []float64
		for _, z := range e.Values(nil) {
			want = append(want, cmplx.Abs(z))
		}
		for index := range g.Len() {
			if i, j, k := g.Cell(index); max(i, j, k) < c.cells/tile {
				got = append(got, s.Eigenvalues(float64(i)/n, float64(j)/n, float64(k)/n)...)
			}
		}
		slices.Sort(want)
		slices.Sort(got)
		if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-10 }) {
			t.Errorf("%s: the eigenvalues are\n%v, want\n%v", s.Label(), got, want)
		}
	}
}

// For tiled layouts and schemes that mix components, At is what a real wave keeps.
func TestShareOfAWave(t *testing.T) {
	for _, staggering := range []grid.Staggering{grid.Collocated, grid.MAC} {
		for scheme, layout := range map[string]particles.Layout{"APIC": particles.Tiled(particles.Jittered(2, 1), 2), "RPIC": particles.Regular(2)} {
			setup := spectrum.Setup{Scheme: transfer.APIC(), Layout: layout, Staggering: staggering}
			if scheme == "RPIC" {
				setup.Scheme = transfer.RPIC()
			}
			g := reference.Must(grid.New(geom.Square(0, 10), 10, staggering))
			sys := reference.Must(system.New(t.Context(), system.Setup{Grid: g, Scheme: adapt.Scheme(setup.Scheme), Layout: layout}))
			k, along := geom.Vec{0.1, 0.3}, geom.Vec{-0.3, 0.1}
			if staggering == grid.MAC {
				along = geom.Vec{-math.Sin(0.3 * math.Pi), math.Sin(0.1 * math.Pi)}
			}
			u := grid.NewField(g).Fill(func(x geom.Vec) geom.Vec { return along.Scale(math.Cos(2 * math.Pi * k.Dot(x))) })
			sys.GatherModes(u)
			back := sys.ScatterModes(sys.Old())
			weighted := u.Clone().Mul(sys.GridMass())
			s := roundTrip(setup)
			near(t, s.Label(), s.At(k[0], k[1]), weighted.Dot(back)/weighted.Dot(u), 1e-13)
			near(t, s.Label()+" order", s.Order(), map[string]float64{"APIC": 4, "RPIC": 2}[scheme], 0.01)
		}
	}
}

func TestSchemesWithNoSpectrum(t *testing.T) {
	after := func(hook func(s *transfer.State)) transfer.Scheme {
		return transfer.Scheme{Name: "mine", ToParticles: func(s *transfer.State) { s.GatherModes(s.New()); hook(s) }}
	}
	for _, c := range []struct {
		scheme    transfer.Scheme
		want      error
		projected bool
	}{
		{transfer.FLIP(1), spectrum.ErrMemory, true},
		{transfer.AFLIP(0.01), spectrum.ErrMemory, true},
		{after(func(s *transfer.State) { s.V().Add(0.5, s.Keep("last")); s.Keep("last").Set(s.V()) }), spectrum.ErrMemory, true},
		{after(func(s *transfer.State) { s.V().Add(1e-12, s.V().Clone().Mul(s.V())) }), spectrum.ErrNonlinear, false},
		{after(func(s *transfer.State) { s.V().Component(0)[0] += 1e-9 }), spectrum.ErrNonlinear, false},
		{after(func(s *transfer.State) { s.V().Component(0)[0] = max(0, s.V().Component(0)[0]) }), spectrum.ErrNonlinear, false},
		{after(func(s *transfer.State) { s.V().Scale(1 - 1/float64(s.Len())) }), spectrum.ErrNonlocal, false},
		{after(func(s *transfer.State) { s.V().SetAt(s.Len()/3, geom.Vec{}) }), spectrum.ErrNonlocal, false},
		{after(func(s *transfer.State) { s.V().SetAt(0, s.V().At(s.Len()/2)) }), spectrum.ErrNonlocal, false},
	} {
		setup := spectrum.Setup{Scheme: c.scheme}
		if _, err := spectrum.RoundTrip(setup); !errors.Is(err, c.want) {
			t.Errorf("the round trip gives %v, want %v", err, c.want)
		}
		if _, err := spectrum.Projected(t.Context(), setup); c.projected && err != nil || !c.projected && !errors.Is(err, c.want) {
			t.Errorf("the projected analysis gives %v, for a scheme that %v", err, c.want)
		}
	}
}

func second[T any](_ T, err error) error { return err }

func TestRefusals(t *testing.T) {
	ctx, pic := t.Context(), transfer.PIC()
	s := roundTrip(spectrum.Setup{Scheme: pic})
	trip := func(setup spectrum.Setup) error { return second(spectrum.RoundTrip(setup)) }
	for want, err := range map[string]error{
		"use spectrum.Projected": trip(spectrum.Setup{Scheme: transfer.FLIP(1)}),
		"set Scheme":             trip(spectrum.Setup{}),
		"layout is empty":        trip(spectrum.Setup{Scheme: pic, Layout: particles.At()}),
		"particles.Tiled":        trip(spectrum.Setup{Scheme: pic, Layout: particles.Poisson(0.5, 1)}),
		"use smaller tiles":      trip(spectrum.Setup{Scheme: pic, Layout: particles.Tiled(particles.Regular(1), 100)}),
		"fewer particles in a":   trip(spectrum.Setup{Scheme: pic, Layout: particles.Regular(5000)}),
		"use 2 or 3":             trip(spectrum.Setup{Scheme: pic, Dim: 4}),
		"limit is 512":           second(spectrum.Projected(ctx, spectrum.Setup{Scheme: pic, Layout: particles.Regular(20)})),
		"old velocity":           second(spectrum.RoundTripError(ctx, spectrum.Setup{Scheme: transfer.FLIP(1)}, 8, 16)),
		"of memory":              second(spectrum.RoundTripError(ctx, spectrum.Setup{Scheme: pic}, 8, 1<<24)),
		"0 pixels":               second(s.Image(ctx, 0)),
		"set Dim to 3":           second(s.Slice(ctx, 0, 0.1, 8)),
		"band 2 does not":        second(s.Band(2)),
		"not a direction":        second(s.Falloff(geom.Vec{})),
		"1 points":               second(s.Section(geom.Vec{1}, 1)),
		"between 0 and 1":        second(s.CellsFor(5, 1)),
	} {
		reference.Refused(t, err, want)
	}
	if !math.IsNaN(s.At(0, 0, 0.1)) || !math.IsNaN(s.Loss(math.Inf(1), 0)) || !math.IsNaN(s.Eigenvalues(0, 0, 0.1)[0]) {
		t.Error("a frequency that does not exist has a value")
	}
	ctx, cancel := context.WithCancel(ctx)
	cancel()
	for _, err := range []error{second(s.Image(ctx, 8)), second(s.Images(ctx, 8)), second(spectrum.Projected(ctx, s.Setup())), second(spectrum.RoundTripError(ctx, s.Setup(), 4, 8))} {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("cancelled work gives %v", err)
		}
	}
}

func BenchmarkRoundTrip256(b *testing.B) {
	for _, scheme := range []transfer.Scheme{transfer.APIC(), transfer.RPIC(), transfer.XPIC(5)} {
		b.Run(scheme.Name, func(b *testing.B) {
			for b.Loop() {
				reference.Must(roundTrip(spectrum.Setup{Scheme: scheme}).Image(b.Context(), 256))
			}
		})
	}
}

func BenchmarkProjected128(b *testing.B) {
	for _, scheme := range []transfer.Scheme{transfer.APIC(), transfer.FLIP(1), transfer.XPIC(5)} {
		b.Run(scheme.Name, func(b *testing.B) {
			for b.Loop() {
				reference.Must(reference.Must(spectrum.Projected(b.Context(), spectrum.Setup{Scheme: scheme})).Images(b.Context(), 128))
			}
		})
	}
}
