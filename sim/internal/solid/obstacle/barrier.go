package obstacle

import (
	"context"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/numerics/rigid"
	"piclab/sim/internal/solid/step"
)

// barrier keeps particles out of the obstacles. The columns stop the material's surface as a whole, and now and then
// leave a particle of it a velocity that would take it in. That one is moved back along the normal. Its velocity
// is left to the grid, so every impulse on the material is in the obstacles' loads. A mesh's vertices are left
// alone, since moving one would strain its elements.
type barrier struct {
	heights    []float64 // of each node over the nearest obstacle, up to farthest; walls do not count
	guarded    []bool    // for each tile: it has nodes lower than that
	smooth     *core.Pass
	approaches []approach
}

// An approach is a particle that could reach a surface in the step in hand. It is all in cells.
type approach struct {
	particle     int
	obstacle     *Obstacle
	height       float64
	from, normal geom.Vec // from is where the particle would be if it moved with the surface
}

const (
	// skin is how near a particle may come to a surface, and recoverable how deep in it one is still led out.
	skin, recoverable = 0.01, 0.25
	// smoothing bounds how far the kernel raises the height of a point on a corner or a thin obstacle.
	smoothing = 0.75
)

func (o *Set) describeBarrier() {
	o.smooth = o.NewPass(func(w step.Sweep) bool {
		height, _ := w.Gather(step.Values(&o.heights), o.Stencil.Weights)
		w.Write(o.Marks, height)
		return true
	})
	o.smooth.Skip = func(tile int) bool { return !o.guarded[tile] }
}

// findApproaches needs the grid's motion.
func (o *Set) findApproaches(ctx context.Context) error {
	o.approaches = o.approaches[:0]
	if !slices.ContainsFunc(o.nearby, func(s sighting) bool { return !o.List[s.Owner].Wall }) {
		return nil
	}
	travel := o.markHeights() + o.Fastest.Norm()*o.Dt/o.Dx + o.MayShift()
	if o.Scheme.Move != nil { // it adds a velocity that is not known yet
		travel += 0.5
	}
	o.smooth.Run(ctx)
	marks := o.Marks()
	for _, index := range o.tiles {
		tile := &o.Tiles.List[index]
		for p := tile.Lo; p < tile.Hi && !o.Kinds[tile.Kind].Meshed; p++ {
			if marks[p] < min(smoothing+travel, farthest-1e-9) && marks[p] > -2*recoverable {
				if err := o.appendApproaches(p, travel); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// markHeights fills in the heights, and returns how far, in cells, a surface moves in the step.
func (o *Set) markHeights() (travel float64) {
	o.heights = array.Resized(o.heights, o.Tiles.Len(), 0)
	for node := range o.heights {
		o.heights[node] = farthest
	}
	for _, c := range o.Contacts {
		if b := &o.List[c.Owner]; !b.Wall && o.exact(b) {
			o.heights[c.Node] = -farthest
		}
	}
	for _, s := range o.nearby {
		if !o.List[s.Owner].Wall && o.heights[s.Node] == -farthest {
			o.heights[s.Node] = 0
		}
	}
	for _, s := range o.nearby {
		if !o.List[s.Owner].Wall {
			o.heights[s.Node], travel = min(o.heights[s.Node], s.height), max(travel, s.Velocity.Norm()*o.Dt/o.Dx)
		}
	}
	o.CopyToGhosts(o.heights)
	o.guarded = array.Resized(o.guarded[:0], len(o.Tiles.List), 0)
	for _, tile := range o.tiles {
		o.guarded[tile] = true
	}
	return travel
}

func (o *Set) appendApproaches(p int, travel float64) error {
	x := o.At(o.Core.X(), p)
	wrapped := o.Wrap(x)
	for i := range o.List {
		b := &o.List[i]
		if b.Wall || !o.exact(b) {
			continue
		}
		height, normal, err := o.locate(b, o.ownFrame(b, wrapped))
		if err != nil {
			return err
		}
		if height < -recoverable || height > travel+skin || normal == (geom.Vec{}) {
			continue
		}
		for k := range 1 << o.Dim { // so that no function of the user's is called once the step is whole
			corner := geom.Vec{float64(k&1) - 0.5, float64(k>>1&1) - 0.5, float64(o.Dim-2) * (float64(k>>2) - 0.5)}
			if _, err := o.patchAt(b, o.blockOf(o.ownFrame(b, wrapped).Add(corner.Scale(3)))); err != nil {
				return err
			}
		}
		a := approach{p, b, height, x, normal}
		if b.Motion != nil {
			a.from, a.normal = x.Add(rigid.Shift(b.now, b.next, o.Place(wrapped)).Scale(1/o.Dx)), b.next.Rotation.Apply(normal)
		}
		o.approaches = append(o.approaches, a)
	}
	return nil
}

// stopApproaches follows the move. A particle that is within the skin is led out as it slides along.
func (o *Set) stopApproaches() {
	x, furthest := o.Core.X(), 0.0
	for _, a := range o.approaches {
		moved := o.At(x, a.particle)
		move := moved.Sub(a.from)
		least := min(skin, a.height+0.1*move.Norm())
		if a.height-move.Norm() > least {
			continue
		}
		// The plane from which it came stops it, however thin the obstacle. In a corner there are others.
		now := moved.Add(a.normal.Scale(max(0, least-a.height-move.Dot(a.normal))))
		for range 2 * o.Dim {
			height, normal := o.arrival(a.obstacle, o.Wrap(now))
			if !(height < least-skin/2) || normal.Dot(a.normal) < -0.9 {
				break
			}
			now = now.Add(normal.Scale(min(least-height, move.Norm())))
		}
		o.SetAt(x, a.particle, o.Confine(now))
		furthest = max(furthest, now.Sub(moved).Norm())
	}
	o.Core.Moved(furthest)
}

// arrival is [Set.locate] at the end of the step, in the grid's frame. It takes a block that has not been sampled to be clear.
func (o *Set) arrival(b *Obstacle, x geom.Vec) (height float64, normal geom.Vec) {
	if b.Motion != nil {
		x = o.InCells(b.next.Undo(o.Place(x)))
	}
	if b.samples[o.blockOf(x)] == nil {
		return farthest, normal
	}
	height, normal, _ = o.locate(b, x) // which fails only as it samples
	if b.Motion != nil {
		normal = b.next.Rotation.Apply(normal)
	}
	return height, normal
}
