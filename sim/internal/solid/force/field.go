package force

import (
	"context"
	"maps"
	"math"
	"slices"

	"piclab/sim/formula"
	"piclab/sim/geom"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/solid/fem"
	"piclab/sim/internal/solid/step"
	"piclab/sim/internal/stepping/run"
	"piclab/sim/particles"
)

// An Acceleration is a force on each unit of mass, by a place and the time.
type Acceleration = func(x geom.Vec, t float64) geom.Vec

// A field is a law whose accelerations are called for each particle.
type field struct {
	*step.State
	law    Law
	of     func(kind int) Acceleration // nil for a kind that has none
	first  *particles.Field            // the places at which it is taken; nil for the present ones
	ahead  float64
	locate *core.Pass
	places core.Vector
	values core.Vector
	slopes fem.Matrices // by the present place, for an implicit step
}

// OfPlace returns the law m a(x, t), of each particle's present place.
func OfPlace(s *step.State, name string, a Acceleration) Law {
	return newField(&field{State: s, law: Law{Name: name}, of: func(int) Acceleration { return a }})
}

// OfFirstPlace returns the law m a(X, t) for some kinds, of each particle's first place.
func OfFirstPlace(s *step.State, name string, byKind map[int]Acceleration) Law {
	law := Law{Name: name, Kinds: slices.Collect(maps.Keys(byKind))}
	return newField(&field{State: s, law: law, of: func(kind int) Acceleration { return byKind[kind] }, first: s.FirstPlaces()})
}

func newField(f *field) Law {
	f.law.Sample, f.law.Force = f.sample, f.force
	f.locate = f.NewPass(f.recordPlace)
	f.Reserve(6 + f.Dim*f.Dim)
	return f.law
}

func (f *field) sloped() bool { return f.first == nil && f.Lambda > 0 }

// force is m (a + ∇a (x - x₀)), where x₀ is the place of the sample.
func (f *field) force(w step.Sweep, x, _ formula.Vector) formula.Vector {
	var a formula.Vector
	for axis := range a { // all three, so that a z part in 2D is seen
		a[axis] = w.Read(step.Values(&f.values[axis]))
	}
	if f.sloped() {
		a = a.Add(f.slopes.Read(w.Kernel, f.Dim).Apply(x.Sub(f.predicted(w))))
	}
	return a.Times(w.Mass())
}

// place returns where the function is taken for the particle at an index.
func (f *field) place(p int) geom.Vec {
	return geom.Vec{f.places[0][p], f.places[1][p], f.places[2][p]}
}

// recordPlace finds those places, for all the particles at once.
func (f *field) recordPlace(w step.Sweep) bool {
	if f.first != nil {
		f.Write(w.Kernel, step.Of(&f.places), w.Vector(f.first))
	} else {
		f.Write(w.Kernel, step.Of(&f.places), f.predicted(w))
	}
	return true
}

func (f *field) predicted(w step.Sweep) formula.Vector {
	return w.Place().Add(w.Velocity().Times(w.Parameter(&f.ahead)))
}

func (f *field) sample(ctx context.Context, ahead float64) (stiffness float64, err error) {
	f.ahead = ahead
	for axis := range f.values {
		f.values[axis] = array.Resized(f.values[axis], f.Len(), 0)
		f.places[axis] = array.Resized(f.places[axis], f.Len(), 0)
	}
	f.locate.Run(ctx)
	if f.sloped() {
		f.slopes.Resize(f.Dim, f.Len())
	}
	x, y, z := f.places[0], f.places[1], f.places[2]
	t, strongest, top := f.Time+ahead, 0, -1.0
	for _, tile := range f.Tiles.List {
		if err := run.Stopped(ctx, "the simulation"); err != nil {
			return 0, err
		}
		at := f.of(tile.Kind)
		for p := tile.Lo; at != nil && p < tile.Hi; p++ {
			a := at(geom.Vec{x[p], y[p], z[p]}, t)
			f.values[0][p], f.values[1][p], f.values[2][p] = a[0], a[1], a[2]
			if size := a[0]*a[0] + a[1]*a[1] + a[2]*a[2]; size > top {
				strongest, top = p, size
			}
			if f.sloped() {
				f.slopes.SetAt(f.Dim, p, f.gradient(at, f.place(p), t, a))
			}
		}
	}
	if f.first != nil || f.sloped() || f.Len() == 0 {
		return 0, nil
	}
	return f.probeStiffness(strongest, t), nil
}

// probeStiffness estimates the greatest |∇a|, from the particle with the strongest force and from a few others.
func (f *field) probeStiffness(strongest int, t float64) float64 {
	const others = 16
	at := func(p int) (greatest float64) {
		a := geom.Vec{f.values[0][p], f.values[1][p], f.values[2][p]}
		for _, row := range f.gradient(f.of(0), f.place(p), t, a) {
			greatest = max(greatest, math.Abs(row[0])+math.Abs(row[1])+math.Abs(row[2]))
		}
		return greatest
	}
	stiffness, stride := at(strongest), 1+f.Len()/others
	for p := f.Steps % stride; p < f.Len(); p += stride {
		stiffness = max(stiffness, at(p))
	}
	return stiffness
}

// gradient returns ∇a at a place where it is a. Each entry is the smaller of the two one-sided
// differences (minmod), so a jump nearby adds nothing. Nor does a side where the function is not defined.
func (f *field) gradient(at Acceleration, x geom.Vec, t float64, a geom.Vec) (gradient geom.Mat) {
	h := 1e-4 * f.Dx
	for j := range f.Dim {
		var shift geom.Vec
		shift[j] = h
		after, before := at(x.Add(shift), t).Sub(a), a.Sub(at(x.Sub(shift), t))
		for i := range f.Dim {
			if after[i]*before[i] > 0 {
				gradient[i][j] = math.Copysign(min(math.Abs(after[i]), math.Abs(before[i])), after[i]) / h
			}
		}
	}
	return gradient
}
