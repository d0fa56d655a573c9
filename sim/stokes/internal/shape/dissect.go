package shape

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
)

// Dissect shares the nodes that are on no socket among blocks, by nested dissection: the triangles are
// halved until at most leaf are left, and a node belongs to the smallest part that has all of its own.
// Parts come before the cuts between them.
//
// So the middle of an edge never comes after its ends. Its velocity is what fixes the difference of
// their pressures, and no block is singular when its turn comes.
func (s *Shape) Dissect(leaf int) (blocks [][]int32) {
	degree, count := make([]int32, len(s.Nodes)), make([]int32, len(s.Nodes))
	all := make([]int32, len(s.Triangles))
	for i, t := range s.Triangles {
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
					best, most = append(best[:0], part...), kept
				}
			}
			visit(best[:half])
			visit(best[half:])
		}
		if nodes := inner(part); len(nodes) > 0 {
			for _, node := range nodes {
				degree[node] = -1
			}
			blocks = append(blocks, nodes)
		}
	}
	visit(all)
	return blocks
}
