package fem

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"piclab/sim/internal/compute/pool"
	"piclab/sim/stokes/internal/elim"
	"piclab/sim/stokes/internal/layout"
	"piclab/sim/stokes/internal/shape"
)

// A Model is a chip's system, with what is needed to load it and to read its solution.
type Model struct {
	System elim.System
	// Order eliminates the regular blocks (slices) by cyclic reduction, the irregular ones (in
	// joints), and then the separators (the cross sections at the ends of pipes).
	Order                          []int32
	Regular, Irregular, Separators int
	Meshes                         int // that are canonical

	extrusion
	cell, viscosity float64
	pieces          []piece
	owners          []owner // for each block
	ports           []port
}

// An owner is the frame of a block's velocities, and the name of its component.
type owner struct {
	along complex128
	name  string
}

// Part names the component that a block is in.
func (m *Model) Part(block int32) string { return m.owners[block].name }

// A piece is a slice of a pipe, a joint or a chamber.
type piece struct {
	*binding
	layout.Frame
	blocks []int32 // for each slot
}

// A port is a socket of a piece, at the free end of a pipe.
type port struct {
	piece, side int
	open        bool
	facets      []element
}

func newExtrusion(l *layout.Layout, depth float64) extrusion {
	if depth == 0 {
		return extrusion{dim: 2, levels: 1}
	}
	layers := 2 * int(min(1e8, max(1, math.Round(depth/l.Cell/2))))
	return extrusion{dim: 3, layers: layers, levels: 2*layers + 1, depth: depth / l.Cell}
}

// A builder finds the canonical meshes, numberings and bindings, and makes each once.
type builder struct {
	*Model
	layout     *layout.Layout
	inlets     map[layout.End]bool
	ends       [][2]int32 // the separators of each pipe
	meshes     map[sliceShape]*mesh
	numberings map[blockKind]*numbering
	slices     map[sliceKind]*binding
	bindings   []*binding
}

// New meshes a layout and assembles its matrix. The depth is 0 in 2D. An open port has a traction
// boundary, and any other a velocity boundary.
func New(ctx context.Context, l *layout.Layout, open []bool, depth, viscosity float64) (*Model, error) {
	m := &Model{extrusion: newExtrusion(l, depth), cell: l.Cell, viscosity: viscosity}
	if err := m.checkSize(l); err != nil {
		return nil, err
	}
	b := &builder{
		Model: m, layout: l, inlets: map[layout.End]bool{},
		meshes: map[sliceShape]*mesh{}, numberings: map[blockKind]*numbering{}, slices: map[sliceKind]*binding{},
	}
	for i, end := range l.Ports {
		b.inlets[end] = !open[i]
	}
	var cliques [][]int32
	var outermost [][2]int
	for i := range l.Pipes {
		from := len(m.pieces)
		b.addPipe(i)
		cliques, outermost = append(cliques, b.ends[i][:]), append(outermost, [2]int{from, len(m.pieces) - 1})
	}
	m.Regular, m.Separators, m.Meshes = len(m.Order), 2*len(l.Pipes), len(b.meshes)
	if err := b.addJoints(ctx); err != nil {
		return nil, err
	}
	for i, j := range l.Joints {
		cliques = append(cliques, m.pieces[m.Regular+i].blocks[:len(j.Arms)])
	}
	m.Irregular = len(m.Order) - m.Regular
	m.Order, m.System.Singular = elim.MinimumDegree(m.Order, cliques), !slices.Contains(open, true)
	for i, end := range l.Ports {
		k := outermost[end.Pipe][end.Side]
		m.ports = append(m.ports, port{k, end.Side, open[i], m.pieces[k].facets(end.Side)})
	}
	if err := each(ctx, len(b.bindings), func(i int) { b.bindings[i].assemble() }); err != nil {
		return nil, err
	}
	for _, p := range m.pieces {
		for _, c := range p.couplings {
			m.System.Add(p.blocks[c.a], p.blocks[c.b], c.matrix)
		}
	}
	return m, nil
}

func each(ctx context.Context, n int, do func(i int)) error {
	pool.Run(n, pool.Func(func(_, i int) {
		if ctx.Err() == nil {
			do(i)
		}
	}))
	return ctx.Err()
}

func (b *builder) newBlock(n *numbering, o owner) int32 {
	b.owners = append(b.owners, o)
	return b.System.NewBlock(n.size, n.positive)
}

// A blockKind is a block of a pipe, whose columns are on three lines of 2 cells + 1 nodes: the left
// side of a slice, its middle, and its right side.
//
// Going anticlockwise round a slice, it owns the first half of each side that it meets: the upper left
// and the lower right, where it is the parent and has the central node too. A separator is a whole
// cross section, on line 0, in a frame that points into its pipe.
type blockKind struct {
	cells       int
	separator   bool
	inlet       bool // for a separator
	left, right bool // for a slice: whether another lies there
}

func (k blockKind) owns(line, j int) bool {
	if k.separator {
		return line == 0
	}
	return [3]bool{k.left && j > k.cells, true, k.right && j <= k.cells}[line]
}

func (b *builder) numbering(k blockKind) *numbering {
	if n := 2*k.cells + 1; b.numberings[k] == nil {
		b.numberings[k] = b.number(3*n, func(i int) (velocity, pressure bool) {
			line, j := i/n, i%n
			return k.owns(line, j) && !k.inlet && j > 0 && j < n-1, k.owns(line, j) && line != 1 && j%2 == 0
		})
	}
	return b.numberings[k]
}

type sliceShape struct {
	cells         int
	width, length int64 // rounded
	last          bool
}

// A sliceKind is a slice with the blocks before it, its own and after it, which are its slots.
type sliceKind struct {
	shape  sliceShape
	blocks [3]blockKind
}

// addPipe cuts a pipe into slices of one cell, but for the last two, which share what is left. None
// is longer than a cell, or the largest error would jump about with the resolution.
func (b *builder) addPipe(index int) {
	p := &b.layout.Pipes[index]
	n := max(2, int(math.Ceil(p.Length-1e-6)))
	if p.Chamber {
		n = 0
	}
	kinds, blocks := make([]blockKind, n+2), make([]int32, n+2)
	for i := range kinds {
		o := owner{p.Along, p.Name}
		switch kinds[i] = (blockKind{cells: p.Cells, left: i > 1, right: i < n}); i {
		case 0:
			kinds[i] = blockKind{cells: p.Cells, separator: true, inlet: b.inlets[layout.End{Pipe: index}]}
		case n + 1:
			kinds[i], o.along = blockKind{cells: p.Cells, separator: true, inlet: b.inlets[layout.End{Pipe: index, Side: 1}]}, -p.Along
		}
		blocks[i] = b.newBlock(b.numbering(kinds[i]), o)
	}
	for i := range n {
		from, length := float64(i), 1.0
		if i >= n-2 {
			length = (p.Length - float64(n-2)) / 2
			from = p.Length - float64(n-i)*length
		}
		kind := sliceKind{sliceShape{p.Cells, layout.Round(p.Width), layout.Round(length), i == n-1}, [3]blockKind(kinds[i:])}
		b.pieces = append(b.pieces, piece{b.slice(kind, p.Width, length), layout.Frame{Origin: p.Place(complex(from, 0)), Along: p.Along}, blocks[i : i+3]})
	}
	b.ends = append(b.ends, [2]int32{blocks[0], blocks[n+1]})
	if n > 0 { // The outermost slices go first, since their neighbours touch the separators already.
		b.Order = elim.CyclicReduction(append(b.Order, blocks[1], blocks[n]), blocks[2:n])
	}
}

func (b *builder) slice(k sliceKind, width, length float64) *binding {
	if known := b.slices[k]; known != nil {
		return known
	}
	cells := k.shape.cells
	if b.meshes[k.shape] == nil {
		b.meshes[k.shape] = newMesh(shape.Slice(cells, width, length, k.shape.last), b.extrusion)
	}
	s := &binding{mesh: b.meshes[k.shape], turns: []complex128{1, 1, 1}}
	if k.shape.last {
		s.turns[2] = -1
	}
	for _, z := range s.Nodes {
		line, j, slot := int(math.Round(2*real(z)/length)), int(math.Round(float64(cells)*(2*imag(z)/width+1))), 1
		if !k.blocks[1].owns(line, j) {
			if slot, line = line, 2-line; k.blocks[slot].separator {
				if line = 0; slot == 2 {
					j = 2*cells - j
				}
			}
		}
		s.places = append(s.places, place{b.numbering(k.blocks[slot]).columns[line*(2*cells+1)+j], slot})
	}
	b.slices[k], b.bindings = s, append(b.bindings, s)
	return s
}

// A jointKind is a canonical joint or chamber. Its slots are the separators of its arms, and then its own blocks.
type jointKind struct {
	*binding
	own []*numbering
}

func (b *builder) addJoints(ctx context.Context) error {
	var distinct []layout.Joint
	joints, index := slices.Concat(b.layout.Joints, b.layout.Chambers), map[*layout.Outline]int{}
	for _, j := range joints {
		if _, known := index[j.Outline]; !known {
			index[j.Outline], distinct = len(distinct), append(distinct, j)
		}
	}
	kinds := make([]jointKind, len(distinct))
	if err := each(ctx, len(kinds), func(i int) { kinds[i] = b.joint(distinct[i].Outline) }); err != nil {
		return err
	}
	for i, k := range kinds {
		if k.binding == nil {
			return fmt.Errorf("%s is too sharp to mesh; open its angles, or change width away from it", distinct[i].Name)
		}
		for slot, s := range distinct[i].Outline.Sockets {
			for j, node := range k.Sockets[slot] {
				if s.Inward {
					j = 2*s.Cells - j
				}
				k.places[node] = place{b.numbering(blockKind{cells: s.Cells, separator: true}).columns[j], slot}
			}
		}
		b.bindings, b.Meshes = append(b.bindings, k.binding), b.Meshes+1
	}
	for _, j := range joints {
		k := kinds[index[j.Outline]]
		var blocks []int32
		for _, arm := range j.Arms {
			blocks = append(blocks, b.ends[arm.Pipe][arm.Side])
		}
		for _, n := range k.own {
			blocks = append(blocks, b.newBlock(n, owner{j.Along, j.Name}))
		}
		b.pieces, b.Order = append(b.pieces, piece{k.binding, j.Frame, blocks}), append(b.Order, blocks[len(j.Arms):]...)
	}
	return nil
}

// joint meshes an outline, and places the columns that are on no socket.
func (b *builder) joint(o *layout.Outline) (k jointKind) {
	s := shape.Joint(o, b.layout.Cells)
	if s == nil {
		return k
	}
	k.binding = &binding{mesh: newMesh(s, b.extrusion), places: make([]place, len(s.Nodes))}
	for _, socket := range o.Sockets {
		k.turns = append(k.turns, cmplx.Conj(socket.Along))
	}
	// A triangle has about two columns, and blocks of a few dozen unknowns multiply well.
	for _, nodes := range s.Dissect(max(6, 48/b.velocities()), max(8, 64/b.velocities())) {
		n := b.number(len(nodes), func(i int) (velocity, pressure bool) { return !s.Wall[nodes[i]], int(nodes[i]) < s.Vertices })
		if n.size > 0 { // or it is only middles of walls, whose slot does not matter
			k.own, k.turns = append(k.own, n), append(k.turns, 1)
		}
		for i, node := range nodes {
			k.places[node] = place{n.columns[i], len(k.turns) - 1}
		}
	}
	return k
}
