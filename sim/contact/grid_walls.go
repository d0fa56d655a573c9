package contact

import (
	"fmt"

	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
)

// gridProbes bounds the places along a vertex's path at which a Shape is looked for.
const gridProbes = 64

// meetWalls tells the impulses of each vertex that velocities v would take into a plane or a Shape.
func (g *gridStepper) meetWalls(v []geom.Vec) error {
	for wall := len(g.setup.Bodies); wall < len(g.bodies); wall++ {
		for i := 0; g.bodies[wall].level != nil && i < len(g.setup.Bodies); i++ {
			for _, vertex := range g.bodies[i].points {
				if err := g.meetWall(wall, vertex, v[vertex]); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// meetWall holds a vertex outside the wall's tangent plane where it would enter. One that a curved wall
// has let in a little is eased out.
func (g *gridStepper) meetWall(wall int, vertex int32, v geom.Vec) error {
	if g.pinned[vertex] {
		return nil
	}
	b, frame, x := &g.bodies[wall], &g.next.frames[wall], g.now.x[vertex]
	from, to := g.now.frames[wall].Undo(x), frame.Undo(x.Add(v.Scale(g.dt))) // in the wall's own frame
	at, normal := to, b.normal
	if normal == (geom.Vec{}) {
		at = gridTrace(b.level, from, to, g.options.Thickness)
	}
	depth := -b.level(at)
	if depth <= 0 {
		return nil
	}
	if normal == (geom.Vec{}) {
		normal = b.level.Gradient(at, g.dim, g.options.Thickness/100)
	}
	slope := normal.Norm()
	if !check.Positive(slope) || !check.Positive(depth) {
		return fmt.Errorf("the Shape of %s has no finite value and slope near %s; make it a signed distance", b.name, g.nameVertex(int(vertex)))
	}
	normal = normal.Scale(1 / slope)
	back := (depth+0.9*min(0, b.level(from)))/slope - normal.Dot(to.Sub(at))
	normal = frame.Turn.Apply(normal)
	carried := frame.Apply(from).Sub(x).Scale(1 / g.dt)
	g.impulses.Wall(wall, vertex, normal, carried, normal.Dot(v)+back/g.dt, g.friction(int(g.owner[vertex]), wall))
	return nil
}

// gridTrace returns the first place on a path that is clearly deeper in a shape than its start, or else its
// end. It strides by the distance to the shape, and at least by the thickness.
func gridTrace(shape geom.Shape, from, to geom.Vec, thickness float64) geom.Vec {
	path, distance := to.Sub(from), shape(from)
	length, floor := path.Norm(), min(0, distance)-thickness/8
	for gone := 0.0; ; {
		if gone += max(distance, thickness, length/gridProbes); !(gone < length) {
			return to
		}
		at := from.Add(path.Scale(gone / length))
		if distance = shape(at); distance < floor {
			return at
		}
	}
}
