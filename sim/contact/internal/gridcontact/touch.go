package gridcontact

import (
	"math"

	"piclab/sim/geom"
	"piclab/sim/internal/numerics/collide"
)

// A touch is a limit on the relative velocity of a pair, or of a vertex and a wall.
type touch struct {
	vertices [4]int32
	count    int
	rows     [3]row // along the normal, and then the tangents
	tangents int    // 0 if there is no friction
	friction float64
	// The impulses that change the velocity along the normal by 1, and along any tangent by at most 1.
	normalMass, slipMass float64
}

// A row shares an impulse in one direction among the vertices, and by the same shares measures
// their velocity.
type row struct {
	shares  [4]geom.Vec
	goal    float64
	impulse float64 // so far in this step
}

// excess returns how far a row's velocity is above its goal.
func (t *touch) excess(r *row, v []geom.Vec) float64 {
	sum := -r.goal
	for k, i := range t.vertices[:t.count] {
		s, u := &r.shares[k], &v[i]
		sum += s[0]*u[0] + s[1]*u[1] + s[2]*u[2]
	}
	return sum
}

// set makes a row's impulse the given one.
func (t *touch) set(r *row, impulse float64, v []geom.Vec, inverseMass []float64) {
	if impulse == r.impulse {
		return
	}
	for k, i := range t.vertices[:t.count] {
		s, u, by := &r.shares[k], &v[i], (impulse-r.impulse)*inverseMass[i]
		u[0], u[1], u[2] = u[0]+by*s[0], u[1]+by*s[1], u[2]+by*s[2]
	}
	r.impulse = impulse
}

// relax gives the impulse that meets the limit (equations A.16 and A.33), and then the friction that
// stops the slip or else lies on the cone (equation 4.60). The bounds hold for the sums over the step, so
// a later sweep may take back what an earlier one overdid.
func (t *touch) relax(v []geom.Vec, inverseMass []float64) {
	normal := &t.rows[0]
	t.set(normal, max(0, normal.impulse-t.normalMass*t.excess(normal, v)), v, inverseMass)
	var want [2]float64
	for k := range t.tangents {
		want[k] = t.rows[1+k].impulse - t.slipMass*t.excess(&t.rows[1+k], v)
	}
	scale := 1.0
	if size, most := math.Sqrt(want[0]*want[0]+want[1]*want[1]), t.friction*normal.impulse; size > most {
		scale = most / size
	}
	for k := range t.tangents {
		t.set(&t.rows[1+k], scale*want[k], v, inverseMass)
	}
}

// directions returns the normal and two tangents, of which the first lies in a 2D scene's plane.
func directions(n geom.Vec) [3]geom.Vec {
	first := geom.Vec{-n[1], n[0]}
	if math.Abs(n[2]) > 0.7 {
		first = geom.Vec{0, -n[2], n[1]}
	}
	first = first.Scale(1 / first.Norm())
	return [3]geom.Vec{n, first, n.Cross(first)}
}

func newTouch(dim int, vertices []int32, weights [4]float64, normal geom.Vec, friction float64) touch {
	t := touch{count: len(vertices), friction: friction}
	if copy(t.vertices[:], vertices); friction > 0 {
		t.tangents = dim - 1
	}
	for i, d := range directions(normal) {
		for k := range vertices {
			t.rows[i].shares[k] = d.Scale(weights[k])
		}
	}
	return t
}

// balance cancels the torque of friction. A normal impulse acts along the line between the nearest
// points, and so has none (equation A.14), but friction acts across their gap. The opposite couple goes
// to the face, or to both edges.
func (t *touch) balance(pair collide.Pair, at collide.Touch, x []geom.Vec) {
	first := 1
	if pair.Edges {
		first = 0
	}
	var centre geom.Vec
	for _, i := range t.vertices[first:t.count] {
		centre = centre.Add(x[i].Scale(1 / float64(t.count-first)))
	}
	var moments geom.Mat
	for _, i := range t.vertices[first:t.count] {
		moments = moments.Add(inertia(x[i].Sub(centre)))
	}
	size := moments.Trace() / 2
	if moments = moments.Scale(1 / size); pair.Count == 3 {
		moments = geom.Identity() // a segment turns about z alone
	}
	if !(moments.Det() > 1e-9) { // vertices in a line can take no couple about it
		t.tangents = 0
	}
	for k := range t.tangents {
		r := &t.rows[1+k]
		torque := at.Normal.Scale(at.Distance).Cross(directions(at.Normal)[1+k])
		spin := moments.Inverse().Apply(torque.Scale(1 / size))
		for j := first; j < t.count; j++ {
			r.shares[j] = r.shares[j].Sub(spin.Cross(x[t.vertices[j]].Sub(centre)))
		}
	}
}

// weigh finds the touch's masses.
func (t *touch) weigh(inverseMass []float64) {
	mobility := func(a, b int) (sum float64) {
		for k, i := range t.vertices[:t.count] {
			sum += inverseMass[i] * t.rows[a].shares[k].Dot(t.rows[b].shares[k])
		}
		return sum
	}
	t.normalMass, t.slipMass = 1/mobility(0, 0), 1/(max(mobility(1, 1), mobility(2, 2))+math.Abs(mobility(1, 2)))
}
