package core

import (
	"piclab/sim/formula"
	"piclab/sim/internal/compute/lanes"
	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/compute/vec"
)

// FoldMean sets a field to what the last pass scattered, over the mass that it scattered, and the
// components that gridMass has to that mass.
func (c *Core) FoldMean(field, gridMass Vector) {
	if c.tiles != nil {
		c.fold(field, gridMass, nil)
		return
	}
	c.lineFolding = lineFold{c, field, gridMass}
	c.run(c.pad.lineTasks(), &c.lineFolding)
}

// FoldOnto adds to a field of a sparse grid what the last pass scattered, over the given mass of each node.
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

// A foldJob adds up the shares of each block of a sparse grid.
type foldJob struct {
	*Core
	field, gridMass Vector
	given           []float64 // the mass, if it was not scattered

	mean, onto *lanes.Kernel
	sumRows    int // where both have a block's sums
	massRow    int // where mean leaves the mass
}

func (j *foldJob) describe(c *Core) {
	j.Core = c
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
	t, k, w := j.tiles, j.mean, j.worker(worker)
	if j.given != nil {
		k = j.onto
	}
	if w.block == nil {
		w.block = &vec.Aligned[vec.Block](1)[0]
	}
	batch := k.Begin(worker)
	lo, hi := pool.Chunk(t.Len()/BlockLen, foldChunk, task)
	for block := lo; block < hi; block++ {
		t.collect(j.path, w.block, block)
		j.path.Separate((*[4]vec.Row)(batch.Rows[j.sumRows:]), w.block)
		k.Batch(batch, block*BlockLen, (block+1)*BlockLen)
		for _, mass := range j.gridMass {
			if mass != nil {
				copy(mass[block*BlockLen:][:BlockLen], batch.Rows[j.massRow][:])
			}
		}
	}
}
