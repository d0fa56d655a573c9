package mac

import (
	"context"

	"piclab/sim/cases"
	"piclab/sim/grid"
)

const (
	// Volume is restored each time that the fastest particle may have gone this many cells.
	restoreEvery = 2
	// mostExcess bounds the change of a cell's volume in one correction.
	mostExcess = 0.25
)

// restoreVolume finds a displacement, for the next move, that evens out the particles'
// density, since moving with an interpolated velocity does not keep it. Near the
// surface, where cells are not meant to be full, it only relieves crowding.
func (c freeSurface) restoreVolume(ctx context.Context) error {
	s, f := c.Solver, &c.surface
	for pass := range f.calm {
		s.loops.number.run(s, (*Solver).erode, pass)
		for _, side := range s.walls.sides {
			for i := range side.faces {
				if side.faces[i].kind >= cases.Inlet {
					f.calm[pass][side.faces[i].cell] = false
				}
			}
		}
	}
	s.each((*Solver).excess)
	clear(f.shift)
	if _, err := c.pressure.solveFor(ctx, f.shift, 0.01); err != nil {
		return err
	}
	s.addGradient(s.next.shift.Zero(), -s.Grid.Dx(), f.shift)
	s.constrain(s.next.shift, correction)
	return nil
}

// erode makes one of the two passes of calm.
func (s *Solver) erode(r *row, pass int) {
	calm, level := &s.surface.calm, s.next.Level
	for i := r.start; i < r.end; i++ {
		deep := level[i] < 0
		for a := 0; a < s.dim && deep; a++ {
			for _, j := range [2]int{r.below(i, a), r.above(i, a)} {
				deep = deep && (s.chambers.Of[j] == 0 || level[j] < 0 && (pass == 0 || calm[0][j]))
			}
		}
		calm[pass][i] = deep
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

// Shift returns the velocity, beyond the grid's, with which the particles make a move of length dt: to restore
// a liquid's volume, and to follow their acceleration in a second-order step. It is nil if there is none.
func (s *Solver) Shift(dt float64) (extra *grid.Field) {
	if s.multistep.lead() > 0 {
		extra = s.multistep.drift(s.velocity)
	}
	switch {
	case !s.Now.shifted:
		return extra
	case extra != nil:
		return extra.Add(1/dt, s.Now.shift)
	}
	return s.surface.extra.Set(s.Now.shift).Scale(1 / dt)
}
