package levelset

import (
	"fmt"
	"math"

	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/compute/pool"
)

// A Set is the level set of some particles. It keeps its memory from one Build to the next.
type Set struct {
	Dim int
	// Radius, if set, makes it the union of spheres of that size, which must be under a cell.
	// Otherwise its inside is where the particles' volume, smoothed, fills half of space.
	Radius float64
	// Shift is how far the nodes are from whole numbers, along each axis.
	Shift float64

	x      [3][]float64
	volume []float64

	bits, side int    // a block has side = 1 << bits cells along an axis
	stride     [3]int // of a window, which has the nodes from -1 to side + 1
	windowLen  int

	index   map[[3]int]int32
	blocks  []block
	filled  int       // the first so many blocks hold particles, and the rest only border them
	place   []int32   // each particle's block and cell, or -1
	order   []int32   // the particles, by block and cell
	starts  []int32   // where each cell's start in order
	windows []float64 // one for each filled block

	workers  [pool.MaxWorkers]*worker
	phase    func(s *Set, w *worker, block int)
	rule     Rule
	sampled  [][]Sample // by block
	combined []Sample
}

type block struct {
	at     [3]int // in blocks
	lo, hi [3]int // the cells within it that hold its particles
}

// Build takes the positions, which must be finite, and the volumes. Particles with no volume are
// left out. The slices must not change while the set is in use.
func (s *Set) Build(x [3][]float64, volume []float64) error {
	if s.index == nil {
		s.index, s.bits = map[[3]int]int32{}, 6-s.Dim
		s.side, s.windowLen = 1<<s.bits, 1
		for a := range s.Dim {
			s.stride[a], s.windowLen = s.windowLen, s.windowLen*(s.side+3)
		}
	}
	s.x, s.volume = x, volume
	s.locate()
	if err := s.reserve(); err != nil {
		s.blocks, s.filled = s.blocks[:0], 0
		return err
	}
	s.sort()
	s.each(s.filled, (*Set).spread)
	s.border()
	return nil
}

func (s *Set) find(at [3]int) int32 {
	b, ok := s.index[at]
	if !ok {
		b = int32(len(s.blocks))
		s.index[at], s.blocks = b, append(s.blocks, block{at: at})
	}
	return b
}

func (s *Set) locate() {
	clear(s.index)
	s.blocks, s.place = s.blocks[:0], array.Resized(s.place, len(s.volume), 0)
	bits, mask, cellBits := s.bits&7, s.side-1, s.Dim*s.bits&31
	lastI, lastJ, lastK, first := math.MaxInt, 0, 0, int32(0)
	for p, volume := range s.volume {
		if !(volume > 0) {
			s.place[p] = -1
			continue
		}
		i, j, k := floor(s.x[0][p]-s.Shift), floor(s.x[1][p]-s.Shift), 0
		if s.Dim == 3 {
			k = floor(s.x[2][p] - s.Shift)
		}
		if i>>bits != lastI || j>>bits != lastJ || k>>bits != lastK {
			lastI, lastJ, lastK = i>>bits, j>>bits, k>>bits
			first = s.find([3]int{lastI, lastJ, lastK}) << cellBits
		}
		s.place[p] = first + int32((k&mask<<bits|j&mask)<<bits|i&mask)
	}
	s.filled = len(s.blocks)
}

func floor(x float64) int { return int(math.Floor(x)) }

func (s *Set) reserve() error {
	if s.filled >= math.MaxInt32>>(s.Dim*s.bits) {
		return fmt.Errorf("the particles are spread over %d blocks of cells, which is too many to index; use larger cells", s.filled)
	}
	if more := s.filled*s.windowLen - cap(s.windows); more > 0 {
		return check.Room(16*float64(more), "the level set round the particles", "use larger cells")
	}
	return nil
}

// sort is a stable counting sort.
func (s *Set) sort() {
	s.windows = array.Resized(s.windows, s.filled*s.windowLen, 0)
	s.starts = array.Resized(s.starts[:0], s.filled<<(s.Dim*s.bits)+2, 0)
	for _, cell := range s.place {
		if cell >= 0 {
			s.starts[cell+2]++
		}
	}
	for i := 1; i < len(s.starts); i++ {
		s.starts[i] += s.starts[i-1]
	}
	s.order = array.Resized(s.order, int(s.starts[len(s.starts)-1]), 0)
	for p, cell := range s.place {
		if cell >= 0 {
			s.order[s.starts[cell+1]] = int32(p)
			s.starts[cell+1]++
		}
	}
}

// reach is how many cells from a particle's own the surface can be.
const reach = 3

// border adds the empty blocks into which the surface may go.
func (s *Set) border() {
	for _, b := range s.blocks[:s.filled] {
		var lo, hi [3]int
		for a := range s.Dim {
			lo[a], hi[a] = b.at[a]+(b.lo[a]-reach)>>s.bits, b.at[a]+(b.hi[a]+reach)>>s.bits
		}
		for k := lo[2]; k <= hi[2]; k++ {
			for j := lo[1]; j <= hi[1]; j++ {
				for i := lo[0]; i <= hi[0]; i++ {
					s.find([3]int{i, j, k})
				}
			}
		}
	}
}

// corner returns where a block's first node is.
func (s *Set) corner(b *block) (x geom.Vec) {
	for a := range s.Dim {
		x[a] = float64(b.at[a]<<s.bits) + s.Shift
	}
	return x
}

func (s *Set) each(blocks int, phase func(s *Set, w *worker, block int)) {
	s.phase = phase
	pool.RunIf(len(s.order) >= 1024, blocks, s)
}

// Do implements [pool.Job].
func (s *Set) Do(worker, task int) { s.phase(s, s.worker(worker), task) }

// nearest returns the particle that is nearest to a place in the worker's block.
func (s *Set) nearest(w *worker, corner, x geom.Vec) (particle int32) {
	best, mask, bits := math.Inf(1), s.side-1, s.bits&7
	xs, ys, zs := s.x[0], s.x[1], s.x[2]
	for radius := 0.5; ; radius = min(math.Sqrt(best), 2*radius) {
		var lo, hi [3]int
		for a := range s.Dim {
			lo[a], hi[a] = max(floor(x[a]-corner[a]-radius), -s.side), min(floor(x[a]-corner[a]+radius), 2*s.side-1)
		}
		for k := lo[2]; k <= hi[2]; k++ {
			for j := lo[1]; j <= hi[1]; j++ {
				for i := lo[0]; i <= hi[0]; i = i | mask + 1 { // a run of cells in one block
					b := w.around[k>>bits+1][j>>bits+1][i>>bits+1]
					if b < 0 {
						continue
					}
					row := b<<(s.Dim*bits) | (k&mask<<bits|j&mask)<<bits
					for _, p := range s.order[s.starts[row+i&mask]:s.starts[row+min(hi[0], i|mask)&mask+1]] {
						d := square(xs[p]-x[0]) + square(ys[p]-x[1])
						if s.Dim == 3 {
							d += square(zs[p] - x[2])
						}
						if d < best {
							best, particle = d, p
						}
					}
				}
			}
		}
		if math.Sqrt(best) <= radius {
			return particle
		}
	}
}

func square(x float64) float64 { return x * x }
