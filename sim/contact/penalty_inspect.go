package contact

import (
	"context"
	"fmt"
	"math"

	"piclab/sim/geom"
	"piclab/sim/internal/numerics/boxtree"
	"piclab/sim/internal/numerics/collide"
	"piclab/sim/internal/numerics/facet"
	"piclab/sim/progress"
)

// inspectEvery is the number of steps between looks for bodies that have sunk into each other.
const inspectEvery = 8

// An inspector warns, once, of an overlap that would otherwise pass for a result.
type inspector struct {
	*penalty
	thickness []float64    // of each body: its volume over its area, or infinity if it is not closed
	edges     [][][3]int32 // of each body
	longest   []float64    // of those, at the start
	warned    bool
}

func newInspector(p *penalty) *inspector {
	n := &inspector{penalty: p}
	for i := range p.bodies {
		b, x := &p.bodies[i], p.now.x
		edges, thickness, longest := p.faces[b.firstFace:b.endFace], math.Inf(1), 0.0
		if b.closed {
			var volume, area float64
			for _, c := range edges {
				normal := facet.Across(p.dim, x[c[0]], x[c[1]], x[c[p.dim-1]])
				volume, area = volume+normal.Dot(x[c[0]].Sub(x[b.lo]))/float64(p.dim), area+normal.Norm()
			}
			thickness = volume / area
		}
		if p.dim == 3 {
			edges = collide.Edges(edges)
		}
		for _, e := range edges {
			longest = max(longest, x[e[0]].Sub(x[e[1]]).Norm())
		}
		n.thickness, n.edges, n.longest = append(n.thickness, thickness), append(n.edges, edges), append(n.longest, longest)
	}
	return n
}

func (n *inspector) inspect(ctx context.Context) {
	if n.warned || n.steps%inspectEvery != 0 {
		return
	}
	problem := n.sunkPoint()
	for i := 0; problem == "" && i < len(n.bodies); i++ {
		problem = n.sunkEdge(i)
	}
	if n.warned = problem != ""; n.warned {
		progress.Warn(ctx, fmt.Sprintf("at t = %.4g, %s", n.time, problem))
	}
}

func (n *inspector) sunkPoint() string {
	for _, a := range n.attached {
		limit := n.thickness[a.object]
		if int(a.point) < len(n.owner) {
			limit = min(limit, n.thickness[n.owner[a.point]])
		}
		if depth := a.force.Dot(a.normal) / n.stiffnessOf(&a); depth > limit {
			return fmt.Sprintf("%s is %.3g deep in %s; shorten Dt, or raise the Penalty's Stiffness from %.3g", n.namePoint(a.point), depth, n.bodies[a.object].name, n.stiffnessOf(&a))
		}
	}
	return ""
}

// sunkEdge looks along the edges that are long enough to be deep in an object while their ends are not.
func (n *inspector) sunkEdge(object int) string {
	o, x, limit := &n.bodies[object], n.now.x, n.thickness[object]
	var shape geom.Shape
	box := boxtree.Around(x[o.lo:o.hi]...)
	for i := range n.bodies {
		if i == object || !(n.longest[i] > 2*limit) || n.bodies[i].kind == scripted && o.kind == scripted {
			continue
		}
		for _, e := range n.edges[i] {
			from, to := x[e[0]], x[e[1]]
			if own := boxtree.Around(from, to); !boxtree.Touch(&own, &box) {
				continue
			}
			if m := o.mesh; shape == nil {
				m.Vertices = x[o.lo:o.hi]
				if shape, _ = m.Shape(); shape == nil {
					return ""
				}
			}
			for along, length := 0.0, to.Sub(from).Norm(); along < length; {
				at := from.Add(to.Sub(from).Scale(along / length))
				level := shape(at)
				if level < -limit {
					return fmt.Sprintf("an edge of %s is %.3g deep in %s, at %s; the penalty acts only on vertices, so give them finer meshes", n.bodies[i].name, -level, o.name, n.format(at))
				}
				along += level + 1.25*limit
			}
		}
	}
	return ""
}
