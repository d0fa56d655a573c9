package mpm

import (
	"context"
	"math"

	"piclab/sim/geom"
	"piclab/sim/internal/solid/force"
	"piclab/sim/mesh"
	"piclab/sim/particles"
)

// A facet is a piece of a body's surface, with what a load needs to choose it. Its IDs count from the body's
// first particle.
type facet struct {
	force.Face
	outward geom.Vec    // the true surface's unit normal
	spans   [2]geom.Vec // its sides, about Place; in 2D the second is zero
}

// shareIn returns the share of the facet that is in a shape, or within a hair of it.
func (f facet) shareIn(shape geom.Shape, hair float64) (share float64) {
	const n = 8
	along := func(k int) float64 { return (float64(k)+0.5)/n - 0.5 }
	for k := range n * n {
		if shape(f.Place.Add(f.spans[0].Scale(along(k%n))).Add(f.spans[1].Scale(along(k/n)))) <= hair {
			share += 1.0 / (n * n)
		}
	}
	return share
}

// meshSkin gives each vertex an equal part of every face on the boundary. A load takes or leaves a face whole.
func meshSkin(m mesh.Mesh, dim int) (skin []facet) {
	boundary := m.Boundary()
	for e := range boundary.Len() {
		corners := boundary.Element(e)
		first := boundary.Vertices[corners[0]]
		edge, last := boundary.Vertices[corners[1]].Sub(first), geom.Vec{0, 0, 2}
		if dim == 3 {
			last = boundary.Vertices[corners[2]].Sub(first)
		}
		normal, centre := edge.Cross(last).Scale(0.5), geom.Vec{}
		for _, v := range corners {
			centre = centre.Add(boundary.Vertices[v].Scale(1 / float64(dim)))
		}
		for _, v := range corners {
			face := force.Face{Place: centre, Normal: normal.Scale(1 / float64(dim)), Area: normal.Norm() / float64(dim)}
			face.Path = []force.Leg{{ID: v}}
			skin = append(skin, facet{Face: face, outward: normal.Scale(1 / normal.Norm())})
		}
	}
	return skin
}

// shapeSkin returns the outer faces of the cubes of a regular layout, with about the particles' volume, that
// fill a shape. Those are what the particles stand for, so a uniform pressure on them is in balance with a
// uniform stress. For a traction, a face counts by its projection on the true surface.
func (a *assembly) shapeSkin(ctx context.Context, shape geom.Shape, x []geom.Vec, volume float64) (skin []facet, err error) {
	perSide := max(1, int(math.Round(a.Dx/math.Pow(volume, 1/float64(a.Dim)))))
	centres, _, err := a.fill(ctx, shape, particles.Regular(perSide))
	h := a.Dx / float64(perSide)
	area := math.Pow(h, float64(a.Dim-1))
	var middles, stops []geom.Vec // in cells: of the faces, and of the cubes on their paths, which go two cells deep
	for _, centre := range centres {
		for side := range 2 * a.Dim {
			axis, inside := side/2, a.Place(centre)
			unit := geom.Identity()[axis].Scale(float64(2*(side%2) - 1))
			outside := inside.Add(unit.Scale(h))
			if shape(outside) < 0 {
				continue
			}
			f := facet{Face: force.Face{Place: crossing(shape, inside, outside), Normal: unit.Scale(area)}, outward: unit}
			// The gradient is taken a little way in, where it is not that of another side of a corner.
			if slope := shape.Gradient(f.Place.Sub(unit.Scale(1e-3*h)), a.Dim, 1e-4*h); slope.Dot(unit) > 0 {
				f.outward = slope.Scale(1 / slope.Norm())
			}
			f.Area = area * f.outward.Dot(unit)
			for k := range a.Dim - 1 {
				span := geom.Identity()[(axis+1+k)%a.Dim].Scale(h)
				f.spans[k] = span.Sub(f.outward.Scale(span.Dot(f.outward)))
			}
			for k := 0.0; k < 2*float64(perSide) && shape(inside.Sub(unit.Scale(k*h))) < 0 || k == 0; k++ {
				f.Path, stops = append(f.Path, force.Leg{}), append(stops, centre.Sub(unit.Scale(k/float64(perSide))))
			}
			skin, middles = append(skin, f), append(middles, centre.Add(unit.Scale(0.5/float64(perSide))))
		}
	}
	found := a.nearest(x, stops)
	for i, f := range skin {
		a.layPath(f.Path, middles[i], found, x)
		found = found[len(f.Path):]
	}
	return skin, err
}

// layPath leads a path from a point through some of the particles at x. Its legs join half way between them.
func (a *assembly) layPath(path []force.Leg, from geom.Vec, through []int, x []geom.Vec) {
	for k := range path {
		to := x[through[k]].Add(x[through[min(k+1, len(path)-1)]]).Scale(0.5)
		path[k], from = force.Leg{ID: through[k], Span: from.Sub(to).Scale(a.Dx)}, to
	}
}

// crossing finds, by bisection, where a segment leaves a shape.
func crossing(shape geom.Shape, inside, outside geom.Vec) geom.Vec {
	for range 30 {
		if middle := inside.Add(outside).Scale(0.5); shape(middle) < 0 {
			inside = middle
		} else {
			outside = middle
		}
	}
	return outside
}

// nearest returns the index of the point that is nearest to each target. Both are in cells.
func (a *assembly) nearest(points, targets []geom.Vec) []int {
	cellOf := func(x geom.Vec) [3]int { return [3]int{int(x[0] + 2), int(x[1] + 2), int(x[2] + 2)} }
	near := map[[3]int][]int{} // the targets that are in each cell, or next to it
	for i, x := range targets {
		for k := range []int{9, 27}[a.Dim-2] {
			cell := cellOf(x.Add(geom.Vec{float64(k%3 - 1), float64(k/3%3 - 1), float64((k/9+1)%3 - 1)}))
			near[cell] = append(near[cell], i)
		}
	}
	found, gaps := make([]int, len(targets)), make([]float64, len(targets))
	for i := range gaps {
		gaps[i] = math.Inf(1)
	}
	try := func(i, p int) {
		if gap := points[p].Sub(targets[i]).Norm(); gap < gaps[i] {
			found[i], gaps[i] = p, gap
		}
	}
	for p, x := range points {
		for _, i := range near[cellOf(x)] {
			try(i, p)
		}
	}
	for i := range targets {
		for p := 0; gaps[i] > 1 && p < len(points); p++ { // a sparse layout has left its cells empty
			try(i, p)
		}
	}
	return found
}
