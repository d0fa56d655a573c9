package gridcontact

import (
	"context"
	"fmt"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/numerics/collide"
)

const (
	maxRounds = 30   // of detection in a step
	maxSweeps = 5000 // over the touches in a step
)

// Impulses keep surfaces from crossing (§4.6, after Bridson et al. 2002). Each round finds the pairs that
// the velocities would bring too near, by proximity and continuous detection, and sweeps over all those
// found so far until the velocities settle. Nothing is kept from one step to the next.
type Impulses struct {
	Dim         int
	InverseMass []float64         // 0 where the velocity is prescribed
	Detector    *collide.Detector // nil if meshes are not to meet each other
	Faces       [][3]int32        // all that it has
	Thickness   float64           // the gap that is kept between meshes
	Friction    func(a, b int32) float64
	// Walls calls Wall for each vertex that its velocity would take into one.
	Walls func(v []geom.Vec) error

	neighbours [][]int32 // of each vertex, along the faces' edges

	// The step in hand.
	x, v          []geom.Vec
	dt, tolerance float64
	end, searched []geom.Vec // where v leads, and where it did in the last search
	candidates    []candidate
	touches       []touch
	known         map[key]int // the index of each key's last touch
	settled       []geom.Vec  // the velocities before a sweep
	work          Work
}

// Work is what a step's impulses took.
type Work struct{ Touches, Sweeps int }

// A PairError says that impulses did not settle, or did not part a pair. A shorter step may succeed.
type PairError struct {
	Vertex int
	Reason string
}

func (e *PairError) Error() string { return e.Reason }

// A key is a pair, or a vertex and a wall.
type key struct {
	vertices [4]int32
	face     int // -1 for edges, and below that for walls
}

// Apply changes the velocities v of vertices at x so that nothing crosses in dt. Sweeps end when none
// changes a velocity by more than tolerance.
func (im *Impulses) Apply(ctx context.Context, x, v []geom.Vec, dt, tolerance float64) (Work, error) {
	im.x, im.v, im.dt, im.tolerance = x, v, dt, max(tolerance, 1e-10*im.Thickness/dt)
	im.touches, im.searched, im.work = im.touches[:0], im.searched[:0], Work{}
	im.end, im.settled = array.Resized(im.end, len(x), 0), array.Resized(im.settled, len(x), 0)
	if clear(im.known); im.known == nil {
		im.known, im.neighbours = map[key]int{}, neighbours(im.Faces, im.Dim, len(x))
	}
	for round := 0; ; round++ {
		if err := im.Walls(v); err != nil {
			return im.work, err
		}
		crossing := im.detect()
		if len(im.touches) == im.work.Touches && crossing < 0 {
			return im.work, nil
		}
		if im.work.Touches = len(im.touches); round == maxRounds {
			if crossing < 0 {
				crossing = int(im.touches[len(im.touches)-1].vertices[0])
			}
			return im.work, &PairError{crossing, fmt.Sprintf("surfaces still meet after %d rounds of impulses", maxRounds)}
		}
		if err := im.settle(ctx); err != nil {
			return im.work, err
		}
	}
}

// Wall keeps a vertex's velocity along a wall's normal from falling below least. Friction acts against its
// slip past the wall's own velocity. A wall that already holds the vertex does so again only if it is
// still going well in, as at a hollow corner.
func (im *Impulses) Wall(wall int, vertex int32, normal, velocity geom.Vec, least, friction float64) {
	k := key{[4]int32{vertex}, -2 - wall}
	if _, ok := im.known[k]; ok && (least-normal.Dot(im.v[vertex]))*im.dt < im.Thickness/8 {
		return
	}
	t := newTouch(im.Dim, []int32{vertex}, [4]float64{1}, normal, friction)
	for i := range t.rows {
		t.rows[i].goal = t.rows[i].shares[0].Dot(velocity)
	}
	t.rows[0].goal = least
	im.add(k, t)
}

func (im *Impulses) add(k key, t touch) {
	t.weigh(im.InverseMass)
	im.known[k], im.touches = len(im.touches), append(im.touches, t)
}

// settle sweeps over the touches in turn until the velocities no longer change. They also stop changing
// if a vertex is caught between limits that contradict each other, so each limit is checked too.
func (im *Impulses) settle(ctx context.Context) error {
	var moved []int32
	for i := range im.touches {
		moved = append(moved, im.touches[i].vertices[:im.touches[i].count]...)
	}
	slices.Sort(moved)
	moved = slices.Compact(moved)
	for {
		for _, i := range moved {
			im.settled[i] = im.v[i]
		}
		for i := range im.touches {
			im.touches[i].relax(im.v, im.InverseMass)
		}
		im.work.Sweeps++
		worst := slices.IndexFunc(moved, func(i int32) bool { return !(im.v[i].Sub(im.settled[i]).Norm() <= im.tolerance) })
		if worst >= 0 {
			worst = int(moved[worst])
		}
		for i := 0; worst < 0 && i < len(im.touches); i++ {
			if t := &im.touches[i]; t.excess(&t.rows[0], im.v) < -im.Thickness/(16*im.dt) {
				worst = int(t.vertices[0])
			}
		}
		if err := ctx.Err(); err != nil || worst < 0 {
			return err
		}
		if im.work.Sweeps >= maxSweeps {
			return &PairError{worst, fmt.Sprintf("the impulses have not settled after %d sweeps", maxSweeps)}
		}
	}
}
