package adjoint

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"piclab/sim/formula"
	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/mpm"
)

// A Setup describes a simulation and a loss, as formulas of some parameters p. The formulas are recorded once, by [New].
type Setup struct {
	// Scene has a Domain, Cells, a Dt and one elastic body, and may have Gravity and a Layout. The body has a Material, and
	// a Shape and perhaps a Layout, or Points and Volumes; it may have a Name, a Velocity and Velocities. Any other field is refused.
	Scene mpm.Setup
	Steps int

	// Parameters is the length of p.
	Parameters int
	// Energy, unless nil, replaces that of the body's material, so that its constants can be parameters.
	Energy func(F formula.Matrix, p []formula.Scalar) formula.Scalar
	// Force, unless nil, acts on each unit of mass. A floor is a force that grows with the depth below it.
	Force func(at Particle, p []formula.Scalar) formula.Vector
	// Loss is taken after the last step, and averaged over the particles by mass.
	Loss func(at Particle, p []formula.Scalar) formula.Scalar

	// Targets, unless nil, has a vector for each particle, such as where it was seen to end. They are in the order of
	// [mpm.Sim.Particles] for the scene.
	Targets []geom.Vec
}

// A Particle stands for every particle, in a formula.
type Particle struct {
	Place, FirstPlace, Velocity, Target formula.Vector
	Time                                formula.Scalar
}

// firstOtherField returns the name of the first field of a struct that is set, other than those named.
func firstOtherField(v reflect.Value, names ...string) string {
	for i := range v.NumField() {
		field := v.Type().Field(i)
		empty := v.Field(i).IsZero() || field.Type.Kind() == reflect.Slice && v.Field(i).Len() == 0
		if field.IsExported() && !empty && !slices.Contains(names, field.Name) {
			return field.Name
		}
	}
	return ""
}

// check lists what is allowed, so that a feature that package mpm gains is refused, and not passed over.
func (s Setup) check() error {
	if len(s.Scene.Bodies) != 1 {
		return fmt.Errorf("cannot differentiate a scene of %d Bodies; it must have one", len(s.Scene.Bodies))
	}
	body := s.Scene.Bodies[0]
	for _, part := range []struct{ owner, field string }{
		{"the scene", firstOtherField(reflect.ValueOf(s.Scene), "Domain", "Cells", "Dt", "Bodies", "Gravity", "Layout")},
		{"the body", firstOtherField(reflect.ValueOf(body),
			"Name", "Material", "Shape", "Layout", "Points", "Volumes", "Velocity", "Velocities")},
		{"the material", firstOtherField(reflect.ValueOf(body.Material), "Name", "Density", "Energy", "Constants")},
	} {
		if part.field != "" {
			return fmt.Errorf("cannot differentiate %s's %s; a run is one elastic body under APIC, with the set-up's own Force",
				part.owner, part.field)
		}
	}
	switch {
	case !check.Positive(s.Scene.Dt):
		return errors.New("the scene needs a Dt, since steps that are chosen as it runs have no derivative")
	case s.Steps < 1 || s.Steps > 1e9:
		return fmt.Errorf("there are %d Steps, and must be from 1 to 10⁹", s.Steps)
	case s.Parameters < 0 || s.Parameters > 1000:
		return fmt.Errorf("there are %d Parameters, and must be from 0 to 1,000", s.Parameters)
	case s.Loss == nil:
		return errors.New("the set-up needs a Loss")
	}
	return nil
}

// checkVectors refuses a list unless it is nil, or has one for each particle.
func checkVectors(name string, list []geom.Vec, particles, dim int) error {
	if list != nil && len(list) != particles {
		return fmt.Errorf("adjoint: there are %d %s for %d particles", len(list), name, particles)
	}
	for i, v := range list {
		if !check.InSpace(v, dim) {
			return fmt.Errorf("adjoint: number %d of the %s is %v; it must be finite, with no z in 2D", i, name, v)
		}
	}
	return nil
}
