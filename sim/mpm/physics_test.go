package mpm_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"piclab/sim/geom"
	"piclab/sim/material"
	"piclab/sim/mesh"
	"piclab/sim/mpm"
	"piclab/sim/solver"
	"piclab/sim/spline"
	"piclab/sim/transfer"
)

// bar is fixed at x = 0 and free at 25, and rings with the period 4L/c = 10.
func bar(dim, cells int) mpm.Setup {
	dx := 25 / float64(cells)
	extent := geom.Box{Max: flat(dim, geom.Vec{25, 2 * dx, 2 * dx})}
	return mpm.Setup{
		Domain: geom.Box{Min: flat(dim, geom.Vec{-25, -25, -25}), Max: flat(dim, geom.Vec{50, 25, 25})}, Cells: 3 * cells,
		Obstacles: []mpm.Obstacle{{Shape: geom.HalfSpace(geom.Vec{}, geom.Vec{1}), Surface: mpm.Sticky()}},
		Bodies: []mpm.Body{{Shape: extent.Shape(), Material: material.Linear(1, 100, 0), Flow: func(x geom.Vec) geom.Vec {
			return geom.Vec{0.1 * math.Sin(math.Pi*x[0]/50)}
		}}},
	}
}

// period is the time between the first and third changes of sign of the momentum.
func period(t *testing.T, setup mpm.Setup) float64 {
	setup.Record = 0.1
	times, p, err := runTo(t, start(t, setup), 13.5).History().Series("momentum x")
	var zeros []float64
	for i := 1; i < len(p); i++ {
		if p[i-1]*p[i] < 0 {
			zeros = append(zeros, times[i-1]+(times[i]-times[i-1])*p[i-1]/(p[i-1]-p[i]))
		}
	}
	if err != nil || len(zeros) != 3 {
		t.Fatalf("%s: the momentum changes sign at %v; %v", label(setup), zeros, err)
	}
	return zeros[2] - zeros[0]
}

func TestTheBarsPeriodConverges(t *testing.T) {
	for i, change := range []func(*mpm.Setup){
		func(*mpm.Setup) {},
		func(s *mpm.Setup) { s.Method, s.Scheme, s.Kernel = mpm.Classic, transfer.FLIP(1), spline.Linear() },
		func(s *mpm.Setup) {
			s.Method, s.Integrator, s.Dt = mpm.Classic, solver.Midpoint(), 2.5/float64(s.Cells)
		},
		func(s *mpm.Setup) { s.Kernel, s.Integrator = spline.Cubic(), solver.Lambda(1) },
	} {
		var errs []float64
		for _, cells := range []int{12, 48} {
			setup := bar(2+i/3, cells)
			change(&setup)
			errs = append(errs, math.Abs(period(t, setup)/10-1))
		}
		if t.Log(errs); !(errs[1] < 0.01 && errs[1] < errs[0]/3) {
			t.Errorf("variant %d: the period is off by %v at 12 and 48 cells", i, errs)
		}
	}
}

func TestAMeshBarHasThePeriodToo(t *testing.T) {
	setup := bar(2, 25)
	body := &setup.Bodies[0]
	body.Shape, body.Mesh, setup.Obstacles = nil, must(mesh.Box(geom.Box{Max: geom.Vec{25, 2}}, 50, 4)), nil
	body.Pin, body.PinStiffness, setup.Integrator, setup.Dt = geom.HalfSpace(geom.Vec{}, geom.Vec{1}), 1e5, solver.Midpoint(), 0.05
	if got := period(t, setup); !(math.Abs(got/10-1) < 0.01) {
		t.Errorf("the period is %v", got)
	}
}

func TestABlockOnAnInclineFollowsCoulomb(t *testing.T) {
	const angle, g = 0.5, 2.0
	for dim := 2; dim <= 3; dim++ {
		for _, integrator := range []solver.Integrator{solver.SymplecticEuler(), solver.Midpoint(), solver.BackwardEuler()} {
			for _, mu := range []float64{0, 0.3, 0.8} {
				down := flat(dim, geom.Vec{0.6, 0, 0.8})
				down = down.Scale(1 / down.Norm())
				setup := mpm.Setup{
					Domain: box(dim, -1, 3), Cells: 40, Integrator: integrator, Gravity: down.Scale(g * math.Sin(angle)).Add(geom.Vec{0, -g * math.Cos(angle)}),
					Bodies:    []mpm.Body{{Material: material.Corotated(1, 100, 0.3).Viscous(0.2), Shape: geom.Box{Max: flat(dim, geom.Vec{0.5, 0.2, 0.4})}.Shape()}},
					Obstacles: []mpm.Obstacle{{Shape: geom.HalfSpace(geom.Vec{}, geom.Vec{0, 1}), Surface: mpm.Friction(mu)}}, Tolerance: 1e-6,
				}
				sim := runTo(t, start(t, setup), 0.6)
				_, v, _ := sim.Center(0)
				want, force := 0.6*g*max(0, math.Sin(angle)-mu*math.Cos(angle)), must(sim.Force(0))
				normal := -force[1] / (sim.Totals().Mass * g * math.Cos(angle))
				if !(v.Sub(down.Scale(want)).Norm() < 0.02*want+0.003 && math.Abs(normal-1) < 0.1) {
					t.Errorf("%s, μ = %v: the velocity is %v, not %v; the floor bears %v of the weight", label(setup), mu, v, down.Scale(want), normal)
				}
			}
		}
	}
}

func TestObstaclesBearWhatTheMaterialLoses(t *testing.T) {
	for dim := 2; dim <= 3; dim++ {
		for i, surface := range []mpm.Surface{mpm.Sticky(), mpm.Slip(), mpm.Separating(), mpm.Friction(0.4)} {
			for _, integrator := range []solver.Integrator{solver.SymplecticEuler(), solver.BackwardEuler()} {
				setup := impact(dim)
				paddle := geom.Box{Min: flat(dim, geom.Vec{0.2, 0.35, 0}), Max: flat(dim, geom.Vec{1.5, 0.65, 2})}
				setup.Obstacles = []mpm.Obstacle{{Shape: paddle.Shape(), Surface: surface, Motion: geom.Steady(geom.Vec{0, 1}, geom.Vec{0, 0, 0.5}, geom.Vec{0.5, 0.5})}}
				setup.Plain = dim == 2 && i == 0 // by default, a particle that is put back at a surface changes the balance a little
				var impulse, twist geom.Vec
				last := 0.0
				setup.Integrator, setup.Scheme, setup.OnStep = integrator, []transfer.Scheme{transfer.APIC(), transfer.ASFLIP(0.9, 0, 1)}[i%2], func(sim *mpm.Sim) error {
					dt := sim.Time() - last
					impulse, twist, last = impulse.Add(must(sim.Force(0)).Scale(dt)), twist.Add(must(sim.Torque(0, geom.Vec{})).Scale(dt)), sim.Time()
					return nil
				}
				sim := start(t, setup)
				before, after := sim.Totals(), runTo(t, sim, 0.2).Totals()
				linear, angular := after.Momentum.Sub(before.Momentum).Add(impulse).Norm()/impulse.Norm(), after.Angular.Sub(before.Angular).Add(twist).Norm()/twist.Norm()
				if _, v, _ := sim.Center(0); !(linear < 1e-8 && v[1] > 0.6) || i%2 == 0 && integrator == solver.SymplecticEuler() && !(angular < 1e-10 || !setup.Plain && angular < 1e-3) {
					t.Errorf("%s, %v: the balances are off by %.2g and %.2g, and the ball has the velocity %v", label(setup), surface, linear, angular, v)
				}
			}
		}
	}
}

func TestSurfacesHoldOrLetGo(t *testing.T) {
	for surface, want := range map[mpm.Surface][2]bool{mpm.Sticky(): {false, false}, mpm.Slip(): {true, false}, mpm.Separating(): {true, true}, mpm.Friction(2): {true, true}} {
		setup := mpm.Setup{Domain: geom.Square(0, 1), Cells: 32, Walls: surface, Bodies: []mpm.Body{{
			Material: jelly.Viscous(0.2), Shape: geom.Box{Min: geom.Vec{0.25}, Max: geom.Vec{0.5, 0.125}}.Shape(), Velocity: geom.Vec{0.2, 0.2},
		}}}
		if _, v, _ := runTo(t, start(t, setup), 0.5).Center(0); (math.Abs(v[0]-0.2) < 1e-9) != want[0] || (math.Abs(v[1]-0.2) < 1e-9) != want[1] || !want[1] && math.Abs(v[1]) > 0.03 {
			t.Errorf("%v: the block leaves with %v", surface, v)
		}
	}
}

func TestAPoolSettlesToHydrostaticPressure(t *testing.T) {
	for dim := 2; dim <= 3; dim++ {
		domain := geom.Box{Max: flat(dim, geom.Vec{0.25, 1, 0.25})}
		sim := runTo(t, start(t, mpm.Setup{Domain: domain, Cells: 4, Walls: mpm.Slip(), Gravity: geom.Vec{0, -1}, Integrator: solver.BackwardEuler(), Dt: 0.05, Bodies: []mpm.Body{{
			Material: material.Fluid(3, 3000, 0.5), Shape: geom.HalfSpace(geom.Vec{0, 0.75}, geom.Vec{0, 1}).Intersect(domain.Shape()),
		}}}), 0.5)
		x, _ := sim.Particles()
		var depth, pressure []float64
		for i, p := range sim.Pressure() {
			if x[i][1] > 0.125 {
				depth, pressure = append(depth, 0.75-x[i][1]), append(pressure, p)
			}
		}
		weight := -sim.WallForce()[1] / sim.Totals().Mass
		if _, slope := stat.LinearRegression(depth, pressure, nil, false); !(math.Abs(slope/3-1) < 0.03 && math.Abs(weight-1) < 0.01) {
			t.Errorf("%dD: the pressure rises by %v for a unit of depth, not 3, and the walls bear %v of the weight", dim, slope, weight)
		}
	}
}

// A shear wave between slip walls decays at the rate ν k².
func TestViscosityHasItsRate(t *testing.T) {
	for _, integrator := range []solver.Integrator{solver.SymplecticEuler(), solver.Midpoint(), solver.BackwardEuler()} {
		domain := geom.Square(0, math.Pi)
		sim := start(t, mpm.Setup{Domain: domain, Cells: 32, Walls: mpm.Slip(), Integrator: integrator, Dt: 0.004, CFL: 0.5, Scheme: transfer.FLIP(1), Tolerance: 1e-6, Bodies: []mpm.Body{{
			Material: material.Fluid(2, 20, 0.6), Shape: domain.Shape(),
			Flow: func(x geom.Vec) geom.Vec {
				return geom.Vec{math.Sin(x[0]) * math.Cos(x[1]), -math.Cos(x[0]) * math.Sin(x[1])}.Scale(0.01)
			},
		}}})
		before := sim.Totals().Kinetic
		x, _ := sim.Particles()
		p := slices.IndexFunc(x, func(x geom.Vec) bool { return x.Sub(geom.Vec{0.6, 0.6}).Norm() < 0.05 })
		if got, want := sim.Stress()[p][0][0], 2*0.6*0.01*math.Cos(x[p][0])*math.Cos(x[p][1]); !(math.Abs(got/want-1) < 0.02) {
			t.Errorf("the viscous stress is %v, not %v", got, want)
		}
		if rate := math.Log(before/runTo(t, sim, 0.3).Totals().Kinetic) / 0.3; !(math.Abs(rate/(4*0.3)-1) < 0.03) {
			t.Errorf("%v: the energy decays at the rate %v, not 1.2", integrator, rate)
		}
	}
}

func TestASandPileIsSteeperWithMoreFriction(t *testing.T) {
	var slopes []float64
	for _, angle := range []float64{15, 25, 35, 45} {
		sim := runTo(t, start(t, mpm.Setup{Domain: geom.Box{Min: geom.Vec{-1}, Max: geom.Vec{1, 0.5}}, Cells: 96, Walls: mpm.Sticky(), Gravity: geom.Vec{0, -10}, Bodies: []mpm.Body{{
			Material: material.Sand(1, 200, 0.3, angle), Shape: geom.Box{Min: geom.Vec{-0.125}, Max: geom.Vec{0.125, 0.25}}.Shape(),
		}}}), 1.2)
		// For a triangular pile, the centre of mass of each half is a third of the way up and out.
		x, _ := sim.Particles()
		var height, spread float64
		for _, x := range x {
			height, spread = height+x[1], spread+math.Abs(x[0])
		}
		slopes = append(slopes, math.Atan(height/spread)*180/math.Pi)
		if last := len(slopes) - 1; sim.Totals().Kinetic > 1e-5 || slopes[last] > angle || last > 0 && slopes[last] < slopes[last-1]+3 {
			t.Errorf("up to %v degrees of friction the slopes are %.1f, with the kinetic energy %v", angle, slopes, sim.Totals().Kinetic)
		}
	}
	t.Log(slopes)
}

func TestStressAndStrainOfAGivenDeformation(t *testing.T) {
	F := geom.Mat{{1.1, 0.2, 0.05}, {-0.1, 0.95, 0}, {0, 0.1, 1.2}}
	for dim := 2; dim <= 3; dim++ {
		F, setup := F, meshed(impact(dim))
		if setup.Bodies[0].Deformation, setup.Bodies[1].Deformation, setup.Bodies[1].Material = F, F, jelly; dim == 2 {
			F[0][2], F[2] = 0, geom.Vec{0, 0, 1}
		}
		mu, lambda := material.Lame(20, 0.3)
		sigma := F.Mul(F.T()).Sub(geom.Identity()).Scale(mu).Add(geom.Identity().Scale(lambda * math.Log(F.Det()))).Scale(1 / F.Det())
		sigma[2][2] *= float64(dim - 2)
		sim := start(t, setup)
		green, strain := F.T().Mul(F).Sub(geom.Identity()).Scale(0.5), sim.Strain()
		for i, got := range sim.Stress() {
			if a, b := got.Sub(sigma), strain[i].Sub(green); !(a.Dot(a)+b.Dot(b) < 1e-24) {
				t.Fatalf("%dD, particle %d of body %d: stress %v, not %v; strain %v, not %v", dim, i, sim.Bodies()[i], got, sigma, strain[i], green)
			}
		}
		rest := sim.Totals().Mass
		psi := must(jelly.Respond(dim, F))[0].Energy
		if !(math.Abs(floats.Sum(sim.Volumes())/rest/F.Det()-1)+math.Abs(sim.Totals().Elastic/rest/psi-1) < 1e-12) {
			t.Errorf("%dD: the volume is %v and the energy %v, for the mass %v", dim, floats.Sum(sim.Volumes()), sim.Totals().Elastic, rest)
		}
	}
}

// With no stress, a spin of ω grows the area by 1 + (ω dt)² in a step, or by 1 + (ω dt)⁴/4.
func TestTheSecondOrderUpdate(t *testing.T) {
	for second, want := range map[bool]float64{false: 1 + 0.01, true: 1 + 0.0001/4} {
		sim := runTo(t, start(t, mpm.Setup{Domain: geom.Square(0, 1), Cells: 16, Dt: 0.01, SecondOrder: second, Bodies: []mpm.Body{{
			Material: jelly, Points: []geom.Vec{{0.51, 0.47}}, Volumes: []float64{1e-3}, Spin: geom.Vec{0, 0, 10},
		}}}), 0.01)
		if got := sim.Deformation()[0].Det(); !(math.Abs(got-want) < 1e-13) {
			t.Errorf("second order %v: J is %v, not %v", second, got, want)
		}
	}
}

func TestTheCFLRule(t *testing.T) {
	sim := start(t, mpm.Setup{Domain: geom.Cube(0, 1), Cells: 10, CFL: 0.7, Dt: 9, Integrator: solver.Midpoint(), Bodies: []mpm.Body{{
		Material: jelly, Points: []geom.Vec{{0.51, 0.47, 0.5}}, Volumes: []float64{1e-3}, Velocity: geom.Vec{3, 4}, Spin: geom.Vec{0, 0, 10},
	}}})
	if want := 0.7 * 0.1 / (5 + 6*math.Sqrt(3)*(10*math.Sqrt2*0.01/4)/0.1); !(math.Abs(sim.Dt()/want-1) < 1e-12) {
		t.Errorf("the step is %v, not %v", sim.Dt(), want)
	}
	mu, lambda := material.Lame(20, 0.3)
	if want := 0.1 / math.Sqrt(2*mu+3*lambda); !(math.Abs(sim.StableDt()/want-1) < 1e-9) {
		t.Errorf("the stable step is %v, not %v", sim.StableDt(), want)
	}
}

func TestAnEmitterGivesItsFlux(t *testing.T) {
	for dim := 2; dim <= 3; dim++ {
		velocity := flat(dim, geom.Vec{1, -2, 2})
		sim := runTo(t, start(t, mpm.Setup{Domain: box(dim, -2, 2), Cells: 64, Emitters: []mpm.Emitter{{
			Material: material.Fluid(3, 100, 0), Radius: 0.15, Velocity: velocity, From: 0.1, Until: 0.1 + 0.5/velocity.Norm(),
		}}}), 0.5)
		x, v, _ := sim.Center(0)
		mass := 3 * 0.5 * []float64{0.3, math.Pi * 0.15 * 0.15}[dim-2]
		if want := velocity.Scale(0.4 - 0.25/velocity.Norm()); !(math.Abs(sim.Totals().Mass/mass-1)+v.Sub(velocity).Norm()+x.Sub(want).Norm() < 1e-10) {
			t.Errorf("%dD: the mass is %v, not %v, at %v, not %v, with the velocity %v", dim, sim.Totals().Mass, mass, x, want, v)
		}
	}
}

// Pins that are far stiffer than the rest must not loosen the solve.
func TestBackwardEulerNeverGainsEnergyAtAContact(t *testing.T) {
	last, block := math.Inf(1), geom.Box{Min: geom.Vec{0.6, 0.35}, Max: geom.Vec{0.8, 0.65}}
	ground := geom.HalfSpace(geom.Vec{0, 0.35}, geom.Vec{0, 1})
	runTo(t, start(t, mpm.Setup{
		Domain: geom.Square(0, 1), Cells: 21, Gravity: geom.Vec{0, -2}, Scheme: transfer.PIC(), Kernel: spline.Cubic(), Integrator: solver.BackwardEuler(), Dt: 0.005,
		Obstacles: []mpm.Obstacle{{Shape: ground, Surface: mpm.Separating()}},
		Bodies: []mpm.Body{
			{Material: material.Corotated(4, 10, 0.3), Mesh: must(mesh.Box(block, 8, 12)), Pin: ground, PinStiffness: 1e6},
			{Material: material.Corotated(4, 10, 0.3), Mesh: must(mesh.Box(geom.Square(0.45, 0.55), 4, 4)), Velocity: geom.Vec{3}},
		},
		OnStep: func(sim *mpm.Sim) error {
			if sim.Energy() > last+1e-9 {
				t.Errorf("the energy rose by %v in step %d", sim.Energy()-last, sim.Steps())
			}
			last = sim.Energy()
			return nil
		},
	}), 0.4)
}

func TestABodyAppearsAtItsTime(t *testing.T) {
	setup := impact(2)
	setup.Bodies, setup.Gravity = setup.Bodies[1:], geom.Vec{0, -1}
	setup.Bodies[0].From = 0.3
	sim := runTo(t, start(t, setup), 0.29)
	_, _, err := sim.Center(0)
	wantError(t, err, "no particles yet")
	runTo(t, sim, 0.3)
	if _, v, _ := runTo(t, sim, 0.5).Center(0); v.Sub(geom.Vec{-0.6, -0.2}).Norm() > 1e-12 {
		t.Errorf("after falling for 0.2, it has the velocity %v", v)
	}
}
