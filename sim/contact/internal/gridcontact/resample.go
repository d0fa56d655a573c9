package gridcontact

import (
	"fmt"

	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/numerics/facet"
)

// maxSide bounds the samples along an element's edge.
const maxSide = 256

// place covers the elements with samples, for nodes at x, and finds the normals.
func (p *Pass) place(x []geom.Vec) error {
	p.x, p.pointMass = p.x[:0], append(p.pointMass[:0], p.mass...)
	for _, node := range p.nodes {
		p.x = append(p.x, x[node])
	}
	clear(p.normals)
	for i := range p.elements {
		e := &p.elements[i]
		if err := p.cover(e); err != nil {
			return &ElementError{i, err}
		}
		e.first = len(p.x)
		if need := e.first + len(e.samples); need > max(cap(p.x), 1<<16) {
			if err := check.Room(600*float64(need), fmt.Sprintf("a boundary with over %d samples", need), "use a larger Dx"); err != nil {
				return err
			}
		}
		for _, s := range e.samples {
			p.x, p.pointMass = append(p.x, e.centre.Add(e.arm(s))), append(p.pointMass, s.mass)
		}
		normal := facet.Across(p.dim, e.arms[0], e.arms[1], e.arms[2])
		for k, node := range e.corners[:p.dim] {
			if p.normals[node] = p.normals[node].Add(normal); e.side > 0 {
				p.pointMass[node] -= given * e.masses[k]
			}
		}
	}
	for i, n := range p.normals {
		p.normals[i] = facet.Unit(n)
	}
	if p.ByElement {
		p.eachElement(p.findTurning)
	}
	p.before, p.after = array.Resized(p.before, len(p.x), 0), array.Resized(p.after, len(p.x), 0)
	return nil
}

// cover gives an element the samples that its size calls for. They depend on the lattice's side alone,
// and so are kept until that changes.
func (p *Pass) cover(e *element) (err error) {
	corners, longest := e.corners[:p.dim], 0.0
	e.centre = geom.Vec{}
	for k, node := range corners {
		e.centre = e.centre.Add(p.x[node].Scale(e.masses[k] / total(e.masses)))
		longest = max(longest, p.x[node].Sub(p.x[corners[(k+1)%p.dim]]).Norm())
	}
	for k, node := range corners {
		e.arms[k] = p.x[node].Sub(e.centre)
	}
	side := p.Rule.side(p.dim, e.masses, longest/p.Dx)
	switch {
	case !(side <= maxSide):
		return fmt.Errorf("it is %.3g cells long and would need %.3g samples along an edge, where the limit is %d; use a larger Dx, or a finer and more even mesh", longest/p.Dx, side, maxSide)
	case int(side) == e.side:
		return nil
	case side == 0:
		e.samples = e.samples[:0]
	case p.Rule == Simple:
		e.samples = simple(e.samples, p.dim, int(side), e.masses)
	default:
		e.samples, err = maxEntropy(e.samples, p.dim, int(side), e.masses, p.Locality)
	}
	if e.side = int(side); err != nil {
		e.side = -1
	}
	e.overlaps = geom.Mat{}
	for _, s := range e.samples {
		e.overlaps = e.overlaps.Add(s.at.Outer(s.at).Scale(s.mass))
	}
	return err
}

// arm leads from the element's centre of mass to a sample.
func (e *element) arm(s sample) (r geom.Vec) {
	for a := range r {
		r[a] = s.at[0]*e.arms[0][a] + s.at[1]*e.arms[1][a] + s.at[2]*e.arms[2][a]
	}
	return r
}

// resample interpolates the corners' motions at the samples (equation 4.46), which keeps the momentum.
//
// The samples are nearer to the centre than the corners that they stand for, and so have less angular
// momentum. To merge by element they must carry all of it, and take the rest as a spin
// Δω = Δl / (2 D Σm): equation 4.57, whose factor is corrected here. To merge by weights, it stays
// with the corners.
func (p *Pass) resample(e *element) {
	corners := [3]motion{p.before[e.corners[0]], p.before[e.corners[1]], p.before[e.corners[2]]}
	if p.ByElement {
		var missing geom.Vec // the slopes are interpolated with no loss
		for k, overlap := range e.overlaps[:p.dim] {
			for l, mass := range overlap[:p.dim] {
				missing = missing.Add(e.arms[k].Cross(corners[k].velocity().Sub(*corners[l].velocity())).Scale(mass))
			}
		}
		var spin motion
		spin.turn(p.dim, missing.Scale(1/(2*p.inertia*given*total(e.masses))))
		for k := range corners {
			corners[k].add(1, &spin)
		}
	}
	motions := p.before[e.first:][:len(e.samples)]
	for j := range motions {
		m, at := &motions[j], &e.samples[j].at
		a, b, c := at[0], at[1], at[2]
		for i := range m {
			m[i] = a*corners[0][i] + b*corners[1][i] + c*corners[2][i]
		}
	}
}
