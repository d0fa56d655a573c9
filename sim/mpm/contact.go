package mpm

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"piclab/sim/internal/solid/bodies"
	"piclab/sim/internal/solid/constraint"
	"piclab/sim/internal/solid/step"
)

// fields returns, for each kind, the first that shares its velocity. Liquids always share one, and so do an
// emitter and the first body or emitter of its material, into which it pours.
func (a *assembly) fields() []int {
	of := make([]int, len(a.Kinds))
	for kind := range of {
		k := &a.Kinds[kind]
		of[kind] = kind
		for other := kind - 1; other >= 0; other-- {
			o := &a.Kinds[other]
			pours := kind >= len(a.setup.Bodies) && o.Material.Density == k.Material.Density && o.Law.Key() == k.Law.Key()
			if o.Liquid && k.Liquid || pours {
				of[kind] = of[other]
			}
		}
	}
	return of
}

// wetSurface returns the one between liquids and solids. A liquid sticks to a solid only if the grid resolves its boundary
// layer, which takes a cell Reynolds number under about 20, at a tenth of the speed of sound. Otherwise it slips.
func (a *assembly) wetSurface() Surface {
	for i := range a.Kinds {
		k := &a.Kinds[i]
		if k.Liquid && math.Sqrt(k.Bulk*k.Material.Density)/10*a.Dx > 20*k.Material.Viscosity {
			return Slip()
		}
	}
	return Sticky()
}

// addContact gives the bodies velocities of their own, if the set-up has a Contact.
//
// With none, the solids share one and the liquids another, and those two are joined at the solids' surface. On a
// single field, a solid would carry a coat of liquid over a cell thick, which could never drain.
func (a *assembly) addContact() error {
	surface, fields := a.setup.Contact, a.fields()
	if err := surface.check("the Contact"); err != nil {
		return err
	}
	switch {
	case surface == Surface{} && (a.Textbook || a.setup.hasTension()):
		return nil
	case surface == Surface{}:
		surface = a.wetSurface()
		for kind := range fields {
			fields[kind] = slices.IndexFunc(a.Kinds, func(k step.Kind) bool { return k.Liquid == a.Kinds[kind].Liquid })
		}
	case !surface.solid() || surface.rule.Wetting != constraint.Dry:
		return fmt.Errorf("the Contact is %v; use mpm.Sticky(), Slip(), Separating() or Friction(μ)", surface)
	}
	if slices.Max(fields) == 0 {
		return nil
	}
	if a.setup.hasTension() {
		return errors.New("a set-up with a Contact between bodies cannot have surface tension")
	}
	bodies.Add(a.State, fields, surface.rule, a.margins())
	return nil
}
