package mpm_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"piclab/sim/geom"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/material"
	"piclab/sim/mesh"
	"piclab/sim/mpm"
	"piclab/sim/particles"
	"piclab/sim/solver"
)

// 10 kPa on a column 2 m high, with E = 1 MPa and ν = 0, strains it by 1%.
func TestALoadSettlesAColumn(t *testing.T) {
	up := geom.Vec{0, 1}
	for name, change := range map[string]func(s *mpm.Setup, b *mpm.Body, column geom.Box){
		"a traction": func(*mpm.Setup, *mpm.Body, geom.Box) {},
		"a pressure, chosen by place": func(_ *mpm.Setup, b *mpm.Body, _ geom.Box) {
			b.Loads = []mpm.SurfaceLoad{{On: geom.HalfSpace(geom.Vec{0, 2}, geom.Vec{0, -1}), Pressure: 1e4}}
		},
		"explicit": func(s *mpm.Setup, _ *mpm.Body, _ geom.Box) {
			s.Integrator, s.Dt, s.Terms = solver.SymplecticEuler(), 0, terms(drag(50))
		},
		"a mesh": func(_ *mpm.Setup, b *mpm.Body, column geom.Box) {
			b.Shape, b.Mesh = nil, must(mesh.Box(column, 4))
		},
	} {
		for dim := 2; dim <= 3; dim++ {
			t.Run(fmt.Sprintf("%s, %dD", name, dim), func(t *testing.T) {
				column := geom.Box{Max: flat(dim, geom.Vec{0.2, 2, 0.2})}
				setup := mpm.Setup{
					Domain: geom.Box{Min: flat(dim, geom.Vec{-0.5, 0, -0.5}), Max: flat(dim, geom.Vec{0.5, 3, 0.5})}, Cells: 10,
					Walls: mpm.Sticky(), Integrator: solver.BackwardEuler(), Dt: 0.1, Tolerance: 1e-6,
					Bodies: []mpm.Body{{
						Shape: column.Shape(), Material: material.Linear(1000, 1e6, 0),
						Loads: []mpm.SurfaceLoad{{Facing: up, Traction: up.Scale(-1e4)}},
					}},
				}
				change(&setup, &setup.Bodies[0], column)
				sim := start(t, setup)
				X, _ := sim.Particles()
				x, _ := runTo(t, sim, 1).Particles()
				for p, sigma := range sim.Stress() {
					if X[p][1] > 1.85 {
						reference.Near(t, "the stress under the load", sigma[1][1], -1e4, 500)
					}
				}
				var heights, settlements []float64
				for p := range x {
					if X[p][1] > 1 {
						heights, settlements = append(heights, X[p][1]), append(settlements, X[p][1]-x[p][1])
					}
				}
				offset, slope := stat.LinearRegression(heights, settlements, nil, false)
				reference.Near(t, "the settlement", offset+2*slope, 0.02, 0.02*0.02)
				reference.Near(t, "the force on the floor", sim.WallForce()[1], -1e4*math.Pow(0.2, float64(dim-1)), 1)
			})
		}
	}
}

// A pressure all round gives the same Cauchy stress everywhere, however far the body shrinks or turns.
func TestAPressureFollowsTheSurface(t *testing.T) {
	for dim := 2; dim <= 3; dim++ {
		setup := mpm.Setup{Domain: box(dim, -1, 1), Cells: []int{40, 20}[dim-2], Bodies: []mpm.Body{{
			Shape: geom.Ball(geom.Vec{}, 0.5), Material: material.NeoHookean(1, 100, 0.2).Viscous(1), Spin: geom.Vec{0, 0, 1},
			Loads: []mpm.SurfaceLoad{{Pressure: 20, Scale: func(_ geom.Vec, t float64) float64 { return min(1, 2*t) }}},
		}}}
		sim := runTo(t, start(t, setup), 1.2)
		pressure := sim.Pressure()
		reference.Near(t, "the mean pressure", stat.Mean(pressure, sim.Volumes()), 20, 0.3)
		reference.Near(t, "its scatter", stat.StdDev(pressure, nil), 0, 1.5)
		reference.Near(t, "the momentum", sim.Totals().Momentum.Norm(), 0, 1e-9)
	}
}

// The whole force of a traction is its size times the true area that it is on.
func TestATractionActsOnTheTrueArea(t *testing.T) {
	disc, slab := geom.Ball(geom.Vec{0.01, 0.02}, 0.5), geom.Square(-0.5, 0.5).Shape()
	for name, c := range map[string]struct {
		dim    int
		shape  geom.Shape
		layout particles.Layout
		load   mpm.SurfaceLoad
		area   float64
	}{
		"a circle":          {2, disc, particles.Regular(2), mpm.SurfaceLoad{}, math.Pi},
		"a jittered circle": {2, disc, particles.Jittered(3, 1), mpm.SurfaceLoad{}, math.Pi},
		"a quarter":         {2, disc, particles.Poisson(0.4, 1), mpm.SurfaceLoad{Facing: geom.Vec{1, 2}}, math.Pi / 4},
		"a sphere":          {3, disc, particles.Regular(2), mpm.SurfaceLoad{}, math.Pi},
		"a footing":         {2, slab, particles.Regular(2), mpm.SurfaceLoad{On: geom.Ball(geom.Vec{0, 0.5}, 0.111)}, 0.222},
	} {
		c.load.Traction = geom.Vec{1}
		sim := start(t, mpm.Setup{Domain: box(c.dim, -1, 1), Cells: 80 / (c.dim - 1), Dt: 1e-4, Bodies: []mpm.Body{{
			Shape: c.shape, Layout: c.layout, Material: jelly, Loads: []mpm.SurfaceLoad{c.load},
		}}})
		reference.Near(t, name, runTo(t, sim, 1e-4).Totals().Momentum[0]/1e-4, c.area, 0.015*c.area)
	}
}

func TestBadLoadsAreRefused(t *testing.T) {
	for want, change := range map[string]func(b *mpm.Body, l *mpm.SurfaceLoad){
		"load 0 acts on nothing": func(_ *mpm.Body, l *mpm.SurfaceLoad) { l.On = geom.Ball(geom.Vec{1}, 0.1) },
		"its Pressure is NaN":    func(_ *mpm.Body, l *mpm.SurfaceLoad) { l.Pressure = math.NaN() },
		"its Traction":           func(_ *mpm.Body, l *mpm.SurfaceLoad) { l.Traction[2] = 1 },
		"the Scale of load 0 of body 0 is +Inf": func(_ *mpm.Body, l *mpm.SurfaceLoad) {
			l.Scale = func(_ geom.Vec, t float64) float64 { return 1 / t }
		},
		"a liquid's surface": func(b *mpm.Body, _ *mpm.SurfaceLoad) { b.Material = material.Fluid(1, 1, 0) },
		"Loads and a From":   func(b *mpm.Body, _ *mpm.SurfaceLoad) { b.From = 1 },
		"Points have no surface": func(b *mpm.Body, _ *mpm.SurfaceLoad) {
			b.Shape, b.Points, b.Volumes = nil, slices.Repeat([]geom.Vec{{}}, 2), []float64{1}
		},
	} {
		setup := pebble(2)
		b := &setup.Bodies[0]
		b.Loads = []mpm.SurfaceLoad{{Pressure: 1}}
		change(b, &b.Loads[0])
		_, err := mpm.New(setup)
		wantError(t, err, want)
	}
}
