package shape

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
)

// Dissect shares the nodes that are on no socket among blocks, by nested dissection: the triangles are
// halved until at most leaf are left, and a node belongs to the smallest part that has all of its own.
// Parts come before the cuts between them. A cut of more than run nodes is made several blocks, so
// that a small part beside it is not coupled to all of it.
//
// So the middle of an edge never comes after its ends. Its velocity is what fixes the difference of
// their pressures, and no block is singular when its turn comes.
func (s *Shape) Dissect(leaf, run int) (blocks [][]int32) {
	degree, count := make([]int32, len(s.Nodes)), make([]int32, len(s.Nodes))
	all, ends := make([]int32, len(s.Triangles)), make([][2]int32, len(s.Nodes))
	for i, t := range s.Triangles {
		ends[t[3]], ends[t[4]], ends[t[5]] = [2]int32{t[0], t[1]}, [2]int32{t[0], t[2]}, [2]int32{t[1], t[2]}
		all[i] = int32(i)
		for _, node := range t {
			degree[node]++
		}
	}
	for _, node := range slices.Concat(s.Sockets...) {
		degree[node] = -1
	}
	// inner returns the nodes of which a part has all the triangles.
	inner := func(part []int32) (nodes []int32) {
		for _, i := range part {
			for _, node := range s.Triangles[i] {
				if count[node]++; count[node] == degree[node] {
					nodes = append(nodes, node)
				}
			}
		}
		for _, i := range part {
			for _, node := range s.Triangles[i] {
				count[node] = 0
			}
		}
		return nodes
	}
	height := make([]float64, len(s.Triangles))
	var visit func(part []int32)
	visit = func(part []int32) {
		var across complex128 // turns the cut to lie along y
		if half := len(part) / 2; len(part) > leaf {
			const directions = 6
			var best []int32
			most := -1
			for k := range directions {
				turn := cmplx.Rect(1, math.Pi*float64(k)/directions)
				for _, i := range part {
					t := &s.Triangles[i]
					height[i] = real(turn * (s.Nodes[t[0]] + s.Nodes[t[1]] + s.Nodes[t[2]]))
				}
				slices.SortFunc(part, func(i, j int32) int { return cmp.Compare(height[i], height[j]) })
				if kept := len(inner(part[:half])) + len(inner(part[half:])); kept > most {
					best, most, across = append(best[:0], part...), kept, turn
				}
			}
			visit(best[:half])
			visit(best[half:])
		}
		nodes, runs := inner(part), 1
		for _, node := range nodes {
			degree[node] = -1
		}
		if across != 0 && len(nodes) > run {
			along := func(node int32) float64 {
				if int(node) < s.Vertices {
					return imag(across * s.Nodes[node])
				}
				return min(imag(across*s.Nodes[ends[node][0]]), imag(across*s.Nodes[ends[node][1]]))
			}
			slices.SortFunc(nodes, func(a, b int32) int { return cmp.Or(cmp.Compare(along(a), along(b)), cmp.Compare(b, a)) })
			runs = (len(nodes) + run - 1) / run
		}
		if len(nodes) > 0 {
			blocks = slices.AppendSeq(blocks, slices.Chunk(nodes, (len(nodes)+runs-1)/runs))
		}
	}
	visit(all)
	return blocks
}
