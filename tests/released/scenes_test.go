package released

import (
	"context"
	"math"

	"piclab/sim/bslqb"
	"piclab/sim/cases"
	"piclab/sim/contact"
	"piclab/sim/fluid"
	"piclab/sim/geom"
	"piclab/sim/material"
	"piclab/sim/mesh"
	"piclab/sim/mpm"
	"piclab/sim/particles"
	"piclab/sim/solver"
	"piclab/sim/spline"
	"piclab/sim/transfer"
)

// A scene is a set-up that the release ran for some steps, saved, and ran for as many again.
type scene struct {
	name  string
	steps int
	start func() (solver.Sim, error)
	load  func(ctx context.Context, path string) (solver.Sim, error)
}

// A solverPackage has the constructors of fluid, mpm or contact.
type solverPackage[Setup any, Sim solver.Sim] struct {
	name  string
	start func(Setup) (Sim, error)
	load  func(context.Context, string, Setup) (Sim, error)
}

func (p solverPackage[Setup, Sim]) scene(name string, steps int, setup Setup, changes ...func(*Setup)) scene {
	for _, change := range changes {
		change(&setup)
	}
	return scene{
		name:  p.name + "-" + name,
		steps: steps,
		start: func() (solver.Sim, error) { return p.start(setup) },
		load:  func(ctx context.Context, path string) (solver.Sim, error) { return p.load(ctx, path, setup) },
	}
}

func scenes() []scene {
	return append(append(mpmScenes(), contactScenes()...), fluidScenes()...)
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// at drops z in 2D.
func at(dim int, x, y, z float64) geom.Vec { return geom.Vec{x, y, z * float64(dim-2)} }

func cube(dim int, lo, hi float64) geom.Box {
	return geom.Box{Min: at(dim, lo, lo, lo), Max: at(dim, hi, hi, hi)}
}

func ballMesh(dim int, center geom.Vec, radius float64, fineness int) mesh.Mesh {
	if dim == 2 {
		return must(mesh.Disc(center, radius, fineness))
	}
	return must(mesh.Ball(center, radius, fineness))
}

func rope(from, to geom.Vec, segments int) mesh.Mesh {
	m := mesh.Mesh{Vertices: []geom.Vec{from}}
	for i := range segments {
		m.Vertices = append(m.Vertices, from.Add(to.Sub(from).Scale(float64(i+1)/float64(segments))))
		m.Segments = append(m.Segments, [2]int{i, i + 1})
	}
	return m
}

// plain says whether MPM takes the steps of the release, which made none of the corrections.
var plain = true

// impact is two elastic balls, one of them spinning, that meet askew under gravity.
func impact(dim int) mpm.Setup {
	return mpm.Setup{
		Domain: cube(dim, 0, 2), Cells: []int{20, 12}[dim-2], Layout: particles.Jittered(2, 5), Gravity: geom.Vec{0, -3}, Record: 0.02,
		Plain: plain,
		Bodies: []mpm.Body{
			{Material: material.NeoHookean(1, 20, 0.3), Shape: geom.Ball(at(dim, 0.7, 0.9, 1), 0.3), Velocity: geom.Vec{0.8, 0.1}, Spin: geom.Vec{0, 0, 1.5}},
			{Material: material.Corotated(2, 30, 0.2), Shape: geom.Ball(at(dim, 1.3, 1.1, 1.1), 0.28), Velocity: geom.Vec{-0.6}},
		},
	}
}

func drop(dim int) mpm.Setup {
	setup := impact(dim)
	setup.Bodies = []mpm.Body{{Material: material.Fluid(1, 60, 0), Tension: 0.3, Shape: geom.Ball(at(dim, 0.93, 0.97, 1.02), 0.37), Spin: geom.Vec{0, 0, 1}}}
	return setup
}

func mpmScenes() []scene {
	p := solverPackage[mpm.Setup, *mpm.Sim]{"mpm", mpm.New, mpm.Load}
	scheme := func(scheme transfer.Scheme) func(*mpm.Setup) { return func(s *mpm.Setup) { s.Scheme = scheme } }
	implicit := func(integrator solver.Integrator) func(*mpm.Setup) {
		return func(s *mpm.Setup) { s.Integrator, s.Dt, s.Tolerance = integrator, 0.02, 1e-10 }
	}
	classic := func(s *mpm.Setup) { s.Method, s.Kernel = mpm.Classic, spline.Cubic() }
	meshed := func(s *mpm.Setup) {
		dim := s.Domain.Dim()
		s.Bodies[0].Shape, s.Bodies[0].Mesh = nil, ballMesh(dim, at(dim, 0.7, 0.9, 1), 0.3, 10-2*dim)
	}
	pinned := func(s *mpm.Setup) { s.Bodies[0].Pin, s.Bodies[0].PinStiffness = geom.Ball(geom.Vec{0.5, 0.9}, 0.15), 2 }
	plastic := func(s *mpm.Setup) {
		s.Bodies[0].Material, s.Bodies[1].Material = material.Snow(1, 30, 0.2), material.Sand(1, 20, 0.3, 30)
	}
	viscous := func(s *mpm.Setup) {
		s.Bodies[0].Material, s.Bodies[1].Material = material.Fluid(1, 20, 0.05), s.Bodies[1].Material.Viscous(0.02)
	}
	obstacles := func(s *mpm.Setup) {
		s.Walls = mpm.Friction(0.3)
		s.Bodies[1].Shape, s.Bodies[1].Velocity = geom.Ball(geom.Vec{1.5, 0.3}, 0.28), geom.Vec{0.5, -0.6}
		s.Obstacles = []mpm.Obstacle{
			{Shape: geom.Ball(geom.Vec{0.71, 0.33}, 0.3), Surface: mpm.Friction(0.2), Motion: geom.Steady(geom.Vec{0, 1}, geom.Vec{}, geom.Vec{})},
			{Shape: geom.Ball(geom.Vec{1.13, 1.02}, 0.17), Surface: mpm.Sticky()},
		}
	}
	// One body comes before the checkpoint, and one after it.
	emitters := func(s *mpm.Setup) {
		s.Dt = 0.004
		s.Emitters = []mpm.Emitter{{Material: material.Fluid(1, 20, 0), Center: geom.Vec{1.7, 1.05}, Radius: 0.13, Velocity: geom.Vec{-4}}}
		s.Bodies[1].From = 0.01
		s.Bodies = append(s.Bodies, mpm.Body{Material: material.Sand(1, 20, 0.3, 30), Shape: geom.Ball(geom.Vec{0.8, 1.5}, 0.2), From: 0.061})
	}
	wetting := func(s *mpm.Setup) {
		s.Capillarity = mpm.Capillarity{Random: 6, Seed: 7, Scale: func(x geom.Vec) float64 { return 1 + 0.2*x[0] }}
		s.Obstacles = []mpm.Obstacle{{Shape: geom.HalfSpace(geom.Vec{0, 0.74}, geom.Vec{0.1, 1}), Surface: mpm.Slip().ContactAngle(70)}}
	}
	massless := func(s *mpm.Setup) { s.Capillarity.Massless = true }
	blades := func(blades ...mpm.Blade) func(*mpm.Setup) { return func(s *mpm.Setup) { s.Blades = blades } }
	fixed := mpm.Blade{Mesh: rope(geom.Vec{0.41, 0.67}, geom.Vec{1.03, 0.62}, 3), Surface: mpm.Friction(0.3)}
	driven := mpm.Blade{
		Mesh: rope(geom.Vec{1.31, 1.23}, geom.Vec{1.34, 1.8}, 1), Surface: mpm.Separating(), Motion: geom.Steady(geom.Vec{0, -1}, geom.Vec{}, geom.Vec{}),
	}
	free := mpm.Blade{Mesh: rope(geom.Vec{0.43, 1.17}, geom.Vec{0.92, 1.23}, 2), Surface: mpm.Slip(), Mass: 0.2, Velocity: geom.Vec{0, -1}, Spin: geom.Vec{0, 0, 1}}
	plate := free
	plate.Mesh = must(mesh.Sheet(geom.Vec{0.43, 1.17, 0.71}, geom.Vec{0.5, 0.06}, geom.Vec{0, 0.03, 0.6}, 2))

	return []scene{
		p.scene("explicit", 12, impact(2)),
		p.scene("explicit-3d", 6, impact(3)),
		p.scene("classic", 10, impact(2), classic),
		p.scene("second-order", 10, impact(2), func(s *mpm.Setup) { s.SecondOrder = true }),
		p.scene("flip", 10, impact(2), scheme(transfer.FLIP(0.95))),
		p.scene("xpic", 10, impact(2), scheme(transfer.XPIC(2))),
		p.scene("polypic", 10, impact(2), scheme(transfer.PolyPIC(6))),
		p.scene("asflip", 10, impact(2), scheme(transfer.ASFLIP(0.9, 0, 1))),
		p.scene("midpoint", 4, impact(2), implicit(solver.Midpoint()), scheme(transfer.FMPM(2))),
		p.scene("backward-euler-3d", 2, impact(3), implicit(solver.BackwardEuler())),
		p.scene("plastic", 12, impact(2), plastic),
		p.scene("plastic-3d", 6, impact(3), plastic),
		p.scene("plastic-implicit", 4, impact(2), plastic, implicit(solver.BackwardEuler())),
		p.scene("viscous", 10, impact(2), viscous),
		p.scene("obstacles", 12, impact(2), obstacles),
		p.scene("obstacles-implicit", 4, impact(2), obstacles, implicit(solver.BackwardEuler())),
		p.scene("emitters", 12, impact(2), emitters),
		p.scene("mesh", 10, impact(2), meshed, pinned),
		p.scene("mesh-implicit-3d", 2, impact(3), meshed, implicit(solver.Midpoint())),
		p.scene("tension", 8, drop(2)),
		p.scene("tension-3d", 4, drop(3)),
		p.scene("tension-massless", 8, drop(2), massless),
		p.scene("tension-wetting-implicit", 3, drop(2), wetting, implicit(solver.BackwardEuler())),
		p.scene("blades-fixed-and-driven", 12, impact(2), blades(fixed, driven)),
		p.scene("blade-free", 12, impact(2), blades(free)),
		p.scene("blade-free-3d", 6, impact(3), blades(plate)),
	}
}

var (
	rubber = material.Corotated(1000, 5e4, 0.3)
	ground = contact.Obstacle{Normal: geom.Vec{0, 1}}
)

// heap is a solid, two rigid balls, a cloth and MPM material, pressed between the ground and a moving obstacle.
func heap(dim int) contact.Setup {
	place := func(x, y float64) geom.Vec { return at(dim, x, y, 0.013*x) }
	cloth := rope(place(-0.4, 0.275), place(0.41, 0.275), 9)
	if dim == 3 {
		cloth = must(mesh.Sheet(geom.Vec{-0.4, 0.275, -0.11}, geom.Vec{0.81}, geom.Vec{0, 0, 0.23}, 6))
	}
	spin := geom.Vec{0, 2 * float64(dim-2), 3}
	return contact.Setup{
		Bodies: []contact.Body{
			{Mesh: ballMesh(dim, place(0, 0.095), 0.1, 2), Material: rubber, Spin: spin, Damping: contact.Damping{Mass: 0.1, Stiffness: 0.002}},
			{Kind: contact.Rigid, Mesh: ballMesh(dim, place(0.18, 0.1), 0.1, 2), Density: 500, Spin: spin},
			{Kind: contact.Rigid, Mesh: ballMesh(dim, place(-0.19, 0.1), 0.1, 2), Shape: geom.Ball(place(-0.19, 0.1), 0.1), Density: 500, Spin: spin},
			{Kind: contact.Cloth, Mesh: cloth, Density: 20, Stretch: 1000, Bend: 0.01, Velocity: geom.Vec{0.1, -2}},
		},
		Obstacles: []contact.Obstacle{
			ground,
			{Shape: geom.Ball(place(0.37, 0.1), 0.1), Motion: geom.Steady(geom.Vec{-0.1}, geom.Vec{0, 0, 1}, place(0.37, 0.1))},
		},
		MPM: mpm.Setup{
			Plain:  plain,
			Domain: cube(dim, -0.6, 0.6), Cells: 24, Integrator: solver.BackwardEuler(),
			Bodies: []mpm.Body{{Shape: geom.Ball(place(0.09, 0.2), 0.06), Material: material.Corotated(1000, 1e4, 0.3)}},
		},
		Gravity: geom.Vec{0, -9.8}, Friction: 0.3, Dt: 0.005, Record: 0.01, Tolerance: 1e-10,
	}
}

// collision is two solids that are about to meet.
func collision(dim int, method contact.Method) contact.Setup {
	ball := func(x, y, speed float64) contact.Body {
		return contact.Body{Mesh: ballMesh(dim, at(dim, x, y, y/3), 0.5, 5-dim), Material: material.Corotated(1, 100, 0.3), Velocity: geom.Vec{speed}}
	}
	return contact.Setup{
		Method: method, Integrator: solver.SymplecticEuler(), Dt: 0.002, Friction: 0.2, Record: 0.01, Tolerance: 1e-10,
		Bodies: []contact.Body{ball(-0.503, 0.021, 1), ball(0.503, -0.034, -1)},
	}
}

// landing is a rigid ball that falls into MPM material.
func landing(dim int, method contact.Method) contact.Setup {
	return contact.Setup{
		Method: method, Dt: 0.002, Gravity: geom.Vec{0, -9.8}, Friction: 0.2, Record: 0.01, Tolerance: 1e-10,
		Bodies: []contact.Body{{
			Kind: contact.Rigid, Mesh: ballMesh(dim, at(dim, 0.51, 0.605, 0.48), 0.15, 2), Density: 2, Velocity: geom.Vec{0.2, -1}, Spin: geom.Vec{0, 0, 2},
		}},
		MPM: mpm.Setup{
			Plain:  plain,
			Domain: cube(dim, 0, 1), Cells: []int{16, 10}[dim-2], Layout: particles.Jittered(2, 3),
			Bodies: []mpm.Body{{Shape: geom.Ball(at(dim, 0.5, 0.25, 0.5), 0.21), Material: material.Corotated(1, 25, 0.2)}},
		},
	}
}

func contactScenes() []scene {
	p := solverPackage[contact.Setup, *contact.Sim]{"contact", contact.New, contact.Load}
	integrator := func(i solver.Integrator) func(*contact.Setup) { return func(s *contact.Setup) { s.Integrator = i } }
	return []scene{
		p.scene("penalty", 4, heap(2)),
		p.scene("penalty-3d", 2, heap(3)),
		p.scene("penalty-midpoint", 8, collision(2, contact.Penalty{}), integrator(solver.Midpoint())),
		p.scene("penalty-explicit-mpm", 10, landing(2, contact.Penalty{})),
		p.scene("grid", 10, collision(2, contact.Grid{})),
		p.scene("grid-3d", 4, collision(3, contact.Grid{})),
		p.scene("grid-implicit", 8, collision(2, contact.Grid{Resampling: contact.MaxEntropy}), integrator(solver.BackwardEuler())),
		p.scene("impulses", 10, collision(2, contact.Grid{NoGrid: true})),
		p.scene("cpic", 10, landing(2, contact.CPIC{Surface: mpm.Friction(0.2)})),
		p.scene("cpic-3d", 6, landing(3, contact.CPIC{})),
	}
}

// stream has an inlet that varies and closes, an outlet, viscosity, a body force and both kinds of obstacle.
func stream() cases.Case {
	gusts := func(x geom.Vec, t float64) geom.Vec { return geom.Vec{1 + 0.3*math.Sin(4*t+x[1]), 0.1} }
	return cases.Case{
		Name: "stream", Domain: geom.Box{Max: geom.Vec{1.5, 1}}, KinematicViscosity: 0.01,
		Boundaries: []cases.Boundary{
			cases.NoSlip(cases.AllSides), cases.Inflow(cases.Left, geom.Vec{}).With(gusts).During(0, 0.2), cases.Outflow(cases.Right),
		},
		Obstacles: []cases.Obstacle{{Shape: geom.Ball(geom.Vec{0.5, 0.4}, 0.17), NoSlip: true}, {Shape: geom.Ball(geom.Vec{1.1, 0.7}, 0.15)}},
		Force:     func(x geom.Vec, t float64) geom.Vec { return geom.Vec{0, t * x[0]} },
	}
}

func fluidScenes() []scene {
	p := solverPackage[fluid.Setup, *fluid.Sim]{"fluid", fluid.New, fluid.Load}
	flow := func(name string, steps int, setup fluid.Setup) scene {
		setup.Tolerance, setup.Record = 1e-12, 0.05
		if setup.Scheme.Name != "" {
			setup.Layout = particles.Jittered(2, 7)
		}
		return p.scene(name, steps, setup)
	}
	apic, backward, jet := transfer.APIC(), bslqb.Backward(0.95), cases.SmokePastCircle()
	return []scene{
		flow("periodic", 4, fluid.Setup{Case: cases.TaylorGreen(), Scheme: apic, Cells: 12, Dt: 0.1}),
		flow("periodic-flip", 4, fluid.Setup{Case: cases.TaylorGreen(), Scheme: transfer.FLIP(0.95), Cells: 12, CFL: 0.7, Reseeding: fluid.ReseedAlways}),
		flow("periodic-reflection", 3, fluid.Setup{Case: cases.TaylorGreen(), Scheme: transfer.PolyPIC(6), Cells: 8, Dt: 0.1, Reflection: true}),
		flow("periodic-3d", 2, fluid.Setup{Case: cases.ABC(), Scheme: transfer.XPIC(2), Cells: 5, Dt: 0.1}),
		flow("cavity", 4, fluid.Setup{Case: cases.Cavity(100), Scheme: apic, Kernel: spline.Cubic(), Cells: 10, Dt: 0.04}),
		flow("stream", 5, fluid.Setup{Case: stream(), Scheme: transfer.FMPM(2), Cells: 12, Dt: 0.03}),
		flow("dam-break", 6, fluid.Setup{Case: cases.DamBreak(), Scheme: apic, Cells: 24, CFL: 0.9}),
		flow("sloshing", 3, fluid.Setup{Case: cases.Sloshing(0.1), Scheme: transfer.AFLIP(0.9), Cells: 10, Reflection: true}),
		flow("two-dams-3d", 2, fluid.Setup{Case: cases.TwoDams3D(), Scheme: apic, Cells: 8}),
		flow("smoke", 4, fluid.Setup{Case: jet, Scheme: apic, Cells: 12}),
		flow("collocated", 3, fluid.Setup{Case: cases.Inlet2D(0.5), Method: backward, Cells: 8, Dt: 0.1}),
		flow("collocated-smoke", 3, fluid.Setup{Case: jet, Method: backward.ParticlesIn(jet.SmokeSource), Scheme: transfer.XPIC(2), Cells: 12, CFL: 2}),
		flow("collocated-liquid", 3, fluid.Setup{Case: cases.TwoDams2D(), Method: backward.NarrowBand(3), Scheme: transfer.PolyPIC(6), Cells: 14, CFL: 1}),
	}
}
