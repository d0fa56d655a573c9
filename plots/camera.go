package plots

import (
	"fmt"
	"math"

	"piclab/sim/geom"
)

// camera is the direction from which a 3D figure is seen.
type camera struct {
	on         bool
	turn, tilt float64 // degrees
	zUp        bool
}

// View makes the figure 3D, in a labelled box, with y up. The camera starts on the z axis, as for a
// flat figure, then goes turn degrees to the right and tilt degrees up. There is no perspective, so
// the box's scales hold at every depth. A 3D figure shows particles, their arrows and meshes.
func (f *Figure) View(turn, tilt float64) *Figure {
	if !finite(turn) || !(math.Abs(tilt) <= 90) {
		return f.fail(fmt.Errorf("a view cannot turn by %g and tilt by %g: both are in degrees, and the tilt is from -90 to 90", turn, tilt))
	}
	return f.each(func(f *Figure) { f.camera.on, f.camera.turn, f.camera.tilt = true, turn, tilt })
}

// ZUp makes the figure 3D with z up. The camera of [Figure.View] then starts on the negative y axis.
func (f *Figure) ZUp() *Figure {
	return f.each(func(f *Figure) { f.in3D().camera.zUp = true })
}

// in3D gives one set of axes the default view, unless it has a view.
func (f *Figure) in3D() *Figure {
	if f.camera.on {
		return f
	}
	return f.View(30, 20)
}

// ZRange fixes the ends of a 3D figure's z axis. What lies outside the three ranges is cut away.
func (f *Figure) ZRange(lo, hi float64) *Figure {
	return f.each(func(f *Figure) { f.fail(f.z.fix(lo, hi)) })
}

// frame returns the directions right, up and towards the viewer, as rows.
func (c camera) frame() geom.Mat {
	m := geom.Rotation(geom.Vec{1}, c.tilt*math.Pi/180).Mul(geom.Rotation(geom.Vec{0, 1}, -c.turn*math.Pi/180))
	if c.zUp {
		return m.Mul(geom.Mat{{1, 0, 0}, {0, 0, 1}, {0, -1, 0}})
	}
	return m
}

// A prop is a layer that can be drawn in 3D too.
type prop interface{ shoot(*shot) }

// hold makes room for some points on all three axes of one figure, and names the axes.
func (f *Figure) hold(what string, points []geom.Vec, margin bool) {
	f.spatial("x", "y")
	values := make([]float64, len(points))
	along := func(a int) []float64 {
		for i := range points {
			values[i] = points[i][a]
		}
		return values
	}
	f.x.take(&f.plot.X, what, along(0), margin)
	f.y.take(&f.plot.Y, what, along(1), margin)
	f.z.take(&f.depth, what, along(2), margin)
}
