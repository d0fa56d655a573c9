package gridcontact

import "piclab/sim/geom"

// merge hands the samples' mass back to the nodes, and sets change to what each node's motion has
// gained between before and after.
func (p *Pass) merge(change []motion) {
	if p.ByElement {
		p.eachElement(p.mergeByElement)
	} else {
		p.eachElement(p.mergeByWeights)
	}
	for i := range change {
		change[i] = motion{}
		change[i].add(p.pointMass[i]/p.mass[i], &p.after[i])
		change[i].add(-p.pointMass[i]/p.mass[i], &p.before[i])
	}
	for i := range p.elements {
		if e := &p.elements[i]; e.side > 0 {
			for k, node := range e.corners[:p.dim] {
				change[node].add(1/p.mass[node], &e.gains[k])
			}
		}
	}
}

// mergeByElement returns the samples' mass in the rigid motion that has their linear and angular
// momentum (§4.4.4).
func (p *Pass) mergeByElement(e *element) {
	mass := given * total(e.masses)
	var linear, angular geom.Vec
	e.collect(p.after)
	for k := range p.dim {
		linear, angular = linear.Add(*e.gains[k].velocity()), angular.Add(e.gains[k].angular(e.arms[k], p.inertia))
	}
	var rigid motion
	spin := e.turning.Apply(angular)
	rigid.turn(p.dim, spin)
	for k, node := range e.corners[:p.dim] {
		*rigid.velocity() = linear.Scale(1 / mass).Add(spin.Cross(e.arms[k]))
		for i, before := range &p.before[node] {
			e.gains[k][i] = given * e.masses[k] * (rigid[i] - before)
		}
	}
}

// findTurning inverts the inertia that the samples' mass has when it is back at the corners.
func (p *Pass) findTurning(e *element) {
	moments := geom.Identity().Scale(2 * p.inertia * given * total(e.masses))
	for k := range p.dim {
		moments = moments.Add(inertia(e.arms[k]).Scale(given * e.masses[k]))
	}
	unit := 1 / moments.Trace() // the determinant must not underflow in small units
	e.turning = moments.Scale(unit).Inverse().Scale(unit)
}

// mergeByWeights shares what each sample has gained among the corners, by its barycentric coordinates.
// This is the transpose of resampling, so the round trip is symmetric, cannot add energy, and leaves
// an affine motion as it is.
func (p *Pass) mergeByWeights(e *element) {
	e.collect(p.after)
	for k, overlap := range e.overlaps[:p.dim] {
		for l, node := range e.corners[:p.dim] {
			e.gains[k].add(-overlap[l], &p.before[node])
		}
	}
}

// collect sets gains to the samples' masses times their motions, shared among the corners by barycentric
// coordinates. At the corners these have the samples' linear and angular momentum.
func (e *element) collect(points []motion) {
	e.gains = [3]motion{}
	for j := range e.samples {
		s := &e.samples[j]
		a, b, c := s.mass*s.at[0], s.mass*s.at[1], s.mass*s.at[2]
		for i, value := range &points[e.first+j] {
			e.gains[0][i] += a * value
			e.gains[1][i] += b * value
			e.gains[2][i] += c * value
		}
	}
}
