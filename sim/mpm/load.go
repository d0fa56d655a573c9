package mpm

import (
	"context"
	"errors"
	"fmt"
	"math"

	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/solid/force"
	"piclab/sim/internal/solid/step"
)

// A SurfaceLoad presses or pulls on part of a body's surface. The part is chosen at the start, and moves with the
// material. In 2D, areas are per unit depth.
type SurfaceLoad struct {
	// On, unless nil, chooses the surface that is in it or on it.
	On geom.Shape
	// Facing, if set, chooses the surface whose outward normal is within 45° of it.
	Facing geom.Vec

	// Traction is a force on each unit of the area at the start. It keeps its direction.
	Traction geom.Vec
	// Pressure pushes along the present normal, on the present area.
	Pressure float64
	// Scale, unless nil, multiplies both, by a point's first place and the time. It is called in every step.
	Scale func(X geom.Vec, t float64) float64
}

func (l SurfaceLoad) check(dim int) error {
	if !check.Finite(l.Pressure) {
		return fmt.Errorf("its Pressure is %g; it must be finite", l.Pressure)
	}
	return errors.Join(check.Vec("its Traction", l.Traction, dim), check.Vec("its Facing", l.Facing, dim))
}

// choose returns the faces that bear the load, each cut down to the share of it that does.
func (l SurfaceLoad) choose(skin []facet, hair float64) (faces []force.Face) {
	for _, f := range skin {
		if f.outward.Dot(l.Facing) < (math.Sqrt2/2-1e-9)*l.Facing.Norm() {
			continue
		}
		share := 1.0
		if l.On != nil {
			share = f.shareIn(l.On, hair)
		}
		if share > 0 {
			f.Normal, f.Area = f.Normal.Scale(share), f.Area*share
			faces = append(faces, f.Face)
		}
	}
	return faces
}

// addLoads finds the faces of a body's loads. The bodies before it must have been seeded.
func (a *assembly) addLoads(ctx context.Context, kind int, b Body, seeded step.Batch) (err error) {
	var skin []facet
	switch {
	case len(b.Loads) == 0:
		return nil
	case len(b.Points) > 0:
		return errors.New("it has Loads, and Points have no surface; give it a Shape or a Mesh")
	case b.From > 0:
		return errors.New("it has Loads and a From; only a body that is there at the start can bear them")
	case a.Kinds[kind].Liquid:
		return errors.New("it has Loads, and a liquid's surface does not stay with its particles; press on it with an obstacle or a blade")
	case b.hasMesh():
		skin = meshSkin(b.Mesh, a.Dim)
	default:
		skin, err = a.shapeSkin(ctx, b.Shape, seeded.X, a.layoutVolume)
	}
	if err != nil {
		return err
	}
	firstID := a.count()
	for _, f := range skin {
		for k := range f.Path {
			f.Path[k].ID += firstID
		}
	}
	for i, l := range b.Loads {
		if err := l.check(a.Dim); err != nil {
			return fmt.Errorf("load %d: %w", i, err)
		}
		faces := l.choose(skin, 1e-6*a.Dx)
		if len(faces) == 0 {
			return fmt.Errorf("load %d acts on nothing: none of the body's surface is in its On and has its Facing", i)
		}
		a.loads = append(a.loads, force.Load{
			Name: fmt.Sprintf("load %d of %s", i, a.Kinds[kind].Name), Kind: kind, Faces: faces,
			Traction: l.Traction, Pressure: l.Pressure, Scale: l.Scale,
		})
	}
	return nil
}
