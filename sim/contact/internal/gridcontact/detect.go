package gridcontact

import (
	"math"
	"slices"

	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/numerics/collide"
)

// A candidate is a pair, with its nearest points at the start of the step.
type candidate struct {
	collide.Pair
	start  collide.Touch
	near   bool    // the velocities bring it within its skin
	square bool    // if it is near
	depth  float64 // if they make it cross, how far it must be moved back; otherwise 0
}

// inner reports whether a pair's nearest points are inside the face, or inside both edges.
func inner(p collide.Pair, at collide.Touch) bool { return !slices.Contains(at.Weights[:p.Count], 0) }

// square reports whether a pair's normal is also that of the two surfaces: the nearest points are inner,
// and no face beside them leans towards the other side by more than a few degrees.
func (im *Impulses) square(c *candidate) bool {
	// leans looks at the vertices that are next to both a and b.
	leans := func(a, b int32, side float64) bool {
		return slices.ContainsFunc(im.neighbours[a], func(i int32) bool {
			r := im.x[i].Sub(im.x[a])
			return side*r.Dot(c.start.Normal) > 0.05*r.Norm() && slices.Contains(im.neighbours[b], i)
		})
	}
	switch v := &c.Vertices; {
	case !inner(c.Pair, c.start):
		return false
	case c.Edges:
		return !leans(v[0], v[1], -1) && !leans(v[2], v[3], 1)
	default:
		return !leans(v[0], v[0], -1)
	}
}

func neighbours(faces [][3]int32, dim, vertices int) [][]int32 {
	lists := make([][]int32, vertices)
	for _, f := range faces {
		for _, a := range f[:dim] {
			for _, b := range f[:dim] {
				if a != b && !slices.Contains(lists[a], b) {
					lists[a] = append(lists[a], b)
				}
			}
		}
	}
	return lists
}

// skin returns the gap to keep. A body that slides over a flat mesh passes its edges and vertices at the
// full thickness, and would trip on their slanting normals if those pairs had no less.
func (im *Impulses) skin(c *candidate) float64 {
	if c.square {
		return im.Thickness
	}
	return im.Thickness / 2
}

// detect adds touches for the pairs that come too near. Those that are not square wait until no others
// do, since those often part them. If a pair that has its touch still crosses, as it may when it
// turns, the touch asks for more, and detect returns one of its vertices; otherwise it returns -1.
func (im *Impulses) detect() (crossing int) {
	if im.Detector == nil {
		return -1
	}
	im.search()
	im.eachCandidate(im.judge)
	crossing = -1
	for _, square := range []bool{true, false} {
		for i := range im.candidates {
			c := &im.candidates[i]
			if !c.near || c.square != square {
				continue
			}
			if index, ok := im.known[key{c.Vertices, c.Face}]; !ok {
				im.hold(c)
			} else if t := &im.touches[index]; c.depth > 0 {
				t.rows[0].goal += max(0, t.excess(&t.rows[0], im.v)) + c.depth/im.dt
				crossing = int(c.Vertices[0])
			}
		}
		if len(im.touches) > im.work.Touches || crossing >= 0 {
			break
		}
	}
	return crossing
}

// search lists the candidates, unless the last list has room for what the velocities have become.
func (im *Impulses) search() {
	slack, fits := im.Thickness, len(im.searched) > 0
	for i, x := range im.x {
		im.end[i] = x.Add(im.v[i].Scale(im.dt))
		fits = fits && im.end[i].Sub(im.searched[i]).Norm() <= slack
	}
	if fits {
		return
	}
	im.searched, im.candidates = append(im.searched[:0], im.end...), im.candidates[:0]
	for _, pair := range im.Detector.Pairs(im.x, im.end, im.Thickness+2*slack, true) {
		im.candidates = append(im.candidates, candidate{Pair: pair})
	}
	im.eachCandidate(func(c *candidate) { c.start = c.Closest(im.x) })
}

func (im *Impulses) eachCandidate(visit func(c *candidate)) {
	pool.Each(len(im.candidates), 128, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			visit(&im.candidates[i])
		}
	})
}

// judge sets a candidate's near and depth.
func (im *Impulses) judge(c *candidate) {
	c.near, c.depth = false, 0
	var fastest, closing, free float64
	for k, i := range c.Vertices[:c.Count] {
		u, w := im.v[i].Sub(im.v[c.Vertices[0]]), c.start.Weights[k]
		if fastest, closing = max(fastest, u.Dot(u)), closing-w*u.Dot(c.start.Normal); im.InverseMass[i] > 0 {
			free += math.Abs(w)
		}
	}
	gap := c.start.Distance
	if gap-2*im.dt*math.Sqrt(fastest) >= im.Thickness || free < 0.01 { // the second is where only pins meet
		return
	}
	c.square = im.square(c)
	skin, end := im.skin(c), c.Closest(im.end)
	if cross, ok := c.Cross(im.x, im.end, min(skin, gap)/4); ok {
		beyond := 0.0
		for k, i := range c.Vertices[:c.Count] {
			beyond -= cross.Weights[k] * im.end[i].Dot(c.start.Normal)
		}
		if inner(c.Pair, end) {
			beyond = max(beyond, end.Distance)
		}
		c.near, c.depth = true, max(0, beyond)+skin/2
		return
	}
	c.near = c.square && gap < 2*skin && gap-im.dt*closing < skin || end.Distance < skin
}

// hold adds a candidate's touch, which lets it close as far as its skin. From within that it is eased
// out: as fast as the sweeps' error could let it sink, and faster only when little of the gap is left.
func (im *Impulses) hold(c *candidate) {
	t := newTouch(im.Dim, c.Vertices[:c.Count], c.start.Weights, c.start.Normal, im.Friction(c.Vertices[0], c.Vertices[2]))
	t.balance(c.Pair, c.start, im.x)
	gap, skin := c.start.Distance, im.skin(c)
	if t.rows[0].goal = (skin - gap) / im.dt; gap < skin {
		t.rows[0].goal = max(min(0.1*t.rows[0].goal, 10*im.tolerance), 0.1*(im.Thickness/8-gap)/im.dt)
	}
	im.add(key{c.Vertices, c.Face}, t)
}
