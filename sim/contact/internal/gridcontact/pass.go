package gridcontact

import (
	"context"

	"piclab/sim/geom"
	"piclab/sim/internal/compute/pool"
)

// Options are the choices of a [Pass].
type Options struct {
	Dx        float64
	Rule      Rule
	Locality  float64 // β of the maximum-entropy weights
	ByElement bool    // merge as §4.4.4 does, and not by barycentric weights
	Augury    int     // iterations
	Sticky    bool    // augury leaves the tangential change
}

// A Pass is the grid's part of the method, for one boundary.
type Pass struct {
	Options
	dim     int
	inertia float64 // D of the quadratic kernel

	nodes    []int32 // the caller's index of each boundary node
	mass     []float64
	elements []element
	normals  []geom.Vec

	// The points are the nodes, then each element's samples.
	x             []geom.Vec
	pointMass     []float64
	before, after []motion
	transfer      *transfer

	change, removed, answer []motion // of each node
}

// An element is a segment or a triangle of the boundary.
type element struct {
	corners [3]int   // among the boundary's nodes
	masses  geom.Vec // each node's mass is shared equally among its elements

	side     int // of the samples' lattice
	samples  []sample
	overlaps geom.Mat // their sum of m λ λᵀ, where λ is the barycentric coordinates
	first    int      // their place among the points
	centre   geom.Vec
	arms     [3]geom.Vec // from the centre of mass to the corners
	turning  geom.Mat    // takes an angular momentum about it to a spin
	gains    [3]motion   // what merging gives the corners, times their masses
}

// An ElementError is a failure at one of the elements given to [NewPass].
type ElementError struct {
	Element int
	Err     error
}

func (e *ElementError) Error() string { return e.Err.Error() }

// NewPass returns a pass over at least one element. They face out: triangles, or in 2D segments with
// the solid on their left. Their corners are indices into mass.
func NewPass(dim int, mass []float64, elements [][3]int32, options Options) (*Pass, error) {
	p := &Pass{Options: options, dim: dim, inertia: options.Dx * options.Dx / 4, elements: make([]element, len(elements))}
	place, shared := make([]int, len(mass)), make([]float64, len(mass))
	for i, corners := range elements {
		for k, node := range corners[:dim] {
			if shared[node]++; shared[node] == 1 {
				place[node], p.nodes, p.mass = len(p.nodes), append(p.nodes, node), append(p.mass, mass[node])
			}
			p.elements[i].corners[k] = place[node]
		}
	}
	for i, corners := range elements {
		for k, node := range corners[:dim] {
			p.elements[i].masses[k] = mass[node] / shared[node]
		}
	}
	n := len(p.nodes)
	p.normals, p.change, p.removed, p.answer = make([]geom.Vec, n), make([]motion, n), make([]motion, n), make([]motion, n)
	var err error
	p.transfer, err = newTransfer(dim, options.Dx)
	return p, err
}

// Points returns the number of nodes and samples that the last pass put on the grid.
func (p *Pass) Points() int { return len(p.x) }

// Held returns the angular momentum and the energy that the nodes' velocity gradients hold.
func (p *Pass) Held(gradients []geom.Mat) (angular geom.Vec, energy float64) {
	for i, node := range p.nodes {
		m := newMotion(geom.Vec{}, gradients[node])
		angular = angular.Add(m.angular(geom.Vec{}, p.inertia).Scale(p.mass[i]))
		energy += p.mass[i] * p.inertia * gradients[node].Dot(gradients[node]) / 2
	}
	return angular, energy
}

func newMotion(v geom.Vec, gradient geom.Mat) (m motion) {
	*m.velocity() = v
	for axis, column := range gradient.T() {
		*m.slope(axis) = column
	}
	return m
}

// roundTrip sets change to (M - I) q, where M takes the nodes' motions to the grid and back.
func (p *Pass) roundTrip(ctx context.Context, change, q []motion) error {
	copy(p.before, q)
	p.eachElement(p.resample)
	p.transfer.roundTrip(ctx, p.after, p.before)
	p.merge(change)
	return ctx.Err()
}

// eachElement visits the elements that have samples, on all cores.
func (p *Pass) eachElement(visit func(e *element)) {
	pool.Each(len(p.elements), 16, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			if p.elements[i].side > 0 {
				visit(&p.elements[i])
			}
		}
	})
}
