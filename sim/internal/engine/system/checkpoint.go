package system

import (
	"fmt"

	"piclab/sim/internal/base/checkpoint"
)

// Exchange saves or loads the system between steps. One that is loaded must have been made from the same
// set-up, and started.
func (s *System) Exchange(f checkpoint.File) {
	on := f.In("particles")
	s.core.Exchange(on, float64(16*s.dim*len(s.attached)))
	if f.Loading() {
		s.resize()
		s.fitGrid()
	}
	on.Vector("mass", 1, s.mass)
	for m, degrees := range s.span.degrees {
		on.Vector(fmt.Sprintf("mode%d%d%d", degrees[0], degrees[1], degrees[2]), s.dim, s.modes[m])
	}
	if s.drift != s.V() {
		on.Vector("drift", s.dim, s.drift)
	}
	for i := range on.Len("kept", len(s.kept), 0) {
		s.exchangeKept(on.In(fmt.Sprint("kept", i)), i)
	}
	if s.core.Tiles() != nil { // the material point method keeps nothing on its grid
		return
	}
	f.Vector("grid/old", s.dim, s.old)
	f.Vector("grid/new", s.dim, s.new)
	f.Vector("grid/mass", s.dim, s.gridMass)
}

// exchangeKept finds a field by its name, since a hook may first ask for it in any step.
func (s *System) exchangeKept(f checkpoint.File, i int) {
	name, scalar := "", false
	if !f.Loading() {
		name, scalar = s.kept[i].name, s.kept[i].field.Components() == 1
	}
	f.Text("name", &name)
	checkpoint.Value(f, "scalar", &scalar)
	if f.Err() != nil {
		return
	}
	components := s.dim
	if scalar {
		components = 1
	}
	f.Fail(s.phase(f.Context(), func() { f.Vector("values", components, s.keep(name, components)) }))
}
