// Package constraint makes MPM's grid obey contacts with Coulomb's friction, in explicit and implicit steps.
//
// A contact acts on a patch: some nodes with weights c_i, whose velocity is u = Σ c_i v_i. An impulse J on
// the patch changes each node's velocity by c_i J/m_i, and so u by J Σ c_i²/m_i. A patch may be
//
//   - one node that is inside an obstacle, as in the papers;
//   - a column of nodes across a surface, whose weights sum to 1, so that u is the velocity of the material there;
//   - two such columns of two bodies, with opposite signs, so that u is their relative velocity.
//
// Most patches share no node, and each then has a closed form. The others are solved together: by projected
// Gauss-Seidel in an explicit step, and by a Cholesky factor of their Gram matrix in an implicit one (active.go).
package constraint

import (
	"context"

	"piclab/sim/geom"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/solid/step"
)

// A Share is a node's part in a patch.
type Share struct {
	Node   int
	Weight float64
}

// A Patch is some nodes, and the contacts that act on their weighted velocity.
type Patch struct {
	lo, hi      int     // its shares
	first, last int     // its contacts
	mobility    float64 // Σ c²/m
	coupled     bool    // it shares a node with another
	change      geom.Vec
}

// A Set is the patches of the step in hand. The parts that find them add them in their Detect.
type Set struct {
	step.Defaults
	*step.State
	patches  []Patch
	shares   []Share
	contacts []Contact
	speeds   []func(dt float64) float64

	coupled []int   // the patches that are
	users   []int32 // for each node, 1 more than the last patch that has it
	active
}

// Of returns a simulation's set, which it plugs in if there is none yet.
func Of(s *step.State) *Set {
	set := step.Find[*Set](s)
	if set == nil {
		set = &Set{State: s}
		s.AddConstraint(set)
	}
	return set
}

// AddSpeed takes a bound on the speed of some surfaces, for [step.Constraint].
func (s *Set) AddSpeed(speed func(dt float64) float64) { s.speeds = append(s.speeds, speed) }

// Speed implements [step.Constraint].
func (s *Set) Speed(dt float64) (fastest float64) {
	for _, speed := range s.speeds {
		fastest = max(fastest, speed(dt))
	}
	return fastest
}

// Prepare implements [step.Part].
func (s *Set) Prepare(context.Context) error {
	for _, share := range s.shares {
		s.users[share.Node] = 0
	}
	s.users = array.Resized(s.users, s.Tiles.Len(), 0)
	s.patches, s.shares, s.contacts, s.coupled, s.holds = s.patches[:0], s.shares[:0], s.contacts[:0], s.coupled[:0], s.holds[:0]
	return nil
}

// Count returns the number of patches, which is the index of the next.
func (s *Set) Count() int { return len(s.patches) }

// AddPatch copies in a patch of nodes that have mass.
func (s *Set) AddPatch(shares []Share, contacts ...Contact) {
	if len(s.users) < s.Tiles.Len() { // there are ghosts
		s.users = array.Resized(s.users, s.Tiles.Len(), 0)
	}
	index, mass := len(s.patches), s.GridMass()
	p := Patch{lo: len(s.shares), hi: len(s.shares) + len(shares), first: len(s.contacts), last: len(s.contacts) + len(contacts)}
	for _, share := range shares {
		p.mobility += share.Weight * share.Weight / mass[share.Node]
	}
	s.patches, s.shares, s.contacts = append(s.patches, p), append(s.shares, shares...), append(s.contacts, contacts...)
	for _, share := range shares {
		if other := s.users[share.Node]; other != 0 {
			s.couple(int(other - 1))
			s.couple(index)
		}
		s.users[share.Node] = int32(index + 1)
	}
}

func (s *Set) couple(patch int) {
	if !s.patches[patch].coupled {
		s.patches[patch].coupled, s.coupled = true, append(s.coupled, patch)
	}
}

func (s *Set) contactsOf(p *Patch) []Contact { return s.contacts[p.first:p.last] }

// velocity returns a patch's u.
func (s *Set) velocity(p *Patch, v core.Vector) (u geom.Vec) {
	for a := range s.Dim {
		for _, share := range s.shares[p.lo:p.hi] {
			u[a] += share.Weight * v[a][share.Node]
		}
	}
	return u
}

// push gives a patch the impulse that changes its u by so much.
func (s *Set) push(p *Patch, v core.Vector, change geom.Vec) {
	if change == (geom.Vec{}) {
		return
	}
	mass := s.GridMass()
	for _, share := range s.shares[p.lo:p.hi] {
		part := share.Weight / (mass[share.Node] * p.mobility)
		for a := range s.Dim {
			v[a][share.Node] += part * change[a]
		}
	}
}

// relax finds a patch's impulse again, given the others', and returns the energy of the difference.
func (s *Set) relax(p *Patch, v core.Vector) float64 {
	u := s.velocity(p, v)
	more := Respond(s.contactsOf(p), u.Sub(p.change)).Sub(u)
	s.push(p, v, more)
	p.change = p.change.Add(more)
	return more.Dot(more) / p.mobility
}

// Project implements [step.Constraint].
func (s *Set) Project(v core.Vector) error {
	const sweeps = 16
	first := 0.0
	for i := range s.patches {
		s.patches[i].change = geom.Vec{}
		first += s.relax(&s.patches[i], v)
	}
	for sweep, last := 0, first; sweep < sweeps && last > 1e-10*first; sweep++ {
		last = 0
		for _, i := range s.coupled {
			last += s.relax(&s.patches[i], v)
		}
	}
	return nil
}

// Impulses visits the contacts of some patches, with where each has acted, and its impulse on the material.
func (s *Set) Impulses(from, to int, visit func(c *Contact, place, impulse geom.Vec)) {
	for i := from; i < to; i++ {
		p := &s.patches[i]
		var x geom.Vec
		for _, share := range s.shares[p.lo:p.hi] {
			x = x.Add(s.Node(share.Node).Scale(share.Weight))
		}
		for k := p.first; k < p.last; k++ {
			visit(&s.contacts[k], s.Place(x), s.contacts[k].Change.Scale(1/p.mobility))
		}
	}
}

// AddNormals implements [step.Holder].
func (s *Set) AddNormals(field core.Vector) {
	for i := range s.patches {
		p := &s.patches[i]
		for _, c := range s.contactsOf(p) {
			for _, share := range s.shares[p.lo:p.hi] {
				s.SetAt(field, share.Node, s.At(field, share.Node).Add(c.Normal.Scale(share.Weight)))
			}
		}
	}
}
