package mpm

import (
	"math"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/solid/constraint"
	"piclab/sim/internal/solid/step"
	"piclab/sim/particles"
)

// trimReach is how near, in cells, a body must start to something that it may touch, to be trimmed.
const trimReach = 2

// perSide returns n if particles.Regular(n) fills a body, and otherwise 0.
func (a *assembly) perSide(b Body) int {
	name := a.layoutOf(b).String()
	for n := 1; n <= 8 && b.Shape != nil; n++ {
		if name == particles.Regular(n).String() {
			return n
		}
	}
	return 0
}

// neighbours returns the shapes that a body may touch at the start.
func (a *assembly) neighbours(kind int) (shapes []geom.Shape) {
	for side := range 2 * a.Dim {
		if a.Edges[side/2][side%2] == step.Walled {
			shapes = append(shapes, a.wall(side))
		}
	}
	for _, o := range a.setup.Obstacles {
		switch {
		case o.Shape == nil:
		case o.Motion == nil:
			shapes = append(shapes, o.Shape)
		default:
			pose := o.Motion(a.Time)
			shapes = append(shapes, func(x geom.Vec) float64 { return o.Shape(pose.Undo(x)) })
		}
	}
	for other, b := range a.setup.Bodies {
		if other != kind && b.Shape != nil && a.setup.Contact != (Surface{}) {
			shapes = append(shapes, b.Shape)
		}
	}
	return shapes
}

// trim fits a regular layout to the surface of a body that starts near something that it may touch. Each particle stands for a
// cube. Those at the surface are lengthened or shortened to meet it, along the axis that is nearest to its normal.
// Without that, a contact would begin up to a quarter of a cell early or late, and a slope would be a staircase.
func (a *assembly) trim(kind int, b Body, x []geom.Vec, volume float64) (volumes []float64) {
	n, near := a.perSide(b), a.neighbours(kind)
	if a.Textbook || n == 0 || len(near) == 0 {
		return []float64{volume}
	}
	h, touches := a.Dx/float64(n), false
	var surface []int
	for p, cells := range x {
		if centre := a.Place(cells); a.atSurface(b.Shape, centre, h) {
			surface = append(surface, p)
			touches = touches || slices.ContainsFunc(near, func(shape geom.Shape) bool { return math.Abs(shape(centre)) < trimReach*a.Dx })
		}
	}
	if !touches {
		return []float64{volume}
	}
	volumes = slices.Repeat([]float64{volume}, len(x))
	for _, p := range surface {
		centre := a.Place(x[p])
		for axis := range a.Dim {
			low, high := a.extent(b.Shape, centre, axis, -h), a.extent(b.Shape, centre, axis, h)
			x[p][axis] += (high - low) / 2 / float64(n)
			volumes[p] *= low + high
		}
	}
	if slices.Min(volumes) == slices.Max(volumes) {
		return volumes[:1:1]
	}
	return volumes
}

// atSurface reports whether a point h away along some axis is outside a shape.
func (a *assembly) atSurface(shape geom.Shape, centre geom.Vec, h float64) bool {
	if level := shape(centre); level < -8*h && math.Abs(shape(centre.Add(geom.Vec{h}))-level) <= 1.01*h {
		return false // it is a distance, and deep
	}
	for side := range 2 * a.Dim {
		x := centre
		x[side/2] += h * float64(2*(side%2)-1)
		if !(shape(x) < 0) {
			return true
		}
	}
	return false
}

// extent returns how far a particle's cube reaches along an axis, in units of the signed spacing h.
func (a *assembly) extent(shape geom.Shape, centre geom.Vec, axis int, h float64) float64 {
	next := centre
	next[axis] += h
	if shape(next) < 0 {
		return 0.5
	}
	surface := crossing(shape, centre, next)
	reach := (surface[axis] - centre[axis]) / h
	surface[axis] -= 1e-3 * h // where the gradient is not that of another side of a corner
	if math.Abs(reach-0.5) < 1e-6 || constraint.Axis(shape.Gradient(surface, a.Dim, 1e-4*math.Abs(h))) != axis {
		return 0.5
	}
	// A shape may go on past the domain by less than a particle shows.
	return min(reach, max((a.Domain.Min[axis]-centre[axis])/h, (a.Domain.Max[axis]-centre[axis])/h))
}
