package mpm_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/material"
	"piclab/sim/mpm"
	"piclab/sim/progress"
	"piclab/sim/solver"
	"piclab/sim/spline"
)

// A column under its weight has σ = -ρ g (H - Y), down to a floor that is anywhere in a cell.
func TestAFloorLeavesNoBoundaryLayer(t *testing.T) {
	const load, dx = 0.01, 1.0 / 32
	for i, cells := range []float64{0, 0.2, 0.5, 0.7} {
		dim, floor := 2+i%2, cells*dx
		sim := start(t, mpm.Setup{
			Domain: geom.Box{Min: geom.Vec{0, -dx}, Max: flat(dim, geom.Vec{4 * dx, 1.3, 2 * dx})}, Cells: 4, Walls: mpm.Slip(),
			Gravity: geom.Vec{0, -load}, Integrator: solver.BackwardEuler(), Dt: 2, Tolerance: 1e-6,
			Obstacles: []mpm.Obstacle{{Shape: geom.HalfSpace(geom.Vec{0, floor}, geom.Vec{0, 1}), Surface: []mpm.Surface{mpm.Friction(0.3), mpm.Sticky()}[i/2]}},
			Bodies:    []mpm.Body{{Shape: geom.Box{Min: geom.Vec{0, floor}, Max: flat(dim, geom.Vec{4 * dx, 1, 2 * dx})}.Shape(), Material: material.NeoHookean(1, 1, 0)}},
		})
		X, _ := sim.Particles()
		worst := 0.0
		for p, sigma := range runTo(t, sim, 16).Stress() {
			worst = max(worst, math.Abs(sigma[1][1]/load+1-X[p][1]))
		}
		reference.Near(t, fmt.Sprintf("the worst error, %g cells off the grid", cells), worst, 0, 0.03)
	}
}

func TestTheReadyCasesAreOfSecondOrder(t *testing.T) {
	offGrid := mpm.VibratingBar(1e-6)
	offGrid.Name, offGrid.Setup.Domain.Min[0], offGrid.Setup.Domain.Max[0] = "bar at an obstacle", -2.3, 27.7
	offGrid.Setup.Obstacles = []mpm.Obstacle{{Shape: geom.HalfSpace(geom.Vec{}, geom.Vec{1}), Surface: mpm.Sticky()}}
	implicit := mpm.AxisAligned(2, 1e-5)
	implicit.Setup.Integrator = solver.Midpoint()
	for _, c := range []struct {
		mpm.Case
		cells []int
	}{
		{mpm.VibratingBar(1e-6), []int{24, 48, 96}}, {offGrid, []int{24, 48, 96}},
		{mpm.AxisAligned(2, 1e-5), []int{16, 32, 64}}, {implicit, []int{16, 32}},
	} {
		study := must(mpm.Convergence(t.Context(), c.Case, c.cells...))
		if order := study.Order(mpm.DisplacementL2); !(order > 1.8) {
			t.Errorf("the order is %.3g:\n%v", order, study)
		}
	}
}

// The manufactured force is right at a finite strain too.
func TestTheAxisAlignedCaseHoldsAtLargeStrain(t *testing.T) {
	for dim := 2; dim <= 3; dim++ {
		study := must(mpm.Convergence(t.Context(), mpm.AxisAligned(dim, 0.1), 6, 12))
		reference.Near(t, "the error over the amplitude", study.Errors(mpm.DisplacementL2)[1]/(0.1/math.Pi), 0, 0.02)
	}
}

func TestABlockOnATiltedPlaneObeysCoulomb(t *testing.T) {
	for i, c := range []struct{ degrees, mu float64 }{{30, 0.65}, {30, 0.3}, {45, 1.1}, {45, 0.5}, {10, 0}, {20, 0.45}} {
		sin, cos := math.Sincos(c.degrees * math.Pi / 180)
		along, normal := geom.Vec{cos, -sin}, geom.Vec{sin, cos}
		block := func(x geom.Vec) float64 { return rectangle(0, 0, 0.4, 0.1)(geom.Vec{x.Dot(along), x.Dot(normal)}) }
		setup := mpm.Setup{
			Domain: geom.Square(-4, 4), Cells: 320, Gravity: geom.Vec{0, -9.81}, Tolerance: 1e-4,
			Obstacles: []mpm.Obstacle{{Shape: geom.HalfSpace(geom.Vec{}, normal), Surface: mpm.Friction(c.mu)}},
			Bodies:    []mpm.Body{{Shape: block, Material: material.Corotated(1000, 1e6, 0.3).Viscous(500)}},
		}
		if i >= 3 {
			setup.Integrator = solver.BackwardEuler()
		}
		sim := start(t, setup)
		before, _ := centre(sim)
		_, early := centre(runTo(t, sim, 0.3))
		x, late := centre(runTo(t, sim, 0.6))
		name := fmt.Sprintf("%g° and μ = %g", c.degrees, c.mu)
		reference.Near(t, name+": the acceleration", late.Sub(early).Dot(along)/0.3, 9.81*max(0, sin-c.mu*cos), 0.05)
		reference.Near(t, name+": the sinking, in cells", before.Sub(x).Dot(normal)*40, 0, 0.15)
		if c.mu*cos > sin {
			reference.Near(t, name+": the creep", late.Dot(along), 0, 2e-4)
		}
	}
}

// Under a cylinder that presses with P, the greatest shear is 0.3 p₀ at a depth of 0.78 a, where a² = 4 P R/(π E*) and
// p₀ = 2 P/(π a).
func TestACylinderGivesHertzsShear(t *testing.T) {
	const radius, speed = 12.0, 0.01
	sim := start(t, mpm.Setup{
		Domain: geom.Box{Max: geom.Vec{4, 5}}, Cells: 40, Walls: mpm.Slip(), Integrator: solver.BackwardEuler(), Dt: 2, Tolerance: 1e-4,
		Bodies: []mpm.Body{{Shape: rectangle(0, 0, 4, 4), Material: material.Linear(1e-3, 1, 0.3)}},
		Obstacles: []mpm.Obstacle{{
			Shape: geom.Ball(geom.Vec{0, 4.2 + radius}, radius), Surface: mpm.Separating(), Motion: geom.Steady(geom.Vec{0, -speed}, geom.Vec{}, geom.Vec{}),
		}},
	})
	if early := must(runTo(t, sim, 18).Force(0)); early[1] != 0 {
		t.Errorf("a fifth of a cell before it touches, the cylinder bears %v", early)
	}
	load := 2 * must(runTo(t, sim, 30).Force(0))[1]
	a := math.Sqrt(4 * load * radius * (1 - 0.3*0.3) / math.Pi)
	greatest := 0.0
	for _, sigma := range sim.Stress() {
		greatest = max(greatest, math.Hypot((sigma[0][0]-sigma[1][1])/2, sigma[0][1]))
	}
	reference.Near(t, "the half-width, in cells", a*10, 10, 2)
	reference.Near(t, "the greatest shear over p₀", greatest/(2*load/(math.Pi*a)), 0.3, 0.15*0.3)
}

func TestNothingPassesThroughAThinObstacle(t *testing.T) {
	for i, cells := range []float64{1.75, 1, 0.3, 0.02} {
		for _, m := range []material.Material{material.Corotated(1000, 4e5, 0.3), water, material.Sand(1000, 4e5, 0.3, 30)} {
			sin, cos := math.Sincos(0.2 * float64(i%2))
			height := func(x geom.Vec) float64 { return (x[1]-0.528)*cos - (x[0]-0.5)*sin }
			setup := mpm.Setup{
				Domain: geom.Square(0, 1), Cells: 24, Gravity: geom.Vec{0, -9.81}, Walls: mpm.Separating(),
				Bodies:    []mpm.Body{{Shape: geom.Ball(geom.Vec{0.5, 0.8}, 0.15), Material: m}},
				Obstacles: []mpm.Obstacle{{Shape: func(x geom.Vec) float64 { return math.Abs(height(x)+cells/48) - cells/48 }, Surface: mpm.Friction(0.5)}},
			}
			if n := countOutside(runTo(t, start(t, setup), 0.7), func(x geom.Vec) float64 { return -height(x) }); n > 0 {
				t.Errorf("%d particles of %v are in or below a shelf %g cells thick", n, m, cells)
			}
		}
	}
}

// A plate holds water at two levels.
func TestAThinObstacleHoldsMaterialOnBothSides(t *testing.T) {
	for _, cells := range []float64{2.2, 1.4, 1} {
		setup, right := pool(), 0.24+cells/32
		plate := rectangle(0.24, -1, right, 2)
		setup.Bodies = []mpm.Body{{Shape: rectangle(0, 0, 0.24, 0.4), Material: water}, {Shape: rectangle(right, 0, 0.5, 0.2), Material: water}}
		setup.Obstacles = []mpm.Obstacle{{Shape: plate, Surface: mpm.Separating()}}
		sim := runTo(t, start(t, setup), 1.5)
		for body, want := range []float64{0.2, 0.1} {
			x, _, _ := sim.Center(body)
			reference.Near(t, fmt.Sprintf("behind %g cells, half of the depth", cells), x[1], want, 0.05*want)
		}
		force := 0.0
		for range 200 {
			force += must(takeSteps(t, sim, 1).Force(0))[0] / 200
		}
		reference.Near(t, "the force", force, 9810*(0.16-0.04)/2, 60)
		if n := countOutside(sim, plate.Outside()); n > 0 {
			t.Errorf("%d particles are in the plate", n)
		}
	}
}

func TestMaterialOnBothSidesOfASheetIsWarnedOf(t *testing.T) {
	setup, sheet, warnings := pool(), rectangle(0.23, -1, 0.24, 2), ""
	setup.Bodies[0].Shape, setup.Obstacles = setup.Bodies[0].Shape.Minus(sheet), []mpm.Obstacle{{Shape: sheet, Surface: mpm.Slip()}}
	err := start(t, setup).RunUntil(progress.WithWarnings(t.Context(), func(text string) { warnings += text }), 0.01)
	if err != nil || strings.Count(warnings, "make it a Blade") != 1 {
		t.Errorf("got %v, and the warnings %q", err, warnings)
	}
}

func TestABodyComesToRestAtTheSurface(t *testing.T) {
	for _, surface := range []mpm.Surface{mpm.Sticky(), mpm.Slip(), mpm.Separating()} {
		sim := runTo(t, start(t, mpm.Setup{
			Domain: geom.Box{Max: geom.Vec{1, 0.37}}, Cells: 32, Gravity: geom.Vec{0, 9.81}, Walls: surface, Damping: 30,
			Bodies: []mpm.Body{{Shape: rectangle(0.375, 0.125, 0.625, 0.25), Material: material.Corotated(1000, 1e6, 0.3)}},
		}), 0.8)
		x, _ := centre(sim)
		reference.Near(t, surface.String()+": the gap to a lid between two nodes, in cells", (0.37-0.0625-x[1])*32, 0, 0.1)
	}
}

// A soft strip hangs from a ceiling, where it is stretched by half.
func TestAStickySurfaceHoldsAtLargeStrain(t *testing.T) {
	for _, integrator := range []solver.Integrator{solver.SymplecticEuler(), solver.BackwardEuler()} {
		sim := runTo(t, start(t, mpm.Setup{
			Domain: geom.Box{Min: geom.Vec{0, -1}, Max: geom.Vec{0.4, 0}}, Cells: 16, Gravity: geom.Vec{1, -9.8}, Damping: 4,
			Sides: mpm.Sides{Top: mpm.Sticky(), Right: mpm.Slip()}, Integrator: integrator, Tolerance: 1e-5,
			Bodies: []mpm.Body{{Shape: rectangle(0.1, -0.5, 0.3, 0), Material: material.NeoHookean(1000, 1.5e4, 0.3)}},
		}), 3)
		reference.Near(t, "the force on the ceiling", sim.WallForce()[1], -980, 20)
		reference.Near(t, "the top's depth, in cells", sim.Extent().Max[1]*40, 0, 0.5)
	}
}

// A particle that a wall has stopped would lie on a grid line, where a linear kernel has no inertia.
func TestWallsStopParticlesOfALinearKernel(t *testing.T) {
	setup := pool()
	setup.Kernel, setup.Bodies[0].Shape = spline.Linear(), rectangle(0, 0, 0.25, 0.5)
	if n := countOutside(runTo(t, start(t, setup), 0.5), setup.Domain.Shape()); n > 0 {
		t.Errorf("%d particles are outside", n)
	}
}

func TestAnObstacleHoldsWhatStartsInsideIt(t *testing.T) {
	clamp := rectangle(-1, -1, 0.3, 1)
	sim := start(t, mpm.Setup{
		Domain: geom.Square(-1, 2), Cells: 48, Gravity: geom.Vec{0, -0.1}, Obstacles: []mpm.Obstacle{{Shape: clamp, Surface: mpm.Sticky()}},
		Bodies: []mpm.Body{{Shape: rectangle(0, 0, 1, 0.25), Material: jelly}},
	})
	X, _ := sim.Particles()
	x, _ := runTo(t, sim, 1).Particles()
	held, free := 0.0, 0.0
	for p := range x {
		free = max(free, x[p].Sub(X[p]).Norm())
		if X[p][0] < 0.2 {
			held = max(held, x[p].Sub(X[p]).Norm())
		}
	}
	if !(free > 0.01 && held < 0.01*free) {
		t.Errorf("the clamped end has moved by %g, and the free one by %g", held, free)
	}
}
