package collocated

import (
	"math"
	"slices"

	"piclab/sim/cases"
	"piclab/sim/geom"
	"piclab/sim/internal/compute/array"
)

// gradient is the matrix G of (6.28), and the lumped mass, for the cells that hold fluid.
//
// The unknowns are the pressure p at each node, and then for each patch μ = λ - p: what the wall
// adds to the fluid's own pressure. So G = [B - D, B]ᵀ. Where a coefficient's B-spline sees only
// whole cells of fluid and the box's walls, its row is a product of 1D stencils. Other rows are
// stored.
type gradient struct {
	*geometry
	pairs []pair

	fill          []float64  // each cell's share that is fluid
	mass, inverse []float64  // zero for a coefficient that reaches no fluid
	partner       [3][]int32 // for each component, the other of a pair that is held, or 0

	mean, slope, meanBack, slopeBack, lump *stencils // ∫ χ N, -∫ χ N', their transposes, and ∫ N
	boxMass                                []float64
	slots                                  []int // for each pair of an element, its place in a box of 4

	stored        []int32 // the coefficients that have a row
	rowOf         []int32 // 1 + its place in stored, or 0
	rows, columns sparse
	reached       []int32 // the unknowns that have a column
	columnOf      []int32
	velocities    []geom.Vec // of the stored coefficients

	u     components
	q     []float64
	sweep sweep[*gradient]
}

type entry struct {
	index  int32
	weight geom.Vec
}

type sparse struct {
	start   []int
	entries []entry
}

func (s *sparse) line(i int) []entry { return s.entries[s.start[i]:s.start[i+1]] }

// leastMass stands in for any less, which would magnify the rounding of its integrals.
const leastMass = 1e-8

func newGradient(geometry *geometry) *gradient {
	m := geometry.mesh
	g := &gradient{
		geometry: geometry, pairs: geometry.findPairs(),
		mass: make([]float64, m.cells), inverse: make([]float64, m.cells), boxMass: make([]float64, m.cells), fill: make([]float64, m.cells),
		rowOf: make([]int32, m.cells), columnOf: make([]int32, m.cells+len(geometry.patches)),
	}
	var zero [4]float64
	g.mean, g.slope, g.lump, g.meanBack, g.slopeBack = m.uniform(-1, zero), m.uniform(-1, zero), m.uniform(-1, zero), m.uniform(-2, zero), m.uniform(-2, zero)
	for a := range m.dim {
		g.partner[a] = make([]int32, m.cells)
		for c := m.lo[a]; c < m.hi[a]; c++ {
			for k := range hatTimesSpline {
				l, corner, mean, slope := k/2, k%2, hatTimesSpline[k].integral(), -hatTimesSlope[k].integral()
				j, node := (c-1+l+m.n[a])%m.n[a], (c+corner)%m.n[a]
				g.mean[a].taps[j][2+corner-l] += mean
				g.slope[a].taps[j][2+corner-l] += slope
				g.meanBack[a].taps[node][1+l-corner] += mean
				g.slopeBack[a].taps[node][1+l-corner] += slope
				g.lump[a].taps[j][2-l] += mean
			}
		}
	}
	for _, l := range m.box[3] {
		for _, corner := range m.box[2] {
			g.slots = append(g.slots, 2+corner[0]-l[0]+4*(2+corner[1]-l[1])+16*(m.dim-2)*(2+corner[2]-l[2]))
		}
	}
	m.convolve(g.boxMass, slices.Repeat([]float64{1}, m.cells), g.lump)
	return g
}

// assemble builds the matrix for the cells that are wet, whose level is negative.
func (g *gradient) assemble(level []float64) {
	whole := g.inverse // a wet cell that is cut counts a half, to show in the sums
	for i, phi := range level {
		if g.fill[i], whole[i] = 0, 0; phi < 0 {
			if g.fill[i], whole[i] = g.room[i], 1; g.elementOf[i] != 0 {
				whole[i] = 0.5
			}
		}
	}
	g.convolve(g.mass, whole, g.lump)
	g.stored, g.rows.start, g.rows.entries = g.stored[:0], append(g.rows.start[:0], 0), g.rows.entries[:0]
	for j, mass := range g.mass {
		if g.rowOf[j], g.inverse[j] = 0, 0; mass == 0 {
			continue
		}
		if math.Abs(mass-g.boxMass[j]) > 1e-9 {
			g.rows.entries, g.mass[j] = g.appendRow(g.rows.entries, j)
			g.stored, g.rows.start = append(g.stored, int32(j)), append(g.rows.start, len(g.rows.entries))
			g.rowOf[j] = int32(len(g.stored))
		}
		g.inverse[j] = 1 / max(leastMass, g.mass[j])
	}
	g.velocities = array.Resized(g.velocities, len(g.stored), 0)
	g.transpose()
	for _, p := range g.pairs {
		partner := g.partner[p.axis]
		if partner[p.inner], partner[p.ghost] = 0, 0; p.kind != cases.Outlet && g.inverse[p.ghost] > 0 {
			partner[p.inner], partner[p.ghost] = int32(p.ghost), int32(p.inner)
		}
	}
}

// appendRow sums a coefficient's row, and its mass, over the elements that its B-spline reaches.
func (g *gradient) appendRow(entries []entry, j int) (_ []entry, mass float64) {
	var nodes [64]geom.Vec
	c, first, corners := g.cell(j), len(entries), len(g.box[2])
	for l, step := range g.box[3] {
		cell := g.near(c, [3]int{-step[0], -step[1], -step[2]}, 1)
		if g.fill[cell] == 0 {
			continue
		}
		e := &g.elements[g.elementOf[cell]]
		mass += e.mass[l]
		for a, slot := range g.slots[l*corners:][:corners] {
			accumulate(&nodes[slot], &e.gradient[l*corners+a], 1)
			if e.wall == nil || e.patch[a] < 0 {
				continue
			}
			k := first
			for k < len(entries) && entries[k].index != e.patch[a] {
				k++
			}
			if k == len(entries) {
				entries = append(entries, entry{index: e.patch[a]})
			}
			accumulate(&entries[k].weight, &e.wall[l*corners+a], 1)
		}
	}
	for slot, step := range g.box[4] {
		if nodes[slot] != (geom.Vec{}) {
			entries = append(entries, entry{int32(g.near(c, step, -1)), nodes[slot]})
		}
	}
	return entries, max(0, mass)
}

func accumulate(sum, v *geom.Vec, k float64) {
	sum[0], sum[1], sum[2] = sum[0]+k*v[0], sum[1]+k*v[1], sum[2]+k*v[2]
}

func (g *gradient) transpose() {
	place, t := g.columnOf, &g.columns
	clear(place)
	for i := range g.rows.entries {
		place[g.rows.entries[i].index]++
	}
	g.reached, t.start, t.entries = g.reached[:0], append(t.start[:0], 0), array.Resized(t.entries, len(g.rows.entries), 0)
	total := 0
	for unknown, count := range place {
		if count > 0 { // each start moves up as its column fills, to end as the next one's
			g.reached, t.start = append(g.reached, int32(unknown)), append(t.start, total)
			place[unknown], total = int32(len(g.reached)), total+int(count)
		}
	}
	for r := range g.stored {
		for _, e := range g.rows.line(r) {
			at := &t.start[place[e.index]]
			t.entries[*at], *at = entry{int32(r), e.weight}, *at+1
		}
	}
}

// push sets u = M⁻¹ G q, with no flow through the walls.
func (g *gradient) push(u components, q []float64) {
	g.u, g.q = u, q
	if g.dim == 3 {
		g.sweep.run(g, g.lines, 2*g.n[0], (*gradient).pushAlongZ)
	}
	g.sweep.run(g, g.lines, 3*g.n[0], (*gradient).pushInPlane)
	g.sweep.run(g, len(g.stored), len(g.box[4]), (*gradient).pushRow)
	g.hold(&u, false)
}

func (g *gradient) pushAlongZ(_, l int) {
	g.across(g.line(g.planes[0], l), g.q, l, 2, g.mean, false)
	g.across(g.line(g.planes[1], l), g.q, l, 2, g.slope, false)
}

func (g *gradient) pushInPlane(worker, l int) {
	q := g.q
	if g.dim == 3 {
		q = g.planes[0]
		g.plane(worker, g.line(g.u[2], l), g.planes[1], l, g.mean, g.mean, false)
	}
	g.plane(worker, g.line(g.u[0], l), q, l, g.slope, g.mean, false)
	g.plane(worker, g.line(g.u[1], l), q, l, g.mean, g.slope, false)
	inverse := g.line(g.inverse, l)
	for _, u := range g.u[:g.dim] {
		u = g.line(u, l)[:len(inverse)]
		for i, k := range inverse {
			u[i] *= k
		}
	}
}

func (g *gradient) pushRow(_, r int) {
	var x, y, z float64
	row := g.rows.line(r)
	for i := range row {
		w, q := &row[i].weight, g.q[row[i].index]
		x, y, z = x+w[0]*q, y+w[1]*q, z+w[2]*q
	}
	j := int(g.stored[r])
	g.u.set(j, geom.Vec{x, y, z}.Scale(g.inverse[j]))
}

// converge sets q = Gᵀ u: at each node minus the weak divergence, and for each patch the flux
// into the obstacle. u must be zero where it reaches no fluid. Its stored coefficients are cleared.
func (g *gradient) converge(q []float64, u components) {
	g.u, g.q = u, q
	for r, j := range g.stored {
		g.velocities[r] = u.at(int(j))
		u.set(int(j), geom.Vec{})
	}
	g.sweep.run(g, g.lines, 3*g.n[0], (*gradient).convergeInPlane)
	if g.dim == 3 {
		g.sweep.run(g, g.lines, 2*g.n[0], (*gradient).convergeAlongZ)
	}
	clear(q[g.cells:])
	g.sweep.run(g, len(g.reached), len(g.box[4]), (*gradient).convergeColumn)
}

func (g *gradient) convergeInPlane(worker, l int) {
	q := g.q
	if g.dim == 3 {
		q = g.planes[0]
		g.plane(worker, g.line(g.planes[1], l), g.u[2], l, g.meanBack, g.meanBack, false)
	}
	g.plane(worker, g.line(q, l), g.u[0], l, g.slopeBack, g.meanBack, false)
	g.plane(worker, g.line(q, l), g.u[1], l, g.meanBack, g.slopeBack, true)
}

func (g *gradient) convergeAlongZ(_, l int) {
	g.across(g.line(g.q, l), g.planes[0], l, 2, g.meanBack, false)
	g.across(g.line(g.q, l), g.planes[1], l, 2, g.slopeBack, true)
}

func (g *gradient) convergeColumn(_, k int) {
	var x, y, z float64
	column := g.columns.line(k)
	for i := range column {
		w, v := &column[i].weight, &g.velocities[column[i].index]
		x, y, z = x+w[0]*v[0], y+w[1]*v[1], z+w[2]*v[2]
	}
	g.q[g.reached[k]] += x + y + z
}
