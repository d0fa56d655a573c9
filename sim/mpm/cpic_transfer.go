package mpm

import (
	"context"
	"fmt"
	"math"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/compute/lanes"
	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/numerics/facet"
)

// ghosts holds what the particles that are apart give to the nodes. A share for an incompatible node
// goes to a ghost of it, which the particles that are cut off in the same way have in common. The
// blades act on ghosts as obstacles do on nodes, so the material loses what the blades gain.
type ghosts struct {
	slots   []slot
	heads   []int32 // for each node, 1 more than its first slot
	touches []contact
	struck  []ghost
}

// A slot is a ghost, or if it has no cut, the shares for the node itself.
type slot struct {
	node, next int32
	cut, front set
	mass       float64
	v          geom.Vec // first the momentum, and then the velocity
}

// A ghost is such a slot, with mass.
type ghost struct {
	slot, lo, hi int      // the last two are its range of the touches
	x, free      geom.Vec // its place, and its velocity if nothing touched it
}

// compatiblyToGrid stands for [Sim.toGrid].
func (b *blades) compatiblyToGrid(ctx context.Context) error {
	for i := range b.list {
		if err := b.list[i].begin(b.Sim); err != nil {
			return err
		}
	}
	b.paint()
	if err := b.toGrid(ctx); err != nil {
		return err
	}
	b.slots, b.heads = b.slots[:0], array.Resized(b.heads[:0], b.tiles.Len(), 0)
	for i := range b.shores {
		b.scatter(&b.shores[i])
	}
	v, mass := b.velocity(), b.mass()
	for i := range b.slots {
		if s := &b.slots[i]; s.cut == 0 && mass[s.node]+s.mass >= b.tiles.Empty {
			momentum := b.at(v, int(s.node)).Scale(mass[s.node]).Add(s.v)
			mass[s.node] += s.mass
			b.setAt(v, int(s.node), momentum.Scale(1/mass[s.node]))
		}
	}
	return nil
}

// stencilOf returns the links of a shore's ith particle.
func (s *shore) stencilOf(i int) []link {
	n := len(s.links) / len(s.particles)
	return s.links[i*n:][:n]
}

// The inner loops spell out their components, since Go keeps arrays out of registers.

func (b *blades) scatter(s *shore) {
	masses := b.system.Mass().Component(0)
	for i, p := range s.particles {
		m, A, links := masses[p], b.matrix.At(b.dim, p), s.stencilOf(i)
		mv := b.system.V().At(p).Scale(m)
		for k := range links {
			l := &links[k]
			at := b.heads[l.node]
			for at != 0 && (b.slots[at-1].cut != l.cut || b.slots[at-1].front != l.front) {
				at = b.slots[at-1].next
			}
			if at == 0 {
				b.slots = append(b.slots, slot{node: l.node, next: b.heads[l.node], cut: l.cut, front: l.front})
				at = int32(len(b.slots))
				b.heads[l.node] = at
			}
			to, w, gx, gy, gz := &b.slots[at-1], l.w, l.g[0], l.g[1], l.g[2]
			l.node = at - 1
			to.mass += w * m
			to.v[0] += w*mv[0] + A[0][0]*gx + A[0][1]*gy + A[0][2]*gz
			to.v[1] += w*mv[1] + A[1][0]*gx + A[1][1]*gy + A[1][2]*gz
			to.v[2] += w*mv[2] + A[2][0]*gx + A[2][1]*gy + A[2][2]*gz
		}
	}
}

func (b *blades) gatherTile(_, index int) {
	s := &b.shores[index]
	for i, p := range s.particles {
		for a, links := 0, s.stencilOf(i); a < b.dim; a++ {
			var u, x, y, z float64
			for k := range links {
				l := &links[k]
				v := b.slots[l.node].v[a]
				u, x, y, z = u+l.w*v, x+l.g[0]*v, y+l.g[1]*v, z+l.g[2]*v
			}
			if b.u[a][p], b.matrix[a][0][p], b.matrix[a][1][p] = u, x, y; b.dim == 3 {
				b.matrix[a][2][p] = z
			}
		}
	}
}

// toParticles finds how the blades and the particles that are apart move, once the nodes' step is
// done. It takes the ghosts into the grid's totals and the obstacles' loads, and the work on
// the material into the budget.
func (b *blades) toParticles(totals *lanes.Totals, energy *budget) error {
	work := 0.0
	b.findGhosts()
	if err := b.couple(); err != nil {
		return err
	}
	note := func(v geom.Vec) {
		for a := range b.dim {
			totals[fastestTotal+a] = max(totals[fastestTotal+a], math.Abs(v[a]))
		}
	}
	for _, g := range b.struck {
		s := &b.slots[g.slot]
		note(s.v)
		totals[kineticTotal] += s.mass * s.v.Dot(s.v) / 2
		work += b.dt * s.mass * s.v.Dot(b.setup.Gravity)
		for _, c := range b.touches[g.lo:g.hi] {
			impulse := c.change.Scale(-s.mass)
			if work -= impulse.Dot(c.velocity); c.obstacle >= len(b.obstacles) {
				b.list[c.obstacle-len(b.obstacles)].push(g.x, impulse, b.dt)
				continue
			}
			force, l := impulse.Scale(1/b.dt), &b.contacts.loads[c.obstacle]
			l[0], l[1] = l[0].Add(force), l[1].Add(g.x.Cross(force))
		}
	}
	pool.Run(len(b.shores), b.gatherJob)
	// Were it a number of steps, a blade that it flung would shorten them, and be flung harder.
	recovery := 2 * max(b.dt, b.limits.wave)
	for i := range b.shores {
		for k := range b.shores[i].brushes {
			if c := &b.shores[i].brushes[k]; b.repel(c, recovery, &work) {
				note(b.at(b.u, c.particle))
			}
		}
	}
	energy.supply(work)
	return b.move(slices.Max(totals[fastestTotal:][:3]))
}

// findGhosts gives each slot its velocity, and lists the ghosts with what touches them.
func (b *blades) findGhosts() {
	b.struck, b.touches = b.struck[:0], b.touches[:0]
	v := b.velocity()
	for i := range b.slots {
		s, node := &b.slots[i], int(b.slots[i].node)
		if s.cut == 0 || s.mass < b.tiles.Empty {
			s.v = b.at(v, node)
			continue
		}
		g := ghost{slot: i, lo: len(b.touches), x: b.place(b.node(node)), free: s.v.Scale(1 / s.mass).Add(b.setup.Gravity.Scale(b.dt))}
		for cut := s.cut; cut != 0; cut &= cut - 1 {
			blade := cut.first()
			at, _ := b.list[blade].locate(g.x, b.stencilReach())
			b.touches = append(b.touches, contact{obstacle: len(b.obstacles) + blade, normal: at.normal.Scale(colour{front: s.front}.side(blade))})
		}
		k, _ := slices.BinarySearchFunc(b.contacts.all, node, func(c contact, node int) int { return c.node - node })
		for ; k < len(b.contacts.all) && b.contacts.all[k].node == node; k++ {
			b.touches = append(b.touches, b.contacts.all[k])
		}
		g.hi = len(b.touches)
		b.struck = append(b.struck, g)
	}
}

// skin is how near, in cells, a particle may come to a blade.
const skin = 0.01

// repel is the penalty. It stops a particle that is about to cross a blade, and sends one that has
// crossed back over a time, by an impulse between the two, with friction. It reports whether it acted.
func (b *blades) repel(c *brush, recovery float64, work *float64) bool {
	blade, x, u := &b.list[c.blade], b.system.Position(c.particle), b.at(b.u, c.particle)
	least := max(0, -c.gap)/recovery - max(0, c.gap-skin*b.dx)/b.dt
	lack := least - u.Sub(blade.velocityAt(x, b.dt)).Dot(c.normal)
	if !(lack > 0) {
		return false
	}
	m := b.system.Mass().Component(0)[c.particle]
	give := func(direction geom.Vec, speed, most float64) float64 {
		size := min(most, speed/(1/m+blade.mobility(x, direction)))
		u = u.Add(direction.Scale(size / m))
		blade.push(x, direction.Scale(-size), b.dt)
		*work += max(0, size*direction.Dot(u))
		return size
	}
	grip := blade.Surface.friction * give(c.normal, lack, math.Inf(1))
	if blade.Surface.rule == sticky {
		grip = math.Inf(1)
	}
	drag := blade.velocityAt(x, b.dt).Sub(u)
	drag = drag.Sub(c.normal.Scale(drag.Dot(c.normal)))
	give(facet.Unit(drag), drag.Norm(), grip)
	b.setAt(b.u, c.particle, u)
	return true
}

// move ends the blades' step, unless one of them and material at the given speed could jump past each other.
func (b *blades) move(speed float64) error {
	fastest, top := 0, 0.0
	for i := range b.list {
		blade := &b.list[i]
		if own := blade.fastest(func(x geom.Vec) geom.Vec { return blade.velocityAt(x, b.dt) }); !(own <= top) {
			fastest, top = i, own
		}
		blade.finish(b.dt)
	}
	switch cells := (speed + top) * b.dt / b.dx; {
	case 0*cells != 0:
		return b.explainNotFinite()
	case cells > longestApproach:
		return tooLong{fmt.Errorf("in a step of %.3g, %s and the material could close by %.3g cells and miss each other; use a Dt under %.2g, or leave it unset",
			b.dt, b.list[fastest].name, cells, b.dt/cells)}
	}
	return nil
}
