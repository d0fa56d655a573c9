package contact

import (
	"slices"

	"piclab/sim/geom"
)

// A relaxation is where friction lets an attachment slide to, as a point pulls on it (Ding 2019, §2.2.1).
type relaxation struct {
	pull    dualVec // from the point to the attachment
	face    int32
	at      dualVec // as in an attachment
	normal  geom.Vec
	pressed bool // the point is inside, so the spring acts
	sliding bool
	lost    bool // it has left the surface by its rim
}

// hold returns the share of a slip that the friction cone allows at a depth (eq. 2.2).
func hold(mu float64, depth, slip dual) (share dual, sliding bool) {
	switch {
	case depth.v <= 0:
		return dual{}, true
	case slip.v <= mu*depth.v:
		return one, false
	}
	return depth.scale(mu).div(slip), true
}

// height returns how far a place in a body's own frame is over its level set, and the normal there.
func (s *Sim) height(b *body, x dualVec) (dual, dualVec) {
	at, d := x.value(), x.change()
	level := b.level(at)
	if b.normal != (geom.Vec{}) {
		return dual{level, b.normal.Dot(d)}, lift(b.normal, geom.Vec{})
	}
	h := 1e-5 * s.size
	gradient, curve := b.level.Gradient(at, s.dim, h), geom.Vec{}
	if d != (geom.Vec{}) {
		t := 2 * h / d.Norm()
		curve = b.level.Gradient(at.Add(d.Scale(t)), s.dim, h).Sub(b.level.Gradient(at.Sub(d.Scale(t)), s.dim, h)).Scale(0.5 / t)
	}
	n := lift(gradient, curve)
	unit := one.div(n.norm())
	return dual{level, gradient.Dot(d)}.mul(unit), n.times(unit)
}

// relaxOnLevel treats the surface as flat to find the share, and then puts the attachment back on it.
func (s *Sim) relaxOnLevel(b *body, from geom.Vec, z dualVec, mu float64) relaxation {
	level, n := s.height(b, z)
	if level.v >= 0 {
		return relaxation{face: -1, lost: true}
	}
	x, w := lift(from, geom.Vec{}), z.sub(n.times(level))
	share, sliding := hold(mu, level.scale(-1), x.sub(w).norm())
	if sliding && b.normal == (geom.Vec{}) {
		// An inexact distance leaves an attachment a little off the surface. It keeps its share of
		// that, or the force would jump as it began to slide.
		off, _ := s.height(b, x)
		x = w.add(x.sub(w).times(share))
		level, n = s.height(b, x)
		x = x.sub(n.times(level.sub(off.mul(share))))
	} else if sliding {
		x = w.add(x.sub(w).times(share))
	}
	return relaxation{pull: x.sub(z), face: -1, at: x, normal: n.value(), pressed: true, sliding: sliding}
}

// A walk relaxes an attachment over a mesh, by the four states of Ding's figure 2.7.
type walk struct {
	*penalty
	object *body
	du     []geom.Vec // the change of the unknowns, or nil
	z      dualVec
	mu     float64
	side   float64
	flat   bool // the first face has no edges

	face    int32
	weights [3]dual
	corner  int // opposite the edge that it is on, or the one that it is at; -1 if neither
	result  relaxation
}

type stage int

const (
	inFace stage = iota // Ding's states 1 and 2
	onEdge
	atVertex
	settled
)

const (
	maxWalk = 1000
	// sliver is a weight that counts as none.
	sliver = 1e-12
)

// vertex returns a place at the end of the step, in the object's own frame if it has one.
func (w *walk) vertex(v int32) dualVec {
	b := w.object
	if b.elastic == nil {
		return lift(b.mesh.Vertices[int(v)-b.lo], geom.Vec{})
	}
	k, dt := b.slot+int(v)-b.lo, w.dt
	x, u := &w.now.x[v], &w.u[k]
	at := dualVec{dual{v: x[0] + dt*u[0]}, dual{v: x[1] + dt*u[1]}, dual{v: x[2] + dt*u[2]}}
	if w.du != nil {
		at.x.d, at.y.d, at.z.d = dt*w.du[k][0], dt*w.du[k][1], dt*w.du[k][2]
	}
	return at
}

// spans returns a face's first corner and its edges from there. In 2D the second is the z axis.
func (w *walk) spans(face int32) (origin, a, b dualVec) {
	c := &w.faces[face]
	origin, b = w.vertex(c[0]), dualVec{z: one}
	if w.dim == 3 {
		b = w.vertex(c[2]).sub(origin)
	}
	return origin, w.vertex(c[1]).sub(origin), b
}

// project returns the weights of the point's foot on a face's plane, and its depth behind that.
func (w *walk) project(origin, a, b dualVec) (foot [3]dual, depth dual) {
	n, r := a.cross(b), w.z.sub(origin)
	area := n.norm()
	n = n.times(one.div(area))
	foot[1], foot[2] = r.cross(b).dot(n).div(area), a.cross(r).dot(n).div(area)
	foot[0] = one.sub(foot[1]).sub(foot[2])
	return foot, r.dot(n).scale(-w.side)
}

func (w *walk) at(v int32) geom.Vec { return w.vertex(v).value() }

func (w *walk) pull() dualVec {
	origin, a, b := w.spans(w.face)
	return origin.sub(w.z).add(a.times(w.weights[1])).add(b.times(w.weights[2]))
}

func exact(weights geom.Vec) [3]dual {
	return [3]dual{{v: weights[0]}, {v: weights[1]}, {v: weights[2]}}
}

// run relaxes an attachment from a place in its face.
func (w *walk) run(from geom.Vec) relaxation {
	w.weights, w.corner = exact(from), -1
	next := inFace
	for step := 0; next != settled && step < maxWalk; step++ {
		switch next {
		case inFace:
			next = w.crossFace()
		case onEdge:
			next = w.followEdge()
		default:
			next = w.leaveVertex()
		}
	}
	if next != settled { // rounding has it go round a vertex, so it stays there
		w.settleAtVertex()
	}
	r := &w.result
	r.face, r.at, r.pull = w.face, dualVec{w.weights[0], w.weights[1], w.weights[2]}, w.pull()
	return *r
}

// enter moves the attachment to another face that holds it.
func (w *walk) enter(face int32) {
	var weights [3]dual
	for k, v := range w.faces[face][:w.dim] {
		if i := slices.Index(w.faces[w.face][:], v); i >= 0 {
			weights[k] = w.weights[i]
		}
	}
	w.face, w.weights = face, weights
}

func (w *walk) crossFace() stage {
	origin, a, b := w.spans(w.face)
	foot, depth := w.project(origin, a, b)
	slip := a.times(w.weights[1].sub(foot[1])).add(b.times(w.weights[2].sub(foot[2]))).norm()
	share, sliding := hold(w.mu, depth, slip)
	exit, reach := -1, one
	if w.result.sliding = w.result.sliding || sliding; sliding {
		for k, weight := range w.weights[:w.dim] {
			if foot[k] = foot[k].towards(weight, share); foot[k].v < -sliver && !w.flat {
				if t := weight.div(weight.sub(foot[k])); t.v < reach.v {
					exit, reach = k, t
				}
			}
		}
		for k, weight := range w.weights[:w.dim] {
			w.weights[k] = weight.towards(foot[k], reach)
		}
	}
	if exit < 0 {
		n := a.value().Cross(b.value())
		w.result.normal, w.result.pressed = n.Scale(w.side/n.Norm()), depth.v > 0
		return settled
	}
	w.weights[exit] = dual{}
	next := w.across[w.face][exit]
	switch at := slices.IndexFunc(w.weights[:], func(weight dual) bool { return weight.v > 1-128*sliver }); {
	case next < 0:
		w.result.lost = true
		return settled
	case w.dim == 3 && at >= 0 || w.dim == 2 && exit == w.corner:
		w.weights, w.corner = [3]dual{}, at
		w.weights[at] = one
		return atVertex
	case exit == w.corner:
		return onEdge
	}
	left := w.face
	w.enter(next)
	w.corner = slices.Index(w.across[next][:], left)
	return inFace
}

func (w *walk) followEdge() stage {
	i, j, other := (w.corner+1)%3, (w.corner+2)%3, w.across[w.face][w.corner]
	if other < 0 {
		w.result.lost = true
		return settled
	}
	start := w.vertex(w.faces[w.face][i])
	edge, r := w.vertex(w.faces[w.face][j]).sub(start), w.z.sub(start)
	foot := r.dot(edge).div(edge.dot(edge))
	out := edge.times(foot).sub(r)
	depth := out.norm()
	if w.side*out.value().Dot(w.faceNormal(w.face, w.at).Add(w.faceNormal(other, w.at))) <= 0 {
		depth = dual{}
	}
	share, _ := hold(w.mu, depth, edge.times(w.weights[j].sub(foot)).norm())
	t := foot.towards(w.weights[j], share)
	if w.weights[i], w.weights[j] = one.sub(t), t; t.v > 0 && t.v < 1 {
		w.result.normal, w.result.pressed = out.value().Scale(1/depth.v), depth.v > 0
		return settled
	}
	if w.weights, w.corner = [3]dual{}, i; t.v >= 1 {
		w.corner = j
	}
	w.weights[w.corner] = one
	return atVertex
}

// leaveVertex looks for a face that the spring pulls the attachment into, and else for an edge.
func (w *walk) leaveVertex() stage {
	if w.dim == 2 { // both segments have turned it back
		w.settleAtVertex()
		return settled
	}
	v := w.faces[w.face][w.corner]
	at := w.at(v)
	towards := w.z.value().Sub(at)
	steepest, face, corner := 1e-9*towards.Norm(), int32(-1), 0
	for _, f := range w.fans[v] {
		k := slices.Index(w.faces[f][:], v)
		if foot, _ := w.project(w.spans(f)); foot[(k+1)%3].v > 256*sliver && foot[(k+2)%3].v > 256*sliver {
			w.enter(f)
			w.corner = -1
			return inFace
		}
		for _, end := range [2]int{(k + 1) % 3, (k + 2) % 3} {
			edge := w.at(w.faces[f][end]).Sub(at)
			if slope := towards.Dot(edge) / edge.Norm(); slope > steepest {
				steepest, face, corner = slope, f, 3-k-end
			}
		}
	}
	if face < 0 {
		w.settleAtVertex()
		return settled
	}
	w.enter(face)
	w.corner = corner
	return onEdge
}

func (w *walk) settleAtVertex() {
	nearest := 0
	for k, weight := range w.weights {
		if weight.v > w.weights[nearest].v {
			nearest = k
		}
	}
	v := w.faces[w.face][nearest]
	for _, f := range w.fans[v] {
		w.result.lost = w.result.lost || w.across[f][(slices.Index(w.faces[f][:], v)+1)%w.dim] < 0
	}
	pull := w.pull().value()
	w.result.normal, w.result.pressed = pull.Scale(1/pull.Norm()), w.side*pull.Dot(w.vertexNormal(v, w.at)) > 0 && !w.result.lost
}
