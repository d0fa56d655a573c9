package plots_test

import (
	"context"
	"errors"
	"image"
	"image/color"
	"io"
	"math"
	"strings"
	"testing"

	"piclab/plots"
	"piclab/sim/cases"
	"piclab/sim/contact"
	"piclab/sim/dataset"
	"piclab/sim/fluid"
	"piclab/sim/geom"
	"piclab/sim/material"
	"piclab/sim/mesh"
	"piclab/sim/mpm"
	"piclab/sim/solver"
	"piclab/sim/transfer"
)

// pair is a still ball of diameter 0.2, and one of snow that starts 0.4 to its right and rises at speed 1.
func pair(dim int) mpm.Setup {
	z, domain := 0.5*float64(dim-2), geom.Cube(0, 1)
	domain.Max[2] = 2 * z
	return mpm.Setup{Domain: domain, Cells: []int{60, 30}[dim-2], Record: 0.05, Bodies: []mpm.Body{
		{Material: material.Corotated(1, 0.1, 0.3), Shape: geom.Ball(geom.Vec{0.3, 0.5, z}, 0.1)},
		{Material: material.Snow(1, 0.1, 0.3), Shape: geom.Ball(geom.Vec{0.7, 0.5, z}, 0.1), Velocity: geom.Vec{0, 1}},
	}}
}

func after(t *testing.T, setup mpm.Setup, time float64) *mpm.Sim {
	t.Helper()
	sim := must(mpm.New(setup))
	if err := sim.RunUntil(t.Context(), time); err != nil {
		t.Fatal(err)
	}
	return sim
}

func TestASceneShowsEachBodyWhereItIs(t *testing.T) {
	meshed := pair(3)
	meshed.Bodies[1].Material, meshed.Bodies[1].Shape, meshed.Bodies[1].Mesh = meshed.Bodies[0].Material, nil, must(mesh.Ball(geom.Vec{0.7, 0.5, 0.5}, 0.1, 3))
	for _, setup := range []mpm.Setup{pair(2), pair(3), meshed} {
		f := plots.Scene(after(t, setup, 0.2))
		if setup.Domain.Dim() == 3 {
			f.View(0, 0)
		}
		img := picture(t, f)
		still, _ := findShaded(img, blue)
		risen, _ := findShaded(img, orange)
		if got := offset(still, risen); got.Sub(geom.Vec{2, 1}).Norm() > 0.1 || f.String() != "<figure: t = 0.2>" {
			t.Errorf("in %v the second ball is %v diameters from the first", f, got)
		}
	}
}

func TestASurfaceSceneWrapsEachBodyAndKeepsSpray(t *testing.T) {
	for dim := 2; dim <= 3; dim++ {
		setup := pair(dim)
		setup.Bodies[1].Shape, setup.Bodies[1].Points, setup.Bodies[1].Volumes = nil, []geom.Vec{{0.7, 0.7, setup.Domain.Max[2] / 2}}, []float64{1e-5}
		f := plots.SurfaceScene(after(t, setup, 0))
		if dim == 3 {
			f.View(0, 0)
		}
		img := picture(t, f)
		ball, n := findShaded(img, blue)
		drop, _ := findShaded(img, orange)
		if got, filled := offset(ball, drop), float64(n)/float64(ball.Dx()*ball.Dy()); got.Sub(geom.Vec{2, 1}).Norm() > 0.2 || dim == 3 && math.Abs(filled-math.Pi/4) > 0.03 {
			t.Errorf("%dD: the drop is %v diameters from the ball, which fills %v of its square", dim, got, filled)
		}
	}
}

func TestASceneShowsAnObstaclesPose(t *testing.T) {
	setup := pair(2)
	setup.Obstacles = []mpm.Obstacle{{Shape: geom.Ball(geom.Vec{0.3, 0.2}, 0.1), Surface: mpm.Slip(), Motion: geom.Steady(geom.Vec{1}, geom.Vec{0, 0, 5 * math.Pi}, geom.Vec{0.3, 0.15})}}
	img := picture(t, plots.Scene(after(t, setup, 0.1)))
	still, _ := findShaded(img, blue)
	below := still.Max.Y + 20
	solid, n := find(inRGBA(img.(*image.RGBA).SubImage(image.Rect(100, below, 700, below+230))), stone, anywhere)
	if got := offset(still, solid.Add(image.Pt(100, below))); got.Sub(geom.Vec{0.25, -1.75}).Norm() > 0.06 || n < 5000 {
		t.Errorf("the obstacle has %d pixels, %v diameters from the ball", n, got)
	}
}

func TestObstaclesIn3DAreSeenThrough(t *testing.T) {
	setup := pair(3)
	setup.Plain = true // so that the obstacle changes no particle
	_, bare := findShaded(picture(t, plots.Scene(after(t, setup, 0)).View(0, 0)), orange)
	setup.Obstacles = []mpm.Obstacle{{Shape: geom.Ball(geom.Vec{0.3, 0.5, 0.5}, 0.2).Outside().Intersect(geom.HalfSpace(geom.Vec{0.55}, geom.Vec{1})), Surface: mpm.Slip()}}
	img := picture(t, plots.Scene(after(t, setup, 0)).View(0, 0)).(*image.RGBA)
	clear, n := findShaded(img, orange)
	_, untinted := findShaded(img, blue)
	if c := img.RGBAAt(clear.Min.X-3*clear.Dx()/2, clear.Min.Y+clear.Dy()/2); n != bare || untinted > 0 || c.R < 30 || c.B < c.R+50 {
		t.Errorf("the free ball has %d of its %d pixels; the one behind glass has %d untinted, and the colour %v", n, bare, untinted, c)
	}
}

func TestAFieldGreysWhatHasNoValue(t *testing.T) {
	sim := after(t, pair(2), 0)
	img := picture(t, plots.Field(sim, "plastic volume", plots.ColorScale{Max: 2}))
	_, none := find(img, color.RGBA{0xC4, 0xC4, 0xC4, 255}, leftOfBar)
	if _, snow := find(img, middle, leftOfBar); math.Abs(float64(none)/float64(snow)-1) > 0.1 {
		t.Errorf("of two equal balls, one has %d grey pixels and the other %d in the middle of the scale", none, snow)
	}
}

func TestTheLegendHasEachNameOnce(t *testing.T) {
	setup := pair(2)
	setup.Bodies[0].Name, setup.Bodies[1].Name = "ball", "ball"
	setup.Emitters = []mpm.Emitter{{Name: "jet", Material: material.Fluid(1, 1, 0), Center: geom.Vec{0.5, 0.1}, Radius: 0.02, Velocity: geom.Vec{1}}}
	if got := plots.Scene(after(t, setup, 0)).String(); got != "<figure: t = 0; ball; jet>" {
		t.Error(got)
	}
	setup.Bodies = nil
	jet := after(t, setup, 0)
	if movie, err := plots.Movie(t.Context(), jet, 0.1, 2, func() *plots.Figure {
		return plots.Field(jet, "pressure")
	}); err != nil || movie.Encode(io.Discard, "gif") != nil {
		t.Errorf("a movie that starts with no particles: %v", err)
	}
}

func TestAMovieKeepsItsFramesWhenTheRunFails(t *testing.T) {
	movie, err := plots.Movie(t.Context(), after(t, pair(2), 0.1), 0.3, 5, nil)
	if got := movie.String(); err != nil || got != "<animation of 5 frames, ending with: t = 0.3>" {
		t.Error(got, err)
	}
	movie, err = plots.Movie(t.Context(), after(t, pair(2), 0), 0.9, 4, nil)
	if got := movie.String(); err == nil || !strings.Contains(err.Error(), "leave the domain") || got != "<animation of 2 frames, ending with: t = 0.3>" {
		t.Error(got, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := plots.Movie(ctx, after(t, pair(2), 0), 0.1, 4, nil); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

func TestHistoriesNameWhatDiffers(t *testing.T) {
	setup := pair(2)
	setup.Gravity = geom.Vec{0, -2}
	apic := after(t, setup, 0.2)
	setup.Scheme, setup.Integrator = transfer.PIC(), solver.Midpoint()
	pic := after(t, setup, 0.2)
	for want, f := range map[string]*plots.Figure{
		"y: energy>":                             plots.Histories("energy", apic),
		"APIC, symplectic Euler; PIC, midpoint>": plots.Histories("energy", apic, pic),
		"y: kinetic energy>":                     plots.Histories("kinetic", apic),
		"y: angular momentum about z>":           plots.Histories("angular z", apic),
		"y: mass; run 0; run 1>":                 plots.Histories("mass", pic, pic),
	} {
		if !strings.HasSuffix(f.String(), want) {
			t.Errorf("got %v, want %s", f, want)
		}
	}
	mass, axis := apic.Totals().Mass, plots.Histories("momentum y", apic, pic).Plot().Y
	if math.Abs(axis.Max/mass-0.5)+math.Abs(axis.Min/mass-0.1) > 1e-9 {
		t.Errorf("the mean velocity falls from %v to %v, not from 0.5 to 0.1", axis.Max/mass, axis.Min/mass)
	}
}

func TestBadScenesAreExplained(t *testing.T) {
	setup := pair(2)
	setup.Record = 0
	sim := after(t, setup, 0)
	refusal := func(_ *plots.Animation, err error) error { return err }
	for want, err := range map[string]error{
		"simulation is nil": plots.Scene(nil).Err(),
		"and 2 values":      plots.ColorScene(sim, unit, zeroOne).Err(),
		"none may be nil":   plots.Histories("energy", sim, nil).Err(),
		`["plastic volume" "pressure" "speed" "von Mises"]`: plots.Field(sim, "smoke", zeroOne).Err(),
		"was given 2":       plots.Field(sim, "speed", zeroOne, zeroOne).Err(),
		"has neither":       plots.Scene(dataset.Of()).Err(),
		"this one has none": plots.Field(dataset.Of(), "mass", zeroOne).Err(),
		"colour":            plots.Field(sim.Data(), "colour", zeroOne).Err(),
		"set-up's Record":   plots.Histories("energy", sim).Err(),
		`no "spin"`:         plots.Histories("spin", sim).Err(),
		"was given nil":     refusal(plots.Movie(t.Context(), (*mpm.Sim)(nil), 1, 5, nil)),
		"or more, not 1":    refusal(plots.Movie(t.Context(), sim, 1, 1, nil)),
		"a later, finite":   refusal(plots.Movie(t.Context(), sim, 0, 5, nil)),
		"frame 0 is nil":    refusal(plots.Movie(t.Context(), sim, 1, 5, func() *plots.Figure { return nil })),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

// In each solver, a square falls freely until its speed is in the middle of the scale.
func TestEverySolverIsDrawnAlike(t *testing.T) {
	box, down, jelly := geom.Square(0.4, 0.7), geom.Vec{0, -5}, material.Corotated(1, 10, 0.3)
	tank := cases.Tank(geom.Square(0, 1), box.Shape())
	tank.Gravity = down
	sims := []solver.Sim{
		must(fluid.New(fluid.Setup{Case: tank, Scheme: transfer.APIC(), Cells: 32, Dt: 0.005, Record: 0.05})),
		must(mpm.New(mpm.Setup{Domain: tank.Domain, Cells: 32, Bodies: []mpm.Body{{Shape: box.Shape(), Material: jelly}}, Gravity: down, Record: 0.05})),
		must(contact.New(contact.Setup{Bodies: []contact.Body{{Mesh: must(mesh.Box(box, 8, 8)), Material: jelly}}, Gravity: down, Dt: 0.005, Record: 0.05})),
	}
	for _, sim := range sims {
		movie, err := plots.Movie(t.Context(), sim, 0.2, 2, nil)
		if err != nil || movie.Encode(io.Discard, "gif") != nil || !strings.HasSuffix(movie.String(), "t = 0.2>") {
			t.Errorf("%T: %v, %v", sim, movie, err)
		}
		scale := plots.ColorScale{Max: 2}
		x, v := sim.Particles()
		for _, f := range []*plots.Figure{
			plots.Field(sim, "speed", scale), plots.ColorScene(sim, plots.Norms(v), scale), plots.Field(dataset.OfPoints(x, dataset.Vectors("u", v)), "u", scale),
		} {
			if _, n := find(picture(t, f), middle, leftOfBar); n == 0 {
				t.Errorf("%T: %v has nothing at a speed of 1", sim, f)
			}
		}
		if err := errors.Join(plots.Scene(sim.Data()).Err(), plots.Field(sim, "speed").Err()); err != nil {
			t.Errorf("%T: %v", sim, err)
		}
		if err := plots.Field(sim, "heat", scale).Err(); err == nil || !strings.Contains(err.Error(), `"speed"`) {
			t.Errorf("%T: an unknown quantity gives %v", sim, err)
		}
	}
	if axis := plots.Histories("kinetic", sims...).Plot().Y; math.Abs(axis.Max/0.045-1) > 0.1 {
		t.Errorf("the kinetic energy reaches %g, not 0.045", axis.Max)
	}
}

func TestARecordersTableMergesTimes(t *testing.T) {
	var r plots.Recorder
	r.Add("a", 1, 10)
	r.Add("b", 0, 20)
	r.Add("b", 1, 30)
	if got := r.Table().CSV(); strings.Join(strings.Fields(got), " ") != "time,a,b 0,NaN,20 1,10,30" {
		t.Error(got)
	}
}

func TestAnObstacleShowsThroughMaterial(t *testing.T) {
	setup := pair(2)
	setup.Bodies = setup.Bodies[:1]
	free, _ := findShaded(picture(t, plots.Scene(after(t, setup, 0))), blue)
	setup.Obstacles = []mpm.Obstacle{{Shape: geom.Ball(geom.Vec{0.3, 0.5}, 0.04), Surface: mpm.Slip()}}
	img, dark := picture(t, plots.Scene(after(t, setup, 0))), 0
	for y := free.Min.Y; y < free.Max.Y; y++ {
		for x := free.Min.X; x < free.Max.X; x++ {
			if r, g, b, _ := img.At(x, y).RGBA(); max(r, g, b) < 0x5000 {
				dark++
			}
		}
	}
	if around := 0.4 * math.Pi * float64(free.Dx()); float64(dark) < around/2 {
		t.Errorf("%d dark pixels, on an outline of %.0f", dark, around)
	}
}
