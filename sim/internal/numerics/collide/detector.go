// Package collide finds where moving surfaces touch: points against faces, which are triangles in
// 3D and segments in 2D, and edges against edges. Vertices move in straight lines over a step.
package collide

import (
	"math"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/numerics/boxtree"
)

// A Part is one body's surface. Its numbers are those of vertices, which all parts share.
type Part struct {
	Points    []int32
	Faces     [][3]int32 // a segment's third corner is -1
	FirstFace int        // the number that pairs give to Faces[0]
	Rigid     bool       // it cannot touch itself
	Fixed     bool       // it ignores other parts that are
}

// A Detector lists the pairs that may touch.
type Detector struct {
	parts []*part // and last, the loose points
	rest  []geom.Vec

	// The search in hand.
	from, to []geom.Vec
	margin   float64
	swept    []geom.Box // of each vertex
	tasks    []task
	found    [][]Pair // by each task
	pairs    []Pair

	candidates [pool.MaxWorkers][]candidate
}

type part struct {
	Part
	hidden       bool
	box          geom.Box
	faces, edges layer
	near         []*part // those whose faces its points may touch
}

// A layer is a part's faces or its edges.
type layer struct {
	corners [][3]int32
	boxes   []geom.Box
	tree    *boxtree.Tree
	size    float64 // of an item, on average, at rest
}

// A task is a run of one part's points, or of its edges.
type task struct {
	part   *part
	lo, hi int
	edges  bool
}

const chunk = 256

// New returns a detector whose trees suit the vertices at x.
func New(parts []Part, x []geom.Vec) *Detector {
	d := &Detector{rest: slices.Clone(x)}
	for _, p := range append(slices.Clip(parts), Part{Rigid: true}) {
		d.parts = append(d.parts, &part{Part: p, faces: d.newLayer(p.Faces)})
	}
	return d
}

// Hide leaves a part's faces and edges out of later searches.
func (d *Detector) Hide(part int) { d.parts[part].hidden = true }

func (d *Detector) newLayer(corners [][3]int32) layer {
	l := layer{corners: corners, boxes: make([]geom.Box, len(corners))}
	for i, c := range corners {
		if c[2] < 0 {
			c[2] = c[1]
		}
		l.boxes[i] = boxtree.Around(d.rest[c[0]], d.rest[c[1]], d.rest[c[2]])
		l.size += longestSide(&l.boxes[i]) / float64(len(corners))
	}
	if len(corners) > 0 {
		l.tree = boxtree.New(l.boxes)
	}
	return l
}

// Edges lists each edge of some triangles once, as a segment.
func Edges(faces [][3]int32) (edges [][3]int32) {
	for _, f := range faces {
		for k := 0; k < 3 && f[2] >= 0; k++ {
			edges = append(edges, [3]int32{min(f[k], f[(k+1)%3]), max(f[k], f[(k+1)%3]), -1})
		}
	}
	slices.SortFunc(edges, func(a, b [3]int32) int { return slices.Compare(a[:], b[:]) })
	return slices.Compact(edges)
}

// Pairs returns those whose boxes come within a margin as the vertices go from one place to another,
// and that share no vertex: points and faces, and if asked, edges in 3D. Vertices beyond those that New
// was given are loose points. The order does not depend on the number of threads, and the list is good
// until the next call.
func (d *Detector) Pairs(from, to []geom.Vec, margin float64, edges bool) []Pair {
	d.from, d.to, d.margin, d.swept = from, to, margin, array.Resized(d.swept, len(from), 0)
	loose := d.parts[len(d.parts)-1]
	loose.Points = loose.Points[:0]
	for v := len(d.rest); v < len(from); v++ {
		loose.Points = append(loose.Points, int32(v))
	}
	pool.Each(len(from), 8*chunk, d.sweep)
	for _, p := range d.parts {
		p.box = boxtree.Around()
		for _, v := range p.Points {
			boxtree.Join(&p.box, &d.swept[v])
		}
	}
	layers := d.plan(edges)
	pool.Run(len(layers), pool.Func(func(_, i int) { layers[i].refit(d.swept) }))
	for len(d.found) < len(d.tasks) {
		d.found = append(d.found, nil)
	}
	pool.Run(len(d.tasks), pool.Func(d.search))
	d.pairs = d.pairs[:0]
	for _, found := range d.found[:len(d.tasks)] {
		d.pairs = append(d.pairs, found...)
	}
	return d.pairs
}

func (d *Detector) sweep(lo, hi int) {
	for v := lo; v < hi; v++ {
		b := &d.swept[v]
		for a, x := range d.from[v] {
			y := d.to[v][a]
			if y < x {
				x, y = y, x
			}
			pad := d.margin/2 + 1e-12*max(-x, y)
			b.Min[a], b.Max[a] = x-pad, y+pad
		}
	}
}

// plan finds which parts are near which, lists the tasks, and returns the layers that they search.
func (d *Detector) plan(edges bool) (layers []*layer) {
	d.tasks = d.tasks[:0]
	for _, p := range d.parts {
		p.near = p.near[:0]
	}
	for _, q := range d.parts {
		wanted := false
		for _, p := range d.parts {
			if !q.hidden && q.faces.tree != nil && (p != q || !p.Rigid) && (!p.Fixed || !q.Fixed) && boxtree.Touch(&p.box, &q.box) {
				p.near, wanted = append(p.near, q), true
			}
		}
		if wanted {
			layers = append(layers, &q.faces)
		}
		if wanted && edges && q.Faces[0][2] >= 0 {
			if q.edges.tree == nil {
				q.edges = d.newLayer(Edges(q.Faces))
			}
			layers = append(layers, &q.edges)
		}
	}
	for _, p := range d.parts {
		for lo := 0; len(p.near) > 0 && lo < len(p.Points); lo += chunk {
			d.tasks = append(d.tasks, task{p, lo, min(lo+chunk, len(p.Points)), false})
		}
		for lo := 0; len(p.near) > 0 && edges && !p.hidden && lo < len(p.edges.corners); lo += chunk {
			d.tasks = append(d.tasks, task{p, lo, min(lo+chunk, len(p.edges.corners)), true})
		}
	}
	return layers
}

func (l *layer) refit(swept []geom.Box) {
	for i, c := range l.corners {
		b := &l.boxes[i]
		*b = swept[c[0]]
		if boxtree.Join(b, &swept[c[1]]); c[2] >= 0 {
			boxtree.Join(b, &swept[c[2]])
		}
	}
	l.tree.Refit(l.boxes)
}

// A candidate is a face or an edge that is near some of a group.
type candidate struct {
	box     geom.Box
	corners [3]int32
	face    int32
}

// maxGroup is the most points or edges that go down the trees together.
const maxGroup = 16

// search takes neighbours in groups, so that the depth of the trees costs little.
func (d *Detector) search(worker, number int) {
	t, found, near := d.tasks[number], d.found[number][:0], d.candidates[worker]
	boxOf := func(i int) *geom.Box {
		if t.edges {
			return &t.part.edges.boxes[i]
		}
		return &d.swept[t.part.Points[i]]
	}
	span := math.Inf(1)
	for _, q := range t.part.near {
		span = min(span, 5*q.faces.size)
	}
	for lo, hi := t.lo, t.lo; lo < t.hi; lo = hi {
		group := *boxOf(lo)
		for hi++; hi < min(t.hi, lo+maxGroup); hi++ {
			wider := group
			if boxtree.Join(&wider, boxOf(hi)); longestSide(&wider) > span {
				break
			}
			group = wider
		}
		near = near[:0]
		for _, q := range t.part.near {
			near = q.candidates(near, &group, t.edges)
		}
		for i := lo; i < hi && len(near) > 0; i++ {
			if t.edges {
				found = meetEdge(found, t.part.edges.corners[i], boxOf(i), near)
			} else {
				found = meetPoint(found, t.part.Points[i], boxOf(i), near)
			}
		}
	}
	d.found[number], d.candidates[worker] = found, near
}

func longestSide(b *geom.Box) float64 {
	return max(b.Max[0]-b.Min[0], b.Max[1]-b.Min[1], b.Max[2]-b.Min[2])
}

func (q *part) candidates(near []candidate, box *geom.Box, edges bool) []candidate {
	l := &q.faces
	if edges {
		l = &q.edges
	}
	l.tree.Overlapping(*box, func(i int) {
		if boxtree.Touch(box, &l.boxes[i]) {
			near = append(near, candidate{l.boxes[i], l.corners[i], int32(q.FirstFace + i)})
		}
	})
	return near
}

func meetPoint(found []Pair, v int32, box *geom.Box, near []candidate) []Pair {
	for i := range near {
		if c := &near[i].corners; boxtree.Touch(box, &near[i].box) && c[0] != v && c[1] != v && c[2] != v {
			found = append(found, Pair{Vertices: [4]int32{v, c[0], c[1], c[2]}, Count: 4 + int(min(c[2], 0)), Face: int(near[i].face)})
		}
	}
	return found
}

// meetEdge keeps the pairs in which the given edge has the lower first vertex, so each comes once.
func meetEdge(found []Pair, e [3]int32, box *geom.Box, near []candidate) []Pair {
	for i := range near {
		if c := &near[i].corners; e[0] < c[0] && boxtree.Touch(box, &near[i].box) && e[1] != c[0] && e[1] != c[1] {
			found = append(found, Pair{Vertices: [4]int32{e[0], e[1], c[0], c[1]}, Count: 4, Edges: true, Face: -1})
		}
	}
	return found
}
