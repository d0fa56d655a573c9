package contact

import (
	"fmt"

	"piclab/sim/geom"
)

// A Contact is a point of one body that presses on another, or on itself.
type Contact struct {
	Body, Object int      // their numbers in the scene
	At           geom.Vec // where the point is
	Normal       geom.Vec // out of the object
	Force        geom.Vec // on the point
	Sliding      bool
}

// Pressure returns the part of the force along the normal.
func (c Contact) Pressure() float64 { return c.Force.Dot(c.Normal) }

// Shear returns the size of the rest.
func (c Contact) Shear() float64 { return c.Force.Cross(c.Normal).Norm() }

// Contacts returns those at the end of the last step. Only [Penalty] keeps them.
func (s *Sim) Contacts() ([]Contact, error) {
	p, ok := s.stepper.(*penalty)
	if !ok {
		return nil, fmt.Errorf("the scene's Method is %v, and only contact.Penalty keeps a list of contacts", s.setup.Method)
	}
	var list []Contact
	x := p.places(nil)
	for _, a := range p.attached {
		if a.force != (geom.Vec{}) {
			list = append(list, Contact{p.ownerOf(a.point), int(a.object), x[a.point], a.normal, a.force, a.sliding})
		}
	}
	return list, nil
}
