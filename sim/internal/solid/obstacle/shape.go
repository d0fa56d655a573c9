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
	// For an obstacle that acts at its surface: the level over its slope, which is a distance near the surface
	// whatever the function's scale, and the unit normal. Both are nil for a function that has no slope.
	height []float64
	unit   []geom.Vec
}

const (
	// Touching is the level, in cells, up to which a node is inside: one on the surface is.
	Touching = 1e-9
	// farthest is the height, in cells, up to which a node is near a surface.
	farthest = 2.5
	// maxPatches bounds what an obstacle remembers.
	maxPatches = 1 << 18
)

// patchAt samples a block of the shape, unless that has been done.
func (o *Set) patchAt(b *Obstacle, corner [3]int) (*patch, error) {
	if b.last != nil && b.lastAt == corner {
		return b.last, nil
	}
	if p, ok := b.samples[corner]; ok {
		b.last, b.lastAt = p, corner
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
	slope := 0.0 // the greatest along an edge
	for a, stride := 0, 1; a < o.Dim && o.exact(b); a, stride = a+1, stride*n {
		for i := range count {
			if i/stride%n > 0 {
				slope = max(slope, math.Abs(levels[i]-levels[i-stride]))
			}
		}
	}
	if least <= Touching+farthest*slope*math.Sqrt(float64(o.Dim)) {
		p = &patch{level: slices.Clone(levels[:count]), normal: make([]geom.Vec, count)}
		for i := range p.normal {
			p.normal[i] = b.Shape.Gradient(node(i), o.Dim, o.Dx/1024)
		}
		if o.exact(b) {
			p.normalise()
		}
	}
	if len(b.samples) == maxPatches {
		clear(b.samples)
	}
	b.samples[corner] = p
	return p, nil
}

// normalise sets the heights. On a ridge between two sides a node has no normal, and takes the steepest slope.
func (p *patch) normalise() {
	steepest := 0.0
	for _, gradient := range p.normal {
		steepest = max(steepest, gradient.Norm())
	}
	if !check.Positive(steepest) {
		return
	}
	p.height, p.unit = make([]float64, len(p.level)), make([]geom.Vec, len(p.level))
	for i, gradient := range p.normal {
		p.height[i] = p.level[i] / steepest
		if slope := gradient.Norm(); slope > 0.01*steepest {
			p.height[i], p.unit[i] = p.level[i]/slope, gradient.Scale(1/slope)
		}
	}
}

// locate returns the height, in cells, of a place in the shape's own frame, and the normal. The height is infinite if
// the place is far from the surface. Each node round the place gives a tangent plane. On a smooth surface the mean of
// those and of the nodes' heights is of third order. Otherwise the shape is taken to be the planes' intersection if it
// is convex there, and their union if not, which keeps corners sharp, and sheets that are thinner than a cell.
func (o *Set) locate(b *Obstacle, x geom.Vec) (height float64, normal geom.Vec, err error) {
	corner := o.blockOf(x)
	p, err := o.patchAt(b, corner)
	if p == nil || p.height == nil {
		return math.Inf(1), normal, err
	}
	var linear, planar, total float64
	var highest, lowest geom.Vec
	top, bottom := math.Inf(-1), math.Inf(1)
	for k := range 1 << o.Dim {
		w, i, offset := o.cornerOf(x, corner, k)
		linear += w * p.height[i]
		if w < 1e-9 || p.unit[i] == (geom.Vec{}) {
			continue
		}
		plane := p.height[i] + p.unit[i].Dot(offset)
		planar, total, normal = planar+w*plane, total+w, normal.Add(p.unit[i].Scale(w))
		if plane > top {
			top, highest = plane, p.unit[i]
		}
		if plane < bottom {
			bottom, lowest = plane, p.unit[i]
		}
	}
	switch size := normal.Norm(); {
	case total == 0:
		return linear, normal, nil
	case size > 0.98*total && highest.Dot(lowest) > 0.8:
		return (linear + planar/total) / 2, normal.Scale(1 / size), nil
	case planar/total < linear:
		return top, highest, nil
	}
	return bottom, lowest, nil
}

// cornerOf returns the linear weight of the kth node round x, its index in the patch, and the offset from it to x.
func (o *Set) cornerOf(x geom.Vec, block [3]int, k int) (weight float64, index int, offset geom.Vec) {
	weight = 1
	for a := o.Dim - 1; a >= 0; a-- {
		node := math.Floor(x[a]) + float64(k>>a&1)
		offset[a] = x[a] - node
		weight, index = weight*(1-math.Abs(offset[a])), index*(o.Tiles.BlockSide()+1)+int(node)-block[a]
	}
	return weight, index, offset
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
	level := 0.0
	for k := range 1 << o.Dim {
		w, i, _ := o.cornerOf(x, corner, k)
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
