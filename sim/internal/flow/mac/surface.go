package mac

import (
	"context"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/engine/adapt"
	"piclab/sim/internal/engine/system"
	"piclab/sim/particles"
	"piclab/sim/spline"
	"piclab/sim/transfer"
)

// surface finds a liquid from the mass that its particles put on the grid. A cell's
// fill is the mean mass on its faces, over what it would be if the liquid were
// everywhere, and the surface is where that is one half.
type surface struct {
	capacity           []float64 // each cell's sum over its faces when full; zero for a cell that can hold none
	fill               []float64
	depths             [fillSteps + 1]float64 // the level at each fill
	calm               [2][]bool              // cells far from the surface, by one cell and by two
	shift              []float64              // the potential of a correction
	extra              *grid.Field            // see Shift
	centred, staggered []float64              // see spreadOf
}

// freeSurface bounds a liquid by the air, where the pressure is zero.
type freeSurface struct {
	*Solver
	passive
	pressure  *multigridProjection
	lookAhead bool // particles move by a Runge-Kutta rule
}

func (s *Solver) newFreeSurface(ctx context.Context, setup Setup, pressure *multigridProjection) (freeSurface, error) {
	cells := s.Grid.Len()
	s.surface = surface{
		capacity: make([]float64, cells), fill: make([]float64, cells), shift: make([]float64, cells),
		calm: [2][]bool{make([]bool, cells), make([]bool, cells)}, extra: grid.NewField(s.Grid),
	}
	s.surface.tabulate(setup.Kernel, s.dim)
	return freeSurface{Solver: s, pressure: pressure, lookAhead: setup.LookAhead}, s.measureCapacity(ctx, setup.Kernel)
}

func (c freeSurface) prepare(Stage) {
	c.findSurface(c.next.dt)
	c.prepared = false
}

// enforce sees to the spray, which no pressure acts on.
func (c freeSurface) enforce(u *grid.Field, kind fieldKind) {
	if kind == correction {
		return
	}
	c.land(u)
	if c.lookAhead {
		c.each((*Solver).markEmpty)
		c.spread(u, c.margin, false)
	}
}

func (c freeSurface) end(ctx context.Context) error {
	n := c.next
	n.travelled = c.Now.travelled + n.Speed*n.dt/c.Grid.Dx()
	if n.travelled < restoreEvery {
		return nil
	}
	n.travelled, n.shifted = 0, true
	return c.restoreVolume(ctx)
}

const (
	fillSteps = 512
	// Band is the distance from the surface, in cells, beyond which a level is cut off.
	Band = 1.5
)

// tabulate inverts the fill under a flat surface. Interpolating the fill itself
// would misplace a small wave's surface by a fifth of its height.
func (f *surface) tabulate(kernel spline.Kernel, dim int) {
	const h, reach = 1. / 256, 4
	step, fill := 0, 0.0
	for depth := -reach + h/2; depth < reach; depth += h {
		across := (kernel.Weight(depth-0.5) + kernel.Weight(depth+0.5)) / 2
		gain := h * (float64(dim-1)*kernel.Weight(depth) + across) / float64(dim)
		for ; step < fillSteps && gain > 0 && float64(step) <= fillSteps*(fill+gain); step++ {
			at := depth - h/2 + h*(float64(step)/fillSteps-fill)/gain
			f.depths[step] = -max(-Band, min(Band, at))
		}
		fill += gain
	}
	for f.depths[0] = Band; step <= fillSteps; step++ {
		f.depths[step] = -Band
	}
}

// measureCapacity fills the domain with particles once, to see what the obstacles take
// from the cells near them.
func (s *Solver) measureCapacity(ctx context.Context, kernel spline.Kernel) error {
	f := &s.surface
	for i, id := range s.chambers.Of {
		if id != 0 {
			f.capacity[i] = 2 * float64(s.dim) * s.cellMass
		}
	}
	if s.solids.level == nil {
		return nil
	}
	if s.Moving() {
		f.spreadOf(kernel, s.margin)
		s.followCapacity(s.everyCell())
		return nil
	}
	seeds, err := particles.Regular(2).Seed(ctx, s.Inner)
	if err != nil {
		return err
	}
	for p := range seeds {
		seeds[p] = seeds[p].Add(s.corner())
	}
	region := &system.Region{Positions: slices.DeleteFunc(seeds, s.InSolid), Mass: s.cellMass / float64(int(1)<<s.dim)}
	full, err := system.New(ctx, system.Setup{Grid: s.Grid, Scheme: adapt.Scheme(transfer.PIC()), Kernel: kernel, Region: region})
	if err != nil {
		return err
	}
	if err := full.ToGrid(ctx); err != nil {
		return err
	}
	s.foldMass(s.next.Mass, full.GridMass())
	s.each(func(s *Solver, r *row) {
		capacity, mass := f.capacity[r.start:r.end], make([]float64, r.end-r.start)
		s.massRound(mass, r)
		for i, full := range capacity {
			capacity[i] = max(0.02*full, min(full, mass[i]))
		}
	})
	return nil
}

// massRound sets sums to the mass on the faces of each cell of a row.
func (s *Solver) massRound(sums []float64, r *row) {
	m, last := s.next.Mass.Component(0)[r.start:][:len(sums)], len(sums)-1
	for i, above := range m[1:] {
		sums[i] = m[i] + above
	}
	sums[last] = m[last] + m[0]
	for a := 1; a < s.dim; a++ {
		m := s.next.Mass.Component(a)
		below, above := m[r.start:][:len(sums)], m[r.start+r.up[a]:][:len(sums)]
		for i := range sums {
			sums[i] += below[i] + above[i]
		}
	}
}

// findSurface sets the next state's level. An inlet keeps the cells wet that it has
// filled in this step, since their particles come only at its end.
func (s *Solver) findSurface(dt float64) {
	s.each((*Solver).fillCells)
	for _, side := range s.walls.sides {
		for i := range side.faces {
			f := &side.faces[i]
			reach := min(side.inward*f.velocity[side.axis]*dt/s.Grid.Dx(), float64(s.hi[side.axis]-s.lo[side.axis]))
			for depth := 0; float64(depth) < reach; depth++ {
				if cell := f.cell + depth*int(side.inward)*s.stride[side.axis]; s.chambers.Of[cell] != 0 {
					s.next.Level[cell] = min(s.next.Level[cell], -0.5)
				}
			}
		}
	}
}

func (s *Solver) fillCells(r *row) {
	if !r.inside {
		return
	}
	f := &s.surface
	fill, level, capacity := f.fill[r.start:r.end], s.next.Level[r.start:r.end], f.capacity[r.start:r.end]
	s.massRound(fill, r)
	for i, mass := range fill {
		fill[i], level[i] = 0, Band
		if mass > 0 && capacity[i] > 0 {
			fill[i] = mass / capacity[i]
			at := min(fill[i], 1) * fillSteps
			step := min(int(at), fillSteps-1)
			level[i] = f.depths[step] + (at-float64(step))*(f.depths[step+1]-f.depths[step])
		}
	}
}

// markEmpty is for the faces that only a Runge-Kutta stage reaches.
func (s *Solver) markEmpty(r *row) {
	for a := range s.dim {
		mark, mass := s.extension[a].mark[r.start:r.end], s.next.Mass.Component(a)[r.start:r.end]
		for i := range mark {
			if mark[i] >= target {
				mark[i] = target
				if mass[i] != 0 {
					mark[i] = source
				}
			}
		}
	}
}

// land slows the spray that is falling onto an obstacle, where no pressure stops it.
func (s *Solver) land(u *grid.Field) {
	for a := range s.dim {
		for _, f := range s.solids.skin[a] {
			if s.extension[a].mark[f.face] < target {
				continue
			}
			var v geom.Vec
			around := s.around(f.face)
			for b := range s.dim {
				values := u.Component(b)
				v[b] = values[f.face]
				if b != a {
					back, up := around[a][0], around[b][1]
					v[b] = (v[b] + values[back] + values[up] + values[back+up-f.face]) / 4
				}
			}
			v = v.Sub(s.solids.states[f.owner].VelocityAt(f.arm))
			u.Component(a)[f.face] -= max(0, min(1, 1-f.distance/skinDepth)) * min(0, v.Dot(f.normal)) * f.normal[a]
		}
	}
}
