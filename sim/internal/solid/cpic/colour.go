package cpic

import (
	"math"
	"math/bits"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/solid/obstacle"
)

// A mask has a bit for each blade.
type mask uint32

func (m mask) first() int { return bits.TrailingZeros32(uint32(m)) }

// A tag is a node's part of the coloured distance field. A node past a blade's rim is open to both sides.
type tag struct {
	noFront, noBack mask // the blades that shut it off from the particles on that side
	close           mask // those within a cell of it
}

// A colour says which side of the blades near it a particle belongs to.
type colour struct{ known, front mask }

func (c colour) side(blade int) float64 { return float64(c.front>>blade&1)*2 - 1 }
func (c colour) pack() float64          { return float64(uint64(c.known)<<MaxBlades | uint64(c.front)) }

func unpack(packed float64) colour {
	return colour{mask(uint64(packed) >> MaxBlades), mask(uint64(packed) & (1<<MaxBlades - 1))}
}

// cut returns the blades that make a node incompatible with a particle.
func (c colour) cut(t *tag) mask { return c.known & (c.front&t.noFront | ^c.front&t.noBack) }

// halfThickness is how far, in cells, a node must be from a blade to be compatible with its own
// side. With none, the nodes that hold the material could be a whole cell behind the blade, and it
// would sink that far.
const halfThickness = 0.5 + obstacle.Touching

// longestApproach is the most cells by which a particle and a blade may close in a step. From so
// near, one of the particle's nodes is close to the blade, so it has a colour.
const longestApproach = 1.1

// colouring is the colours of the step in hand.
type colouring struct {
	tags        []tag     // for each node
	tagged      int       // the layout for which they hold, if no blade moves
	nextColours []float64 // for each particle
	painted     []painted // for each tile

	stencils         [pool.MaxWorkers]stencil
	tagJob, paintJob pool.Job
}

// painted is what a tile's particles have to do with the blades.
type painted struct {
	layers     []colour // of those that are cut off from some node
	approaches []approach
}

// stencilReach returns the farthest that a node is from a particle that has it.
func (b *Set) stencilReach() float64 { return b.Kernel.Radius() * math.Sqrt(float64(b.Dim)) * b.Dx }

// paint colours the nodes and the particles, and gives each particle its layer.
func (b *Set) paint() {
	if b.tagged != b.Tiles.Layouts {
		b.tags = array.Resized(b.tags, b.Tiles.Len(), 0)
		pool.Run(len(b.Tiles.Corners()), b.tagJob)
	}
	if !slices.ContainsFunc(b.List, func(blade *Blade) bool { return blade.free() || blade.Motion != nil }) {
		b.tagged = b.Tiles.Layouts
	}
	b.nextColours = array.Resized(b.nextColours, b.Len(), 0)
	b.split.Layer = array.Resized(b.split.Layer, b.Len(), 0)
	b.painted = array.Resized(b.painted, len(b.Tiles.List), 0)
	pool.Run(len(b.painted), b.paintJob)
}

// around returns the blades that may be within reach of a box of nodes.
func (b *Set) around(first, last geom.Vec, reach float64) (near mask) {
	centre, radius := b.Place(first.Add(last).Scale(0.5)), last.Sub(first).Norm()*b.Dx/2
	for i, blade := range b.List {
		if _, within := blade.locate(centre, radius+reach); within {
			near |= 1 << i
		}
	}
	return near
}

func (b *Set) tagBlock(_, block int) {
	first, reach := block*core.BlockLen, b.stencilReach()
	tags := b.tags[first:][:core.BlockLen]
	clear(tags)
	for near := b.around(b.Node(first), b.Node(first+core.BlockLen-1), reach); near != 0; near &= near - 1 {
		bit := near & -near
		for i := range tags {
			at, within := b.List[near.first()].locate(b.Place(b.Node(first+i)), reach)
			if within && math.Abs(at.height) <= b.Dx {
				tags[i].close |= bit
			}
			if within && !at.beyond && at.height <= halfThickness*b.Dx {
				tags[i].noFront |= bit
			}
			if within && !at.beyond && at.height >= -halfThickness*b.Dx {
				tags[i].noBack |= bit
			}
		}
	}
}

// A stencil finds the union of the tags at a particle's nodes, in one tile.
type stencil struct {
	lo, hi [3]int // the tile's nodes
	window []tag  // their tags, x first
	first  [3]int // the first node of the last particle
	union  tag
}

// open fills the window. Along x, the nodes of a block are stored in a row.
func (s *stencil) open(tiles *core.Tiles, tags []tag) {
	s.window, s.first = s.window[:0], [3]int{math.MinInt}
	within := tiles.BlockSide() - 1
	for z := s.lo[2]; z <= s.hi[2]; z++ {
		for y := s.lo[1]; y <= s.hi[1]; y++ {
			for x, node := s.lo[0], 0; x <= s.hi[0]; x, node = x+1, node+1 {
				if x == s.lo[0] || x&within == 0 {
					node = tiles.Index(x, y, z)
				}
				s.window = append(s.window, tags[node])
			}
		}
	}
}

// moveTo sets the union for the stencil that starts at a node.
func (s *stencil) moveTo(first [3]int, width, dim int) {
	if first == s.first {
		return
	}
	var union tag
	row, rows := s.hi[0]-s.lo[0]+1, s.hi[1]-s.lo[1]+1
	for k := range 1 + (dim-2)*(width-1) {
		for j := range width {
			line := (first[2]+k-s.lo[2])*rows + first[1] + j - s.lo[1]
			for _, t := range s.window[line*row+first[0]-s.lo[0]:][:width] {
				union = tag{union.noFront | t.noFront, union.noBack | t.noBack, union.close | t.close}
			}
		}
	}
	s.first, s.union = first, union
}

func (b *Set) paintTile(worker, index int) {
	tile, out := &b.Tiles.List[index], &b.painted[index]
	out.layers, out.approaches = out.layers[:0], out.approaches[:0]
	clear(b.nextColours[tile.Lo:tile.Hi])
	lo, hi := tile.Nodes()
	corner := func(at [3]int) geom.Vec { return geom.Vec{float64(at[0]), float64(at[1]), float64(at[2])} }
	if b.around(corner(lo), corner(hi), b.Dx) == 0 {
		return
	}
	s := b.stencils[worker] // a copy, since the threads' share cache lines
	defer func() { b.stencils[worker] = s }()
	s.lo, s.hi = lo, hi
	s.open(b.Tiles, b.tags)
	x, width := b.Core.X(), b.Kernel.Width()
	for p := tile.Lo; p < tile.Hi; p++ {
		var first [3]int
		for a := range b.Dim {
			node := int(math.Floor(x[a][p] + 1 - float64(width)/2))
			first[a] = max(lo[a], min(node, hi[a]+1-width)) // which only rounding can make differ
		}
		s.moveTo(first, width, b.Dim)
		b.split.Layer[p] = 0
		if s.union.close == 0 {
			continue
		}
		if c := b.repaint(out, p, s.union.close); c.cut(&s.union) != 0 {
			b.split.Layer[p] = out.layerOf(c)
		}
	}
}

// layerOf returns the number, from 1, of a colour's layer, which it adds if it is new.
func (t *painted) layerOf(c colour) int32 {
	if !slices.Contains(t.layers, c) {
		t.layers = append(t.layers, c)
	}
	return int32(slices.Index(t.layers, c) + 1)
}

// repaint returns a particle's colour for the blades that are close to its nodes. It keeps the side
// that it had even if it has crossed. Past the rim it may change sides, so nothing is kept there.
func (b *Set) repaint(out *painted, p int, near mask) (c colour) {
	last, x, kept := unpack(b.colours.Component(0)[p]), b.System.Position(p), near
	for c.known = near; near != 0; near &= near - 1 {
		blade, bit := near.first(), near&-near
		at, _ := b.List[blade].locate(x, b.stencilReach()+2*b.Dx)
		if last.known&bit != 0 && !at.beyond {
			c.front |= last.front & bit
		} else if at.height >= 0 {
			c.front |= bit
		}
		if side := c.side(blade); at.beyond {
			kept &^= bit
		} else if side*at.height < longestApproach*b.Dx {
			out.approaches = append(out.approaches, approach{p, blade, side * at.height, at.normal.Scale(side)})
		}
	}
	b.nextColours[p] = colour{kept, c.front}.pack()
	return c
}
