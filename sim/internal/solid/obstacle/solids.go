package obstacle

import (
	"context"
	"math"

	"piclab/sim/geom"
	"piclab/sim/internal/solid/constraint"
	"piclab/sim/spline"
)

// Solids returns a function that visits the nodes near obstacles, with the share of each one's weights that they take up.
// Where the shapes are not flat and thick, it errs on the low side. It must be asked for before the first step.
func (o *Set) Solids() func(visit func(node int, share float64)) {
	o.weighs = true
	return func(visit func(node int, share float64)) {
		for rest := o.nearby; len(rest) > 0; {
			node, share, normal := rest[0].Node, 0.0, geom.Vec{}
			for ; len(rest) > 0 && rest[0].Node == node; rest = rest[1:] {
				s := &rest[0]
				own := s.share
				if o.List[s.Owner].buried {
					own = 0
				}
				sum := share + own - share*own  // as in a square corner
				if s.Normal.Dot(normal) > 0.2 { // the two may be the same space
					sum = max(share, own)
				}
				if own > share {
					normal = s.Normal
				}
				share = sum
			}
			for ; node >= 0 && share > 0; node = o.NextCopy(node) {
				visit(node, share)
			}
		}
	}
}

// shareAt returns that of a node at own, in the shape's frame, with the given height and normal. It is that of a half
// space, lowered by as much as the shape falls away from its tangent plane a cell to each side, less that of the space
// beyond its far side.
func (o *Set) shareAt(b *Obstacle, own geom.Vec, height float64, normal geom.Vec) (share float64, err error) {
	radius := o.Kernel.Radius()
	if !o.weighs || height > radius || normal == (geom.Vec{}) {
		return 0, nil
	}
	const depth = 1.5
	foot, along := own.Sub(normal.Scale(height)), normal.Cross(geom.Vec{0, 0, 1})
	if constraint.Axis(normal) == 2 {
		along = normal.Cross(geom.Vec{1})
	}
	along = along.Scale(1 / along.Norm())
	across, drop, thickness := normal.Cross(along), 0.0, math.Inf(1)
	for i, offset := range []geom.Vec{normal.Scale(-depth), along, along.Scale(-1), across, across.Scale(-1)}[:2*o.Dim-1] {
		found, _, err := o.locate(b, foot.Add(offset))
		if err != nil {
			return 0, err
		}
		if miss := found - offset.Dot(normal); i > 0 {
			drop = max(drop, miss)
		} else if miss > 0.05 {
			thickness = 2*depth - min(miss, 2*depth)
		}
	}
	return max(0, HalfSpaceShare(o.Kernel, height+drop)-HalfSpaceShare(o.Kernel, height+thickness)), nil
}

// HalfSpaceShare returns the share of a node's weights in a half space that it is so many cells over, as two
// particles in a cell would sum it.
func HalfSpaceShare(kernel spline.Kernel, height float64) (share float64) {
	for r := height + 0.25; r < kernel.Radius(); r += 0.5 {
		share += 0.5 * kernel.Weight(r)
	}
	return share
}

// Validate implements [step.Part]. It finds the obstacles that start with material inside them. That takes up their
// space, so they have no share.
func (o *Set) Validate(ctx context.Context) error {
	if !o.weighs {
		return nil
	}
	err := o.FindContacts(ctx, 0)
	for i := 0; i < len(o.List) && err == nil; i++ {
		b := &o.List[i]
		for _, index := range o.tiles {
			tile := &o.Tiles.List[index]
			for p := tile.Lo; p < tile.Hi && o.exact(b) && !b.Wall && !b.buried && err == nil; p++ {
				var height float64
				height, _, err = o.locate(b, o.ownFrame(b, o.At(o.Core.X(), p)))
				b.buried = height < -0.05
			}
		}
	}
	return err
}
