package force

import (
	"context"
	"fmt"

	"piclab/sim/formula"
	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/solid/fem"
	"piclab/sim/internal/solid/step"
	"piclab/sim/particles"
)

// A Face is a piece of a body's surface as it is at the start.
type Face struct {
	Place  geom.Vec // X, on the surface
	Normal geom.Vec // N dA, outwards
	Area   float64  // that bears a traction
	Path   []Leg    // from the face into the body
}

// A Leg is the part of a face's path that follows one particle.
type Leg struct {
	ID   int      // the particle's identity
	Span geom.Vec // R, towards the face
}

// A Load is the boundary term of the weak form, ∫ w t dA, as a sum over faces. With G the deformation since
// the start, Nanson's formula gives each the force
//
//	f = s(X, t) (Traction dA - Pressure cof(G) N dA)
//
// The force acts on the last particle of the face's path, and each one on the path has the moment f ⊗ G R. That is
// statically the same as f at the face. But the light nodes beyond the surface feel it as they feel the stress that
// balances it, by the same quadrature, so the stress has no boundary layer.
type Load struct {
	Name     string
	Kind     int
	Faces    []Face
	Traction geom.Vec
	Pressure float64
	Scale    func(X geom.Vec, t float64) float64 // s; nil for 1
}

type loads struct {
	*step.State
	list        []Load
	deformation [3]*particles.Field // the rows of G

	index   []int32 // of each particle, by identity
	layout  int     // for which that holds
	forces  core.Vector
	moments fem.Matrices
}

// OfLoads returns the law of some loads.
func OfLoads(s *step.State, list []Load) Law {
	l := &loads{State: s, list: list, layout: -1}
	law := Law{
		Name: "a load", Sample: l.sample,
		Force:  func(w step.Sweep, _, _ formula.Vector) formula.Vector { return s.Read(w.Kernel, step.Of(&l.forces)) },
		Moment: func(w step.Sweep) formula.Matrix { return l.moments.Read(w.Kernel, s.Dim) },
	}
	for _, load := range list {
		law.Kinds = append(law.Kinds, load.Kind)
	}
	for a := range s.Dim {
		l.deformation[a] = s.Carry(fmt.Sprint("G", a), s.Dim, func(int, geom.Vec) geom.Vec { return geom.Identity()[a] })
	}
	s.FuseUpdate(func(w step.Sweep, a step.Arrival) {
		if law.actsOn(w.Index) {
			G := w.Matrix(l.deformation)
			w.SetMatrix(l.deformation, G.Add(a.L.Mul(G).Times(w.Parameter(&s.Dt))))
		}
	})
	s.Reserve(s.Dim*(1+s.Dim) + 1)
	return law
}

// locate finds the particles, and clears the forces.
func (l *loads) locate() {
	if l.layout != l.Tiles.Layouts {
		l.layout, l.index = l.Tiles.Layouts, array.Resized(l.index, l.Core.Born(), 0)
		for p, id := range l.Core.ID() {
			l.index[id] = int32(p)
		}
		l.Resize(&l.forces, 0)
		l.Resize(&l.forces, l.Len())
		l.moments.Resize(l.Dim, 0)
		l.moments.Resize(l.Dim, l.Len())
	}
	for i := range l.list {
		for _, face := range l.list[i].Faces {
			for _, leg := range face.Path {
				p := int(l.index[leg.ID])
				l.SetAt(l.forces, p, geom.Vec{})
				l.moments.SetAt(l.Dim, p, geom.Mat{})
			}
		}
	}
}

// deformed returns G for the particle at an index, carried ahead by its slopes if the scheme has any.
func (l *loads) deformed(p int, ahead float64) geom.Mat {
	G, slopes := geom.Identity(), geom.Mat{}
	for a := range l.Dim {
		G[a] = l.deformation[a].At(p)
		if slope := l.System.Slope(a); slope != nil {
			slopes[a] = slope.At(p)
		}
	}
	return G.Add(slopes.T().Mul(G).Scale(ahead))
}

func (l *loads) sample(_ context.Context, ahead float64) (float64, error) {
	l.locate()
	for i := range l.list {
		load := &l.list[i]
		for _, face := range load.Faces {
			scale := 1.0
			if load.Scale != nil {
				scale = load.Scale(face.Place, l.Time+ahead)
			}
			if !check.Finite(scale) {
				return 0, fmt.Errorf("the Scale of %s is %g at %s and t = %.4g; it must be finite",
					load.Name, scale, l.Format(face.Place), l.Time+ahead)
			}
			p := int(l.index[face.Path[0].ID])
			G := l.deformed(p, ahead)
			cofactor := geom.Mat{G[1].Cross(G[2]), G[2].Cross(G[0]), G[0].Cross(G[1])}
			f := load.Traction.Scale(face.Area).Sub(cofactor.Apply(face.Normal).Scale(load.Pressure)).Scale(scale)
			for _, leg := range face.Path {
				p = int(l.index[leg.ID])
				l.moments.SetAt(l.Dim, p, l.moments.At(l.Dim, p).Add(f.Outer(l.deformed(p, ahead).Apply(leg.Span))))
			}
			l.SetAt(l.forces, p, l.At(l.forces, p).Add(f))
		}
	}
	return 0, nil
}
