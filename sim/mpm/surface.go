package mpm

import (
	"fmt"
	"math"

	"piclab/sim/internal/base/check"
	"piclab/sim/internal/solid/constraint"
)

// A Surface says how an obstacle or a wall acts on the material. The zero Surface is none.
type Surface struct{ rule constraint.Rule }

// Sticky returns a surface that the material moves with.
func Sticky() Surface { return Surface{constraint.Rule{Kind: constraint.Sticky}} }

// Slip returns a surface that the material slides along, but cannot enter or leave.
func Slip() Surface { return Surface{constraint.Rule{Kind: constraint.Slip}} }

// Separating returns a surface that the material slides along, and may leave.
func Separating() Surface { return Friction(0) }

// Friction returns a separating surface with Coulomb's coefficient of friction.
func Friction(mu float64) Surface {
	return Surface{constraint.Rule{Kind: constraint.Separating, Friction: mu}}
}

// Open returns a side of the domain through which material leaves for good.
func Open() Surface { return Surface{constraint.Rule{Kind: constraint.Open}} }

// Periodic returns a side of the domain that is joined to the opposite one, which must be periodic too.
func Periodic() Surface { return Surface{constraint.Rule{Kind: constraint.Periodic}} }

// solid reports whether the surface stops the material.
func (s Surface) solid() bool {
	return s.rule.Kind >= constraint.Sticky && s.rule.Kind <= constraint.Separating
}

// String names the surface.
func (s Surface) String() string {
	if s.rule.Friction != 0 {
		return fmt.Sprintf("friction %g", s.rule.Friction) + s.describeWetting()
	}
	return [...]string{"none", "sticky", "slip", "separating", "open", "periodic"}[s.rule.Kind] + s.describeWetting()
}

func (s Surface) check(whose string) error {
	if !(s.rule.Friction >= 0) || math.IsInf(s.rule.Friction, 0) {
		return fmt.Errorf("the friction of %s is %g; it must be finite and not negative", whose, s.rule.Friction)
	}
	return s.checkWetting(whose)
}

// ContactAngle returns the surface with the angle, in degrees and through the liquid, at which a
// liquid rests on it. By default that is 180. At less, the liquid cannot lift off where it has wetted
// the surface, and leaves only as the edge of the wet part draws back.
func (s Surface) ContactAngle(degrees float64) Surface {
	s.rule.Wetting, s.rule.Wetness = constraint.ByAngle, degrees
	return s
}

// Tension returns the surface with a liquid-solid coefficient, less the solid-gas one. It sets the
// [Surface.ContactAngle] by Young's law: its ratio to the liquid's Tension is -cos θ.
func (s Surface) Tension(liquidSolid float64) Surface {
	s.rule.Wetting, s.rule.Wetness = constraint.ByCoefficient, liquidSolid
	return s
}

func (s Surface) describeWetting() string {
	if s.rule.Wetting == constraint.Dry {
		return ""
	}
	return fmt.Sprintf([]string{constraint.ByAngle: ", contact angle %g", constraint.ByCoefficient: ", tension %g"}[s.rule.Wetting], s.rule.Wetness)
}

func (s Surface) checkWetting(whose string) error {
	switch {
	case s.rule.Wetting != constraint.Dry && !s.solid():
		return fmt.Errorf("the surface of %s is wetted, but is no surface; start from mpm.Sticky(), Slip(), Separating() or Friction(μ)", whose)
	case s.rule.Wetting == constraint.ByAngle && !(s.rule.Wetness >= 0 && s.rule.Wetness <= 180):
		return fmt.Errorf("the contact angle of %s is %g; it must be from 0 to 180 degrees", whose, s.rule.Wetness)
	case !check.Finite(s.rule.Wetness):
		return fmt.Errorf("the liquid-solid Tension of %s is %g; it must be finite", whose, s.rule.Wetness)
	}
	return nil
}
