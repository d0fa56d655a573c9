package plots_test

import (
	"image"
	"testing"

	"piclab/plots"
	"piclab/sim/contact"
	"piclab/sim/geom"
	"piclab/sim/material"
	"piclab/sim/mesh"
)

func TestAContactSceneShowsEachBodyWhereItIs(t *testing.T) {
	for _, round := range []func(geom.Vec, float64, int) (mesh.Mesh, error){mesh.Disc, mesh.Ball} {
		sim := must(contact.New(contact.Setup{Dt: 0.1, Bodies: []contact.Body{
			{Mesh: must(round(geom.Vec{0, 0.1}, 0.1, 2)), Material: material.Corotated(1, 1, 0.3)},
			{Kind: contact.Rigid, Mesh: must(round(geom.Vec{0.4, 0.1}, 0.1, 2)), Density: 1, Velocity: geom.Vec{0, 1}},
		}, Obstacles: []contact.Obstacle{{Normal: geom.Vec{0, 1}}, {Shape: geom.Ball(geom.Vec{0.2, 0.3}, 0.05)}}}))
		if _, err := plots.Movie(t.Context(), sim, 0.4, 3, nil); err != nil || sim.Time() != 0.4 {
			t.Fatalf("the movie ended at %g: %v", sim.Time(), err)
		}
		f := plots.Scene(sim)
		if sim.Dim() == 3 {
			f.View(0, 0)
		}
		img := picture(t, f)
		still, _ := findShaded(img, blue)
		risen, _ := findShaded(img, orange)
		if by := risen.Min.Add(risen.Max).Sub(still.Min.Add(still.Max)); by.X < 100 || by.X+by.Y > by.X/20 || by.X+by.Y < -by.X/20 {
			t.Errorf("in %dD the bodies are at %v and %v, and should be on a diagonal", sim.Dim(), still, risen)
		}
	}
}

func TestABodyDoesNotHideTheEdgeOfOneThatItOverlaps(t *testing.T) {
	disc := func(radius float64) contact.Body {
		return contact.Body{Kind: contact.Rigid, Mesh: must(mesh.Disc(geom.Vec{}, radius, 4)), Density: 1}
	}
	sim := must(contact.New(contact.Setup{Dt: 0.1, Bodies: []contact.Body{disc(0.5), disc(1)}}))
	if _, n := find(picture(t, plots.Scene(sim)), blue, anywhere); n < 500 {
		t.Errorf("the inner body has %d pixels", n)
	}
}

func TestAnObstacleGoesOnPastTheBodies(t *testing.T) {
	sim := must(contact.New(contact.Setup{
		Dt: 0.1, Bodies: []contact.Body{{Kind: contact.Rigid, Mesh: must(mesh.Disc(geom.Vec{0, 1}, 1, 4)), Density: 1}},
		Obstacles: []contact.Obstacle{{Shape: geom.HalfSpace(geom.Vec{}, geom.Vec{0, 1})}},
	}))
	f := plots.Scene(sim)
	if x := f.Plot().X; x.Max > 1.5 {
		t.Errorf("the floor has stretched the axes to %g", x.Max)
	}
	img := picture(t, f.Domain(geom.Square(-2.5, 2.5)))
	floor, _ := find(img, stone, anywhere)
	disc, _ := find(img.(*image.RGBA).SubImage(image.Rect(0, 0, 720, 500)), blue, anywhere)
	if floor.Dx() < 2*disc.Dx() {
		t.Errorf("the floor covers %v, and the disc %v", floor, disc)
	}
}
