package plots_test

import (
	"image"
	"image/color"
	"math"
	"testing"

	"piclab/plots"
	"piclab/sim/geom"
	"piclab/sim/mesh"
	"piclab/sim/mpm"
)

func TestASceneShowsABladeWhereItIs(t *testing.T) {
	setup := pair(2)
	blade := mesh.Mesh{Vertices: []geom.Vec{{0.1, 0.2}, {0.5, 0.2}}, Segments: [][2]int{{0, 1}}}
	setup.Blades = []mpm.Blade{{Mesh: blade, Surface: mpm.Slip(), Motion: geom.Steady(geom.Vec{1}, geom.Vec{}, geom.Vec{})}}
	img := picture(t, plots.Scene(after(t, setup, 0.1)))
	still, _ := findShaded(img, blue)
	below := image.Rect(still.Min.X-still.Dx()/2, still.Max.Y, still.Max.X+2*still.Dx(), still.Max.Y+3*still.Dy()/2)
	line, _ := find(inRGBA(img.(*image.RGBA).SubImage(below)), color.RGBA{0x22, 0x22, 0x22, 0xff}, anywhere)
	line = line.Add(below.Min)
	if length := float64(line.Dx()) / float64(still.Dx()); math.Abs(length-2) > 0.15 || offset(still, line).Sub(geom.Vec{0.5, -1.5}).Norm() > 0.1 {
		t.Errorf("the blade is %v diameters long, and %v from the ball", length, offset(still, line))
	}
}
