package system

import (
	"slices"

	"piclab/sim/grid"
	"piclab/sim/internal/base/check"
	"piclab/sim/particles"
)

// storage is the fields that hooks ask for.
type storage struct {
	attached                 []*particles.Field
	kept                     []kept
	gridTemps                temps[*grid.Field]
	vectorTemps, scalarTemps temps[*particles.Field]
}

type kept struct {
	name  string
	field *particles.Field
}

// maxFields stops a hook that asks for a new field on every pass of a long loop.
const maxFields = 256

// temps hands out the same fields, in the same order, to each call of a hook.
type temps[F any] struct {
	fields []F
	used   int
}

func (t *temps[F]) next(s *State, create func(*State) F) F {
	s.requireAlone()
	if t.used == len(t.fields) {
		if t.used == maxFields {
			refuse("a hook asked for more than %d temporary fields; take them before its loop, and reuse them", maxFields)
		}
		t.fields = append(t.fields, create(s))
	}
	t.used++
	return t.fields[t.used-1]
}

func (s *storage) releaseTemps() { s.gridTemps.used, s.vectorTemps.used, s.scalarTemps.used = 0, 0, 0 }

// GridTemp returns a grid field of zeros, to use until the hook returns.
func (s *State) GridTemp() *grid.Field { return s.gridTemps.next(s, (*State).newGridField).Zero() }

// ParticleTemp returns a vector field of zeros, to use until the hook returns.
func (s *State) ParticleTemp() *particles.Field {
	return s.vectorTemps.next(s, (*State).newVector).Zero()
}

// ScalarTemp returns a scalar field of zeros, to use until the hook returns.
func (s *State) ScalarTemp() *particles.Field {
	return s.scalarTemps.next(s, (*State).newScalar).Zero()
}

// Keep returns the scheme's own vector field of the given name.
func (s *State) Keep(name string) *particles.Field { return s.keep(name, s.dim) }

// KeepScalar is Keep for a scalar field.
func (s *State) KeepScalar(name string) *particles.Field { return s.keep(name, 1) }

func (s *State) keep(name string, components int) *particles.Field {
	i := slices.IndexFunc(s.kept, func(k kept) bool { return k.name == name })
	if i < 0 {
		s.requireAlone()
		if i = len(s.kept); i == maxFields {
			refuse("the scheme keeps more than %d fields; use the same names in every step", maxFields)
		}
		s.kept = append(s.kept, kept{name, s.attach(s.newParticleField(components))})
	}
	if s.kept[i].field.Components() != components {
		refuse("%q is used with both Keep and KeepScalar; give the fields different names", name)
	}
	return s.kept[i].field
}

// attach makes a field follow its particles through sorts.
func (s *State) attach(f *particles.Field) *particles.Field {
	s.attached = append(s.attached, f)
	for a := range f.Components() {
		s.core.Attach(f.Component(a))
	}
	return f
}

func (s *State) newVector() *particles.Field { return s.newParticleField(s.dim) }
func (s *State) newScalar() *particles.Field { return s.newParticleField(1) }

func (s *State) newParticleField(components int) *particles.Field {
	reserve(components * s.Len())
	return particles.NewField(components, s.Len())
}

func (s *State) newGridField() *grid.Field {
	reserve(s.dim * s.grid.Len())
	return grid.NewField(s.grid)
}

func reserve(values int) {
	if err := check.Room(8*float64(values), "one more field", "use fewer cells or fewer fields"); err != nil {
		panic(misuse{err})
	}
}
