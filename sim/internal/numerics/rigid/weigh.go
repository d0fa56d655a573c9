package rigid

import (
	"math"

	"piclab/sim/geom"
	"piclab/sim/mesh"
)

// A Weight is a body's mass and its moments, at a density of 1.
type Weight struct {
	Mass   float64
	origin geom.Vec // of the moments, on the body
	first  geom.Vec
	second geom.Mat
}

// Enclosed weighs what is within a closed surface. Its mass is negative if the surface faces in.
func Enclosed(m mesh.Mesh, dim int) Weight {
	w := Weight{origin: m.Vertices[m.Element(0)[0]]}
	for e := range m.Len() {
		corners, edges := [4]geom.Vec{w.origin}, geom.Identity()
		for k, v := range m.Element(e) {
			corners[k+1], edges[k] = m.Vertices[v], m.Vertices[v].Sub(w.origin)
		}
		w.add(edges.Det()/float64(4*dim-6), corners[:dim+1])
	}
	return w
}

// Elements weighs those of a mesh: by their lengths, their areas or their volumes.
func Elements(m mesh.Mesh) Weight {
	w := Weight{origin: m.Vertices[m.Element(0)[0]]}
	for e := range m.Len() {
		var corners, edges [4]geom.Vec
		element := m.Element(e)
		for k, v := range element {
			corners[k] = m.Vertices[v]
			edges[k] = corners[k].Sub(corners[0])
		}
		area := edges[1].Cross(edges[2])
		w.add([...]float64{2: edges[1].Norm(), area.Norm() / 2, math.Abs(area.Dot(edges[3])) / 6}[len(element)], corners[:len(element)])
	}
	return w
}

// add takes in a simplex with a mass, which may be negative, spread evenly over it.
func (w *Weight) add(mass float64, corners []geom.Vec) {
	var sum geom.Vec
	var squares geom.Mat
	for _, x := range corners {
		r := x.Sub(w.origin)
		sum, squares = sum.Add(r), squares.Add(r.Outer(r))
	}
	k := float64(len(corners))
	w.Mass, w.first = w.Mass+mass, w.first.Add(sum.Scale(mass/k))
	w.second = w.second.Add(squares.Add(sum.Outer(sum)).Scale(mass / (k * (k + 1))))
}

// Center returns the centre of mass.
func (w *Weight) Center() geom.Vec { return w.origin.Add(w.first.Scale(1 / w.Mass)) }

// Inertia returns that about the centre. In 2D it is the moment about z, times the identity.
func (w *Weight) Inertia(dim int) geom.Mat {
	r := w.first.Scale(1 / w.Mass)
	second := w.second.Sub(r.Outer(r).Scale(w.Mass))
	polar := geom.Identity().Scale(second.Trace())
	if dim == 2 {
		return polar
	}
	return polar.Sub(second)
}
