package contact

import (
	"fmt"
	"math"

	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/compute/pool"
)

// A spring has the energy k (|Σ w x| - rest)²/2. Along an edge its weights are 1 and -1. Across a
// hinge they are those of Bergou et al. 2006, whose sum is the edge's length times the angle.
type spring struct {
	ends    [4]int32
	weights [4]float64
	count   int
	k, rest float64
	element int // one that it belongs to

	// Σ w x and its direction, Σ w (x + ahead u), and the derivative of the impulse by Σ w u.
	span, along, ahead geom.Vec
	slope              geom.Mat
}

// sum returns Σ w v. It spells out its components, as the other hot loops here do, since Go keeps
// arrays out of registers.
func (sp *spring) sum(v []geom.Vec) (x, y, z float64) {
	first := &v[sp.ends[0]]
	for k := 1; k < sp.count; k++ {
		w, p := sp.weights[k], &v[sp.ends[k]]
		x, y, z = x+w*(p[0]-first[0]), y+w*(p[1]-first[1]), z+w*(p[2]-first[2])
	}
	return x, y, z
}

// place sets span and along.
func (sp *spring) place(positions []geom.Vec) (length float64) {
	x, y, z := sp.sum(positions)
	length = math.Sqrt(x*x + y*y + z*z)
	k := 1 / max(length, 1e-300)
	sp.span[0], sp.span[1], sp.span[2], sp.along[0], sp.along[1], sp.along[2] = x, y, z, k*x, k*y, k*z
	return length
}

// cloth is the force of springs.
type cloth struct {
	springs []spring
	out     []geom.Vec // of each spring
	shares  [][]share  // of each vertex
	damping float64
	highest float64
}

// A share is a spring's weight at a vertex.
type share struct {
	spring int
	weight float64
}

// newCloth also returns the mass of each vertex.
func newCloth(b Body, dim int) (elastic, []float64, error) {
	m, x := b.Mesh, b.Mesh.Vertices
	if len(m.Element(0)) != dim {
		return nil, nil, fmt.Errorf("its Mesh is a %v, in a %dD scene; cloth needs triangles in 3D and segments in 2D", m, dim)
	}
	if !check.Positive(b.Stretch) {
		return nil, nil, fmt.Errorf("its Stretch is %g; make it positive and finite", b.Stretch)
	}
	c, masses := &cloth{shares: make([][]share, len(x)), damping: b.Damping.Stiffness}, make([]float64, len(x))
	add := func(e int, k float64, weights [4]float64, ends ...int) {
		sp := spring{weights: weights, count: len(ends), k: k, element: e}
		for i, v := range ends {
			sp.ends[i], c.shares[v] = int32(v), append(c.shares[v], share{len(c.springs), weights[i]})
		}
		if sp.rest = sp.place(x); sp.rest < 1e-9*math.Abs(weights[0])*x[ends[1]].Sub(x[ends[0]]).Norm() {
			sp.rest = 0
		}
		c.springs = append(c.springs, sp)
	}
	length := func(p, q int) float64 { return x[p].Sub(x[q]).Norm() }
	area := func(p, q, r int) float64 { return x[q].Sub(x[p]).Cross(x[r].Sub(x[p])).Norm() / 2 }
	cot := func(p, q, r int) float64 { return x[q].Sub(x[p]).Dot(x[r].Sub(x[p])) / (2 * area(p, q, r)) }
	opposite := map[[2]int]int{} // the other corner of the first element to have a side
	for e := range m.Len() {
		corners := m.Element(e)
		for k, r := range corners {
			p, q := corners[(k+1)%dim], corners[(k+dim-1)%dim]
			t, seen := opposite[[2]int{min(p, q), max(p, q)}]
			opposite[[2]int{min(p, q), max(p, q)}] = r
			switch {
			case dim == 2 && seen && b.Bend > 0:
				l0, l1 := length(p, r), length(p, t)
				add(e, 2*b.Bend/(l0+l1), [4]float64{1 / l0, -1/l0 - 1/l1, 1 / l1}, r, p, t)
			case dim == 3 && seen && b.Bend > 0:
				pr, qr, pt, qt := cot(p, q, r), cot(q, p, r), cot(p, q, t), cot(q, p, t)
				add(e, b.Bend/(area(p, q, r)+area(p, q, t)), [4]float64{-pr - qr, -pt - qt, qr + qt, pr + pt}, r, t, p, q)
			case dim == 3 && !seen:
				add(e, b.Stretch, [4]float64{1, -1}, p, q)
			}
			if dim == 3 {
				masses[r] += b.Density * area(p, q, r) / 3
			} else if masses[r] += b.Density * length(p, r) / 2; k == 0 {
				add(e, b.Stretch/length(p, r), [4]float64{1, -1}, p, r)
			}
		}
	}
	for v, shares := range c.shares { // Gershgorin's bound
		row := 0.0
		for _, sh := range shares {
			for _, w := range c.springs[sh.spring].weights {
				row += c.springs[sh.spring].k * math.Abs(w*sh.weight)
			}
		}
		c.highest = max(c.highest, row/masses[v])
	}
	c.out = make([]geom.Vec, len(c.springs))
	return c, masses, nil
}

const springChunk = 2048

func (c *cloth) place(x []geom.Vec) {
	pool.Each(len(c.springs), springChunk, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			c.springs[i].place(x)
		}
	})
}

// tautness returns the force of a spring over its span d.
func (sp *spring) tautness(d *geom.Vec) float64 {
	if sp.rest == 0 {
		return sp.k
	}
	return sp.k * (1 - sp.rest/math.Sqrt(d[0]*d[0]+d[1]*d[1]+d[2]*d[2]))
}

func (c *cloth) push(dst, u []geom.Vec, dt, ahead float64) {
	pool.Each(len(c.springs), springChunk, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			sp := &c.springs[i]
			x, y, z := sp.sum(u)
			d, n := &sp.ahead, &sp.along
			d[0], d[1], d[2] = sp.span[0]+ahead*x, sp.span[1]+ahead*y, sp.span[2]+ahead*z
			pull, drag := -dt*sp.tautness(d), dt*c.damping*sp.k*(n[0]*x+n[1]*y+n[2]*z)
			c.out[i][0], c.out[i][1], c.out[i][2] = pull*d[0]-drag*n[0], pull*d[1]-drag*n[1], pull*d[2]-drag*n[2]
		}
	})
	c.spread(dst)
}

// spread adds each spring's out to its vertices.
func (c *cloth) spread(dst []geom.Vec) {
	pool.Each(len(dst), springChunk/4, func(lo, hi int) {
		for v := lo; v < hi; v++ {
			x, y, z := dst[v][0], dst[v][1], dst[v][2]
			for _, sh := range c.shares[v] {
				out := &c.out[sh.spring]
				x, y, z = x+sh.weight*out[0], y+sh.weight*out[1], z+sh.weight*out[2]
			}
			dst[v][0], dst[v][1], dst[v][2] = x, y, z
		}
	})
}

func (c *cloth) linearise(blocks []geom.Mat, dt, ahead float64) {
	pool.Each(len(c.springs), springChunk, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			sp := &c.springs[i]
			d := &sp.ahead
			taut, axial, drag := sp.tautness(d), 0.0, dt*c.damping*sp.k
			if sp.rest != 0 {
				axial = dt * ahead * (sp.k - taut) / (d[0]*d[0] + d[1]*d[1] + d[2]*d[2])
			}
			for a := range 3 {
				for b := range 3 {
					sp.slope[a][b] = axial*d[a]*d[b] + drag*sp.along[a]*sp.along[b]
				}
				sp.slope[a][a] += dt * ahead * taut
			}
		}
	})
	pool.Each(len(blocks), springChunk/4, func(lo, hi int) {
		for v := lo; v < hi; v++ {
			for _, sh := range c.shares[v] {
				addScaled(&blocks[v], sh.weight*sh.weight, &c.springs[sh.spring].slope)
			}
		}
	})
}

func (c *cloth) respond(dst, du []geom.Vec) {
	pool.Each(len(c.springs), springChunk, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			sp := &c.springs[i]
			x, y, z := sp.sum(du)
			multiply(&c.out[i], &sp.slope, x, y, z)
		}
	})
	c.spread(dst)
}

func (c *cloth) energy() (energy float64) {
	for i := range c.springs {
		sp := &c.springs[i]
		stretch := sp.span.Norm() - sp.rest
		energy += sp.k * stretch * stretch / 2
	}
	return energy
}

func (c *cloth) frequency() float64 { return c.highest }

func (c *cloth) faulty() string {
	for i := range c.springs {
		if sp := &c.springs[i]; 0*sp.tautness(&sp.span) != 0 {
			return fmt.Sprint("element ", sp.element)
		}
	}
	return ""
}
