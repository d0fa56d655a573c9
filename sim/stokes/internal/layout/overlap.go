package layout

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
)

// A Region is the polygon that a component covers.
type Region struct {
	Name    string
	Corners []complex128
	Open    []int // the corners at which an edge starts that is not a wall
	pipes   []int // that it is, or that it joins
	lo, hi  complex128
}

// Regions returns those of the pipes, and then those of the joints.
func (l *Layout) Regions() (regions []Region) {
	add := func(r Region, f Frame, corners ...complex128) {
		r.lo, r.hi = complex(math.Inf(1), math.Inf(1)), complex(math.Inf(-1), math.Inf(-1))
		for _, z := range corners {
			z = f.Place(z)
			r.Corners = append(r.Corners, z)
			r.lo = complex(min(real(r.lo), real(z)), min(imag(r.lo), imag(z)))
			r.hi = complex(max(real(r.hi), real(z)), max(imag(r.hi), imag(z)))
		}
		regions = append(regions, r)
	}
	for i, p := range l.Pipes {
		half := p.Width / 2
		add(Region{Name: p.Name, Open: []int{1, 3}, pipes: []int{i}}, p.Frame,
			complex(0, -half), complex(p.Length, -half), complex(p.Length, half), complex(0, half))
	}
	for _, j := range l.Joints {
		r := Region{Name: j.Name}
		for i, a := range j.Arms {
			r.Open, r.pipes = append(r.Open, j.Outline.Sockets[i].Corner), append(r.pipes, a.Pipe)
		}
		add(r, j.Frame, j.Outline.Corners...)
	}
	return regions
}

// touching is the distance, in cells, below which walls are taken to meet.
const touching = 1e-6

func (l *Layout) checkOverlaps() error {
	regions := l.Regions()
	slices.SortStableFunc(regions, func(a, b Region) int { return cmp.Compare(real(a.lo), real(b.lo)) })
	for i, a := range regions {
		for k := i + 1; k < len(regions) && real(regions[k].lo) <= real(a.hi)+touching; k++ {
			b := &regions[k]
			if imag(b.lo) > imag(a.hi)+touching || imag(a.lo) > imag(b.hi)+touching ||
				len(a.pipes) == 1 && slices.Contains(b.pipes, a.pipes[0]) || len(b.pipes) == 1 && slices.Contains(a.pipes, b.pipes[0]) {
				continue
			}
			if overlap(a.Corners, b.Corners) {
				return fmt.Errorf("%s and %s overlap or touch; move them apart, or to join pipes cut them so that they end at one point", a.Name, b.Name)
			}
		}
	}
	return nil
}

// Cross returns twice the signed area of the triangle of a, b and 0.
func Cross(a, b complex128) float64 { return real(a)*imag(b) - imag(a)*real(b) }

// Distance returns that from z to the segment from a to b.
func Distance(z, a, b complex128) float64 {
	return cmplx.Abs(z - a - Scale(b-a, min(1, max(0, real((z-a)/(b-a))))))
}

// Area returns that of an anticlockwise polygon.
func Area(polygon []complex128) (area float64) {
	for i := range polygon {
		area += Cross(edge(polygon, i)) / 2
	}
	return area
}

func edge(polygon []complex128, i int) (a, b complex128) {
	return polygon[i], polygon[(i+1)%len(polygon)]
}

func edgesMeet(p []complex128, i int, q []complex128, j int) bool {
	a, b := edge(p, i)
	c, d := edge(q, j)
	return parts(a, b, c, d) && parts(c, d, a, b) ||
		min(Distance(a, c, d), Distance(b, c, d), Distance(c, a, b), Distance(d, a, b)) < touching
}

// parts reports whether the line through a and b has c and d on opposite sides, by more than rounding error.
func parts(a, b, c, d complex128) bool {
	s, t, margin := Cross(b-a, c-a), Cross(b-a, d-a), touching*cmplx.Abs(b-a)
	return min(s, t) < -margin && max(s, t) > margin
}

func overlap(p, q []complex128) bool {
	for i := range p {
		for j := range q {
			if edgesMeet(p, i, q, j) {
				return true
			}
		}
	}
	return contains(p, q[0]) || contains(q, p[0])
}

func contains(polygon []complex128, z complex128) (inside bool) {
	for i := range polygon {
		if a, b := edge(polygon, i); imag(a) > imag(z) != (imag(b) > imag(z)) && Cross(b-a, z-a) > 0 == (imag(b) > imag(a)) {
			inside = !inside
		}
	}
	return inside
}

// simple reports whether a polygon is anticlockwise and does not touch itself.
func simple(p []complex128) bool {
	for i := range p {
		for j := i + 2; j < len(p); j++ {
			if j-i < len(p)-1 && edgesMeet(p, i, p, j) {
				return false
			}
		}
	}
	return Area(p) > 0
}
