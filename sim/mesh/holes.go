package mesh

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"piclab/sim/geom"
)

// FillHoles returns a surface with its holes covered by triangles of least area, which face the way that those round
// them do. A hole may have up to a given share of the surface's area, and all of them together four times that;
// a larger one gives an [*OpenError]. So FillHoles(1) closes any surface. A closed mesh is returned as it is.
func (m Mesh) FillHoles(share float64) (Mesh, error) {
	if !(share >= 0) {
		return Mesh{}, fmt.Errorf("the share is %g; give the largest hole's share of the surface's area, such as 0.05", share)
	}
	skin, _, err := m.skin()
	if err == nil {
		return m, nil
	}
	if open, ok := errors.AsType[*OpenError](err); !ok || len(open.At) != 2 || len(m.Tetrahedra) > 0 {
		return Mesh{}, err
	}
	most, filled := share*skin.area(skin.Triangles), 0.0
	open, _ := skin.gaps()
	for _, loop := range skin.loops(open) {
		if skin.leastArea(loop) > most {
			return Mesh{}, skin.locate(open, loop)
		}
		patch := skin.cover(loop)
		area := skin.area(patch)
		filled += area
		if !(area <= most && filled <= 4*most) {
			return Mesh{}, skin.locate(open, loop)
		}
		skin.Triangles = append(skin.Triangles, patch...)
	}
	return skin, nil
}

func (m Mesh) area(triangles [][3]int) (sum float64) {
	for _, c := range triangles {
		sum += m.Vertices[c[1]].Sub(m.Vertices[c[0]]).Cross(m.Vertices[c[2]].Sub(m.Vertices[c[0]])).Norm() / 2
	}
	return sum
}

// leastArea is that of a loop's largest shadow, |Σ x_i × x_i+1| / 2, which no surface that spans it is below.
func (m Mesh) leastArea(loop []int) float64 {
	var sum geom.Vec
	for k, origin := 2, m.Vertices[loop[0]]; k < len(loop); k++ {
		sum = sum.Add(m.Vertices[loop[k-1]].Sub(origin).Cross(m.Vertices[loop[k]].Sub(origin)))
	}
	return sum.Norm() / 2
}

// loops joins open edges into the rims of holes, each in the direction that its cover is to be wound. An even number
// of them meet at every vertex, so a walk along them ends where it began.
func (m Mesh) loops(open []face) (loops [][]int) {
	at, used := map[int][]int{}, make([]bool, len(open))
	ends := func(e int) (from, to int) {
		if f := open[e]; f.turns < 0 {
			return int(f.corners[0]), int(f.corners[1])
		}
		return int(open[e].corners[1]), int(open[e].corners[0])
	}
	for e := range open {
		from, to := ends(e)
		at[from], at[to] = append(at[from], e), append(at[to], e)
	}
	// next prefers an edge that runs the right way, and of those the sharpest turn, which follows a crack.
	next := func(previous, v int) (edge, far int) {
		edge, least, back := -1, math.Inf(1), m.Vertices[v].Sub(m.Vertices[previous])
		for _, e := range at[v] {
			from, to := ends(e)
			out := m.Vertices[from+to-v].Sub(m.Vertices[v])
			cost := out.Dot(back) / max(out.Norm()*back.Norm(), math.SmallestNonzeroFloat64)
			if from != v {
				cost += 3
			}
			if !used[e] && (cost < least || edge < 0) {
				edge, far, least = e, from+to-v, cost
			}
		}
		return edge, far
	}
	for first := range open {
		if used[first] {
			continue
		}
		previous, v := ends(first)
		path, place := []int{previous}, map[int]int{previous: 0}
		for e := first; e >= 0 && len(path) > 0; {
			used[e] = true
			if k, seen := place[v]; seen {
				loops = append(loops, slices.Clone(path[k:]))
				for _, u := range path[k:] {
					delete(place, u)
				}
				path = path[:k]
			}
			if len(path) > 0 {
				place[v], path = len(path), append(path, v)
				here := v
				e, v = next(previous, here)
				previous = here
			}
		}
	}
	return loops
}

// cover returns the triangles of least area that span a loop (Barequet and Sharir 1995). That takes the cube
// of its length in time, so a long one is first cut in two at its narrowest.
func (m Mesh) cover(loop []int) (triangles [][3]int) {
	const longest = 100
	n := len(loop)
	if n > longest {
		i, j := m.narrowest(loop)
		return append(m.cover(loop[i:j+1]), m.cover(slices.Concat(loop[j:], loop[:i+1]))...)
	}
	// cost[i n + j] is that of spanning the vertices from i to j, and apex the third corner of the triangle on ij.
	cost, apex := make([]float64, n*n), make([]int, n*n)
	for span := 2; span < n; span++ {
		for i, j := 0, span; j < n; i, j = i+1, j+1 {
			chord := m.Vertices[loop[j]].Sub(m.Vertices[loop[i]])
			for k := i + 1; k < j; k++ {
				// In a flat hole all covers have one area, and the second term picks that with short edges.
				c := cost[i*n+k] + cost[k*n+j] + chord.Cross(m.Vertices[loop[k]].Sub(m.Vertices[loop[i]])).Norm() + 1e-3*chord.Dot(chord)
				if c < cost[i*n+j] || k == i+1 {
					cost[i*n+j], apex[i*n+j] = c, k
				}
			}
		}
	}
	var add func(i, j int)
	add = func(i, j int) {
		if k := apex[i*n+j]; j > i+1 {
			triangles = append(triangles, [3]int{loop[i], loop[k], loop[j]})
			add(i, k)
			add(k, j)
		}
	}
	add(0, n-1)
	return triangles
}

// narrowest returns the nearest two of some vertices that are at least a quarter of the way round from each other.
func (m Mesh) narrowest(loop []int) (first, second int) {
	n, least := len(loop), math.Inf(1)
	stride := 1 + n/256
	first, second = 0, n/2
	for i := 0; i < n; i += stride {
		for j := i + n/4; j < min(n, i+n-n/4); j += stride {
			if d := m.Vertices[loop[i]].Sub(m.Vertices[loop[j]]).Norm(); d < least {
				first, second, least = i, j, d
			}
		}
	}
	return first, second
}
