package vec

// MaxWidth is the most nodes that a stencil has along an axis.
const MaxWidth = 6

// A Stencil is the nodes round a particle, as lines of neighbours in memory.
type Stencil struct {
	width, planes           int
	lineStride, planeStride int
	lines                   []int32 // each line's first node, counted from the stencil's
	pairs                   []int32 // for Fetch: a node, and the byte offset of its row; the next node comes with it
}

// NewStencil returns the stencil of some planes of width × width nodes, for a
// width from 2 to MaxWidth.
func NewStencil(width, planes, lineStride, planeStride int) *Stencil {
	s := &Stencil{width: width, planes: planes, lineStride: lineStride, planeStride: planeStride}
	for l := range width * planes {
		line := int32(l%width*lineStride + l/width*planeStride)
		s.lines = append(s.lines, line)
		for i := 0; i < width; i += 2 {
			node := min(i, width-2)
			s.pairs = append(s.pairs, line+int32(node), int32(l*width+node)*rowBytes)
		}
	}
	return s
}

// Start returns where a plane starts, from the stencil's first node.
func (s *Stencil) Start(layer int) int { return layer * s.planeStride }

// Nodes returns the number of nodes.
func (s *Stencil) Nodes() int { return s.width * len(s.lines) }

// offset returns where a node is, from the stencil's first.
func (s *Stencil) offset(node int) int { return int(s.lines[node/s.width]) + node%s.width }
