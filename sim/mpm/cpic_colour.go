package mpm

import (
	"math"
	"math/bits"

	"piclab/sim/geom"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/compute/vec"
	"piclab/sim/internal/engine/core"
)

// A set has a bit for each blade.
type set uint32

func (s set) first() int { return bits.TrailingZeros32(uint32(s)) }

// A tag is a node's part of the coloured distance field. A node past a blade's rim is open to both sides.
type tag struct {
	noFront, noBack set // the blades that shut it off from the particles on that side
	close           set // those within a cell of it
}

// A colour says which side of the blades near it a particle belongs to.
type colour struct{ known, front set }

func (c colour) side(blade int) float64 { return float64(c.front>>blade&1)*2 - 1 }
func (c colour) pack() float64          { return float64(uint64(c.known)<<MaxBlades | uint64(c.front)) }

func unpack(packed float64) colour {
	return colour{set(uint64(packed) >> MaxBlades), set(uint64(packed) & (1<<MaxBlades - 1))}
}

// cut returns the blades that make a node incompatible with a particle.
func (c colour) cut(t *tag) set { return c.known & (c.front&t.noFront | ^c.front&t.noBack) }

// A shore is the particles of a tile that are apart.
type shore struct {
	particles []int
	links     []link // a stencil of them for each particle
	brushes   []brush
}

// A link joins a particle to a node.
type link struct {
	node       int32 // once the particle has scattered, the slot
	cut, front set
	w          float64
	g          geom.Vec // w r/D
}

// A brush is a particle that could cross a blade in this step, or has.
type brush struct {
	particle, blade int
	gap             float64  // negative if it has crossed
	normal          geom.Vec // towards its own side
}

// halfThickness is how far, in cells, a node must be from a blade to be compatible with its own
// side. With none, the nodes that hold the material could be a whole cell behind the blade, and it
// would sink that far.
const halfThickness = 0.5 + touching

// longestApproach is the most cells by which a particle and a blade may close in a step. From so
// near, one of the particle's nodes is close to the blade, so it has a colour.
const longestApproach = 1.1

// stencilReach returns the farthest that a node is from a particle that has it.
func (b *blades) stencilReach() float64 {
	return b.setup.Kernel.Radius() * math.Sqrt(float64(b.dim)) * b.dx
}

// paint colours the nodes and the particles, and finds those that are apart.
func (b *blades) paint() {
	if b.tagged != b.tiles.Layouts {
		b.tags = array.Resized(b.tags, b.tiles.Len(), 0)
		pool.Run(len(b.tiles.Corners()), b.tagJob)
		b.tagged = b.tiles.Layouts
	}
	for i := range b.list {
		if b.list[i].mass > 0 || b.list[i].Motion != nil {
			b.tagged = -1
		}
	}
	n := b.Len()
	b.repainted, b.apart, b.shores = array.Resized(b.repainted, n, 0), array.Resized(b.apart, n, 0), array.Resized(b.shores, len(b.tiles.List), 0)
	for a := range b.dim {
		b.u[a] = array.Resized(b.u[a], n, 0)
		for axis := range b.dim {
			b.matrix[a][axis] = array.Resized(b.matrix[a][axis], n, 0)
		}
	}
	pool.Run(len(b.shores), b.paintJob)
}

// around returns the blades that may be within reach of a box of nodes.
func (b *blades) around(first, last geom.Vec, reach float64) (near set) {
	centre, radius := b.place(first.Add(last).Scale(0.5)), last.Sub(first).Norm()*b.dx/2
	for i := range b.list {
		if _, within := b.list[i].locate(centre, radius+reach); within {
			near |= 1 << i
		}
	}
	return near
}

func (b *blades) tagBlock(_, block int) {
	first, reach := block*core.BlockLen, b.stencilReach()
	tags := b.tags[first:][:core.BlockLen]
	clear(tags)
	for near := b.around(b.node(first), b.node(first+core.BlockLen-1), reach); near != 0; near &= near - 1 {
		bit := near & -near
		for i := range tags {
			at, within := b.list[near.first()].locate(b.place(b.node(first+i)), reach)
			if within && math.Abs(at.height) <= b.dx {
				tags[i].close |= bit
			}
			if within && !at.beyond && at.height <= halfThickness*b.dx {
				tags[i].noFront |= bit
			}
			if within && !at.beyond && at.height >= -halfThickness*b.dx {
				tags[i].noBack |= bit
			}
		}
	}
}

// A footprint is the nodes of a stencil in some tile, with the union of their tags.
type footprint struct {
	lo, hi [3]int  // the tile's nodes
	window []int32 // where those are stored, x first
	first  [3]int
	nodes  []int32
	tag
}

// open fills the window. Along x, the nodes of a block are stored in a row.
func (f *footprint) open(tiles *core.Tiles) {
	f.window = f.window[:0]
	for z, within := f.lo[2], tiles.BlockSide()-1; z <= f.hi[2]; z++ {
		for y := f.lo[1]; y <= f.hi[1]; y++ {
			for x, node := f.lo[0], 0; x <= f.hi[0]; x++ {
				if node++; x == f.lo[0] || x&within == 0 {
					node = tiles.Index(x, y, z)
				}
				f.window = append(f.window, int32(node))
			}
		}
	}
}

func (b *blades) tread(f *footprint, first [3]int, width int) {
	var union tag
	f.first, f.nodes = first, f.nodes[:0]
	row, rows := f.hi[0]-f.lo[0]+1, f.hi[1]-f.lo[1]+1
	for k := range 1 + (b.dim-2)*(width-1) {
		for j := range width {
			for _, node := range f.window[((first[2]+k-f.lo[2])*rows+first[1]+j-f.lo[1])*row+first[0]-f.lo[0]:][:width] {
				t := &b.tags[node]
				f.nodes, union = append(f.nodes, node), tag{union.noFront | t.noFront, union.noBack | t.noBack, union.close | t.close}
			}
		}
	}
	f.tag = union
}

func (b *blades) paintTile(worker, index int) {
	tile, s := &b.tiles.List[index], &b.shores[index]
	s.particles, s.links, s.brushes = s.particles[:0], s.links[:0], s.brushes[:0]
	clear(b.apart[tile.Lo:tile.Hi])
	clear(b.repainted[tile.Lo:tile.Hi])
	lo, hi := tile.Nodes()
	if b.around(geom.Vec{float64(lo[0]), float64(lo[1]), float64(lo[2])}, geom.Vec{float64(hi[0]), float64(hi[1]), float64(hi[2])}, b.dx) == 0 {
		return
	}
	x, width, f := b.core.X(), b.setup.Kernel.Width(), b.footprints[worker]
	defer func() { b.footprints[worker] = f }() // a copy, since the threads' share cache lines
	f.lo, f.hi = lo, hi
	f.open(b.tiles)
	for p := tile.Lo; p < tile.Hi; p++ {
		var first [3]int
		var t geom.Vec
		for a := range b.dim {
			node, offset := b.core.Locate(0, a, x[a][p])
			first[a] = max(lo[a], min(node, hi[a]+1-width)) // which only rounding can make differ
			t[a] = offset + float64(node-first[a])
		}
		if first != f.first || p == tile.Lo {
			b.tread(&f, first, width)
		}
		if f.close == 0 {
			continue
		}
		brushes := len(s.brushes)
		if c := b.repaint(s, p, f.close); c.cut(&f.tag) != 0 || len(s.brushes) > brushes {
			b.apart[p], s.particles = 1, append(s.particles, p)
			b.join(s, f.nodes, c, t, width)
		}
	}
}

// repaint returns a particle's colour for the blades that are close to its nodes. It keeps the side
// that it had even if it has crossed. Past the rim it may change sides, so nothing is kept there.
func (b *blades) repaint(s *shore, p int, near set) (c colour) {
	last, x, kept := unpack(b.colours.Component(0)[p]), b.system.Position(p), near
	for c.known = near; near != 0; near &= near - 1 {
		blade, bit := near.first(), near&-near
		at, _ := b.list[blade].locate(x, b.stencilReach()+2*b.dx)
		if last.known&bit != 0 && !at.beyond {
			c.front |= last.front & bit
		} else if at.height >= 0 {
			c.front |= bit
		}
		if side := c.side(blade); at.beyond {
			kept &^= bit
		} else if side*at.height < longestApproach*b.dx {
			s.brushes = append(s.brushes, brush{p, blade, side * at.height, at.normal.Scale(side)})
		}
	}
	b.repainted[p] = colour{kept, c.front}.pack()
	return c
}

// join adds a particle's links.
func (b *blades) join(s *shore, nodes []int32, c colour, t geom.Vec, width int) {
	var w, g [3][vec.MaxWidth]float64
	w[2][0] = 1
	for a := range b.dim {
		for i := range width {
			w[a][i], g[a][i] = b.stencil.gradient.At(i, t[a])
		}
	}
	for k := 0; len(nodes) > 0; k++ {
		for j := range width {
			across, alongY, alongZ := w[1][j]*w[2][k], g[1][j]*w[2][k], w[1][j]*g[2][k]
			for i, node := range nodes[:width] {
				cut := c.cut(&b.tags[node])
				s.links = append(s.links, link{node, cut, c.front & cut, w[0][i] * across, geom.Vec{g[0][i] * across, w[0][i] * alongY, w[0][i] * alongZ}})
			}
			nodes = nodes[width:]
		}
	}
}
