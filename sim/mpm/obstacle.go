package mpm

import (
	"errors"
	"fmt"
	"math"

	"piclab/sim/geom"
	"piclab/sim/internal/numerics/rigid"
	"piclab/sim/internal/stepping/describe"
)

// An Obstacle is rigid, and acts on the grid's nodes that are inside it. So it must be
// over a cell thick. Its functions are called from one goroutine at a time.
type Obstacle struct {
	Name string // for errors; it may be empty
	// Shape is sampled once at each node that the material comes near.
	Shape   geom.Shape
	Surface Surface
	// Motion, unless nil, gives the pose of the shape at each time.
	Motion func(t float64) geom.Pose
}

// An obstacle is an Obstacle or a wall in a running simulation.
type obstacle struct {
	Obstacle
	name      string
	samples   map[[3]int]*patch // by a block's first node, in the shape's own frame
	now, next geom.Pose         // at the two ends of the step in hand, if it moves
}

// A patch is a shape's level and normal at the nodes of a block, its far sides included. A block
// that is clear of the shape has none.
type patch struct {
	level  []float64
	normal []geom.Vec
}

const (
	// touching is the level, in cells, up to which a node is inside: one on the surface is.
	touching = 1e-9
	// maxPatches bounds what an obstacle remembers.
	maxPatches = 1 << 18
)

// newObstacles returns the set-up's, then the walls.
func newObstacles(setup Setup) (list []obstacle, err error) {
	for i, c := range setup.Obstacles {
		name := describe.Item("obstacle", i, c.Name)
		if c.Shape == nil || c.Surface.rule == open {
			return nil, errors.New(name + " needs a Shape, and a Surface: mpm.Sticky(), Slip(), Separating() or Friction(μ)")
		}
		if err := c.Surface.check(name); err != nil {
			return nil, err
		}
		list = append(list, obstacle{Obstacle: c, name: name, samples: map[[3]int]*patch{}})
	}
	for side := 0; setup.Walls.rule != open && side < 2*setup.Domain.Dim(); side++ {
		var normal geom.Vec
		normal[side/2] = float64(1 - 2*(side%2))
		wall := geom.HalfSpace([]geom.Vec{setup.Domain.Min, setup.Domain.Max}[side%2], normal)
		list = append(list, obstacle{Obstacle: Obstacle{Shape: wall, Surface: setup.Walls}, name: "a wall", samples: map[[3]int]*patch{}})
	}
	return list, nil
}

func (s *Sim) pose(o *obstacle, t float64) (geom.Pose, error) {
	return rigid.PoseAt(o.Motion, t, s.dim, o.name)
}

// patchAt samples a block of the shape, unless that has been done.
func (s *Sim) patchAt(o *obstacle, corner [3]int) (*patch, error) {
	if p, ok := o.samples[corner]; ok {
		return p, nil
	}
	n := s.tiles.BlockSide() + 1
	node := func(i int) geom.Vec {
		return s.place(geom.Vec{float64(corner[0] + i%n), float64(corner[1] + i/n%n), float64(corner[2] + i/n/n)})
	}
	var levels [125]float64
	var p *patch
	count, least := []int{n * n, n * n * n}[s.dim-2], math.Inf(1)
	for i := range count {
		if levels[i] = o.Shape(node(i)) / s.dx; 0*levels[i] != 0 {
			return nil, fmt.Errorf("the Shape of %s is %g at %s; it must be finite", o.name, levels[i], s.format(node(i)))
		}
		least = min(least, levels[i])
	}
	if least <= touching {
		p = &patch{append([]float64(nil), levels[:count]...), make([]geom.Vec, count)}
		for i := range p.normal {
			p.normal[i] = o.Shape.Gradient(node(i), s.dim, s.dx/1024)
		}
	}
	if len(o.samples) == maxPatches {
		clear(o.samples)
	}
	o.samples[corner] = p
	return p, nil
}

// blockOf returns the first node of the block that holds a place, in cells.
func (s *Sim) blockOf(x geom.Vec) (corner [3]int) {
	for a := range s.dim {
		corner[a] = int(math.Floor(x[a])) &^ (s.tiles.BlockSide() - 1)
	}
	return corner
}

// inside reports whether a place in the shape's own frame, in cells, is in it. The normal is zero
// where the shape has none.
func (s *Sim) inside(o *obstacle, x geom.Vec) (normal geom.Vec, in bool, err error) {
	corner := s.blockOf(x)
	p, err := s.patchAt(o, corner)
	if p == nil {
		return normal, false, err
	}
	level, n := 0.0, s.tiles.BlockSide()+1
	for k := range 1 << s.dim {
		w, i := 1.0, 0
		for a := s.dim - 1; a >= 0; a-- {
			node := math.Floor(x[a]) + float64(k>>a&1)
			w, i = w*(1-math.Abs(x[a]-node)), i*n+int(node)-corner[a]
		}
		level, normal = level+w*p.level[i], normal.Add(p.normal[i].Scale(w))
	}
	if size := normal.Norm(); size > 1e-9 && !math.IsInf(size, 0) {
		return normal.Scale(1 / size), level <= touching, nil
	}
	return geom.Vec{}, level <= touching, nil
}

// near reports whether the shape may reach a box of its own frame, in cells.
func (s *Sim) near(o *obstacle, lo, hi geom.Vec) (bool, error) {
	first, last, side := s.blockOf(lo), s.blockOf(hi), s.tiles.BlockSide()
	for z := first[2]; z <= last[2]; z += side {
		for y := first[1]; y <= last[1]; y += side {
			for x := first[0]; x <= last[0]; x += side {
				if p, err := s.patchAt(o, [3]int{x, y, z}); p != nil || err != nil {
					return p != nil, err
				}
			}
		}
	}
	return false, nil
}
