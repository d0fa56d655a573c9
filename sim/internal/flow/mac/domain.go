package mac

import (
	"context"
	"fmt"
	"math"
	"slices"

	"piclab/sim/cases"
	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/compute/pool"
)

// A faceKind says what decides a face's velocity. Tests of it rely on the order.
type faceKind uint8

const (
	free      faceKind = iota // the flow
	outlet                    // the flow, with zero pressure on the face
	hidden                    // nothing: it is in a slip obstacle
	stuck                     // a no-slip obstacle
	given                     // a wall or an inlet
	evenGhost                 // its image
	oddGhost                  // its image and a wall
)

// A Domain is a case laid on a lattice: its walls and obstacles, and the particles that come
// and go. The collocated solver stands on it too, so both read a case in one way.
type Domain struct {
	*Lattice
	lines    []row
	cellMass float64
	margin   int

	// A plain one has none of these.
	kind      [3][]faceKind
	open      [3][]float64 // the share of a face that fluid can cross; zero for a ghost
	walls     walls
	solids    solids
	seeding   seeding
	chambers  Chambers
	prepared  bool // the pressure's matrix is that of these outlets
	extension [3]extension
	spreading spreading
}

// NewDomain returns one that is not plain.
func NewDomain(ctx context.Context, setup Setup) (*Domain, error) {
	s, err := newDomain(setup)
	if err != nil {
		return nil, err
	}
	return s, s.build(ctx, setup)
}

func newDomain(setup Setup) (*Domain, error) {
	g, margin := setup.Grid, setup.Kernel.Width()/2+1
	walled, err := walledAxes(setup.Case.Boundaries, g.Dim())
	if err != nil {
		return nil, err
	}
	l, err := newLattice(g, walled, margin)
	if err != nil {
		return nil, err
	}
	return &Domain{Lattice: l, lines: l.rows(), cellMass: setup.Case.Density * math.Pow(g.Dx(), float64(g.Dim())), margin: margin}, nil
}

func (s *Domain) build(ctx context.Context, setup Setup) error {
	c, cells := setup.Case, s.Grid.Len()
	for a := range s.dim {
		s.kind[a], s.open[a] = make([]faceKind, cells), make([]float64, cells)
		s.extension[a].mark = make([]byte, cells)
		for i := range cells {
			if s.holds(a, s.cell(i)) {
				s.open[a][i] = 1
			}
		}
	}
	if len(c.Obstacles) > 0 {
		if err := s.buildSolids(ctx, c); err != nil {
			return err
		}
	}
	if err := s.buildWalls(c.Boundaries); err != nil {
		return err
	}
	if err := s.SetWalls(ctx, 0, 0); err != nil {
		return err
	}
	s.findChambers()
	s.seeding.reseed = setup.Reseed
	s.seeding.openings = slices.ContainsFunc(c.Boundaries, func(b cases.Boundary) bool { return b.Kind >= cases.Inlet })
	return nil
}

// Plain reports whether the flow is periodic, inviscid and not reseeded, so that a step
// is the force and an FFT.
func (s *Domain) Plain() bool { return s.chambers.Of == nil }

// HasOpenings reports whether some boundary is ever an inlet or an outlet.
func (s *Domain) HasOpenings() bool { return s.seeding.openings }

// HasRoom reports whether a cell could hold fluid: it is in the domain, and not all solid.
func (s *Domain) HasRoom(cell int) bool { return s.Plain() || s.chambers.Of[cell] != 0 }

// WallSpeed returns the largest speed of a wall, an inlet or an obstacle in the step being taken.
func (s *Domain) WallSpeed() float64 { return max(s.walls.speed, s.solidSpeed()) }

// Solid returns the distance from the obstacles, in cells, at a cell's centre.
func (s *Domain) Solid(cell int) float64 {
	if s.solids.level == nil {
		return Band
	}
	level, _ := s.Interpolate(s.solids.level, geom.Vec{}, position(s.cell(cell), s.centre()))
	return level
}

// Sample returns the cells with room whose centres are in a shape. There must be some.
func (s *Domain) Sample(ctx context.Context, shape geom.Shape, name string) (cells []int, err error) {
	for i := range s.Grid.Len() {
		if !s.HasRoom(i) {
			continue
		}
		place := s.Place(position(s.cell(i), s.centre()))
		switch depth := shape(place); {
		case ctx.Err() != nil:
			return nil, check.Stopped(ctx, "sampling "+name)
		case math.IsNaN(depth):
			return nil, fmt.Errorf("%s is NaN at %s; make it a number over the whole domain", name, s.show(place))
		case depth < 0:
			cells = append(cells, i)
		}
	}
	if len(cells) == 0 {
		return nil, fmt.Errorf("%s holds no cell's centre, with cells of %.4g; a shape is negative inside, so check its sign and place, or use more cells", name, s.Grid.Dx())
	}
	return cells, nil
}

// Obstacles returns their level set at the nodes, in cells, or nil if there are none.
func (s *Domain) Obstacles() []float64 { return s.solids.level }

// Corners returns the obstacles' level set at a cell's corners, positive in the fluid, in the
// order of package contour, and the obstacle that is nearest. There must be obstacles.
func (s *Domain) Corners(cell int) (level [8]float64, obstacle int) {
	near, least := s.around(cell), math.Inf(1)
	for corner := range 1 << s.dim {
		node := cell
		for a := range s.dim {
			node += (corner >> a & 1) * (near[a][1] - cell)
		}
		if level[corner] = s.solids.level[node]; level[corner] < least {
			least, obstacle = level[corner], int(s.solids.owner[node])
		}
	}
	return level, obstacle
}

// run uses the pool unless the grid is too small to gain from it.
func (s *Domain) run(tasks int, job pool.Job) { pool.RunIf(s.Grid.Len() >= 4096, tasks, job) }
