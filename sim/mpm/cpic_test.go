package mpm

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/material"
	"piclab/sim/mesh"
	"piclab/sim/solver"
	"piclab/sim/spline"
	"piclab/sim/transfer"
)

// strip returns segments through the points, which in 3D are drawn out along z past the unit cube.
func strip(dim int, points ...geom.Vec) (m mesh.Mesh) {
	for i, x := range points {
		if dim == 2 {
			if m.Vertices = append(m.Vertices, x); i > 0 {
				m.Segments = append(m.Segments, [2]int{i - 1, i})
			}
		} else if m.Vertices = append(m.Vertices, geom.Vec{x[0], x[1], -0.2}, geom.Vec{x[0], x[1], 1.2}); i > 0 {
			m.Triangles = append(m.Triangles, [3]int{2*i - 2, 2 * i, 2*i + 1}, [3]int{2*i - 2, 2*i + 1, 2*i - 1})
		}
	}
	return m
}

// bladeScene has one block, which in 3D is a quarter deep.
func bladeScene(dim int, m material.Material, lo, hi geom.Vec, blades ...Blade) Setup {
	setup := Setup{Domain: geom.Square(0, 1), Cells: 32, Blades: blades}
	if dim == 3 {
		setup.Domain, setup.Cells, lo[2], hi[2] = geom.Cube(0, 1), 16, 0.375, 0.625
	}
	setup.Bodies = []Body{{Shape: geom.Box{Min: lo, Max: hi}.Shape(), Material: m}}
	return setup
}

func runBlades(t testing.TB, setup Setup, until float64) *Sim {
	t.Helper()
	s, err := New(setup)
	if err == nil {
		err = s.RunUntil(t.Context(), until)
	}
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func inBothDims(t *testing.T, test func(t *testing.T, dim int)) {
	for dim := 2; dim <= 3; dim++ {
		t.Run(fmt.Sprint(dim, "D"), func(t *testing.T) { test(t, dim) })
	}
}

// A smooth blade comes down through a block, and then moves to the right at U. The left part must
// never feel it, and the right one leaves at between U and 2 U.
func TestBladeCuts(t *testing.T) {
	inBothDims(t, func(t *testing.T, dim int) {
		const cut, U = 0.44, 0.2
		motion := func(t float64) geom.Pose { return geom.Pose{Offset: geom.Vec{U * max(0, t-0.2), -3 * min(t, 0.2)}} }
		setup := bladeScene(dim, material.Corotated(1, 25, 0.2), geom.Vec{0.25, 0.375}, geom.Vec{0.625, 0.625},
			Blade{Mesh: strip(dim, geom.Vec{cut, 0.75}, geom.Vec{cut, 1.5}), Surface: Separating(), Motion: motion})
		start, _ := runBlades(t, setup, 0).Particles()
		parts := func(setup Setup, until float64) (left, right float64) {
			_, v := runBlades(t, setup, until).Particles()
			for p, x := range start {
				if x[0] < cut {
					left = max(left, v[p].Norm())
				} else {
					right += 2 * v[p][0] / float64(len(v))
				}
			}
			return left, right
		}
		left, right := parts(setup, 0.8)
		if left > 1e-12 || right < U || right > 2*U {
			t.Errorf("the left part moves at up to %g, and the right at %g", left, right)
		}

		// In the plain method an obstacle a cell thick, which is the least that the grid sees, drags both parts.
		setup.Plain = true
		half := 0.55 / float64(setup.Cells)
		setup.Blades, setup.Obstacles = nil, []Obstacle{{Shape: geom.Box{Min: geom.Vec{cut - half, 0.75, -1}, Max: geom.Vec{cut + half, 1.5, 2}}.Shape(), Surface: Separating(), Motion: motion}}
		if left, _ = parts(setup, 0.3); left < U/4 {
			t.Errorf("with no CPIC the left part moves at only %g", left)
		}
	})
}

// The halves of a block fly apart as if each were alone. With no blade they hold together.
func TestBladeLetsPartsGo(t *testing.T) {
	inBothDims(t, func(t *testing.T, dim int) {
		normal := geom.Vec{0.8, 0.6}
		velocity := func(x geom.Vec) geom.Vec {
			return normal.Scale(math.Copysign(0.2, normal.Dot(x.Sub(geom.Vec{0.501, 0.5}))))
		}
		setup := bladeScene(dim, material.Corotated(1, 25, 0.2), geom.Vec{0.3, 0.3}, geom.Vec{0.7, 0.7},
			Blade{Mesh: strip(dim, geom.Vec{0.801, 0.1}, geom.Vec{0.201, 0.9}), Surface: Friction(0.5)})
		setup.Bodies[0].Flow, setup.Bodies[0].ZeroSlopes = velocity, true
		start, _ := runBlades(t, setup, 0).Particles()
		miss := func() (most float64) {
			x, _ := runBlades(t, setup, 0.4).Particles()
			for p := range x {
				most = max(most, x[p].Sub(start[p].Add(velocity(start[p]).Scale(0.4))).Norm())
			}
			return most
		}
		if with := miss(); with > 1e-10 {
			t.Errorf("a particle is %g from its free flight", with)
		}
		if setup.Blades = nil; miss() < 0.06 {
			t.Errorf("with no blade the halves part all the same")
		}
	})
}

// Water stands in a thin vessel, wherever that lies on the grid.
func TestBladeHoldsWater(t *testing.T) {
	for _, c := range []struct {
		dim   int
		shift float64 // in cells
	}{{2, 0}, {2, 0.45}, {2, 0.95}, {3, 0.3}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			setup := bladeScene(c.dim, material.Fluid(1, 100, 0), geom.Vec{}, geom.Vec{})
			by := c.shift / float64(setup.Cells)
			inside := geom.Box{Min: geom.Vec{0.25 + by, 0.25 + by}, Max: geom.Vec{0.625 + by, 0.75 + by}}
			if c.dim == 3 {
				inside.Min[2], inside.Max[2] = 0.25+by, 0.5+by
			}
			vessel, err := mesh.Box(inside, 1)
			if err != nil {
				t.Fatal(err)
			}
			water := inside
			water.Max[1] -= 0.25
			setup.Bodies[0].Shape, setup.Gravity, setup.Blades = water.Shape(), geom.Vec{0, -2}, []Blade{{Mesh: vessel, Surface: Separating()}}
			var impulse, last, outside float64
			setup.OnStep = func(s *Sim) error {
				b, err := s.Blade(0)
				if last >= 0.5 {
					impulse += b.Force[1] * (s.Time() - last)
				}
				last = s.Time()
				return err
			}
			s := runBlades(t, setup, 0.5)
			start, _, _ := runBlades(t, setup, 0).Center(0)
			if err := s.RunUntil(t.Context(), 2); err != nil {
				t.Fatal(err)
			}
			x, _ := s.Particles()
			for _, x := range x {
				outside = max(outside, inside.Shape()(x)/s.Grid().Dx())
			}
			centre, _, _ := s.Center(0)
			borne, sunk := impulse/1.5/(-2*s.Totals().Mass), (start[1]-centre[1])/s.Grid().Dx()
			if math.Abs(borne-1) > 0.02 || outside > 1e-3 || math.Abs(sunk) > 0.4 {
				t.Errorf("the vessel bears %.4g of the weight, the water has sunk by %.3g cells, and is up to %.3g cells outside", borne, sunk, outside)
			}
		})
	}
}

// A block on a thin ramp speeds up at g (sin θ - μ cos θ), or stays. With material on one side
// only, the compatible transfers must match the vector ones on an obstacle that has the same nodes.
func TestBladeFriction(t *testing.T) {
	for _, c := range []struct {
		surface Surface
		want    float64
	}{{Slip(), 1}, {Separating(), 1}, {Friction(0.25), 0.5}, {Friction(0.8), 0}, {Sticky(), 0}} {
		setup := bladeScene(2, material.Corotated(1, 200, 0.2), geom.Vec{0.125, 0.25}, geom.Vec{0.5, 0.375}, Blade{Mesh: strip(2, geom.Vec{0, 0.245}, geom.Vec{1, 0.245}), Surface: c.surface})
		setup.Gravity, setup.Dt, setup.Plain = geom.Vec{1, -2}, 8e-4, true
		_, v, _ := runBlades(t, setup, 0.8).Center(0)
		setup.Blades, setup.Obstacles = nil, []Obstacle{{Shape: geom.HalfSpace(geom.Vec{0, 0.25}, geom.Vec{0, 1}), Surface: c.surface}}
		if _, thick, _ := runBlades(t, setup, 0.8).Center(0); math.Abs(v[0]/0.8-c.want) > 0.01 || v.Sub(thick).Norm() > 1e-9 {
			t.Errorf("%v: the velocity is %v, and on an obstacle %v; want %g along x", c.surface, v, thick, 0.8*c.want)
		}
	}
}

// struckPlate has a spinning block hit a tilted, free plate off its centre.
func struckPlate(dim int, surface Surface, mass float64) Setup {
	setup := bladeScene(dim, material.Corotated(1, 25, 0.2), geom.Vec{0.25, 0.375}, geom.Vec{0.45, 0.625})
	plate := strip(dim, geom.Vec{0.5, 0.3}, geom.Vec{0.52, 0.5}, geom.Vec{0.58, 0.8}).Map(func(x geom.Vec) geom.Vec { return geom.Vec{x[0], x[1], float64(dim-2) * (0.3 + x[2]/3)} })
	setup.Blades = []Blade{{Mesh: plate, Surface: surface, Mass: mass * []float64{0.05, 0.0125}[dim-2], Velocity: geom.Vec{-0.1}, Spin: geom.Vec{0, 0, 0.3}}}
	setup.Bodies[0].Velocity, setup.Bodies[0].Spin = geom.Vec{0.5, 0.1}, geom.Vec{0, 0, -1}
	return setup
}

func TestFreeBladeConserves(t *testing.T) {
	inBothDims(t, func(t *testing.T, dim int) {
		for _, surface := range []Surface{Sticky(), Slip(), Separating(), Friction(0.5)} {
			for _, mass := range []float64{1, 1e-3} {
				setup := struckPlate(dim, surface, mass)
				if mass == 1 && surface == Slip() {
					setup.Kernel = spline.Cubic()
				}
				if mass == 1 && surface == Sticky() {
					setup.Bodies[0].Material.Viscosity = 0.02
				}
				sum := func(s *Sim) (p, L geom.Vec, energy float64, b BladeState) {
					b, _ = s.Blade(0)
					on := s.Totals()
					return on.Momentum.Add(b.Momentum), on.Angular.Add(b.Angular), on.Energy() + b.Kinetic, b
				}
				p0, L0, e0, _ := sum(runBlades(t, setup, 0))
				p, L, e, b := sum(runBlades(t, setup, 0.35))
				dp, dL := p.Sub(p0).Norm()/p0.Norm(), L.Sub(L0).Norm()/L0.Norm()
				if !(dp < 1e-12 && dL < 1e-12 && e < e0 && b.Velocity[0] > 0.05) {
					t.Errorf("%v, mass %g: momentum changes by %.3g, angular momentum by %.3g and energy %.3g times, and the plate moves at %.3g", surface, mass, dp, dL, e/e0, b.Velocity)
				}
			}
		}
	})
}

// Bent plates of any mass, which cross each other and the floor, fall through a sliding block.
func TestFreeBladesGainNoEnergy(t *testing.T) {
	materials := []material.Material{material.Fluid(1, 50, 0), material.Sand(1, 50, 0.3, 30), material.Corotated(1, 50, 0.3), material.Snow(1, 50, 0.2)}
	surfaces := []Surface{Sticky(), Slip(), Separating(), Friction(0.3), Friction(1.5)}
	for seed := uint64(12); seed <= 15; seed++ {
		r := rand.New(rand.NewPCG(seed, 1))
		point := func() geom.Vec {
			x := geom.Vec{r.Float64(), r.Float64(), r.Float64()}
			return geom.Vec{0.2 + 0.6*x[0], 0.6 * x[1]}
		}
		setup := bladeScene(2, materials[r.IntN(4)], geom.Vec{0.2, 0}, geom.Vec{0.8, 0.5})
		setup.Cells, setup.Walls, setup.Gravity, setup.Bodies[0].Velocity = 24, surfaces[r.IntN(5)], geom.Vec{0, -3}, geom.Vec{r.Float64()}
		for range 1 + r.IntN(3) {
			setup.Blades = append(setup.Blades, Blade{Mesh: strip(2, point(), point(), point()), Surface: surfaces[r.IntN(5)], Mass: math.Pow(10, -4*r.Float64())})
		}
		energy := func(until float64) float64 {
			s := runBlades(t, setup, until)
			sum := s.Energy()
			for i := range setup.Blades {
				b, _ := s.Blade(i)
				sum += b.Kinetic + b.Potential
			}
			return sum
		}
		if before, after := energy(0), energy(0.25); !(after <= before) {
			t.Errorf("seed %d: the energy goes from %g to %g", seed, before, after)
		}
	}
}

// A block with a plate of its own mass stuck in it takes it along at half its speed.
func TestFreeBladeSharesSpeed(t *testing.T) {
	setup := bladeScene(2, material.Corotated(1, 100, 0.2), geom.Vec{0.125, 0.375}, geom.Vec{0.25, 0.625}, Blade{Mesh: strip(2, geom.Vec{0.2, 0.2}, geom.Vec{0.2, 0.8}), Surface: Sticky(), Mass: 1.0 / 32})
	setup.Bodies[0].Velocity, setup.Scheme = geom.Vec{0.5}, transfer.PIC()
	if b, _ := runBlades(t, setup, 1).Blade(0); b.Velocity.Sub(geom.Vec{0.25}).Norm() > 0.0025 {
		t.Errorf("the plate moves at %v", b.Velocity)
	}
}

func TestBladeInertia(t *testing.T) {
	cube, _ := mesh.Box(geom.Cube(2, 3), 2)
	square, _ := mesh.Box(geom.Square(2, 3), 2)
	for _, c := range []struct {
		dim  int
		mesh mesh.Mesh
		want float64
	}{{2, strip(2, geom.Vec{2, 2}, geom.Vec{2, 2.3}, geom.Vec{2, 3}), 1.0 / 12}, {2, square, 1.0 / 6}, {3, square, 1.0 / 6}, {3, cube, 1.0 / 6}, {3, cube.Boundary(), 5.0 / 18}} {
		s := runBlades(t, bladeScene(c.dim, material.Corotated(1, 1, 0), geom.Vec{0.4, 0.4}, geom.Vec{0.6, 0.6}, Blade{Mesh: c.mesh, Surface: Slip(), Mass: 2, Spin: geom.Vec{0, 0, 1}}), 0.1)
		if b, _ := s.Blade(0); math.Abs(b.Kinetic-c.want) > 1e-12 || math.Abs(b.Pose.Rotation[1][0]-math.Sin(0.1)) > 1e-12 {
			t.Errorf("%v in %dD has the inertia %g, not %g, and the pose %v", c.mesh, c.dim, b.Kinetic, c.want, b.Pose)
		}
	}
}

// A viscous layer is dragged by a blade above it, over one below, and bears Couette's stress μ U/H. None
// of that reaches the liquid on the other side of the fixed blade.
func TestBladesShearAViscousLiquid(t *testing.T) {
	const viscosity, speed, gap, length = 0.05, 0.01, 0.25, 8
	line := func(y float64) mesh.Mesh { return strip(2, geom.Vec{-1, y}, geom.Vec{length + 1, y}) }
	layer := func(lo, hi float64) Body {
		return Body{Shape: geom.Box{Min: geom.Vec{0, lo}, Max: geom.Vec{length, hi}}.Shape(), Material: material.Fluid(1, 1, viscosity)}
	}
	s := runBlades(t, Setup{
		Domain: geom.Box{Min: geom.Vec{-1, -1}, Max: geom.Vec{length + 1, 1}}, Cells: 32 * (length + 2),
		Bodies: []Body{layer(0, gap), layer(-0.125, 0)},
		Blades: []Blade{
			{Mesh: line(0), Surface: Sticky()},
			{Mesh: line(gap), Surface: Sticky(), Motion: geom.Steady(geom.Vec{speed}, geom.Vec{}, geom.Vec{})},
		},
	}, 0.8)
	x, v := s.Particles()
	bodies := s.Bodies()
	var shear, count float64
	for p, sigma := range s.Stress() {
		if bodies[p] == 1 && v[p].Norm() > 1e-12 {
			t.Fatalf("the liquid behind the fixed blade moves at %v", v[p])
		}
		if x[p][1] > 0 && math.Abs(x[p][0]-length/2) < 1 {
			shear, count = shear+sigma[0][1], count+1
		}
	}
	if got, want := shear/count, viscosity*speed/gap; !(math.Abs(got/want-1) < 0.03) {
		t.Errorf("the shear stress is %g, want %g", got, want)
	}
}

// A particle that is put through a blade keeps its colour, and comes back.
func TestCrossedParticleReturns(t *testing.T) {
	setup := bladeScene(2, material.Corotated(1, 25, 0.2), geom.Vec{}, geom.Vec{}, Blade{Mesh: strip(2, geom.Vec{0.5, 0}, geom.Vec{0.5, 1}), Surface: Separating()})
	setup.Bodies[0].Shape, setup.Bodies[0].Points, setup.Bodies[0].Volumes, setup.Dt = nil, []geom.Vec{{0.501, 0.5}}, []float64{1e-4}, 1e-3
	s := runBlades(t, setup, 1e-3)
	s.state().Core.X()[0][0] -= 0.1
	if err := s.RunUntil(t.Context(), 0.02); err != nil {
		t.Fatal(err)
	}
	x, _ := s.Particles()
	if sides, _ := s.Sides(0); sides[0] != 1 || x[0][0] < 0.5 {
		t.Errorf("the particle is at %v, with the colour %d", x[0], sides[0])
	}
}

// Threads, a checkpoint, an interruption and a failed step change no bit.
func TestBladesRepeat(t *testing.T) {
	inBothDims(t, func(t *testing.T, dim int) {
		setup, broken := struckPlate(dim, Friction(0.3), 0.5), false
		setup.Bodies[0].Velocity[0] = 1
		setup.Cells, setup.Walls, setup.Gravity, setup.Dt = 3*setup.Cells/(dim-1), Friction(0.2), geom.Vec{0, -1}, 1e-3
		setup.Blades = append(setup.Blades, Blade{Mesh: strip(dim, geom.Vec{0.35, 0.5}, geom.Vec{0.35, 0.9}), Surface: Slip(), Motion: func(t float64) geom.Pose {
			if broken {
				t += 0.5
			}
			return geom.Pose{Offset: geom.Vec{0.3 * t, -t}}
		}})
		state := func(s *Sim) []any {
			if err := s.RunUntil(t.Context(), 0.12); err != nil {
				t.Fatal(err)
			}
			x, v := s.Particles()
			b, _ := s.Blade(0)
			sides, _ := s.Sides(1)
			if b.Velocity[0] == -0.1 || !slices.Contains(sides, -1) {
				t.Fatal("the blades touch nothing")
			}
			return []any{x, v, b, sides}
		}
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
		s, path := runBlades(t, setup, 0.1), filepath.Join(t.TempDir(), "blades")
		if err := s.Save(path); err != nil {
			t.Fatal(err)
		}
		want := state(s)
		runtime.GOMAXPROCS(3)
		s, err := Load(t.Context(), path, setup)
		if err != nil {
			t.Fatal(err)
		}
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		broken = true
		if err := s.Step(t.Context()); err == nil || !strings.Contains(err.Error(), "blade 1 and the material could close") || s.Step(ctx) == nil {
			t.Fatalf("a blade that jumps gives %v", err)
		}
		if broken = false; !reflect.DeepEqual(state(s), want) {
			t.Error("the resumed run differs")
		}
	})
}

func TestBladesRefused(t *testing.T) {
	for want, change := range map[string]func(s *Setup, b *Blade){
		"integrator midpoint": func(s *Setup, _ *Blade) { s.Integrator = solver.Midpoint() },
		"classic MPM":         func(s *Setup, _ *Blade) { s.Method = Classic },
		"cannot use FLIP":     func(s *Setup, _ *Blade) { s.Scheme = transfer.FLIP(0.9) },
		"linear kernel":       func(s *Setup, _ *Blade) { s.Kernel = spline.Linear() },
		"surface tension":     func(s *Setup, _ *Blade) { s.Bodies[0].Tension = 1 },
		"body 0 has a Mesh": func(s *Setup, _ *Blade) {
			s.Bodies[0].Shape = nil
			s.Bodies[0].Mesh, _ = mesh.Box(geom.Square(0.2, 0.4), 2)
		},
		"the limit is 24":        func(s *Setup, _ *Blade) { s.Blades = slices.Repeat(s.Blades, 25) },
		"needs a Surface":        func(_ *Setup, b *Blade) { b.Surface = Surface{} },
		"a Mass and a Motion":    func(_ *Setup, b *Blade) { b.Motion = geom.Steady(geom.Vec{1}, geom.Vec{}, geom.Vec{}) },
		"but no Mass":            func(_ *Setup, b *Blade) { b.Mass = 0 },
		"its Mass is -1":         func(_ *Setup, b *Blade) { b.Mass = -1 },
		"its Inertia is":         func(_ *Setup, b *Blade) { b.Center[0] = 1 },
		"blade 0: ":              func(_ *Setup, b *Blade) { b.Mesh = mesh.Mesh{} },
		"at z = 0 in 2D":         func(_ *Setup, b *Blade) { b.Mesh = strip(3, geom.Vec{}, geom.Vec{1}) },
		"element 1 of its Mesh ": func(_ *Setup, b *Blade) { b.Mesh.Segments[1] = [2]int{2, 1} },
	} {
		setup := struckPlate(2, Slip(), 1)
		change(&setup, &setup.Blades[0])
		if _, err := New(setup); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// BenchmarkBlades steps a block with no blade, with one far off, and with one through its middle.
func BenchmarkBlades(b *testing.B) {
	for dim := 2; dim <= 3; dim++ {
		for i, name := range []string{"none", "far", "through"} {
			b.Run(fmt.Sprint(dim, "D/", name), func(b *testing.B) {
				setup := bladeScene(dim, material.Corotated(1, 25, 0.2), geom.Vec{0.25, 0.25}, geom.Vec{0.75, 0.75})
				if x := []float64{0, 0.01, 0.503}[i]; i > 0 {
					setup.Blades = []Blade{{Mesh: strip(dim, geom.Vec{x, 0}, geom.Vec{x, 1}), Surface: Friction(0.3), Mass: 1}}
				}
				setup.Cells = []int{512, 80}[dim-2]
				s := runBlades(b, setup, 1e-3)
				for b.Loop() {
					if err := s.Step(b.Context()); err != nil {
						b.Fatal(err)
					}
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*s.Len()), "ns/particle")
			})
		}
	}
}
