package mpm

import (
	"fmt"
	"math"
)

// A Surface says how an obstacle or a wall acts on the material. The zero Surface is none.
type Surface struct {
	rule     rule
	friction float64
	wetting  wetting
	wetness  float64
}

type rule int

const (
	open rule = iota
	sticky
	slip
	separating
)

// Sticky returns a surface that the material moves with.
func Sticky() Surface { return Surface{rule: sticky} }

// Slip returns a surface that the material slides along, but cannot enter or leave.
func Slip() Surface { return Surface{rule: slip} }

// Separating returns a surface that the material slides along, and may leave.
func Separating() Surface { return Friction(0) }

// Friction returns a separating surface with Coulomb's coefficient of friction.
func Friction(mu float64) Surface { return Surface{rule: separating, friction: mu} }

// String names the surface.
func (s Surface) String() string {
	if s.friction != 0 {
		return fmt.Sprintf("friction %g", s.friction) + s.describeWetting()
	}
	return [...]string{"none", "sticky", "slip", "separating"}[s.rule] + s.describeWetting()
}

func (s Surface) check(whose string) error {
	if !(s.friction >= 0) || math.IsInf(s.friction, 0) {
		return fmt.Errorf("the friction of %s is %g; it must be finite and not negative", whose, s.friction)
	}
	return s.checkWetting(whose)
}

// ContactAngle returns the surface with the angle, in degrees and through the liquid, at which a
// liquid rests on it. By default that is 180. At less, the liquid cannot lift off where it has wetted
// the surface, and leaves only as the edge of the wet part draws back.
func (s Surface) ContactAngle(degrees float64) Surface {
	s.wetting, s.wetness = byAngle, degrees
	return s
}

// Tension returns the surface with a liquid-solid coefficient, less the solid-gas one. It sets the
// [Surface.ContactAngle] by Young's law: its ratio to the liquid's Tension is -cos θ.
func (s Surface) Tension(liquidSolid float64) Surface {
	s.wetting, s.wetness = byCoefficient, liquidSolid
	return s
}

// A wetting says what a surface's wetness is.
type wetting int

const (
	dry wetting = iota
	byAngle
	byCoefficient
)

func (s Surface) describeWetting() string {
	if s.wetting == dry {
		return ""
	}
	return fmt.Sprintf([]string{byAngle: ", contact angle %g", byCoefficient: ", tension %g"}[s.wetting], s.wetness)
}

func (s Surface) checkWetting(whose string) error {
	switch {
	case s.wetting != dry && s.rule == open:
		return fmt.Errorf("the surface of %s is wetted, but is no surface; start from mpm.Sticky(), Slip(), Separating() or Friction(μ)", whose)
	case s.wetting == byAngle && !(s.wetness >= 0 && s.wetness <= 180):
		return fmt.Errorf("the contact angle of %s is %g; it must be from 0 to 180 degrees", whose, s.wetness)
	case 0*s.wetness != 0:
		return fmt.Errorf("the liquid-solid Tension of %s is %g; it must be finite", whose, s.wetness)
	}
	return nil
}
