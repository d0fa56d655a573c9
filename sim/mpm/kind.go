package mpm

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/solid/law"
	"piclab/sim/internal/stepping/describe"
	"piclab/sim/material"
	"piclab/sim/solver"
)

// A kind is the particles of a body or of an emitter.
type kind struct {
	name     string
	material material.Material
	tension  float64
	dilates  bool // steps change only its volume, by the divergence
	law      *law.Law
	elements *elements // nil unless forces come from a mesh
	late     batch     // the particles of a body that has a From
}

func (s *Sim) recordMaterials(context.Context) error {
	for i, b := range s.setup.Bodies {
		s.kinds = append(s.kinds, kind{name: describe.Item("body", i, b.Name), material: b.Material, tension: b.Tension})
	}
	for i, e := range s.setup.Emitters {
		s.kinds = append(s.kinds, kind{name: describe.Item("emitter", i, e.Name), material: e.Material, tension: e.Tension})
	}
	for a := range s.dim {
		s.deformation[a] = s.system.Attach(s.dim)
	}
	s.vetted = true
	first := map[string]int{}
	for i := range s.kinds {
		k := &s.kinds[i]
		m := &k.material
		meshed := i < len(s.setup.Bodies) && s.setup.Bodies[i].hasMesh()
		err := errors.Join(m.Err(), s.checkTension(k, meshed))
		if err == nil {
			k.law, err = law.Record(s.dim, len(m.History), m.Energy, m.Return)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", k.name, err)
		}
		k.dilates = s.setup.Integrator == solver.BackwardEuler() && k.law.Liquid()
		key := fmt.Sprint(m.Density, m.Viscosity, meshed, k.tension > 0, k.law.Key())
		if _, seen := first[key]; !seen {
			first[key] = i
		}
		s.classes, m.History = append(s.classes, first[key]), slices.Clone(m.History)
		s.viscous, s.vetted = s.viscous || m.Viscosity > 0, s.vetted && law.BuiltIn(m.Energy, m.Return)
		for len(s.history) < len(m.History) {
			s.history = append(s.history, s.system.Attach(1))
		}
		if k.law.Plastic && s.plastic == nil {
			s.plastic = s.system.Attach(1)
		}
	}
	s.fused = s.plain && s.setup.Integrator == solver.SymplecticEuler() && !s.viscous && !s.stencil.kinked
	return nil
}

// kindAt returns that of the particle at an index.
func (s *Sim) kindAt(p int) *kind {
	return &s.kinds[s.tiles.List[slices.IndexFunc(s.tiles.List, func(t core.Tile) bool { return p < t.Hi })].Kind]
}

// name describes the particle at an index.
func (s *Sim) name(p int) string {
	k := s.kindAt(p)
	return fmt.Sprintf("particle %d of %s (%v, at %s)", s.system.ID(p), k.name, k.material, s.format(s.system.Position(p)))
}
