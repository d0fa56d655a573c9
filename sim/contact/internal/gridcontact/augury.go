package gridcontact

import (
	"context"
	"math"

	"piclab/sim/geom"
)

// Filter changes the velocities v of nodes at x, and their APIC gradients, by a round trip and the augury
// iterations of §4.4.6:
//
//	δ = (M - I) v̂,  then  δ += (M - I) F δ,
//
// where F picks the part of δ that contact cannot cause. Every term is a round trip's change, so
// momentum is conserved however few the iterations. Pinned nodes take part, but keep their velocities.
//
// It appends to cohesion the size of F δ before each iteration and after the last, as a mass-weighted
// root mean square over the boundary. After an error v and gradients are unchanged.
func (p *Pass) Filter(ctx context.Context, x, v []geom.Vec, gradients []geom.Mat, pinned []bool, cohesion []float64) ([]float64, error) {
	if err := p.place(x); err != nil {
		return cohesion, err
	}
	if err := p.transfer.place(p.x, p.pointMass); err != nil {
		return cohesion, err
	}
	for i, node := range p.nodes {
		p.removed[i], p.change[i] = newMotion(v[node], gradients[node]), motion{}
	}
	for range 1 + p.Augury {
		if err := p.roundTrip(ctx, p.answer, p.removed); err != nil {
			return cohesion, err
		}
		for i := range p.change {
			p.change[i].add(1, &p.answer[i])
		}
		cohesion = append(cohesion, p.findCohesion())
	}
	for i, node := range p.nodes {
		if change := &p.change[i]; !pinned[node] {
			v[node] = v[node].Add(*change.velocity())
			gradients[node] = gradients[node].Add(geom.Mat{*change.slope(0), *change.slope(1), *change.slope(2)}.T())
		}
	}
	return cohesion, nil
}

// findCohesion sets removed to F δ, and returns its size. Contact can only push a node in, along
// its normal.
func (p *Pass) findCohesion() float64 {
	squares, mass := 0.0, 0.0
	for i, n := range p.normals {
		delta := *p.change[i].velocity()
		part := delta.Sub(n.Scale(min(delta.Dot(n), 0)))
		if p.Sticky {
			part = n.Scale(max(delta.Dot(n), 0))
		}
		p.removed[i] = motion{part[0], part[1], part[2]}
		squares, mass = squares+p.mass[i]*part.Dot(part), mass+p.mass[i]
	}
	return math.Sqrt(squares / mass)
}
