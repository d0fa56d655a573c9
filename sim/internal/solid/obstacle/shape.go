package obstacle

import (
	"fmt"
	"math"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
)

// A patch is a shape's level and normal at the nodes of a block, its far sides included. A block
// that is clear of the shape has none.
type patch struct {
	level  []float64
	normal []geom.Vec
}

const (
	// Touching is the level, in cells, up to which a node is inside: one on the surface is.
	Touching = 1e-9
	// maxPatches bounds what an obstacle remembers.
	maxPatches = 1 << 18
)

// patchAt samples a block of the shape, unless that has been done.
func (o *Set) patchAt(b *Obstacle, corner [3]int) (*patch, error) {
	if p, ok := b.samples[corner]; ok {
		return p, nil
	}
	n := o.Tiles.BlockSide() + 1
	node := func(i int) geom.Vec {
		return o.Place(geom.Vec{float64(corner[0] + i%n), float64(corner[1] + i/n%n), float64(corner[2] + i/n/n)})
	}
	var levels [125]float64
	var p *patch
	count, least := []int{n * n, n * n * n}[o.Dim-2], math.Inf(1)
	for i := range count {
		levels[i] = b.Shape(node(i)) / o.Dx
		if !check.Finite(levels[i]) {
			return nil, fmt.Errorf("the Shape of %s is %g at %s; it must be finite", b.Name, levels[i], o.Format(node(i)))
		}
		least = min(least, levels[i])
	}
	if least <= Touching {
		p = &patch{slices.Clone(levels[:count]), make([]geom.Vec, count)}
		for i := range p.normal {
			p.normal[i] = b.Shape.Gradient(node(i), o.Dim, o.Dx/1024)
		}
	}
	if len(b.samples) == maxPatches {
		clear(b.samples)
	}
	b.samples[corner] = p
	return p, nil
}

// blockOf returns the first node of the block that holds a place, in cells.
func (o *Set) blockOf(x geom.Vec) (corner [3]int) {
	for a := range o.Dim {
		corner[a] = int(math.Floor(x[a])) &^ (o.Tiles.BlockSide() - 1)
	}
	return corner
}

// inside reports whether a place in the shape's own frame, in cells, is in it. The normal is zero
// where the shape has none.
func (o *Set) inside(b *Obstacle, x geom.Vec) (normal geom.Vec, in bool, err error) {
	corner := o.blockOf(x)
	p, err := o.patchAt(b, corner)
	if p == nil {
		return normal, false, err
	}
	level, n := 0.0, o.Tiles.BlockSide()+1
	for k := range 1 << o.Dim {
		w, i := 1.0, 0
		for a := o.Dim - 1; a >= 0; a-- {
			node := math.Floor(x[a]) + float64(k>>a&1)
			w, i = w*(1-math.Abs(x[a]-node)), i*n+int(node)-corner[a]
		}
		level, normal = level+w*p.level[i], normal.Add(p.normal[i].Scale(w))
	}
	if size := normal.Norm(); size > 1e-9 && !math.IsInf(size, 0) {
		return normal.Scale(1 / size), level <= Touching, nil
	}
	return geom.Vec{}, level <= Touching, nil
}

// near reports whether the shape may reach a box of its own frame, in cells.
func (o *Set) near(b *Obstacle, lo, hi geom.Vec) (bool, error) {
	first, last, side := o.blockOf(lo), o.blockOf(hi), o.Tiles.BlockSide()
	for z := first[2]; z <= last[2]; z += side {
		for y := first[1]; y <= last[1]; y += side {
			for x := first[0]; x <= last[0]; x += side {
				if p, err := o.patchAt(b, [3]int{x, y, z}); p != nil || err != nil {
					return p != nil, err
				}
			}
		}
	}
	return false, nil
}
