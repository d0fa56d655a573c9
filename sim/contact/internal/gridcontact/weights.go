package gridcontact

import (
	"fmt"
	"math"

	"piclab/sim/geom"
)

// A Rule says how an element's mass is shared among its samples.
type Rule int

// The rules. Both leave half of the mass at the corners.
const (
	Simple     Rule = iota // a quarter at the centre of mass, and a quarter over a lattice (§4.4.2.4)
	MaxEntropy             // a half over a lattice, by the weights of equation 4.23
	NoSamples              // the nodes alone go to the grid
)

// given is the share of its mass that each corner of a sampled element hands to the samples.
const given = 0.5

// A sample is a point of an element, with its barycentric coordinates, and a mass.
type sample struct {
	at   geom.Vec
	mass float64
}

// lattice appends a regular pattern of points inside an element of d corners, n along each side.
func lattice(samples []sample, d, n int) []sample {
	inset, step := 1/float64(d), 1/float64(n)
	for i := range n {
		if d == 2 {
			samples = append(samples, sample{at: geom.Vec{float64(i) + inset, float64(n-1-i) + inset}.Scale(step)})
			continue
		}
		for j := range n - i {
			samples = append(samples, sample{at: geom.Vec{float64(i) + inset, float64(j) + inset, float64(n-1-i-j) + inset}.Scale(step)})
		}
	}
	return samples
}

// side returns the n of the lattice for an element whose longest edge is so many cells, and whose
// corners have the given masses, or 0 if the corners are close enough. No gap between samples is
// over two cells, and a stencil is three wide.
func (r Rule) side(d int, masses geom.Vec, cells float64) float64 {
	if r == NoSamples || cells <= 1 {
		return 0
	}
	least, most := masses[0], masses[0]
	for _, m := range masses[1:d] {
		least, most = min(least, m), max(most, m)
	}
	if r == Simple { // its lattice is stretched by up to most/least
		return math.Ceil(cells * max(1, most/least/2))
	}
	// The centre of mass must be well inside the lattice, or no weights can reproduce it.
	return math.Ceil(max(cells, 1.5*total(masses)/(float64(d)*least)))
}

func total(v geom.Vec) float64 { return v[0] + v[1] + v[2] }

// simple returns the samples of the simple rule. Equation 4.40 asks for a lattice whose centre of mass
// is the element's. A symmetric one has that once each point's coordinates are weighted by the
// corners' masses, and its own mass is in proportion to their sum.
func simple(samples []sample, d, n int, masses geom.Vec) []sample {
	samples = lattice(samples[:0], d, n)
	share := given / 2 * float64(d) / float64(len(samples))
	for j, s := range samples {
		weighted := geom.Vec{s.at[0] * masses[0], s.at[1] * masses[1], s.at[2] * masses[2]}
		samples[j] = sample{weighted.Scale(1 / total(weighted)), share * total(weighted)}
	}
	return append(samples, sample{masses.Scale(1 / total(masses)), given / 2 * total(masses)})
}

// maxEntropy returns a lattice with the weights p ∝ exp(-β |r|² + λ·r), where r leads to the centre of
// mass, in an element whose edges are taken as 1. λ minimises log Z, by Newton's method (equations
// 4.22 to 4.27).
func maxEntropy(samples []sample, d, n int, masses geom.Vec, beta float64) ([]sample, error) {
	samples = lattice(samples[:0], d, n)
	centre := masses.Scale(1 / total(masses))
	// weigh sets the samples' masses to p, and returns the derivatives of log Z.
	weigh := func(lambda geom.Vec) (gradient geom.Vec, hessian geom.Mat) {
		top, z := math.Inf(-1), 0.0
		for j, s := range samples {
			r := centre.Sub(s.at)
			samples[j].mass = lambda.Dot(r) - beta*r.Dot(r)/2
			top = max(top, samples[j].mass)
		}
		for j := range samples {
			samples[j].mass = math.Exp(samples[j].mass - top)
			z += samples[j].mass
		}
		for j := range samples {
			samples[j].mass /= z
			r := centre.Sub(samples[j].at)
			r[d-1] = 0 // the last coordinate follows from the others
			gradient, hessian = gradient.Add(r.Scale(samples[j].mass)), hessian.Add(r.Outer(r).Scale(samples[j].mass))
		}
		hessian = hessian.Sub(gradient.Outer(gradient))
		for a := d - 1; a < 3; a++ {
			hessian[a][a] = 1
		}
		return gradient, hessian
	}
	var lambda geom.Vec
	gradient, hessian := weigh(lambda)
	for trials := 0; !(gradient.Norm() < 2e-14); {
		step, before := hessian.Inverse().Apply(gradient), gradient.Norm()
		for ; ; step = step.Scale(0.5) {
			if trials++; trials > 200 {
				return samples, fmt.Errorf("no maximum-entropy weights were found for corners of masses %.3g; lower Locality, or use the simple rule", masses[:d])
			}
			if gradient, hessian = weigh(lambda.Sub(step)); gradient.Norm() < before {
				break
			}
		}
		lambda = lambda.Sub(step)
	}
	for j := range samples {
		samples[j].mass *= given * total(masses)
	}
	return samples, nil
}

// inertia returns that of a unit mass at r.
func inertia(r geom.Vec) geom.Mat { return geom.Identity().Scale(r.Dot(r)).Sub(r.Outer(r)) }
