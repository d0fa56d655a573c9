package mac

import (
	"context"
	"fmt"
	"math"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/numerics/rigid"
)

// A tracker keeps the cut cells up with obstacles that move, at a cost that goes with their surface.
//
// Only a band round the surfaces is sampled again. Beyond it a level has the right sign and a stale size,
// which nothing reads, so the cut cells depend on where the obstacles are and not on how they came there.
type tracker struct {
	fixedLevel []float64 // of the obstacles at rest
	fixedOwner []int32
	wallNodes  []int32

	surface []int32 // the cells with corners on both sides of one
	band    []int32 // the cells that were last sampled
	near    []int32 // the cells within nearReach of those
	marked  []bool  // all false between calls
}

func (s *Domain) newTracker() *tracker {
	o := &s.solids
	return &tracker{
		fixedLevel: slices.Clone(o.level), fixedOwner: slices.Clone(o.owner), wallNodes: s.wallNodes(), marked: make([]bool, s.Grid.Len()),
	}
}

// wallNodes lists the nodes on the domain's walls.
func (l *Lattice) wallNodes() (nodes []int32) {
	for i := range l.Grid.Len() {
		within, on := true, false
		for a, at := range l.cell(i) {
			within = within && at >= l.lo[a] && at <= l.hi[a]
			on = on || l.Walled[a] && (at == l.lo[a] || at == l.hi[a])
		}
		if within && on {
			nodes = append(nodes, int32(i))
		}
	}
	return nodes
}

// placeSolids puts the obstacles anywhere.
func (s *Domain) placeSolids(ctx context.Context, states []rigid.State) error {
	s.solids.states, s.solids.tracker.band = states, s.everyCell()
	return s.recut(ctx)
}

// shiftSolids moves the obstacles, whose surfaces go at most so many cells.
func (s *Domain) shiftSolids(ctx context.Context, states []rigid.State, travel float64) error {
	o, t := &s.solids, s.solids.tracker
	o.states, t.band = states, append(t.band[:0], t.surface...)
	for k := range o.bodies { // a part of one that has a Motion may come in from outside
		for i := 0; o.bodies[k].Motion != nil && i < len(t.wallNodes); i++ {
			node := t.wallNodes[i]
			level, err := s.levelOf(ctx, k, int(node))
			if err != nil {
				return err
			}
			if level <= 0 && o.level[node] > 0 {
				t.band = append(t.band, node)
			}
		}
	}
	t.band = s.dilate(t.band, int(math.Ceil(travel))+s.nearReach()+2)
	return s.recut(ctx)
}

// nearReach takes in the faces that a particle on a surface reaches, and its boundary layer.
func (s *Domain) nearReach() int { return max(s.margin, int(math.Ceil(s.solids.depth))) }

// recut samples the band, and cuts its cells.
func (s *Domain) recut(ctx context.Context) error {
	o, t := &s.solids, s.solids.tracker
	for _, i := range t.band {
		o.level[i], o.owner[i] = t.fixedLevel[i], t.fixedOwner[i]
	}
	for k := range o.bodies {
		if !o.bodies[k].moves() {
			continue
		}
		seen, err := s.sampleBody(ctx, k, t.band)
		if err != nil {
			return err
		}
		if !seen {
			return fmt.Errorf("obstacle %d has left the domain, or slipped between the grid's nodes: its centre is at %s; "+
				"end the run sooner, enlarge the domain, or use more cells", k, s.show(o.states[k].Center))
		}
	}
	t.surface = t.surface[:0]
	for _, i := range t.band {
		if least, most := s.span(o.level, int(i)); least <= 0 && most > 0 {
			t.surface = append(t.surface, i)
		}
	}
	t.near = s.dilate(append(t.near[:0], t.surface...), s.nearReach())
	return s.cutSolids(t.band, t.near)
}

// deepestOverlap is how far, in cells, a free body may be within a wall or another obstacle.
const deepestOverlap = 0.25

// checkOverlap refuses a free body that has met something solid. level is obstacle k's at a node, which is about
// to join those sampled before it.
func (s *Domain) checkOverlap(k, node int, level float64) error {
	o := &s.solids
	if level > -deepestOverlap {
		return nil
	}
	const advice = "contact is not modelled, so end the run sooner, or give it more room"
	if other := int(o.owner[node]); o.level[node] <= 0 && (o.bodies[k].free() || o.bodies[other].free()) {
		return fmt.Errorf("obstacle %d has run into %s at %s; %s", k, o.bodies[other].name, s.show(s.PlaceIn(node, geom.Vec{})), advice)
	}
	for a, at := range s.cell(node) {
		if o.bodies[k].free() && s.Walled[a] && (at == s.lo[a] || at == s.hi[a]) {
			return fmt.Errorf("obstacle %d is leaving the domain at %s; %s", k, s.show(s.PlaceIn(node, geom.Vec{})), advice)
		}
	}
	return nil
}

// span returns the least and the greatest of a level at a cell's corners.
func (l *Lattice) span(level []float64, cell int) (least, most float64) {
	near := l.around(cell)
	least, most = level[cell], level[cell]
	for corner := 1; corner < 1<<l.dim; corner++ {
		node := cell
		for a := range l.dim {
			node += (corner >> a & 1) * (near[a][1] - cell)
		}
		least, most = min(least, level[node]), max(most, level[node])
	}
	return least, most
}

// dilate adds to some cells all those within a reach along each axis, and returns them in order.
func (s *Domain) dilate(cells []int32, reach int) []int32 {
	marked := s.solids.tracker.marked
	for a, n := range s.n[:s.dim] {
		for _, i := range cells {
			at := int(i) / s.stride[a] % n
			line, first := int(i)-at*s.stride[a], (at+(n-1)*reach)%n
			for range 2*reach + 1 {
				marked[line+first*s.stride[a]] = true
				if first++; first == n {
					first = 0
				}
			}
		}
		cells = cells[:0]
		for i, is := range marked {
			if is {
				cells, marked[i] = append(cells, int32(i)), false
			}
		}
	}
	return cells
}
