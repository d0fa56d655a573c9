package mac

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"piclab/sim/cases"
	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/numerics/rigid"
)

// solids is the obstacles, as cut cells (Ding 2019, §3.4.2). With none, it is empty.
type solids struct {
	bodies []body
	states []rigid.State // where the cut cells have them

	level   []float64 // at each node, in cells; fluid where positive
	owner   []int32   // at each node, the nearest obstacle
	touched []bool    // cells with a corner that is not in the fluid
	cut     []cutCell
	volume  []float64 // each cell's share that is not solid

	gap   [3][]float64 // level at the faces' centres
	held  [3][]int32   // for a face within a no-slip obstacle, 1 + its index
	skin  [3][]skinFace
	layer [3][]skinFace // within layerDepth of a no-slip surface
	depth float64       // of the layer if there is one, and otherwise of the skin

	tracker *tracker // nil unless an obstacle moves
}

// A cutCell has a piece of an obstacle's surface, whose area vector points into it. The volume that the
// obstacle sweeps through the cell is the area times its velocity at the cell's centre.
type cutCell struct {
	cell, owner int
	area        geom.Vec
	arm         geom.Vec // from the obstacle's centre to the cell's
}

// A skinFace is near a surface, on either side of it, or within a no-slip obstacle.
type skinFace struct {
	face, owner int
	distance    float64 // in cells
	normal      geom.Vec
	arm         geom.Vec // from the obstacle's centre
}

const (
	// sliver is the least open share of a face. Less is taken as closed.
	sliver = 1e-4
	// skinDepth is how far from a surface a face can matter to a particle on it, in cells.
	skinDepth = 1.5
	// distant is the level, in cells, where there is no obstacle.
	distant = 1e9
)

// buildSolids cuts the obstacles out of the grid, where they are at t = 0.
func (s *Domain) buildSolids(ctx context.Context, c cases.Case) error {
	o, n := &s.solids, s.Grid.Len()
	o.depth = skinDepth
	if hasBoundaryLayer(c) {
		o.depth = layerDepth
	}
	o.level, o.owner = slices.Repeat([]float64{distant}, n), make([]int32, n)
	o.touched, o.volume = make([]bool, n), make([]float64, n)
	for a := range s.dim {
		o.gap[a], o.held[a] = make([]float64, n), make([]int32, n)
	}
	if err := s.makeBodies(ctx, c.Obstacles); err != nil {
		return err
	}
	all := s.everyCell()
	for k := range o.bodies {
		if o.bodies[k].moves() {
			continue
		}
		if seen, err := s.sampleBody(ctx, k, all); err != nil || !seen {
			return cmp.Or(err, s.unseen(k))
		}
	}
	if slices.ContainsFunc(o.bodies, func(b body) bool { return b.moves() }) {
		o.tracker = s.newTracker()
		return s.placeSolids(ctx, o.states)
	}
	return s.cutSolids(all, all)
}

func (s *Domain) everyCell() []int32 {
	all := make([]int32, s.Grid.Len())
	for i := range all {
		all[i] = int32(i)
	}
	return all
}

func (s *Domain) unseen(obstacle int) error {
	return fmt.Errorf("obstacle %d holds no node of the grid, whose cells are %.4g across, so the flow would not see it; "+
		"move it into the domain, enlarge it, or use more cells", obstacle, s.Grid.Dx())
}

// sampleBody joins an obstacle to the level at some nodes, and reports whether it holds any of them.
func (s *Domain) sampleBody(ctx context.Context, k int, nodes []int32) (seen bool, err error) {
	o := &s.solids
	for _, i := range nodes {
		level, err := s.levelOf(ctx, k, int(i))
		if err != nil {
			return false, err
		}
		seen = seen || level <= 0
		if err := s.checkOverlap(k, int(i), level); err != nil {
			return false, err
		}
		if level < o.level[i] {
			o.level[i], o.owner[i] = level, int32(k)
		}
	}
	return seen, nil
}

// levelOf evaluates an obstacle's shape at a node, in cells. A node in the margins has its mirror image's.
func (s *Domain) levelOf(ctx context.Context, k, node int) (float64, error) {
	if err := check.Stopped(ctx, "sampling the obstacles"); err != nil {
		return 0, err
	}
	c := s.cell(node)
	for a := range s.dim {
		for c[a] < s.lo[a] || c[a] > s.hi[a] {
			c[a] = max(2*s.lo[a]-c[a], min(c[a], 2*s.hi[a]-c[a]))
		}
	}
	b, place := &s.solids.bodies[k], s.Place(position(c, geom.Vec{}))
	if b.moves() {
		place = b.origin.Add(s.solids.states[k].TurnBack(s.arm(k, place)))
	}
	level := max(-distant, min(distant, b.Shape(place)/s.Grid.Dx()))
	if math.IsNaN(level) {
		return 0, fmt.Errorf("the shape of obstacle %d is NaN at %s; make it a number over the whole domain", k, s.show(place))
	}
	if math.Abs(level) < 1e-9 { // a surface on a grid line should not depend on rounding
		level = 0
	}
	return level, nil
}

// cutSolids follows the level in the cells that have changed. The surfaces and their skin are all in those near.
func (s *Domain) cutSolids(changed, near []int32) error {
	o := &s.solids
	for _, i := range changed {
		for a := range s.dim {
			s.cutFace(a, int(i))
		}
	}
	o.cut = o.cut[:0]
	for _, i := range changed {
		s.cutCell(int(i))
	}
	for a := range s.dim {
		o.skin[a], o.layer[a] = o.skin[a][:0], o.layer[a][:0]
		for _, i := range near {
			s.findSkin(a, int(i))
		}
	}
	if !slices.Contains(o.volume, 1) {
		return errors.New("the obstacles fill the domain, and leave no whole cell of fluid; " +
			"a shape is negative inside the solid, so check its sign and size, or use more cells")
	}
	return nil
}

// corners returns the nodes of a face along an axis, going round it. In 2D there are two.
func (s *Domain) corners(axis, face int) (nodes [4]int, count int) {
	near := s.around(face)
	if s.dim == 2 {
		return [4]int{face, near[1-axis][1]}, 2
	}
	b, c := near[(axis+1)%3][1], near[(axis+2)%3][1]
	return [4]int{face, b, b + c - face, c}, 4
}

// cutFace finds how open a face is (Ng, Min and Gibou 2009).
func (s *Domain) cutFace(a, face int) {
	o := &s.solids
	nodes, count := s.corners(a, face)
	var level [4]float64
	gap, deepest := 0.0, face
	for i, node := range nodes[:count] {
		level[i] = o.level[node]
		gap += level[i] / float64(count)
		if level[i] < o.level[deepest] {
			deepest = node
		}
	}
	open, kind, held := positiveShare(level[:count], gap), free, int32(0)
	if open < sliver {
		open, kind = 0, hidden
	}
	if owner := o.owner[deepest]; o.bodies[owner].NoSlip && (open == 0 || gap <= 0) {
		held = 1 + owner
		if open == 0 {
			kind = stuck
		}
	}
	if !s.holds(a, s.cell(face)) {
		open = 0
	}
	s.open[a][face], s.kind[a][face], o.gap[a][face], o.held[a][face] = open, kind, gap, held
}

// positiveShare returns the share of an edge, or of a square cut into four triangles
// round its centre, on which the linear interpolant is positive.
func positiveShare(level []float64, centre float64) (share float64) {
	if slices.Min(level) > 0 {
		return 1
	}
	if len(level) == 2 {
		return max(0, level[0], level[1]) / max(math.Abs(level[0]-level[1]), math.SmallestNonzeroFloat64)
	}
	for i := range level {
		v := [3]float64{level[i], level[(i+1)%4], centre}
		slices.Sort(v[:])
		switch {
		case v[0] > 0:
			share++
		case v[1] > 0:
			share += 1 - v[0]/(v[0]-v[1])*v[0]/(v[0]-v[2])
		case v[2] > 0:
			share += v[2] / (v[2] - v[0]) * v[2] / (v[2] - v[1])
		}
	}
	return share / 4
}

// cutCell finds how open a cell is, and lists it if a surface passes through it.
func (s *Domain) cutCell(i int) {
	o, near, c := &s.solids, s.around(i), s.cell(i)
	level, owner := s.Corners(i)
	o.touched[i], o.volume[i] = slices.Min(level[:1<<s.dim]) <= 0, 0
	if !s.inside(c) {
		return
	}
	cut, open := cutCell{cell: i, owner: owner}, 0.0
	for a := range s.dim {
		cut.area[a] = s.open[a][i] - s.open[a][near[a][1]]
		open += s.open[a][i] + s.open[a][near[a][1]]
	}
	switch {
	case !o.touched[i]:
		o.volume[i] = 1
	case open > 0:
		cut.arm = s.arm(owner, s.PlaceIn(i, s.centre()))
		o.cut, o.volume[i] = append(o.cut, cut), max(sliver, s.openVolume(c))
	}
}

func (s *Domain) findSkin(a, face int) {
	o, c := &s.solids, s.cell(face)
	if !s.holds(a, c) {
		return
	}
	x := position(c, s.Grid.Offset(a))
	level, gradient := s.Interpolate(o.level, geom.Vec{}, x)
	slope, owner := max(gradient.Norm(), 1e-9), int(o.held[a][face])-1
	if owner < 0 && !(math.Abs(level) < o.depth*slope) {
		return
	}
	if owner < 0 {
		_, owner = s.Corners(face)
	}
	f := skinFace{face, owner, level / slope, gradient.Scale(1 / slope), s.arm(owner, s.Place(x))}
	if o.depth == layerDepth && o.bodies[owner].NoSlip && math.Abs(level) < layerDepth*slope {
		o.layer[a] = append(o.layer[a], f)
	}
	if o.held[a][face] != 0 || math.Abs(level) < skinDepth*slope {
		o.skin[a] = append(o.skin[a], f)
	}
}

func (s *Domain) openVolume(c [3]int) (volume float64) {
	for part := range s.parts() {
		_, open := s.part(s.solids.level, c, part)
		volume += open
	}
	return volume / float64(s.parts())
}

// parts returns into how many a cell is divided, to find volumes.
func (l *Lattice) parts() int { return 1 << (2 * l.dim) }

// part returns the centre of one, and its share where a level is positive. The surface is taken to be flat in it.
func (l *Lattice) part(level []float64, c [3]int, part int) (x geom.Vec, open float64) {
	var offset geom.Vec
	for a := range l.dim {
		offset[a] = (float64(part>>(2*a)&3) + 0.5) / 4
	}
	x = position(c, offset)
	value, gradient := l.Interpolate(level, geom.Vec{}, x)
	return x, max(0, min(1, 0.5+4*value/max(gradient.Norm(), 1e-9)))
}

// InSolid reports whether a position is in an obstacle or on it.
func (s *Domain) InSolid(x geom.Vec) bool {
	if s.solids.level == nil || !s.solids.touched[s.cellOf(x)] {
		return false
	}
	level, _ := s.Interpolate(s.solids.level, geom.Vec{}, x)
	return level <= 0
}

// OpenShare returns the part of a cell that is not solid.
func (s *Domain) OpenShare(cell int) float64 {
	if s.solids.volume == nil {
		return 1
	}
	return s.solids.volume[cell]
}
