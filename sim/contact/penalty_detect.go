package contact

import (
	"fmt"
	"math"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/numerics/boxtree"
	"piclab/sim/internal/numerics/collide"
)

// A hit is what a search found for one pair.
type hit struct {
	attachment
	time float64
	made bool
}

// places returns those of all the points now, in the given storage.
func (p *penalty) places(x []geom.Vec) []geom.Vec {
	if x = append(x[:0], p.now.x...); p.particles != nil {
		x = array.Resized(x, len(x)+p.mpm.Len(), 0)
		p.particles.Positions(x[len(p.now.x):])
	}
	return x
}

// eachPoint visits those that are on a surface, and not on a given body's.
func (p *penalty) eachPoint(object int, visit func(point int32)) {
	for i := range p.bodies {
		if b := &p.bodies[i]; i != object && (b.kind != scripted || p.bodies[object].kind != scripted) {
			for _, v := range b.points {
				visit(v)
			}
		}
	}
	for point := len(p.owner); point < len(p.from); point++ {
		visit(int32(point))
	}
}

// detect links the points that enter an object on their way to next. It returns one of the new
// attachments, or nil if there are none.
func (p *penalty) detect() (_ *attachment, err error) {
	p.to = append(p.to[:0], p.next.x...)
	for point := len(p.to); point < len(p.from); point++ {
		p.to = append(p.to, p.place(int32(point)))
	}
	known := len(p.links)
	for i := 0; i < len(p.bodies) && err == nil; i++ {
		if p.bodies[i].level != nil {
			err = p.enterLevel(i)
		}
	}
	if p.crossFaces(); err != nil || len(p.links) == known {
		return nil, err
	}
	for i := known; i < len(p.links); i++ {
		p.links[i].found = 0
	}
	return &p.links[known].from, nil
}

func (p *penalty) enterLevel(object int) (err error) {
	b, before, after := &p.bodies[object], &p.now.frames[object], &p.next.frames[object]
	reach := math.Inf(1)
	if b.kind == Rigid {
		reach = 0
		for a := range 3 {
			reach += math.Pow(1.1*max(-p.bounds[object].Min[a], p.bounds[object].Max[a]), 2)
		}
	}
	up := after.Turn.Apply(b.normal)
	floor := up.Dot(after.Center)
	if up != (geom.Vec{}) {
		floor -= b.level(geom.Vec{})
	}
	p.eachPoint(object, func(point int32) {
		x, c := &p.to[point], &after.Center
		if dx, dy, dz := x[0]-c[0], x[1]-c[1], x[2]-c[2]; x[0]*up[0]+x[1]*up[1]+x[2]*up[2] > floor || dx*dx+dy*dy+dz*dz > reach || err != nil || p.linkOf(point, int32(object)) != nil {
			return
		}
		end := after.Undo(*x)
		last := b.level(end)
		if last >= 0 {
			return
		}
		entry := before.Undo(p.from[point])
		if first := b.level(entry); first > 0 {
			entry = entry.Add(end.Sub(entry).Scale(first / (first - last)))
		}
		level, normal := p.height(b, lift(entry, geom.Vec{}))
		if entry = entry.Sub(normal.value().Scale(level.v)); !entry.Finite() || 0*last != 0 {
			err = fmt.Errorf("the Shape of %s has no finite value or no normal near %s; make it close to the signed distance", b.name, p.namePoint(point))
		}
		p.link(attachment{point: point, object: int32(object), face: -1, side: 1, at: entry})
	})
	return err
}

func (p *penalty) crossFaces() {
	pairs := p.detector.Pairs(p.from, p.to, 0, false)
	p.hits = array.Resized(p.hits, len(pairs), 0)
	pool.Each(len(pairs), 512, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			p.hits[i] = p.cross(pairs[i])
		}
	})
	for i := range p.hits {
		h := &p.hits[i]
		if !h.made {
			continue
		}
		if l := p.linkOf(h.point, h.object); l == nil {
			p.link(h.attachment).found = h.time
		} else if h.time < l.found {
			l.from, l.found = h.attachment, h.time
		}
	}
}

func (p *penalty) cross(pair collide.Pair) hit {
	point, object := pair.Vertices[0], p.owner[pair.Vertices[1]]
	if p.linkOf(point, object) != nil {
		return hit{}
	}
	touch, made := pair.Cross(p.from, p.to, 0)
	if !made {
		return hit{}
	}
	h := hit{attach(pair, object, touch), touch.Time, true}
	at := func(v int32) geom.Vec { return p.from[v].Add(p.to[v].Sub(p.from[v]).Scale(touch.Time)) }
	closed := p.bodies[object].closed
	if p.faceNormal(h.face, at).Dot(touch.Normal) < 0 {
		h.side, h.made = -1, !closed
	}
	switch {
	case !h.made || int(point) >= len(p.owner):
	case closed:
		h.attachment = p.facing(h.attachment, at)
	case touch.Time == 0 && p.bodies[p.owner[point]].closed:
		// A point that starts on a surface with two sides belongs to the one that its body is on.
		h.made = p.vertexNormal(point, at).Dot(touch.Normal) < 1e-9
	}
	return h
}

// facing mends a false entry. A body that slides is sunk a little into the floor, whose vertices then
// come in by its side, and would stop it dead. They are tied to a face close by that looks their way.
func (p *penalty) facing(a attachment, at func(v int32) geom.Vec) attachment {
	own, corners := p.vertexNormal(a.point, at), p.faces[a.face][:p.dim]
	opposed := func(face int32) float64 {
		if p.bodies[p.owner[a.point]].closed {
			return -p.faceNormal(face, at).Dot(own)
		}
		return math.Abs(p.faceNormal(face, at).Dot(own))
	}
	best, reach := opposed(a.face)+0.5, 0.1*at(corners[0]).Sub(at(corners[1])).Norm()
	for _, v := range corners {
		for _, f := range p.fans[v] {
			if best >= 1 || opposed(f) <= best || slices.Contains(p.faces[f][:], a.point) {
				continue
			}
			x := [4]geom.Vec{at(a.point)}
			for k, corner := range p.faces[f][:p.dim] {
				x[k+1] = at(corner)
			}
			if touch := (collide.Pair{Vertices: [4]int32{0, 1, 2, 3}, Count: p.dim + 1}).Closest(x[:]); touch.Distance < reach {
				best, a.face, a.at = opposed(f), f, geom.Vec(touch.Weights[1:]).Scale(-1)
			}
		}
	}
	return a
}

// vertexNormal weights those of the faces round it by their angles, so that it tells inside from outside.
func (p *penalty) vertexNormal(v int32, at func(v int32) geom.Vec) (n geom.Vec) {
	for _, f := range p.fans[v] {
		c, k, angle := &p.faces[f], slices.Index(p.faces[f][:], v), 1.0
		if p.dim == 3 {
			a, b := at(c[(k+1)%3]).Sub(at(v)), at(c[(k+2)%3]).Sub(at(v))
			angle = math.Atan2(a.Cross(b).Norm(), a.Dot(b))
		}
		n = n.Add(p.faceNormal(f, at).Scale(angle))
	}
	return n.Scale(1 / n.Norm())
}

func attach(pair collide.Pair, object int32, touch collide.Touch) attachment {
	return attachment{point: pair.Vertices[0], object: object, face: int32(pair.Face), side: 1, at: geom.Vec(touch.Weights[1:]).Scale(-1)}
}

// attachOverlaps ties the points that start inside a closed mesh to its nearest face, since they will
// never be seen to cross it.
func (p *penalty) attachOverlaps() error {
	p.from = p.places(p.from)
	for i := range p.bodies {
		b := &p.bodies[i]
		if !b.closed || b.level != nil {
			continue
		}
		m, box := b.mesh, boxtree.Around(p.now.x[b.lo:b.hi]...)
		var near []int32
		p.eachPoint(i, func(point int32) {
			if boxtree.Touch(&box, &geom.Box{Min: p.from[point], Max: p.from[point]}) {
				near = append(near, point)
			}
		})
		if m.Vertices = p.now.x[b.lo:b.hi]; len(near) == 0 {
			continue
		}
		shape, err := m.Shape()
		if err != nil {
			return fmt.Errorf("%s: %w", b.name, err)
		}
		for _, point := range near {
			var nearest attachment
			for f, least, inside := b.firstFace, math.Inf(1), shape(p.from[point]) < 0; inside && f < b.endFace; f++ {
				c := p.faces[f]
				pair := collide.Pair{Vertices: [4]int32{point, c[0], c[1], c[2]}, Count: p.dim + 1, Face: f}
				if touch := pair.Closest(p.from); touch.Distance < least {
					nearest, least = attach(pair, int32(i), touch), touch.Distance
				}
			}
			if nearest.side != 0 {
				p.attached = append(p.attached, nearest)
			}
		}
	}
	return nil
}
