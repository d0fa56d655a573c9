package collocated

import (
	"context"
	"errors"
	"math"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/flow/mac"
	"piclab/sim/internal/stepping/run"
)

// liquid finds the cells that hold fluid: those with a particle, and those to which the flow
// has carried the level set's interior (figure 6.4). The level set is then measured afresh from
// those cells, so the particles alone decide where the surface is.
type liquid struct {
	deepest  int // the level is cut off at this depth
	count    []int32
	wet      []bool
	distance [2][]int32 // squared, from the nearest cell of air
	shallow  [2][]bool  // lines in which that is anywhere below the cut-off
	found    []int
	axis     int
}

// carried is the level at or below which a cell is wet with no particle. A cell at the surface
// has -1/2, and so needs one.
const carried = -1

func newLiquid(m *mesh, band float64) *liquid {
	q := &liquid{deepest: int(math.Ceil(min(band, float64(slices.Max(m.n[:]))))) + 4, wet: make([]bool, m.cells)}
	for i := range q.distance {
		q.distance[i], q.shallow[i] = make([]int32, m.cells), make([]bool, m.lines)
	}
	return q
}

// startLiquid sets the first level, from the case's shape and the particles that fill it.
func (s *Solver) startLiquid(ctx context.Context, positions []geom.Vec) error {
	q := s.liquid
	for _, x := range positions {
		q.wet[s.index([3]int{int(x[0]), int(x[1]), int(x[2])})] = true
	}
	for i, room := range s.room {
		if err := run.Stopped(ctx, "seeding"); err != nil {
			return err
		}
		q.wet[i] = room > 0 && (q.wet[i] || s.setup.Case.Liquid(s.Place(s.centre(s.cell(i)))) <= carried*s.Grid.Dx())
	}
	s.measureLevel()
	return nil
}

// findLiquid sets the next level, once advection has begun and the particles have been counted.
func (s *Solver) findLiquid() error {
	q := s.liquid
	s.sweep.run(s, s.lines, 4*s.n[0], (*Solver).wetLine)
	for _, p := range s.projection.pairs { // an inlet's particles come only at the end of the step
		inward := float64(1 - 2*p.end)
		reach := min(inward*p.velocity[p.axis]*s.advector.h, float64(s.hi[p.axis]-s.lo[p.axis]))
		for depth, cell := 0.0, p.inner; depth < reach && s.room[cell] > 0; depth++ {
			q.wet[cell], cell = true, cell+p.inner-p.ghost
		}
	}
	if !slices.Contains(q.wet, true) && !s.fed {
		return errors.New("the fluid domain is empty: all the liquid has left by the outlets, and the case has no inlet; end the run sooner")
	}
	s.measureLevel()
	return nil
}

func (s *Solver) wetLine(_, l int) {
	q, first := s.liquid, l*s.n[0]
	c, safe := characteristic{node: s.centre(s.cell(first))}, carried-math.Sqrt(float64(s.dim))*(1+s.Now.Speed*s.advector.h)
	for i := first; i < first+s.n[0]; i++ {
		switch {
		case s.room[i] == 0:
			q.wet[i] = false
		case q.count[i] > 0 || s.Now.Level[i] < safe:
			q.wet[i] = true
		case s.known[i]:
			c.node[0] = float64(i-first) + 0.5
			s.advector.trace(&c, i)
			q.wet[i] = s.levelAt(&c.point, s.Now.Level[i]) <= carried
		default:
			q.wet[i] = false
		}
	}
}

// levelAt evaluates the last level set as a B-spline, without the cells that have no room.
func (s *Solver) levelAt(p *point, otherwise float64) float64 {
	total := p.value(s.room, s.dim)
	if total < 1e-9 {
		return otherwise
	}
	sum := 0.0
	for _, k := range s.box[3] {
		i, w := 0, 1.0
		for a := range s.dim {
			i, w = i+p.at[a][k[a]], w*p.weight[a][k[a]]
		}
		sum += w * s.room[i] * s.Now.Level[i]
	}
	return sum / total
}

// soak wets the cut cells that may be too small to hold a particle, if there is liquid beside
// them or above. Without it, a pool would have holes at its shore, and could not stay still.
func (s *Solver) soak() {
	q := s.liquid
	for _, most := range [...]float64{1 - 1e-9, 0.5, 0.5, 0.5} {
		q.found = q.found[:0]
		for k := 1; k < len(s.elements); k++ {
			if cell := s.elements[k].cell; !q.wet[cell] && s.room[cell] < most && s.fedFromBeside(cell) {
				q.found = append(q.found, cell)
			}
		}
		for _, cell := range q.found {
			q.wet[cell] = true
		}
	}
}

func (s *Solver) fedFromBeside(cell int) bool {
	for a := range s.dim {
		for end := range 2 {
			var step [3]int
			step[a] = 2*end - 1
			if float64(step[a])*s.setup.Case.Gravity[a] <= 0 && s.liquid.wet[s.near(s.cell(cell), step, 0)] && s.touches(cell, a, end) {
				return true
			}
		}
	}
	return false
}

// measureLevel finds each wet cell's distance from the air, by the least squares along each
// axis in turn.
func (s *Solver) measureLevel() {
	s.soak()
	q := s.liquid
	s.sweep.run(s, s.lines, 2*s.n[0], (*Solver).distanceAlongX)
	for q.axis = 1; q.axis < s.dim; q.axis++ {
		s.sweep.run(s, s.lines, 4*s.n[0], (*Solver).distanceAcross)
		q.distance[0], q.distance[1], q.shallow[0], q.shallow[1] = q.distance[1], q.distance[0], q.shallow[1], q.shallow[0]
	}
	s.sweep.run(s, s.lines, s.n[0], (*Solver).levelLine)
}

func (s *Solver) distanceAlongX(_, l int) {
	q, n := s.liquid, s.n[0]
	distance, wet, room, far := q.distance[0][l*n:][:n], q.wet[l*n:][:n], s.line(s.room, l), int32(q.deepest)
	run := far
	for i := range distance {
		distance[i] = far
	}
	laps := 2 // for what lies across the seam
	if s.walled[0] {
		laps = 1
	}
	for range laps {
		for i := range distance {
			if run = min(run+1, distance[i]); !wet[i] && room[i] > 0 {
				run = 0
			}
			distance[i] = run
		}
	}
	run = far
	for range laps {
		for i := n - 1; i >= 0; i-- {
			run = min(run+1, distance[i])
			distance[i] = run
		}
	}
	q.shallow[0][l] = slices.Min(distance) < far
	for i, d := range distance {
		distance[i] = d * d
	}
}

func (s *Solver) distanceAcross(_, l int) {
	q, n, a := s.liquid, s.n[0], s.liquid.axis
	dst, at, step := q.distance[1][l*n:][:n], s.cell(l * n)[a], s.stride[a]/n
	copy(dst, q.distance[0][l*n:])
	shallow, worst := q.shallow[0][l], int(slices.Max(dst))
	for by := 1; by*by < worst; by++ {
		for _, to := range [2]int{at - by, at + by} {
			if s.walled[a] && (to < 0 || to >= s.n[a]) {
				continue
			}
			if from := l + ((to%s.n[a]+s.n[a])%s.n[a]-at)*step; q.shallow[0][from] {
				shallow = true
				for i, d := range q.distance[0][from*n:][:len(dst)] {
					dst[i] = min(dst[i], d+int32(by*by))
				}
			}
		}
	}
	q.shallow[1][l] = shallow
}

// levelLine also says which cells must have particles. Those within two cells of the surface are
// left alone, since they are its only record.
func (s *Solver) levelLine(_, l int) {
	q, band := s.liquid, s.setup.Band
	for i := l * s.n[0]; i < (l+1)*s.n[0]; i++ {
		level, zone := 0.5, mac.Leave
		switch {
		case q.wet[i]:
			switch level = 0.5 - math.Sqrt(float64(q.distance[0][i])); {
			case band > 0 && level < -band-1:
				zone = mac.Clear
			case level < -2 && (band == 0 || level >= -band):
				zone = mac.Fill
			}
		case s.room[i] == 0:
			level = mac.Band
		}
		s.next.Level[i], s.zones[i] = level, zone
	}
}
