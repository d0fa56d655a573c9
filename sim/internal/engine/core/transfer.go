package core

import (
	"context"

	"piclab/sim/internal/compute/poly"
	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/compute/vec"
)

// Gather sets the particles' coefficients of each of the plan's modes from a
// grid field. If ctx is cancelled it stops part way.
func (c *Core) Gather(ctx context.Context, plan *Plan, modes []Vector, field Vector) {
	c.GatherFrom(ctx, 0, plan, modes, field)
}

// GatherFrom is Gather for the particles from index first on.
func (c *Core) GatherFrom(ctx context.Context, first int, plan *Plan, modes []Vector, field Vector) {
	j := &c.transfer
	j.ctx, j.plan, j.modes, j.field, j.first = ctx, plan, modes, field, first
	if c.tiles != nil {
		j.each(len(c.tiles.List), (*transferJob).gatherTile)
	} else {
		j.each(j.lineTasks(), (*transferJob).fill)
		j.each(pool.Chunks(c.n-first, gatherChunk), (*transferJob).gather)
	}
	j.ctx = nil
}

// Scatter sets a grid field to the mass-weighted mean of the particles'
// polynomials, and gridMass, unless it is empty, to the mass on each node. If ctx
// is cancelled it leaves some particles out.
func (c *Core) Scatter(ctx context.Context, plan *Plan, field, gridMass Vector, modes []Vector, mass []float64) {
	j := &c.transfer
	j.ctx, j.plan, j.modes, j.field, j.gridMass, j.mass = ctx, plan, modes, field, gridMass, mass
	defer func() { j.ctx = nil }()
	if c.tiles != nil {
		j.each(len(c.tiles.List), (*transferJob).scatterTile)
		c.FoldMean(field, gridMass)
		return
	}
	for _, j.colour = range c.blocks.colours {
		if c.blocks.travelled > drift { // after Unmove, the blocks may not keep particles apart
			j.phase = (*transferJob).scatter
			pool.Serial(len(j.colour), j)
		} else {
			j.each(len(j.colour), (*transferJob).scatter)
		}
	}
	j.each(j.lineTasks(), (*transferJob).fold)
}

const (
	gatherChunk = 64 * vec.Lanes
	lineChunk   = 4096 // nodes in a task of fill or fold
)

type transferJob struct {
	*Core
	phase           func(j *transferJob, worker, task int)
	ctx             context.Context
	plan            *Plan
	modes           []Vector
	field, gridMass Vector
	mass            []float64
	colour          []int
	first           int
}

func (j *transferJob) Do(worker, task int) { j.phase(j, worker, task) }

func (j *transferJob) each(tasks int, phase func(j *transferJob, worker, task int)) {
	j.phase = phase
	j.run(tasks, j)
}

func (j *transferJob) lines() (count, perTask int) {
	return j.pad.cells[1] * j.pad.cells[2], pool.Chunks(lineChunk, j.pad.cells[0])
}

func (j *transferJob) lineTasks() int { return pool.Chunks(j.lines()) }

func (j *transferJob) fill(_, task int) {
	count, perTask := j.lines()
	lo, hi := pool.Chunk(count, perTask, task)
	for a := range j.dim {
		for line := lo; line < hi; line++ {
			j.pad.fill(a, line, j.field[a])
		}
	}
}

func (j *transferJob) fold(_, task int) {
	count, perTask := j.lines()
	lo, hi := pool.Chunk(count, perTask, task)
	for a := range j.dim {
		for line := lo; line < hi; line++ {
			j.pad.fold(a, line, j.field[a], j.gridMass[a])
		}
	}
}

// A worker is one thread's scratch space.
type worker struct {
	rows []vec.Row
	at   vec.Indices
	pad  *padding // the core's, or on a sparse grid that of window
	window
}

func (c *Core) worker(id, rows int) *worker {
	w := c.workers[id]
	if w == nil {
		if w = (&worker{pad: &c.pad}); c.tiles != nil {
			w.pad = &w.local
		}
		c.workers[id] = w
	}
	if len(w.rows) < rows {
		w.rows = vec.NewRows(rows)
	}
	return w
}

// factors sets rows to a table at t, with the divisions of [Basis].
func (c *Core) factors(rows []vec.Row, t *vec.Row, table *poly.Table, divided []int) {
	c.path.Evaluate(rows, t, table)
	for i, degree := range divided {
		c.path.Divide(rows[degree*c.width:][:c.width], &rows[table.Rows()-len(divided)+i])
	}
}

// place finds a component's stencils for the batch that starts at p, and
// evaluates the table along each axis. Axes that the component before it shares
// are already done.
func (j *transferJob) place(w *worker, p, component int, table *poly.Table, divided []int) {
	plan, rows, changed := j.plan, w.rows, false
	for a := range j.dim {
		axis := w.pad.axes[component][a]
		if component > 0 && axis.Shift == w.pad.axes[component-1][a].Shift {
			continue
		}
		j.path.Locate(&rows[plan.t], &rows[plan.first[a]], (*[vec.Lanes]float64)(j.x[a][p:p+vec.Lanes]), axis)
		j.factors(rows[plan.factors[a]:], &rows[plan.t], table, divided)
		changed = true
	}
	if changed {
		j.path.Index(&w.at, &rows[plan.first[0]], &rows[plan.first[1]], &rows[plan.first[2]])
	}
}

func (j *transferJob) gather(worker, task int) {
	if cancelled(j.ctx) {
		return
	}
	lo, hi := pool.Chunk(j.n-j.first, gatherChunk, task)
	j.gatherRange(j.worker(worker, j.plan.rows), lo+j.first, hi+j.first)
}

func (j *transferJob) gatherRange(w *worker, lo, hi int) {
	plan := j.plan
	for p := lo; p < hi; p += vec.Lanes {
		end := min(p+vec.Lanes, hi)
		for a := range j.dim {
			j.place(w, p, a, plan.basis.gather, plan.basis.divided)
			if plan.fit == nil {
				j.path.Fetch(w.rows[plan.nodes:], w.pad.values[a], &w.at, j.pad.stencil)
			} else {
				j.path.FitPlanes(w.rows, plan.fit, w.pad.values[a], &w.at, j.pad.stencil)
			}
			j.path.Run(w.rows, &plan.gather)
			for m, row := range plan.modes {
				j.path.Store(j.modes[m][a][p:end], &w.rows[row])
			}
		}
	}
	if j.near != nil {
		j.refit(lo, hi)
	}
}

func (j *transferJob) scatter(worker, task int) {
	block := j.colour[task]
	j.scatterRange(j.worker(worker, j.plan.rows), j.blocks.start[block], j.blocks.start[block+1])
}

func (j *transferJob) scatterRange(w *worker, lo, hi int) {
	plan := j.plan
	for p := lo; p < hi; p += vec.Lanes {
		if (p-lo)%gatherChunk == 0 && cancelled(j.ctx) {
			return
		}
		end := min(p+vec.Lanes, hi)
		j.path.Load(&w.rows[plan.mass], j.mass[p:end])
		for a := range j.dim {
			for m, row := range plan.modes {
				j.path.Load(&w.rows[row], j.modes[m][a][p:end])
			}
			j.place(w, p, a, plan.basis.scatter, nil)
			j.path.Run(w.rows, &plan.scatter)
			for i := range plan.weigh {
				j.path.WeighPlane(w.rows, &plan.weigh[i], j.pad.stencil)
			}
			j.path.Deposit(w.pad.sums[a], w.rows[plan.nodes:], &w.at, end-p, j.pad.stencil)
		}
	}
}

// Evaluate sets dst[2:] to the rows of a table for a component's stencils along an
// axis, for the batch of x, which is X or Previous, that starts at index p.
func (c *Core) Evaluate(dst []vec.Row, table *poly.Table, x Vector, p, component, axis int) {
	c.path.Locate(&dst[0], &dst[1], (*[vec.Lanes]float64)(x[axis][p:p+vec.Lanes]), c.pad.axes[component][axis])
	c.path.Evaluate(dst[2:], &dst[0], table)
}

// Path returns the inner loops that the core uses.
func (c *Core) Path() vec.Path { return c.path }
