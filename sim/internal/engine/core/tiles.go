package core

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/compute/vec"
	"piclab/sim/internal/engine/grids"
)

const (
	// MaxKinds bounds the kinds of particle, which never share a tile.
	MaxKinds = 1 << 16
	// Beyond is how far, in cells, a particle may be outside a sparse grid's domain.
	Beyond = 8
	// BlockLen is the number of nodes in a block: 8 × 8, or 4 × 4 × 4.
	BlockLen = vec.Lanes

	margin = 1  // how far, in cells, particles may move before they are sorted again
	bias   = 16 // added to a node's or a cell's number, makes it positive
)

// A Tile is the particles of one kind that were in one cube of cells when they were last sorted.
type Tile struct {
	Kind   int
	Lo, Hi int // its particles

	first, last [3]int // the nodes that they can reach
	start, end  int    // its links
	scattered   bool   // its shares are up to date
}

// Tiles is the layout of a sparse grid.
type Tiles struct {
	List []Tile
	// Empty is the mass, above zero, under which a node counts as having none, since its velocity would be
	// the rounding of the weights.
	Empty float64
	// Halo is how far, in cells along an axis, [Guests] may be from their particles. It is set before
	// the core is made.
	Halo int
	// Layouts counts the changes of the nodes.
	Layouts int

	dim                 int
	tileBits, blockBits int    // a side is 1 << bits
	periods             [3]int // in nodes; zero along an axis that is not periodic
	reach               int    // the most nodes that a tile reaches along an axis
	strides             [3]int // of a window, whose lines hold whole links

	blocks  map[uint64]int32
	corners [][3]int    // each block's first node
	links   []vec.Link  // tile by tile, and within a tile block by block
	shares  []vec.Share // what was scattered to each link
	patches []patch     // by block, then by tile
	firsts  []int       // where each block's patches start
	split   *Split      // nil if there are no ghosts

	found map[uint64]int32 // these three serve Regroup
	keys  []uint64
	ranks []int32
}

// A patch is the links of one tile to one block.
type patch struct{ block, tile, start, end int }

// NewTiles returns a layout with no nodes, for one sparse grid and one core.
func NewTiles() *Tiles { return &Tiles{blocks: map[uint64]int32{}, found: map[uint64]int32{}} }

// Grid returns the sparse grid over a domain whose nodes these are.
func (t *Tiles) Grid(domain geom.Box, cells int) (grid.Grid, error) {
	g, err := grids.Sparse(domain, cells, t)
	return grid.Grid(g), err
}

// SetPeriod makes the nodes repeat along an axis, before there are any.
func (t *Tiles) SetPeriod(axis, cells int) error {
	if axis == 0 && cells%vec.LinkLen != 0 {
		return fmt.Errorf("the domain is periodic along x, which needs Cells to be a multiple of %d; it is %d", vec.LinkLen, cells)
	}
	t.periods[axis] = cells
	return nil
}

// wrap returns the node that is stored for a given one.
func (t *Tiles) wrap(at [3]int) [3]int {
	for a, period := range t.periods {
		if period > 0 {
			at[a] = (at[a]%period + period) % period
		}
	}
	return at
}

func (c *Core) adopt(nodes grids.Nodes, particles int) error {
	t, ok := nodes.(*Tiles)
	if !ok || t.dim != 0 || particles > 0 {
		return errors.New("a sparse grid belongs to the solver that made it; make one with grid.New")
	}
	t.dim, t.tileBits, t.blockBits = c.dim, 6-c.dim, 5-c.dim
	if c.dim == 2 && c.grid.Cells()[0] >= 256 { // larger tiles share fewer nodes, and there are still many
		t.tileBits++
	}
	t.reach = 1<<t.tileBits + 2*(margin+t.Halo) + c.width
	c.shapeFrames([3]int{linked(t.reach + 2*(vec.LinkLen-1)), t.reach, []int{1, t.reach}[c.dim-2]})
	c.tiles, t.strides = t, c.strides
	for a := range c.dim {
		c.pad.ghosts[a] = bias
		for component := range c.dim {
			c.pad.axes[component][a] = axis{shift: bias + 1 - float64(c.width)/2}
		}
	}
	return nil
}

// linked returns the first node along x of the link that holds a node.
func linked(x int) int { return x &^ (vec.LinkLen - 1) }

// origin returns the first node of the tile's window.
func (t *Tile) origin() [3]int { return [3]int{linked(t.first[0]), t.first[1], t.first[2]} }

// Len returns the number of nodes, with any ghosts.
func (t *Tiles) Len() int { return BlockLen * (len(t.corners) + t.split.blocks()) }

// Corners returns the first node of each block. Block b has the nodes from index b times [BlockLen].
func (t *Tiles) Corners() [][3]int { return t.corners }

// BlockSide returns the nodes along each side of a block.
func (t *Tiles) BlockSide() int { return 1 << t.blockBits }

// key names the cube of side 1 << bits that holds a node, in z, y, x order.
func key(at [3]int, bits int) uint64 {
	return uint64((at[2]+bias)>>bits)<<32 | uint64((at[1]+bias)>>bits)<<16 | uint64((at[0]+bias)>>bits)
}

// within returns a node's place in that cube.
func within(at [3]int, bits int) int {
	mask := 1<<bits - 1
	return (at[2]&mask<<bits|at[1]&mask)<<bits | at[0]&mask
}

// Index returns where a node is stored, or -1.
func (t *Tiles) Index(i, j, k int) int {
	at := t.wrap([3]int{i, j, k})
	block, ok := t.blocks[key(at, t.blockBits)]
	if !ok || min(i, j, k) < -bias || max(i, j, k) > grids.MaxSparseCells+bias || t.dim == 2 && k != 0 {
		return -1
	}
	return int(block)*BlockLen + within(at, t.blockBits)
}

// Cell is the inverse of Index. For a ghost it gives the cell of its node.
func (t *Tiles) Cell(index int) (i, j, k int) {
	if index >= t.FirstGhost() {
		index = t.split.host(index - t.FirstGhost())
	}
	corner, n, side := t.corners[index/BlockLen], index%BlockLen, t.BlockSide()
	return corner[0] + n&(side-1), corner[1] + n>>t.blockBits&(side-1), corner[2] + n>>(2*t.blockBits)
}

// Tiles returns the layout of a sparse grid.
func (c *Core) Tiles() *Tiles { return c.tiles }

// AppendKinds adds particles of each kind in turn to a sparse grid. They have a tile, but no
// nodes until Regroup.
func (c *Core) AppendKinds(positions [][]geom.Vec) {
	first := c.n
	c.Append(positions...)
	for kind, list := range positions {
		if len(list) > 0 {
			c.tiles.List = append(c.tiles.List, Tile{Kind: kind, Lo: first, Hi: first + len(list)})
			first += len(list)
			c.Moved(2 * margin)
		}
	}
}

// Moved records that the solver has moved particles in X, by up to so many cells along an axis.
func (c *Core) Moved(cells float64) { c.blocks.travelled += cells }

// Scattered reports whether particles may have left their tiles' nodes, so that Regroup must
// come before any transfer.
func (c *Core) Scattered() bool { return c.blocks.travelled > margin }

// Extent returns a box, in cells, that holds every particle of a sparse grid that is not Scattered.
func (c *Core) Extent() (box geom.Box) {
	for i := range c.tiles.List {
		tile := &c.tiles.List[i]
		for a := range c.dim {
			lo, hi := float64(tile.first[a]-1+c.tiles.Halo)+float64(c.width)/2, float64(tile.last[a]+1-c.tiles.Halo)-float64(c.width)/2
			if i > 0 {
				lo, hi = min(lo, box.Min[a]), max(hi, box.Max[a])
			}
			box.Min[a], box.Max[a] = lo, hi
		}
	}
	return box
}

// Regroup sorts the particles into tiles, and stores the nodes that they can reach before the
// next sort. Grid fields must then be fitted, and Previous is lost. After an error the particles
// are whole, and still Scattered.
func (c *Core) Regroup() error {
	t, s, cellBits := c.tiles, &c.sorter, c.dim*c.tiles.tileBits
	t.findCells(c.x, s.place)
	if len(t.keys) >= math.MaxInt32>>cellBits {
		return fmt.Errorf("the particles are spread over %d tiles of cells, which is too many to index; use fewer cells", len(t.keys))
	}
	t.ranks = array.Resized(t.ranks, len(t.keys), 0)
	slices.Sort(t.keys)
	for rank, k := range t.keys {
		t.ranks[t.found[k]] = int32(rank)
	}
	for p, place := range s.place {
		s.place[p] = t.ranks[place>>cellBits]<<cellBits | place&(1<<cellBits-1)
	}
	s.count = array.Resized(s.count, len(t.keys)<<cellBits+1, 0)
	s.tally()
	t.List = t.List[:0]
	for rank, k := range t.keys {
		t.List = append(t.List, Tile{Kind: int(k % MaxKinds), Lo: int(s.count[rank<<cellBits]), Hi: int(s.count[(rank+1)<<cellBits])})
	}
	s.arrange()
	c.run(len(t.List), (*measureJob)(c))
	err := t.connect()
	if err != nil {
		c.Moved(2 * margin)
	}
	return err
}

// findCells lists the tiles' keys as it meets them, and gives each particle its tile's place in
// that list and its cell.
func (t *Tiles) findCells(x Vector, place []int32) {
	clear(t.found)
	t.keys = t.keys[:0]
	last, first := uint64(math.MaxUint64), int32(0)
	for i := range t.List {
		tile := &t.List[i]
		for p := tile.Lo; p < tile.Hi; p++ {
			at := [3]int{int(x[0][p]+bias) - bias, int(x[1][p]+bias) - bias}
			if t.dim == 3 {
				at[2] = int(x[2][p]+bias) - bias
			}
			if k := key(at, t.tileBits)*MaxKinds + uint64(tile.Kind); k != last {
				n, ok := t.found[k]
				if !ok {
					n = int32(len(t.keys))
					t.found[k], t.keys = n, append(t.keys, k)
				}
				last, first = k, n<<(t.dim*t.tileBits)
			}
			place[p] = first + int32(within(at, t.tileBits))
		}
	}
}

// A measureJob finds the nodes that each tile's particles can reach.
type measureJob Core

func (j *measureJob) Do(_, task int) {
	tile := &j.tiles.List[task]
	for a := range j.dim {
		lo, hi := math.Inf(1), math.Inf(-1)
		for _, x := range j.x[a][tile.Lo:tile.Hi] {
			if x < lo {
				lo = x
			}
			if x > hi {
				hi = x
			}
		}
		radius := float64(j.width)/2 + float64(margin+j.tiles.Halo)
		tile.first[a] = int(math.Floor(lo-radius)) + 1
		tile.last[a] = min(int(math.Floor(hi+radius)), tile.first[a]+j.tiles.reach-1)
	}
}

// connect stores the blocks that the tiles reach, and links the two.
func (t *Tiles) connect() error {
	links := 0
	for i := range t.List {
		tile := &t.List[i]
		links += ((tile.last[0]-linked(tile.first[0]))/vec.LinkLen + 1) * (tile.last[1] - tile.first[1] + 1) * (tile.last[2] - tile.first[2] + 1)
	}
	if links > cap(t.links) {
		// A link's nodes come with up to about as many in each of a solver's fields.
		bytes := float64(links-cap(t.links)) * vec.LinkLen * float64(44+64*t.dim)
		if err := check.Room(bytes, "the grid round the particles", "use fewer cells"); err != nil {
			return err
		}
	}
	if links > math.MaxInt32/4/vec.LinkLen {
		return errors.New("the grid round the particles has too many nodes to index; use fewer cells")
	}
	clear(t.blocks)
	t.corners, t.links, t.patches = t.corners[:0], slices.Grow(t.links[:0], links), t.patches[:0]
	if len(t.shares) < links {
		t.shares = vec.Aligned[vec.Share](cap(t.links))
	}
	side := t.BlockSide()
	for i := range t.List {
		tile := &t.List[i]
		tile.start = len(t.links)
		for z := tile.first[2] &^ (side - 1); z <= tile.last[2]; z += side {
			for y := tile.first[1] &^ (side - 1); y <= tile.last[1]; y += side {
				for x := tile.first[0] &^ (side - 1); x <= tile.last[0]; x += side {
					t.link(i, [3]int{x, y, z})
				}
			}
		}
		tile.end = len(t.links)
	}
	slices.SortFunc(t.patches, func(p, q patch) int { return cmp.Or(p.block-q.block, p.start-q.start) })
	t.firsts = array.Resized(t.firsts[:0], len(t.corners)+1, 0)
	for i, p := range t.patches {
		t.firsts[p.block+1] = i + 1
	}
	t.Layouts++
	return nil
}

// link links a tile to its nodes in the cube of a block's size that has the given corner. Across a periodic
// side those may be stored in several blocks.
func (t *Tiles) link(index int, corner [3]int) {
	tile := &t.List[index]
	origin := tile.origin()
	var lo, hi [3]int
	for a := range corner {
		lo[a], hi[a] = max(corner[a], origin[a]), min(corner[a]+t.BlockSide()-1, tile.last[a])
	}
	first, block := len(t.links), int32(0)
	for z := lo[2]; z <= hi[2]; z++ {
		for y := lo[1]; y <= hi[1]; y++ {
			for x := lo[0]; x <= hi[0]; x += vec.LinkLen {
				at := [3]int{x, y, z}
				if t.periods != [3]int{} || len(t.links) == first {
					at = t.wrap(at)
					block = t.openPatch(index, at, len(t.links) == first)
				}
				local := (z-origin[2])*t.strides[2] + (y-origin[1])*t.strides[1] + x - origin[0]
				t.links = append(t.links, vec.Link{Local: int32(local), Node: block*BlockLen + int32(within(at, t.blockBits))})
				t.patches[len(t.patches)-1].end++
			}
		}
	}
}

// openPatch returns the block of a node, which it stores if it is new. The last patch is then the tile's with it.
func (t *Tiles) openPatch(tile int, at [3]int, fresh bool) int32 {
	block, ok := t.blocks[key(at, t.blockBits)]
	if !ok {
		mask := t.BlockSide() - 1
		block = int32(len(t.corners))
		t.blocks[key(at, t.blockBits)], t.corners = block, append(t.corners, [3]int{at[0] &^ mask, at[1] &^ mask, at[2] &^ mask})
	}
	if fresh || t.patches[len(t.patches)-1].block != int(block) {
		t.patches = append(t.patches, patch{int(block), tile, len(t.links), len(t.links)})
	}
	return block
}
