package mac

import (
	"context"
	"slices"

	"piclab/sim/cases"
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
	capacity []float64 // each cell's sum over its faces when full; zero for a cell that can hold none
	fill     []float64
	depths   [fillSteps + 1]float64 // the level at each fill
	calm     [2][]bool              // cells far from the surface, by one cell and by two
	shift    []float64              // the potential of a correction
}

const (
	fillSteps = 512
	// Band is the distance from the surface, in cells, beyond which a level is cut off.
	Band = 1.5

	// Volume is restored each time that the fastest particle may have gone this many cells.
	restoreEvery = 2
	// mostExcess bounds the change of a cell's volume in one correction.
	mostExcess = 0.25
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

// restoreVolume finds a displacement, for the next move, that evens out the particles'
// density, since moving with an interpolated velocity does not keep it. Near the
// surface, where cells are not meant to be full, it only relieves crowding.
func (s *Solver) restoreVolume(ctx context.Context) error {
	f := &s.surface
	for s.axis = range f.calm {
		s.each((*Solver).erode)
		for _, side := range s.walls.sides {
			for i := range side.faces {
				if side.faces[i].kind >= cases.Inlet {
					f.calm[s.axis][side.faces[i].cell] = false
				}
			}
		}
	}
	s.each((*Solver).excess)
	clear(f.shift)
	if _, err := s.solveFor(ctx, f.shift, 0.01); err != nil {
		return err
	}
	s.addGradient(s.next.shift.Zero(), -s.Grid.Dx(), f.shift)
	s.extend(s.next.shift, false)
	return nil
}

// erode makes the pass of calm that s.axis names.
func (s *Solver) erode(r *row) {
	calm, level := &s.surface.calm, s.next.Level
	for i := r.start; i < r.end; i++ {
		deep := level[i] < 0
		for a := 0; a < s.dim && deep; a++ {
			for _, j := range [2]int{r.below(i, a), r.above(i, a)} {
				deep = deep && (s.chambers.Of[j] == 0 || level[j] < 0 && (s.axis == 0 || calm[0][j]))
			}
		}
		calm[s.axis][i] = deep
	}
}

func (s *Solver) excess(r *row) {
	f := &s.surface
	for i := r.start; i < r.end; i++ {
		excess := max(-mostExcess, min(mostExcess, f.fill[i]-1))
		if excess < 0 && !f.calm[1][i] || s.next.Level[i] >= 0 {
			excess = 0
		}
		s.rhs[i] = excess * s.OpenShare(i)
	}
}

// Shift returns the velocity, beyond the grid's, with which a move of length dt
// restores the liquid's volume. It is nil if none is due.
func (s *Solver) Shift(dt float64) *grid.Field {
	if !s.Now.shifted {
		return nil
	}
	return s.extra.Set(s.Now.shift).Scale(1 / dt)
}
