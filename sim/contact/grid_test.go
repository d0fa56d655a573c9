package contact

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/material"
	"piclab/sim/mesh"
	"piclab/sim/mpm"
	"piclab/sim/solver"
)

func gridRun(t *testing.T, setup Setup, until float64) *Sim {
	t.Helper()
	return runTo(t, must(New(setup)), until)
}

func gridVelocity(s *Sim, body int) geom.Vec { return s.bulk(body).Velocity }

// gridBalls returns two spinning balls that are about to meet.
func gridBalls(dim int, method Grid, dt float64) Setup {
	ball := mesh.Disc
	if dim == 3 {
		ball = mesh.Ball
	}
	soft := material.Corotated(1, 100, 0.3)
	return Setup{Method: method, Integrator: solver.SymplecticEuler(), Dt: dt, Bodies: []Body{
		{Mesh: must(ball(geom.Vec{-0.55, 0.05}, 0.5, 2)), Material: soft, Velocity: geom.Vec{1}, Spin: geom.Vec{0, 0, 1}},
		{Mesh: must(ball(geom.Vec{0.55, -0.05}, 0.5, 2)), Material: soft, Velocity: geom.Vec{-1}, Spin: geom.Vec{0, 0, 2}},
	}}
}

// gridWatchGap has a run keep the least signed distance from body 1's vertices to body 0.
func gridWatchGap(setup *Setup) *float64 {
	gap := math.Inf(1)
	setup.OnStep = func(s *Sim) error {
		if s.Steps()%5 == 0 {
			shape := must(must(s.Mesh(0)).Shape())
			for _, v := range s.bodies[1].points {
				gap = min(gap, shape(s.now.x[v]))
			}
		}
		return nil
	}
	return &gap
}

func TestGridCollisionConserves(t *testing.T) {
	for _, c := range []struct {
		dim    int
		method Grid
	}{{2, Grid{}}, {2, Grid{Resampling: MaxEntropy, Locality: 4, MergeByWeights: true, Sticky: true}}, {2, Grid{NoGrid: true}}, {3, Grid{Dx: 0.25, Augury: 1, MergeByWeights: true}}, {3, Grid{NoGrid: true}}} {
		setup := gridBalls(c.dim, c.method, 0.005)
		setup.Friction = 0.3
		gap, before := gridWatchGap(&setup), must(New(setup)).Totals()
		s := gridRun(t, setup, 0.4)
		after := s.Totals()
		if off := max(after.Momentum.Sub(before.Momentum).Norm(), after.Angular.Sub(before.Angular).Norm()) / before.Mass; !(off < 1e-11) {
			t.Errorf("%+v: the momenta are off by %g", c, off)
		}
		if v := gridVelocity(s, 0)[0]; !(v < 0 && *gap > 0 && after.Energy() < before.Energy()) {
			t.Errorf("%+v: the ball leaves at %g, the least gap is %g, and the energy goes from %g to %g", c, v, *gap, before.Energy(), after.Energy())
		}
	}
}

func TestGridResamplingCatchesWhatAFineGridMisses(t *testing.T) {
	for _, rule := range []Resampling{SimpleRule, MaxEntropy, NoResampling} {
		setup := gridBalls(2, Grid{NoImpulses: true, Dx: 0.06, Resampling: rule, Augury: 2}, 0.001)
		gap := gridWatchGap(&setup)
		if v := gridVelocity(gridRun(t, setup, 0.5), 0)[0]; rule == NoResampling && !(*gap < -0.2) || rule != NoResampling && !(*gap > 0 && v < 0) {
			t.Errorf("%v: the least gap is %g, and the ball leaves at %g", rule, *gap, v)
		}
	}
}

func TestGridAuguryLetsBodiesPart(t *testing.T) {
	parting := func(augury int) float64 {
		setup := gridBalls(2, Grid{NoImpulses: true, Dx: 0.2, Augury: augury}, 0.004)
		for i := range setup.Bodies {
			setup.Bodies[i].Spin, setup.Bodies[i].Velocity = geom.Vec{}, setup.Bodies[i].Velocity.Scale(-1)
		}
		return -gridVelocity(gridRun(t, setup, 0.5), 0)[0]
	}
	if plain, augury := parting(NoAugury), parting(20); !(plain < 0.35 && augury > 0.9) {
		t.Errorf("of a speed of 1, plain transfers leave %g and augury %g", plain, augury)
	}
}

// gridRamp returns a block on a slope of 30 degrees, which is a plane, a Shape or a mesh.
func gridRamp(dim int, floor string, friction float64) Setup {
	z, turn := float64(dim-2), geom.Rotation(geom.Vec{0, 0, 1}, -math.Pi/6)
	block := must(mesh.Box(geom.Box{Min: geom.Vec{0, 0.001}, Max: geom.Vec{0.6, 0.201, 0.4 * z}}, 3))
	ramp := Obstacle{Normal: turn.Apply(geom.Vec{0, 1})}
	switch floor {
	case "shape":
		ramp = Obstacle{Shape: geom.HalfSpace(geom.Vec{0, 0.001}, ramp.Normal)}
	case "mesh":
		ramp = Obstacle{Mesh: must(mesh.Box(geom.Box{Min: geom.Vec{-0.5, -0.5, -0.3 * z}, Max: geom.Vec{3.5, 0, 0.7 * z}}, 8)).Map(turn.Apply)}
	default:
		ramp.Point = ramp.Normal.Scale(0.001)
	}
	return Setup{
		Method: Grid{Thickness: 0.001}, Dt: 0.002, Friction: friction, Gravity: geom.Vec{0, -9.8}, Obstacles: []Obstacle{ramp},
		Bodies: []Body{{Mesh: block.Map(turn.Apply), Material: material.Corotated(1000, 1e8, 0.3)}},
	}
}

func TestGridRampFollowsCoulomb(t *testing.T) {
	for _, c := range []struct {
		dim    int
		floor  string
		method Grid
	}{{2, "plane", Grid{}}, {2, "shape", Grid{NoGrid: true}}, {2, "mesh", Grid{Thickness: 0.001}}, {3, "mesh", Grid{NoGrid: true, Thickness: 0.001}}} {
		for _, friction := range []float64{0, 0.57, 0.58} {
			setup := gridRamp(c.dim, c.floor, friction)
			setup.Method = c.method
			s := gridRun(t, setup, 0.3)
			early := gridVelocity(s, 0)
			must(0, s.RunUntil(t.Context(), 0.6))
			late, want := gridVelocity(s, 0), 9.8*(0.5-friction*math.Sqrt(0.75))
			if got := late.Sub(early).Norm() / 0.3; want > 0 && !(math.Abs(got/want-1) < 0.01) {
				t.Errorf("%+v, μ = %g: the acceleration is %g, want %g", c, friction, got, want)
			}
			if want > 0 {
				continue
			}
			must(0, s.RunUntil(t.Context(), 0.9)) // it starts with no stress, and slips a little as that builds
			if speed := gridVelocity(s, 0).Norm(); !(speed < 1e-5) {
				t.Errorf("%+v, μ = %g: the block moves at %g", c, friction, speed)
			}
		}
	}
}

// A belt drags a block at μ g until they move together.
func TestGridMovingWallDrags(t *testing.T) {
	setup := Setup{
		Method: Grid{}, Integrator: solver.SymplecticEuler(), Dt: 0.001, Friction: 0.2, Gravity: geom.Vec{0, -10},
		Bodies:    []Body{{Mesh: must(mesh.Box(geom.Box{Max: geom.Vec{0.6, 0.2}}, 3)), Material: material.Corotated(1000, 1e6, 0.3), Damping: Damping{Stiffness: 0.002}}},
		Obstacles: []Obstacle{{Normal: geom.Vec{0, 1}, Motion: func(t float64) geom.Pose { return geom.Pose{Offset: geom.Vec{t}} }}},
	}
	for until, want := range map[float64]float64{0.3: 0.6, 0.8: 1} {
		if v := gridVelocity(gridRun(t, setup, until), 0)[0]; !(math.Abs(v-want) < 0.01) {
			t.Errorf("at t = %g the block moves at %g, want %g", until, v, want)
		}
	}
}

func TestGridWallsHold(t *testing.T) {
	box := geom.Square(-1, 1)
	for name, wall := range map[string]Obstacle{
		"a hollow corner": {Shape: box.Shape().Outside()},
		"a thin shell":    {Shape: geom.Square(-1.03, 1.03).Shape().Minus(box.Shape())},
		"a mesh round it": {Mesh: must(mesh.Box(box, 1))},
	} {
		furthest := 0.0
		gridRun(t, Setup{
			Method: Grid{NoGrid: true}, Dt: 0.01, Gravity: geom.Vec{-10, -10}, Obstacles: []Obstacle{wall},
			Bodies: []Body{{Mesh: must(mesh.Box(geom.Square(0, 0.5), 2)), Material: material.Corotated(1, 1000, 0.3), Velocity: geom.Vec{-6, -6}}},
			OnStep: func(s *Sim) error {
				for _, x := range s.now.x[:s.bodies[0].hi] {
					furthest = max(furthest, math.Abs(x[0]), math.Abs(x[1]))
				}
				return nil
			},
		}, 1)
		if !(furthest > 0.99 && furthest < 1.001) {
			t.Errorf("%s: the block reaches %g, and the wall is at 1", name, furthest)
		}
	}
}

func TestGridClothBearsASolid(t *testing.T) {
	sheet := must(mesh.Box(geom.Square(-1, 1), 5))
	s := gridRun(t, Setup{
		Method: Grid{Dx: 0.3, Augury: 1}, Dt: 0.01, Gravity: geom.Vec{0, 0, -10}, Friction: 0.3,
		Bodies: []Body{
			{Mesh: must(mesh.Box(geom.Cube(-0.25, 0.25), 1)).Move(geom.Vec{0.03, 0.01, 0.3}), Material: material.Corotated(10, 1e4, 0.3)},
			{Kind: Cloth, Mesh: sheet, Density: 1, Stretch: 500, Pin: geom.Square(-0.9, 0.9).Shape().Outside()},
		},
	}, 1)
	if f := s.bulk(0); !(f.Center[2] > 0 && f.Center[2] < 0.25) {
		t.Errorf("the block's centre is at %v", f.Center)
	}
}

// The arms of a U are thrown at each other.
func TestGridSelfContact(t *testing.T) {
	u := must(mesh.Box(geom.Box{Min: geom.Vec{-3, 0.3}, Max: geom.Vec{3, 0.7}}, 20, 2)).Map(func(x geom.Vec) geom.Vec {
		bend := max(-0.9, min(0.9, x[0]))
		sin, cos := math.Sincos(bend / 0.9 * math.Pi / 2)
		return geom.Vec{x[1] * sin, x[1]*cos - math.Abs(x[0]-bend)}
	})
	body := Body{Mesh: u, Material: material.Corotated(1, 100, 0.3)}
	for _, x := range u.Vertices {
		body.Velocities = append(body.Velocities, geom.Vec{math.Copysign(1, x[0]) * min(0, x[1])})
	}
	for _, method := range []Grid{{NoGrid: true}, {NoImpulses: true, Dx: 0.15}} {
		gap := math.Inf(1)
		gridRun(t, Setup{Method: method, Integrator: solver.SymplecticEuler(), Dt: 0.002, Bodies: []Body{body}, OnStep: func(s *Sim) error {
			gap = min(gap, s.now.x[20][0]-s.now.x[0][0])
			return nil
		}}, 0.5)
		if !(gap > -0.003 && gap < 0.2) {
			t.Errorf("%v: the tips come within %g", method, gap)
		}
	}
}

// With the surface held, the inside slows in the step of the blow.
func TestGridHoldSurface(t *testing.T) {
	inside := func(hold bool) float64 {
		s := gridRun(t, Setup{
			Method: Grid{NoGrid: true, HoldSurface: hold}, Dt: 0.01, Obstacles: []Obstacle{{Normal: geom.Vec{0, 1}}},
			Bodies: []Body{{Mesh: must(mesh.Box(geom.Square(0, 1), 2)), Material: material.Corotated(1, 1e5, 0.3), Velocity: geom.Vec{0, -1}}},
		}, 0.01)
		if s.now.x[1][1] != 0 {
			t.Errorf("the base is at %v", s.now.x[1])
		}
		return s.now.v[4][1]
	}
	if late, held := inside(false), inside(true); !(math.Abs(late+1) < 1e-6 && held > -0.8 && held < -0.4) {
		t.Errorf("the middle moves at %g, and at %g with the surface held", late, held)
	}
}

func gridSame(a, b *Sim) bool {
	x, y := must(a.GridWork()), must(b.GridWork())
	return reflect.DeepEqual(a.now, b.now) && a.Totals() == b.Totals() && fmt.Sprint(x) == fmt.Sprint(y)
}

// gridTouching returns a scene that is large enough to use threads, and needs impulses from its second step.
func gridTouching() Setup {
	setup := gridBalls(3, Grid{Dx: 0.1, Augury: 1, Resampling: MaxEntropy}, 0.02)
	setup.Integrator, setup.Friction = solver.BackwardEuler(), 0.3
	for i := range setup.Bodies {
		setup.Bodies[i].Velocity = setup.Bodies[i].Velocity.Scale(2)
	}
	return setup
}

func TestGridRepeatsBitForBit(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	setup, path := gridTouching(), filepath.Join(t.TempDir(), "scene")
	want := gridRun(t, setup, 0.12)
	if work := must(want.GridWork()); work.Points < 2048 || work.Touches == 0 || len(work.Cohesion) != 2 {
		t.Fatalf("the scene tests too little: %+v", work)
	}
	runtime.GOMAXPROCS(5)
	first := gridRun(t, setup, 0.06)
	must(0, first.Save(path))
	resumed := must(Load(t.Context(), path, setup))
	if !gridSame(first, resumed) {
		t.Error("loading changed the state")
	}
	for name, s := range map[string]*Sim{"on five threads": first, "resumed": resumed} {
		if must(0, s.RunUntil(t.Context(), 0.12)); !gridSame(s, want) {
			t.Errorf("%s, the run differs", name)
		}
	}
	setup.Method = Grid{Dx: 0.1, Augury: 2, Resampling: MaxEntropy}
	if _, err := Load(t.Context(), path, setup); err == nil || !strings.Contains(err.Error(), "Augury") {
		t.Errorf("loading with another Augury gave %v", err)
	}
}

// A gridFuse is a context that is cancelled once it has been asked so many times.
type gridFuse struct {
	context.Context
	left int
}

func (c *gridFuse) Err() error {
	if c.left--; c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestGridStepIsWholeOrNothing(t *testing.T) {
	setup := gridBalls(2, Grid{Dx: 0.05, Augury: 1}, 0.01)
	s, want := gridRun(t, setup, 0.12), gridRun(t, setup, 0.12)
	stops := 0
	for ; ; stops++ {
		err := s.Step(&gridFuse{t.Context(), stops})
		if err == nil {
			break
		}
		if !errors.Is(err, context.Canceled) || !gridSame(s, want) {
			t.Fatalf("stopped at check %d with %v, the scene has changed", stops, err)
		}
	}
	if must(0, want.Step(t.Context())); stops < 10 || must(s.GridWork()).Touches == 0 || !gridSame(s, want) {
		t.Errorf("after %d stops the step differs, or had no impulse", stops)
	}
}

func TestGridRefuses(t *testing.T) {
	square := must(mesh.Box(geom.Square(2, 3), 1))
	add := func(b Body) func(*Setup) { return func(s *Setup) { s.Bodies = append(s.Bodies, b) } }
	method := func(g Grid) func(*Setup) { return func(s *Setup) { s.Method = g } }
	soft := material.Corotated(1, 100, 0.3)
	for want, change := range map[string]func(*Setup){
		`body 2 ("brick") is rigid`: add(Body{Name: "brick", Kind: Rigid, Mesh: square, Density: 1}),
		"cannot touch the MPM's bodies": func(s *Setup) {
			s.MPM = mpm.Setup{Domain: geom.Square(0, 1), Cells: 8, Bodies: []mpm.Body{{Shape: geom.Square(0.3, 0.7).Shape(), Material: soft}}}
		},
		`obstacle 0 ("post") is a mesh that the grid`: func(s *Setup) {
			s.Method, s.Obstacles = Grid{NoImpulses: true}, []Obstacle{{Name: "post", Mesh: square}}
		},
		"starts inside body 2":     add(Body{Mesh: square.Move(geom.Vec{-3.113, -2.571}), Material: soft}),
		"starts inside obstacle 0": func(s *Setup) { s.Obstacles = []Obstacle{{Normal: geom.Vec{0, 1}}} },
		"needs a gap": func(s *Setup) {
			s.Bodies[0].Mesh, s.Bodies[1].Mesh = square, square.Move(geom.Vec{0.3, 1})
		},
		"no finite value": func(s *Setup) {
			s.Obstacles = []Obstacle{{Shape: func(geom.Vec) float64 { return math.NaN() }}}
		},
		"acts through impulses":     func(s *Setup) { s.Method, s.Friction = Grid{NoImpulses: true}, 0.5 },
		"could miss a collision":    func(s *Setup) { s.Method, s.Bodies[0].Velocity = Grid{NoImpulses: true}, geom.Vec{1e4} },
		"no midpoint form":          func(s *Setup) { s.Integrator = solver.Midpoint() },
		"HoldSurface is for":        method(Grid{HoldSurface: true}),
		"bodies would not meet":     method(Grid{NoGrid: true, NoImpulses: true}),
		"would do nothing":          method(Grid{NoGrid: true, Dx: 1}),
		"Resampling is 7":           method(Grid{Resampling: 7}),
		"has a Locality":            method(Grid{Locality: 1}),
		"Augury is -2":              method(Grid{Augury: -2}),
		"Dx is NaN":                 method(Grid{Dx: math.NaN()}),
		"would touch itself":        method(Grid{Thickness: 1}),
		"Tolerance is 2":            method(Grid{Tolerance: 2}),
		"cannot be resampled at":    method(Grid{Dx: 1e-4}),
		"cells of the contact grid": method(Grid{Dx: 1e-6, Resampling: NoResampling}),
	} {
		setup := gridBalls(2, Grid{}, 0.004)
		change(&setup)
		s, err := New(setup)
		if err == nil {
			err = s.Step(t.Context())
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func ExampleGrid() {
	ball := func(x, speed float64) Body {
		disc, _ := mesh.Disc(geom.Vec{x}, 0.5, 3)
		return Body{Mesh: disc, Material: material.Corotated(1, 100, 0.3), Velocity: geom.Vec{speed}}
	}
	sim, err := New(Setup{Method: Grid{}, Integrator: solver.SymplecticEuler(), Dt: 0.002, Bodies: []Body{ball(-0.6, 1), ball(0.6, -1)}})
	if err == nil {
		err = sim.RunUntil(context.Background(), 0.5)
	}
	if err != nil {
		panic(err)
	}
	_, v, _ := sim.Center(0)
	fmt.Println("rebounds:", v[0] < 0, "momentum kept:", sim.Totals().Momentum.Norm() < 1e-11)
	// Output: rebounds: true momentum kept: true
}

func BenchmarkGridStep(b *testing.B) {
	for _, method := range []Grid{{NoImpulses: true}, {NoImpulses: true, MergeByWeights: true}, {NoGrid: true}} {
		b.Run(fmt.Sprint(method, "/weights=", method.MergeByWeights), func(b *testing.B) {
			setup := gridBalls(3, method, 1e-6)
			for i, x := range []float64{-0.55, 0.55} {
				setup.Bodies[i].Mesh = must(mesh.Ball(geom.Vec{x}, 0.5, 6))
			}
			s := must(New(setup))
			must(0, s.Step(b.Context()))
			for b.Loop() {
				must(0, s.Step(b.Context()))
			}
			b.ReportMetric(float64(must(s.GridWork()).Points), "points")
		})
	}
}
