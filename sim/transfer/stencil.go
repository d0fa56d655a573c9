package transfer

import (
	"piclab/sim/geom"
	"piclab/sim/internal/engine/grids"
)

// A Node is one grid value within a particle's reach.
type Node struct {
	Index  int      // into a grid field's component
	Weight float64  // w_ip
	Offset geom.Vec // x_i - x_p
}

// Stencil appends to nodes those of one velocity component round the particle at
// index p. It is for compiled loops over particles; pass nodes[:0] to reuse memory.
func (s *State) Stencil(nodes []Node, p, component int) []Node {
	g, start, width, stride := grids.Grid(s.Grid()), len(nodes), s.Kernel().Width(), 1
	var corner [3]int
	nodes = append(nodes, Node{Weight: 1})
	for axis := range g.Dim() {
		first, w, r := s.inside().Weights(p, component, axis)
		count, n := len(nodes)-start, g.Cells()[axis]
		for range width - 1 {
			nodes = append(nodes, nodes[start:start+count]...)
		}
		for i := range width {
			index := ((first+i)%n + n) % n * stride
			for k := start + i*count; k < start+(i+1)*count; k++ {
				nodes[k].Index += index
				nodes[k].Weight *= w[i]
				nodes[k].Offset[axis] = r[i] * g.Dx()
			}
		}
		corner[axis], stride = first, stride*n
	}
	if g.Nodes() != nil { // a sparse grid has an order of its own
		for k := range nodes[start:] {
			nodes[start+k].Index = g.Index(corner[0]+k%width, corner[1]+k/width%width, corner[2]+k/(width*width))
		}
	}
	return nodes
}
