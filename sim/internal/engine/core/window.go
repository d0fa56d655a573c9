package core

import (
	"math"

	"piclab/sim/formula"
	"piclab/sim/internal/compute/lanes"
	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/compute/vec"
)

// A window is one thread's dense copy of a tile's nodes.
type window struct {
	local   padding    // its axes, and what plans read and write
	values  []float64  // of each field that is gathered, in turn
	quads   []vec.Quad // what a sweep scatters; zero between tiles, as are local.sums
	terms   *vec.Terms
	placing vec.Memory
	short   Vector       // its arrays in a batch that is not full
	padded  [3]vec.Place // their values
	sums    *vec.Block   // zero between blocks
}

func (t *Tiles) windowLen() int { return t.reach * t.strides[t.dim-1] }

// open puts a window on a tile.
func (c *Core) open(w *worker, tile *Tile) {
	origin := tile.origin()
	for a, first := range origin[:c.dim] {
		axis := vec.Axis{
			Shift:  float64(1-first) - float64(c.width)/2,
			Limit:  math.Nextafter(float64(tile.last[a]-first+2-c.width), 0),
			Stride: float64(c.tiles.strides[a]),
		}
		for component := range c.dim {
			w.local.axes[component][a] = axis
		}
	}
}

// hold makes room for n values.
func (w *window) hold(n int) {
	if len(w.values) < n {
		w.values = vec.NewNodes(n)
	}
}

// show copies a tile's part of a field into the window as its ith, and returns it.
func (c *Core) show(w *worker, tile *Tile, i int, field []float64) []float64 {
	t := c.tiles
	values := w.values[i*t.windowLen():][:t.windowLen()]
	c.path.Show(values, field[:t.Len()], t.links[tile.start:tile.end])
	return values
}

func (j *transferJob) gatherTile(worker, task int) {
	if cancelled(j.ctx) {
		return
	}
	w, tile := j.worker(worker, j.plan.rows), &j.tiles.List[task]
	j.open(w, tile)
	w.hold(j.dim * j.tiles.windowLen())
	for a := range j.dim {
		w.local.values[a] = j.show(w, tile, a, j.field[a])
	}
	j.gatherRange(w, tile.Lo, tile.Hi)
}

func (j *transferJob) scatterTile(worker, task int) {
	w, t := j.worker(worker, j.plan.rows), j.tiles
	tile := &t.List[task]
	if tile.scattered = !cancelled(j.ctx); !tile.scattered {
		return
	}
	for a := 0; a < j.dim && w.local.sums[a] == nil; a++ {
		w.local.sums[a] = make([]float64, 2*t.windowLen())
	}
	j.open(w, tile)
	j.scatterRange(w, tile.Lo, tile.Hi)
	for i := tile.start; i < tile.end; i++ {
		var share vec.Share
		for a := range j.dim {
			pairs := (*[2 * vec.LinkLen]float64)(w.local.sums[a][2*t.links[i].Local:])
			for node := range share {
				share[node][a], share[node][3] = pairs[2*node], pairs[2*node+1]
			}
			clear(pairs[:])
		}
		t.shares[i] = share
	}
}

// FoldMean sets a field to what the last pass scattered, over the mass that it scattered, and the
// components that gridMass has to that mass.
func (c *Core) FoldMean(field, gridMass Vector) { c.fold(field, gridMass, nil) }

// FoldOnto adds to a field what the last pass scattered, over the given mass of each node.
func (c *Core) FoldOnto(field Vector, mass []float64) { c.fold(field, Vector{}, mass) }

const foldChunk = 32 // blocks

func (c *Core) fold(field, gridMass Vector, given []float64) {
	j := &c.folding
	if j.Core == nil {
		j.describe(c)
	}
	j.field, j.gridMass, j.given = field, gridMass, given
	j.mean.Bind()
	j.onto.Bind()
	if c.tiles.split != nil {
		c.tiles.sumGhosts()
	}
	c.run(pool.Chunks(c.tiles.Len()/BlockLen, foldChunk), j)
}

type foldJob struct {
	*Core
	field, gridMass Vector
	given           []float64 // the mass, if it was not scattered

	machine    lanes.Machine
	mean, onto *lanes.Kernel
	sumRows    int // where both have a block's sums
	massRow    int // where mean leaves the mass
}

func (j *foldJob) describe(c *Core) {
	j.Core, j.machine.Path = c, c.path
	j.mean, j.onto = j.machine.NewKernel(), j.machine.NewKernel()
	for _, k := range []*lanes.Kernel{j.mean, j.onto} {
		j.sumRows = k.Take(4)
		m, none := k.Row(j.sumRows+3), formula.Const(0)
		if k == j.onto {
			m = k.Read(func() []float64 { return j.given })
		}
		unlessEmpty := func(v formula.Scalar) formula.Scalar {
			return formula.IfLess(m.Abs(), k.Parameter(&c.tiles.Empty), none, v) // guests may take mass away
		}
		inverse := unlessEmpty(m.Pow(-1))
		for a := range c.dim {
			field, v := func() []float64 { return j.field[a] }, k.Row(j.sumRows+a).Mul(inverse)
			if k == j.onto {
				v = v.Add(k.Read(field))
			}
			k.Write(field, v)
		}
		if k == j.mean {
			j.massRow = k.Keep(unlessEmpty(m))
		}
	}
}

func (j *foldJob) Do(worker, task int) {
	t, k, w := j.tiles, j.mean, j.worker(worker, 0)
	if j.given != nil {
		k = j.onto
	}
	if w.sums == nil {
		w.sums = &vec.Aligned[vec.Block](1)[0]
	}
	batch := k.Begin(worker)
	lo, hi := pool.Chunk(t.Len()/BlockLen, foldChunk, task)
	for block := lo; block < hi; block++ {
		t.collect(j.path, w.sums, block)
		j.path.Separate((*[4]vec.Row)(batch.Rows[j.sumRows:]), w.sums)
		k.Batch(batch, block*BlockLen, (block+1)*BlockLen)
		for _, mass := range j.gridMass {
			if mass != nil {
				j.path.Store(mass[block*BlockLen:][:BlockLen], &batch.Rows[j.massRow])
			}
		}
	}
}
