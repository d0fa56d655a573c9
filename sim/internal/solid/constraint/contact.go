package constraint

import "piclab/sim/geom"

// A Rule is how a surface acts on the material.
type Rule struct {
	Kind     RuleKind
	Friction float64 // Coulomb's coefficient, of a separating surface
	Wetting  Wetting
	Wetness  float64
}

// A RuleKind says which motions a surface allows.
type RuleKind int

const (
	None       RuleKind = iota
	Sticky              // none
	Slip                // sliding
	Separating          // sliding and parting
	Open                // for a side of the domain: material leaves
	Periodic            // and comes back through the opposite side
)

// A Wetting says what a rule's Wetness is.
type Wetting int

const (
	Dry           Wetting = iota
	ByAngle               // the contact angle, in degrees
	ByCoefficient         // the liquid-solid tension, less the solid-gas one
)

// A Contact is a place at which a surface acts on the material.
type Contact struct {
	Node, Owner      int // the second is the surface's number, among those of whoever made the contact
	Rule             *Rule
	Normal, Velocity geom.Vec // of the surface; the normal is zero where there is none
	Wet              bool     // a liquid clings to it
	gap              float64  // that the material has yet to close; Velocity includes the speed that would close it
	tether           float64  // that speed, if the material may close the gap but not widen it

	// What the last response did: its change of the material's velocity, and whether it stopped the
	// motion along the normal and along the surface.
	Change         geom.Vec
	Pressed, Stuck bool
}

// Respond returns what a node's contacts make of a velocity. In a corner they take turns until
// they agree, or in a wedge nearly so.
func Respond(group []Contact, v geom.Vec) geom.Vec {
	for i := range group {
		group[i].Change, group[i].Pressed, group[i].Stuck = geom.Vec{}, false, false
	}
	turns := 8
	if len(group) == 1 {
		turns = 1
	}
	for range turns {
		before := v
		for i := range group {
			v = group[i].respond(v)
		}
		if v == before {
			break
		}
	}
	return v
}

// respond stops the closing speed v_n, and shortens the sliding velocity by up to μ v_n.
func (c *Contact) respond(v geom.Vec) geom.Vec {
	surface := c.Velocity
	if opening := v.Sub(surface).Dot(c.Normal); c.tether > 0 && opening > 0 {
		if opening < c.tether {
			return v
		}
		surface = surface.Add(c.Normal.Scale(c.tether))
	}
	relative, mu := v.Sub(surface), c.Rule.Friction
	closing := -relative.Dot(c.Normal)
	sliding := relative.Add(c.Normal.Scale(closing))
	switch speed := sliding.Norm(); {
	case c.Rule.Kind == Sticky || c.Normal == geom.Vec{}:
		sliding, c.Stuck = geom.Vec{}, true
	case c.Rule.Kind == Slip || c.Wet && closing <= 0:
	case closing <= 0:
		return v
	case mu > 0 && speed <= mu*closing:
		sliding, c.Stuck = geom.Vec{}, true
	case mu > 0:
		sliding = sliding.Scale(1 - mu*closing/speed)
	}
	after := surface.Add(sliding)
	c.Change, c.Pressed = c.Change.Add(after.Sub(v)), true
	return after
}

// widen returns a projector on the directions of another, and on those that the last response prescribed.
func (c *Contact) widen(fixed geom.Mat) geom.Mat {
	rest := c.Normal.Sub(fixed.Apply(c.Normal))
	switch size := rest.Dot(rest); {
	case c.Stuck:
		return geom.Identity()
	case c.Pressed && size > 1e-6:
		return fixed.Add(rest.Outer(rest).Scale(1 / size))
	}
	return fixed
}

// A Load is what a surface bore in a step, on average: a force, and its torque.
type Load [2]geom.Vec

// Add takes in a force that acts at r from the point about which the torque is taken.
func (l *Load) Add(r, force geom.Vec) { l[0], l[1] = l[0].Add(force), l[1].Add(r.Cross(force)) }
