package particles

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/base/check"
)

// MaxCount is the most particles that a simulation may have.
const MaxCount = 1 << 30

// A Layout is a rule for seeding a grid with particles. The zero Layout is
// Regular(2). A layout made with bad arguments gives its error when it is used.
type Layout struct {
	name string
	err  error
	rule *rule

	randomSeed *int       // nil unless the layout is random
	given      []geom.Vec // the offsets or positions that it was made from
}

type rule struct {
	period int // in cells; 0 if the layout does not repeat
	count  func(g grid.Grid) float64
	// seed returns positions in cells from the grid's origin.
	seed func(ctx context.Context, g grid.Grid) ([]geom.Vec, error)
}

func (l Layout) orDefault() Layout {
	if l.rule == nil && l.err == nil {
		return Regular(2)
	}
	return l
}

func invalid(name, format string, args ...any) Layout {
	return Layout{name: name, err: fmt.Errorf(format, args...)}
}

// Regular places n particles along each axis of every cell, evenly spaced.
// Regular(2) has offsets 1/4 and 3/4: 4 particles a cell in 2D and 8 in 3D.
func Regular(n int) Layout {
	name := fmt.Sprintf("regular(%d)", n)
	if n < 1 {
		return invalid(name, "particles.Regular(%d) is empty; give it at least 1 particle along each axis of a cell", n)
	}
	return Layout{name: name, rule: &rule{1, perCell(n), func(ctx context.Context, g grid.Grid) ([]geom.Vec, error) {
		return repeat(ctx, g, 1, subcells(g.Dim(), n))
	}}}
}

// Jittered cuts every cell into n parts along each axis, and places one particle
// at random in each part.
func Jittered(n int, seed int) Layout {
	name := fmt.Sprintf("jittered(%d)", n)
	if n < 1 {
		return invalid(name, "particles.Jittered(%d) is empty; give it at least 1 particle along each axis of a cell", n)
	}
	return Layout{name: name, randomSeed: &seed, rule: &rule{0, perCell(n), func(ctx context.Context, g grid.Grid) ([]geom.Vec, error) {
		points, err := repeat(ctx, g, 1, subcells(g.Dim(), n))
		random := newRandom(seed)
		for p := range points {
			for a := range g.Dim() {
				points[p][a] += (random.Float64() - 0.5) / float64(n)
			}
		}
		return points, err
	}}}
}

// Poisson fills the periodic domain with blue noise: no two particles are closer
// than separation, in cells. In 2D a separation of 0.39 gives about 4.1
// particles a cell, and 0.5 about 2.5.
func Poisson(separation float64, seed int) Layout {
	name := fmt.Sprintf("Poisson(%g)", separation)
	if !check.Positive(separation) {
		return invalid(name, "particles.Poisson has separation %g; give it a positive distance in cells, such as 0.39", separation)
	}
	count := func(g grid.Grid) float64 {
		return max(1, 0.63*float64(g.Len())/math.Pow(separation, float64(g.Dim())))
	}
	return Layout{name: name, randomSeed: &seed, rule: &rule{0, count, func(ctx context.Context, g grid.Grid) ([]geom.Vec, error) {
		return poissonDisk(ctx, g, separation, newRandom(seed))
	}}}
}

// At places particles at the same offsets from the node in every cell. Offsets
// are in cells.
func At(offsets ...geom.Vec) Layout {
	l := Block(1, offsets...)
	if l.name = fmt.Sprintf("%d given a cell", len(offsets)); len(offsets) == 1 {
		o := offsets[0]
		if l.name = fmt.Sprintf("at (%g, %g, %g)", o[0], o[1], o[2]); o[2] == 0 {
			l.name = fmt.Sprintf("at (%g, %g)", o[0], o[1])
		}
	}
	return l
}

// Block places particles at the same offsets, in cells, from the first node of
// every block that is the given number of cells across.
func Block(cells int, offsets ...geom.Vec) Layout {
	name := fmt.Sprintf("%d given in tiles of %d", len(offsets), cells)
	if err := errors.Join(checkPoints(offsets, "offset"), checkTile(cells)); err != nil {
		return Layout{name: name, err: err}
	}
	offsets = slices.Clone(offsets)
	count := func(g grid.Grid) float64 {
		return float64(len(offsets)) * float64(g.Len()) / math.Pow(float64(cells), float64(g.Dim()))
	}
	return Layout{name: name, given: offsets, rule: &rule{cells, count, func(ctx context.Context, g grid.Grid) ([]geom.Vec, error) {
		tile := slices.Clone(offsets)
		for p, o := range offsets {
			if g.Dim() == 2 && o[2] != 0 {
				return nil, fmt.Errorf("offset %v has a z component, but the grid is 2D; set z to 0, or work in 3D", o)
			}
			for a := range o {
				tile[p][a] = wrap(o[a], float64(cells))
			}
		}
		return repeat(ctx, g, cells, tile)
	}}}
}

// Tiled seeds one block, the given number of cells across, with l, and repeats
// it over the grid. A random layout needs this to have a spectrum.
func Tiled(l Layout, cells int) Layout {
	l = l.orDefault()
	name := fmt.Sprintf("%v in tiles of %d", l, cells)
	if err := errors.Join(l.err, checkTile(cells)); err != nil {
		return Layout{name: name, err: err}
	}
	return Layout{name: name, randomSeed: l.randomSeed, given: l.given, rule: &rule{cells, l.rule.count, func(ctx context.Context, g grid.Grid) ([]geom.Vec, error) {
		if err := checkDivides(g, cells); err != nil {
			return nil, err
		}
		box := geom.Square(0, float64(cells))
		if g.Dim() == 3 {
			box = geom.Cube(0, float64(cells))
		}
		block, err := grid.New(box, cells, g.Staggering())
		if err != nil {
			return nil, err
		}
		tile, err := l.Seed(ctx, block)
		if err != nil {
			return nil, err
		}
		return repeat(ctx, g, cells, tile)
	}}}
}

// Points places one particle at each position, in the units of the domain.
func Points(positions ...geom.Vec) Layout {
	name := fmt.Sprintf("%d given", len(positions))
	if err := checkPoints(positions, "position"); err != nil {
		return Layout{name: name, err: err}
	}
	positions = slices.Clone(positions)
	count := func(grid.Grid) float64 { return float64(len(positions)) }
	return Layout{name: name, given: positions, rule: &rule{0, count, func(_ context.Context, g grid.Grid) ([]geom.Vec, error) {
		points, box := make([]geom.Vec, len(positions)), g.Domain()
		for p, x := range positions {
			for a := range x {
				if slack := 1e-9 * g.Dx(); x[a] < box.Min[a]-slack || x[a] > box.Max[a]+slack {
					return nil, fmt.Errorf("particle %d at %v is outside the domain, %v to %v; move it inside", p, x, box.Min, box.Max)
				}
				points[p][a] = wrap((x[a]-box.Min[a])/g.Dx(), float64(g.Cells()[a]))
			}
		}
		return points, nil
	}}}
}

// Named returns the layout with the name that tables and legends show.
func (l Layout) Named(name string) Layout {
	l = l.orDefault()
	l.name = name
	return l
}

// String returns the layout's name.
func (l Layout) String() string { return l.orDefault().name }

// Err returns the error in the arguments that made the layout, if any.
func (l Layout) Err() error { return l.err }

// RandomSeed returns the seed of a random layout.
func (l Layout) RandomSeed() (seed int, random bool) {
	if l.randomSeed == nil {
		return 0, false
	}
	return *l.randomSeed, true
}

// Given returns, for reading, the offsets or positions that the layout was made from, if any.
func (l Layout) Given() []geom.Vec { return l.given }

// Period returns the number of cells after which the layout repeats along every
// axis, or 0 if it does not repeat.
func (l Layout) Period() int {
	if l.err != nil {
		return 0
	}
	return l.orDefault().rule.period
}

// Count returns the number of particles on g without seeding it. For a Poisson
// layout it is an estimate.
func (l Layout) Count(g grid.Grid) float64 {
	if l.err != nil {
		return 0
	}
	return l.orDefault().rule.count(g)
}

// Seed returns the particles' positions on g, in cells from its first node. A
// particle's index in the list is its identity in a simulation.
func (l Layout) Seed(ctx context.Context, g grid.Grid) ([]geom.Vec, error) {
	if l.err != nil {
		return nil, l.err
	}
	if g.Len() == 0 {
		return nil, errors.New("the grid is empty; make one with grid.New")
	}
	const cure = "use fewer cells, or fewer particles in a cell"
	count := l.Count(g)
	what := fmt.Sprintf("seeding a %v grid with %.3g particles", g, count)
	if err := check.Room(64*count, what, cure); err != nil {
		return nil, err
	}
	if count > MaxCount {
		return nil, fmt.Errorf("%s passes the limit of %d; %s", what, MaxCount, cure)
	}
	return l.orDefault().rule.seed(ctx, g)
}

func newRandom(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 0x9e3779b97f4a7c15)) }

func perCell(n int) func(grid.Grid) float64 {
	return func(g grid.Grid) float64 { return float64(g.Len()) * math.Pow(float64(n), float64(g.Dim())) }
}

// subcells returns the centres of the n^dim parts of a cell, with x varying slowest.
func subcells(dim, n int) []geom.Vec {
	points := []geom.Vec{{}}
	for a := range dim {
		var finer []geom.Vec
		for _, p := range points {
			for i := range n {
				p[a] = (float64(i) + 0.5) / float64(n)
				finer = append(finer, p)
			}
		}
		points = finer
	}
	return points
}

// repeat copies a tile over the grid, with x varying fastest.
func repeat(ctx context.Context, g grid.Grid, period int, tile []geom.Vec) ([]geom.Vec, error) {
	if err := checkDivides(g, period); err != nil {
		return nil, err
	}
	n := g.Cells()
	points := make([]geom.Vec, 0, len(tile)*(n[0]/period)*(n[1]/period)*max(1, n[2]/period))
	for k := 0; k < n[2]; k += period {
		for j := 0; j < n[1]; j += period {
			if err := ctx.Err(); err != nil {
				return nil, fmt.Errorf("seeding stopped: %w", err)
			}
			for i := 0; i < n[0]; i += period {
				for _, offset := range tile {
					points = append(points, offset.Add(geom.Vec{float64(i), float64(j), float64(k)}))
				}
			}
		}
	}
	return points, nil
}

func wrap(x, period float64) float64 {
	if x = math.Mod(x, period); x < 0 {
		return math.Mod(x+period, period)
	}
	return x
}

func checkPoints(points []geom.Vec, kind string) error {
	if len(points) == 0 {
		return fmt.Errorf("the layout is empty; give it at least one %s, such as geom.Vec{0.5, 0.5}", kind)
	}
	for p, x := range points {
		if !x.Finite() {
			return fmt.Errorf("%s %d of the layout is %v; it must be finite", kind, p, x)
		}
	}
	return nil
}

func checkTile(cells int) error {
	if cells < 1 {
		return fmt.Errorf("a tile of %d cells is empty; give it at least 1", cells)
	}
	return nil
}

func checkDivides(g grid.Grid, period int) error {
	for a := range g.Dim() {
		if n := g.Cells()[a]; n%period != 0 {
			return fmt.Errorf("tiles of %d cells do not fit a grid %d cells across; use a multiple of %d cells", period, n, period)
		}
	}
	return nil
}
