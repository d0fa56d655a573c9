package vec

// None stands for an absent row.
const None = -1

// A Product names two rows to multiply.
type Product struct{ A, B int }

// A Program is a list of sums of products of rows. A destination must not be
// among its own inputs.
type Program struct {
	ops  []op
	code []int32 // ops for the assembly: byte offsets of dst, start and weight, a count, then products
	rows int     // the rows that the program needs
}

type op struct {
	dst, start int
	weight     Product
	terms      []Product
}

// Sum appends dst = start + Σ terms. start may be None.
func (p *Program) Sum(dst, start int, terms ...Product) {
	p.add(op{dst, start, Product{None, None}, terms})
}

// Weigh appends the momentum weight*(start + Σ terms) and the mass weight, and
// stores them in rows dst and dst+1 in the order that Deposit reads.
func (p *Program) Weigh(dst int, weight Product, start int, terms ...Product) {
	p.rows = max(p.rows, dst+2)
	p.add(op{dst, start, weight, terms})
}

func (p *Program) add(o op) {
	p.ops = append(p.ops, o)
	p.emit(o.dst, o.start, o.weight.A, o.weight.B)
	p.code = append(p.code, int32(len(o.terms)))
	for _, t := range o.terms {
		p.emit(t.A, t.B)
	}
}

func (p *Program) emit(rows ...int) {
	for _, r := range rows {
		p.rows = max(p.rows, r+1)
		p.code = append(p.code, int32(r)*rowBytes)
	}
}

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
