package mac

import (
	"fmt"
	"math"

	"piclab/sim/geom"
	"piclab/sim/grid"
)

// A Lattice is the domain's grid within the one that has margins.
type Lattice struct {
	Grid   grid.Grid // with the margins
	Inner  grid.Grid // the domain
	Walled [3]bool

	dim               int
	n, lo, hi, stride [3]int // the domain is the cells from lo up to hi
}

func newLattice(inner grid.Grid, walled [3]bool, margin int) (*Lattice, error) {
	l := &Lattice{Grid: inner, Inner: inner, Walled: walled, dim: inner.Dim()}
	box, stride := inner.Domain(), 1
	for a, n := range inner.Cells() {
		if walled[a] {
			l.lo[a] = margin
			box.Min[a] -= float64(margin) * inner.Dx()
			box.Max[a] += float64(margin) * inner.Dx()
		}
		l.hi[a], l.n[a], l.stride[a] = l.lo[a]+n, n+2*l.lo[a], stride
		stride *= l.n[a]
	}
	var err error
	if walled != [3]bool{} {
		l.Grid, err = grid.New(box, l.n[0], grid.MAC)
	}
	return l, err
}

// Index returns where the domain's cell (i, j, k) is stored. Past a wall is the margin.
func (l *Lattice) Index(i, j, k int) int { return l.Grid.Index(i+l.lo[0], j+l.lo[1], k+l.lo[2]) }

func (l *Lattice) index(c [3]int) int { return l.Grid.Index(c[0], c[1], c[2]) }

func (l *Lattice) cell(index int) (c [3]int) {
	c[0], c[1], c[2] = l.Grid.Cell(index)
	return c
}

// around returns the neighbours of a cell or face, below and above along each axis.
func (l *Lattice) around(index int) (near [3][2]int) {
	for a, at := range l.cell(index) {
		near[a] = [2]int{index - l.stride[a], index + l.stride[a]}
		if at == 0 {
			near[a][0] += l.n[a] * l.stride[a]
		}
		if at == l.n[a]-1 {
			near[a][1] -= l.n[a] * l.stride[a]
		}
	}
	return near
}

// cellOf returns the cell that holds a position.
func (l *Lattice) cellOf(x geom.Vec) (index int) {
	for a := range l.dim {
		index += l.stride[a] * max(0, min(l.n[a]-1, int(x[a])))
	}
	return index
}

// inside reports whether a cell is in the domain.
func (l *Lattice) inside(c [3]int) bool { return l.holds(-1, c) }

// holds reports whether a face along an axis is in the domain or on its wall.
func (l *Lattice) holds(axis int, c [3]int) bool {
	for a, at := range c {
		if at < l.lo[a] || at > l.hi[a] || at == l.hi[a] && a != axis {
			return false
		}
	}
	return true
}

// position returns the point at an offset from a cell's lowest corner.
func position(c [3]int, offset geom.Vec) geom.Vec {
	return geom.Vec{float64(c[0]), float64(c[1]), float64(c[2])}.Add(offset)
}

// corner is the position of the domain's lowest corner.
func (l *Lattice) corner() geom.Vec { return position(l.lo, geom.Vec{}) }

// centre is the offset of a cell's centre.
func (l *Lattice) centre() (offset geom.Vec) {
	for a := range l.dim {
		offset[a] = 0.5
	}
	return offset
}

// Place turns a position into the user's units.
func (l *Lattice) Place(x geom.Vec) geom.Vec {
	return l.Inner.Domain().Min.Add(x.Sub(l.corner()).Scale(l.Inner.Dx()))
}

// PlaceIn returns where the point at an offset in a cell is, in the user's units.
func (l *Lattice) PlaceIn(cell int, offset geom.Vec) geom.Vec {
	return l.Place(position(l.cell(cell), offset))
}

// FacePlace returns where a face's centre is.
func (l *Lattice) FacePlace(axis, index int) geom.Vec { return l.PlaceIn(index, l.Grid.Offset(axis)) }

// Locate is the inverse of Place, with periodic axes wrapped. It reports whether the
// place is in the domain, or within slack cells of it, and then moves it inside.
func (l *Lattice) Locate(place geom.Vec, slack float64) (x geom.Vec, ok bool) {
	x = place.Sub(l.Inner.Domain().Min).Scale(1 / l.Inner.Dx()).Add(l.corner())
	ok = x.Finite()
	for a := range l.dim {
		lo, hi := float64(l.lo[a]), float64(l.hi[a])
		if l.Walled[a] {
			ok = ok && x[a] >= lo-slack && x[a] <= hi+slack
			x[a] = max(lo, min(hi, x[a]))
		} else {
			x[a] = wrap(x[a], hi)
		}
	}
	return x, ok
}

// Interpolate returns the multilinear interpolant, and its gradient per cell, of values
// that sit at an offset in each cell.
func (l *Lattice) Interpolate(values []float64, offset, x geom.Vec) (value float64, gradient geom.Vec) {
	var (
		first int
		step  [3]int
		t     geom.Vec
	)
	for a := range l.dim {
		y := x[a] - offset[a]
		if y < 0 {
			y += float64(l.n[a])
		}
		i := max(0, min(l.n[a]-1, int(y)))
		first, step[a], t[a] = first+i*l.stride[a], l.stride[a], y-float64(i)
		if i == l.n[a]-1 {
			step[a] -= l.n[a] * l.stride[a]
		}
	}
	plane := func(at int) (v, dx, dy float64) {
		near, far := values[at+step[0]]-values[at], values[at+step[0]+step[1]]-values[at+step[1]]
		v = values[at] + t[0]*near
		dy = values[at+step[1]] + t[0]*far - v
		return v + t[1]*dy, near + t[1]*(far-near), dy
	}
	v, dx, dy := plane(first)
	if l.dim == 2 {
		return v, geom.Vec{dx, dy}
	}
	w, ex, ey := plane(first + step[2])
	return v + t[2]*(w-v), geom.Vec{dx + t[2]*(ex-dx), dy + t[2]*(ey-dy), w - v}
}

// Blend interpolates the values of the cells round a position that hold fluid.
func (l *Lattice) Blend(x geom.Vec, wet func(cell int) bool, value func(cell int) float64) float64 {
	sum, total := 0.0, 0.0
	for corner := range 1 << l.dim {
		var c [3]int
		weight := 1.0
		for a := range l.dim {
			c[a] = int(math.Floor(x[a]-0.5)) + corner>>a&1
			weight *= 1 - math.Abs(x[a]-0.5-float64(c[a]))
		}
		if cell := l.index(c); wet(cell) {
			sum, total = sum+weight*value(cell), total+weight
		}
	}
	if total == 0 {
		return 0
	}
	return sum / total
}

// Bounds returns the domain's cells along each axis, from lo up to hi.
func (l *Lattice) Bounds() (lo, hi [3]int) { return l.lo, l.hi }

func (l *Lattice) show(place geom.Vec) string { return fmt.Sprintf("%.4g", place[:l.dim]) }
