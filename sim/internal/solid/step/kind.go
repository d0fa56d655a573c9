package step

import (
	"fmt"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/solid/law"
	"piclab/sim/material"
	"piclab/sim/solver"
)

// A Kind is the particles of a body or of an emitter. Each tile has particles of one kind.
type Kind struct {
	Name     string
	Material material.Material
	F        geom.Mat // with which its particles start
	Meshed   bool     // its strain is that of elements, so the particles' F does not change

	// [New] sets these.
	Law     *law.Law
	Liquid  bool
	Dilates bool // steps change only its volume, by the divergence

	Bulk float64 // its bulk modulus at rest, if package volume averages its changes of volume
}

// Averaged reports whether the kind has a Bulk.
func (k *Kind) Averaged() bool { return k.Bulk > 0 }

// History returns the values with which its material's variables start.
func (k *Kind) History() (values []float64) {
	for _, variable := range k.Material.History {
		values = append(values, variable.Initial)
	}
	return values
}

// recordKinds records the materials' formulas, and gives the particles the fields that those need.
func (s *State) recordKinds(kinds []Kind) error {
	s.Kinds, s.finite = kinds, true
	for a := range s.Dim {
		s.Deformation[a] = s.Carry(fmt.Sprint("F", a), s.Dim, func(kind int, _ geom.Vec) geom.Vec { return kinds[kind].F[a] })
	}
	first := map[string]int{}
	for i := range kinds {
		k, m := &kinds[i], &kinds[i].Material
		err := m.Err()
		if err == nil {
			k.Law, err = law.Record(s.Dim, len(m.History), m.Energy, m.Return, m.Flow)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", k.Name, err)
		}
		m.History = slices.Clone(m.History)
		k.Liquid = k.Law.Liquid()
		k.Dilates = k.Liquid && s.Integrator == solver.BackwardEuler()
		key := fmt.Sprint(m.Density, m.Viscosity, k.Meshed, k.Law.Key())
		if _, seen := first[key]; !seen {
			first[key] = i
			s.finite = s.finite && k.Law.AlwaysFinite()
		}
		s.classes = append(s.classes, first[key])
		s.Viscous = s.Viscous || m.Viscosity > 0
		s.carryHistory(len(m.History))
		if k.Law.Plastic && s.Plastic == nil {
			s.Plastic = s.Carry("plastic", 1, func(int, geom.Vec) geom.Vec { return geom.Vec{1} })
		}
	}
	return nil
}

// carryHistory gives the particles at least so many history variables.
func (s *State) carryHistory(variables int) {
	for k := len(s.History); k < variables; k++ {
		s.History = append(s.History, s.Carry(fmt.Sprint("history", k), 1, func(kind int, _ geom.Vec) geom.Vec {
			if own := s.Kinds[kind].Material.History; k < len(own) {
				return geom.Vec{own[k].Initial}
			}
			return geom.Vec{}
		}))
	}
}

// Distinguish must be called by a part whose formulas differ between the kinds for which has is true and
// the rest. Kinds that nothing tells apart share their compiled passes.
func (s *State) Distinguish(has func(kind int) bool) {
	type key struct {
		class int
		has   bool
	}
	first := map[key]int{}
	for kind, class := range s.classes {
		k := key{class, has(kind)}
		if _, seen := first[k]; !seen {
			first[k] = kind
		}
		s.classes[kind] = first[k]
	}
}

// Name describes the particle at an index.
func (s *State) Name(p int) string {
	tile := slices.IndexFunc(s.Tiles.List, func(t core.Tile) bool { return p < t.Hi })
	k := &s.Kinds[s.Tiles.List[tile].Kind]
	return fmt.Sprintf("particle %d of %s (%v, at %s)", s.System.ID(p), k.Name, k.Material, s.Format(s.Position(p)))
}
