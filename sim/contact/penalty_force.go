package contact

import (
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/compute/pool"
)

// A link is an attachment in the step in hand.
type link struct {
	from          attachment // where it starts from
	k, mu         float64
	previous      int32   // 1 more than the number of the point's link before this
	found         float64 // when in the step the last search saw it made; 0 once that search is over
	flips         int     // how often it has changed face, or left the surface or come back, in this spell
	flat, dropped bool    // it keeps to the plane of its face; it has gone for good

	// At the last residual.
	relaxation
	z, force geom.Vec // the point's place, and the force on it
	slope    geom.Mat // of the force by that place, once linearised

	// In the last product.
	dz, dforce, dat geom.Vec
}

func (p *penalty) resetLinks() {
	p.from = p.places(p.from)
	p.links, p.head = p.links[:0], array.Resized(p.head[:0], len(p.from), 0)
	for _, a := range p.attached {
		p.link(a)
	}
}

func (p *penalty) link(a attachment) *link {
	p.links = append(p.links, link{from: a, k: p.stiffnessOf(&a), mu: p.friction(p.ownerOf(a.point), int(a.object)), previous: p.head[a.point]})
	p.head[a.point] = int32(len(p.links))
	return &p.links[len(p.links)-1]
}

// linkOf returns that of a point to an object, or nil.
func (p *penalty) linkOf(point, object int32) *link {
	for n := p.head[point]; n > 0; n = p.links[n-1].previous {
		if l := &p.links[n-1]; l.from.object == object {
			return l
		}
	}
	return nil
}

// eachLink works in parallel, but for the links that call a user's Shape.
func (p *penalty) eachLink(do func(l *link, object *body)) {
	pass := func(lo, hi int, shaped bool) {
		for i := lo; i < hi; i++ {
			if b := &p.bodies[p.links[i].from.object]; shaped == (b.level != nil && b.normal == geom.Vec{}) {
				do(&p.links[i], b)
			}
		}
	}
	pool.Each(len(p.links), 128, func(lo, hi int) { pass(lo, hi, false) })
	pass(0, len(p.links), true)
}

// relax works in the object's own frame, if it has one.
func (p *penalty) relax(l *link, b *body, z dualVec, du []geom.Vec) relaxation {
	if b.level != nil {
		return p.relaxOnLevel(b, l.from.at, z, l.mu)
	}
	if l.dropped {
		return relaxation{face: l.from.face, lost: true}
	}
	w := walk{penalty: p, object: b, du: du, z: z, mu: l.mu, side: float64(l.from.side), flat: l.flat, face: l.from.face}
	r := w.run(l.from.at)
	if slices.Contains(p.faces[r.face][:], l.from.point) { // it has walked home
		r.pressed, r.lost = false, true
	}
	return r
}

// place returns where a point ends the step.
func (p *penalty) place(point int32) geom.Vec {
	if k := int(point) - len(p.owner); k >= 0 {
		return p.from[point].Add(p.particles.speeds[k].Scale(p.dt))
	}
	b := &p.bodies[p.owner[point]]
	if b.elastic == nil {
		return p.system.poses[p.owner[point]].Apply(b.mesh.Vertices[int(point)-b.lo])
	}
	return p.now.x[point].Add(p.u[b.slot+int(point)-b.lo].Scale(p.dt))
}

// unknowns implements [coupling].
func (p *penalty) unknowns() (masses, start []float64) {
	if p.particles == nil {
		return nil, nil
	}
	return p.particles.Masses(), p.particles.guess
}

// residual implements [coupling].
func (p *penalty) residual(flat, z []float64) {
	y := &p.system
	g := y.vectors(flat)
	if p.u = append(p.u[:0], y.vectors(z)...); p.particles != nil {
		p.particles.residual(flat[3*y.slots:], z[3*y.slots:])
	}
	p.eachLink(func(l *link, b *body) {
		f := &y.poses[l.from.object].State
		l.z, l.force = p.place(l.from.point), geom.Vec{}
		r := p.relax(l, b, lift(f.Undo(l.z), geom.Vec{}), nil)
		if r.face != l.face || r.lost != l.lost {
			l.flips++
		}
		if l.relaxation = r; l.pressed {
			l.force, l.normal = f.Turn.Apply(l.pull.value()).Scale(l.k), f.Turn.Apply(l.normal)
		}
	})
	for i := range p.links {
		if l := &p.links[i]; l.pressed {
			p.apply(g, nil, l, l.force)
		}
	}
	if p.particles != nil {
		p.particles.deliver(flat[3*y.slots:])
	}
}

// apply takes from g the impulse of a force on a link's point, and of its opposite on the object. With
// a du, the force is a change, and the link's own force acts on the change of its levers too. The
// spring points along itself, so a rigid object may as well take it at the point.
func (p *penalty) apply(g, du []geom.Vec, l *link, force geom.Vec) {
	rigid := func(number int32, dt float64) {
		k, torque := p.bodies[number].slot, l.z.Sub(p.system.poses[number].Center).Cross(force)
		if du != nil {
			torque = torque.Add(l.dz.Sub(du[k].Scale(p.dt)).Cross(l.force))
		}
		subtract(&g[k], dt, &force)
		subtract(&g[k+1], dt, &torque)
	}
	if v := int(l.from.point); v >= len(p.owner) {
		subtract(&p.particles.impulses[v-len(p.owner)], p.dt, &force)
	} else if b := &p.bodies[p.owner[v]]; b.kind == Rigid {
		rigid(p.owner[v], p.dt)
	} else if b.elastic != nil {
		subtract(&g[b.slot+v-b.lo], p.dt, &force)
	}
	if b := &p.bodies[l.from.object]; b.kind == Rigid {
		rigid(l.from.object, -p.dt)
	} else if b.elastic != nil {
		weights := l.at.value()
		for k, v := range p.faces[l.face][:p.dim] {
			if subtract(&g[b.slot+int(v)-b.lo], -p.dt*weights[k], &force); du != nil {
				subtract(&g[b.slot+int(v)-b.lo], -p.dt*l.dat[k], &l.force)
			}
		}
	}
}

// linearise implements [coupling].
func (p *penalty) linearise(diagonal []float64) {
	y := &p.system
	p.eachLink(func(l *link, b *body) {
		f := &y.poses[l.from.object].State
		l.slope = geom.Mat{{-l.k}, {0, -l.k}, {0, 0, -l.k}}
		for a := 0; l.pressed && l.sliding && a < p.dim; a++ {
			column := f.Turn.Apply(p.relax(l, b, lift(f.Undo(l.z), f.Turn[a]), nil).pull.change())
			l.slope[0][a], l.slope[1][a], l.slope[2][a] = l.k*column[0], l.k*column[1], l.k*column[2]
		}
	})
	scale := -p.dt * p.dt
	for i := range p.links {
		l := &p.links[i]
		if !l.pressed {
			continue
		}
		add := func(number int32, vertex int, weight float64) {
			if b := &p.bodies[number]; b.kind == Rigid {
				lever := geom.Skew(l.z.Sub(y.poses[number].Center))
				turned := lever.Mul(l.slope).Mul(lever)
				addScaled(&y.blocks[b.slot], scale, &l.slope)
				addScaled(&y.blocks[b.slot+1], -scale, &turned)
			} else if b.elastic != nil {
				addScaled(&y.blocks[b.slot+vertex-b.lo], scale*weight*weight, &l.slope)
			}
		}
		if v := int(l.from.point); v < len(p.owner) {
			add(p.owner[v], v, 1)
		} else {
			own := geom.Vec{max(0, -l.slope[0][0]), max(0, -l.slope[1][1]), max(0, -l.slope[2][2])}
			subtract(&p.particles.impulses[v-len(p.owner)], scale*p.particles.theta/2, &own)
		}
		if p.bodies[l.from.object].elastic == nil {
			add(l.from.object, 0, 1)
			continue
		}
		for k, v := range p.faces[l.face][:p.dim] {
			add(l.from.object, int(v), l.at.value()[k])
		}
	}
	if p.particles != nil {
		p.particles.linearise(diagonal)
	}
}

// shift returns how a change of the unknowns moves a place on a rigid body, and how it turns that body.
func (p *penalty) shift(number int32, at geom.Vec, du []geom.Vec) (move, turn geom.Vec) {
	if p.bodies[number].kind != Rigid {
		return move, turn
	}
	k, to := p.bodies[number].slot, &p.system.poses[number]
	multiply(&turn, &to.slope, du[k+1][0], du[k+1][1], du[k+1][2])
	return du[k].Scale(p.dt).Add(turn.Cross(at.Sub(to.Center))), turn
}

// product implements [coupling].
func (p *penalty) product(flat, change []float64) {
	y := &p.system
	dg, du := y.vectors(flat), y.vectors(change)
	if p.particles != nil {
		p.particles.product(flat[3*y.slots:], change[3*y.slots:])
	}
	pool.Each(len(p.links), 256, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			if l := &p.links[i]; l.pressed {
				p.vary(l, du)
			}
		}
	})
	for i := range p.links {
		if l := &p.links[i]; l.pressed {
			p.apply(dg, du, l, l.dforce)
		}
	}
	if p.particles != nil {
		p.particles.deliver(flat[3*y.slots:])
	}
}

// vary sets a link's changes, for one of the unknowns.
func (p *penalty) vary(l *link, du []geom.Vec) {
	if v := int(l.from.point); v >= len(p.owner) {
		l.dz = p.particles.changes[v-len(p.owner)].Scale(p.dt * p.particles.theta)
	} else if b := &p.bodies[p.owner[v]]; b.elastic != nil {
		l.dz = du[b.slot+v-b.lo].Scale(p.dt)
	} else {
		l.dz, _ = p.shift(p.owner[v], l.z, du)
	}
	switch b := &p.bodies[l.from.object]; {
	case b.kind == scripted:
		multiply(&l.dforce, &l.slope, l.dz[0], l.dz[1], l.dz[2])
	case b.kind == Rigid:
		move, turn := p.shift(l.from.object, l.z, du)
		l.dforce = l.slope.Apply(l.dz.Sub(move)).Add(turn.Cross(l.force))
	case l.sliding:
		r := p.relax(l, b, lift(l.z, l.dz), du)
		l.dforce, l.dat = r.pull.change().Scale(l.k), r.at.change()
	default:
		l.dforce, l.dat = l.dz.Scale(-l.k), geom.Vec{}
		for k, weight := range l.at.value() {
			if k < p.dim {
				subtract(&l.dforce, -l.k*p.dt*weight, &du[b.slot+int(p.faces[l.face][k])-b.lo])
			}
		}
	}
}

// relent implements [coupling]. The force jumps where an attachment goes over a ridge or a rim, and
// the step may then have no solution. One that keeps doing so is held to the plane of the face that it
// is on, or let go if it is on none.
func (p *penalty) relent() {
	for i := range p.links {
		l := &p.links[i]
		if b := &p.bodies[l.from.object]; l.flips > 3 && b.level == nil {
			w := walk{penalty: p, object: b, face: l.from.face, weights: exact(l.from.at)}
			w.z = w.pull() // the place where the attachment began
			foot, _ := w.project(w.spans(l.face))
			l.from.face, l.from.at, l.flat, l.dropped = l.face, geom.Vec{foot[0].v, foot[1].v, foot[2].v}, true, l.lost
		}
		l.flips = 0
	}
}

// frequency implements [coupling].
func (p *penalty) frequency() (most float64) {
	for i := range p.links {
		switch l, v := &p.links[i], int(p.links[i].from.point); {
		case v >= len(p.owner):
			most = max(most, l.k/p.particles.masses[v-len(p.owner)])
		case p.mass[v] > 0:
			most = max(most, l.k/p.mass[v])
		default:
			most = max(most, l.k/max(p.burden[p.owner[v]], p.burden[l.from.object]))
		}
	}
	if p.particles != nil {
		most += p.particles.frequency
	}
	return most
}
