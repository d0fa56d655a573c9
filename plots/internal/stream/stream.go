// Package stream places evenly spaced streamlines: each new line starts one spacing away from an
// earlier one, and ends where it comes within half a spacing of any.
package stream

import (
	"math"
	"slices"
)

// Point is a position or a vector, in cells.
type Point struct{ X, Y float64 }

func (p Point) plus(k float64, d Point) Point { return Point{p.X + k*d.X, p.Y + k*d.Y} }

func (p Point) within(r float64, q Point) bool { return (p.X-q.X)*(p.X-q.X)+(p.Y-q.Y)*(p.Y-q.Y) < r*r }

// Field returns the vector at a point, and whether there is any flow there.
type Field func(Point) (Point, bool)

// Lines returns streamlines that fill [0, width] × [0, height], each in the direction of the flow.
// A closed line ends with its first point.
func Lines(width, height float64, field Field) [][]Point {
	t := tracer{width: width, height: height, field: field, marks: map[[2]int][]mark{}}
	t.spacing = max(math.Sqrt(width*height)/22, max(width, height)/100)
	t.step = max(t.spacing/24, min(t.spacing/5, 0.5))
	followed := 0
	for y := min(t.spacing, height) / 2; y < height; y += t.spacing / 2 {
		for x := min(t.spacing, width) / 2; x < width; x += t.spacing / 2 {
			for t.start(Point{x, y}); followed < len(t.lines); followed++ {
				for _, p := range t.lines[followed] {
					if d, ok := t.direction(p); ok {
						t.start(p.plus(t.spacing, Point{-d.Y, d.X}))
						t.start(p.plus(t.spacing, Point{d.Y, -d.X}))
					}
				}
			}
		}
	}
	return t.lines
}

// mark is a point of a line, so many steps after its seed.
type mark struct {
	Point
	line, steps int
}

type tracer struct {
	width, height, spacing, step float64
	field                        Field
	marks                        map[[2]int][]mark // in squares of one spacing
	lines                        [][]Point
}

func (t *tracer) square(p Point) [2]int { return [2]int{int(p.X / t.spacing), int(p.Y / t.spacing)} }

func (t *tracer) direction(p Point) (Point, bool) {
	if !(p.X >= 0 && p.X <= t.width && p.Y >= 0 && p.Y <= t.height) {
		return p, false
	}
	v, ok := t.field(p)
	n := math.Hypot(v.X, v.Y)
	return Point{v.X / n, v.Y / n}, ok && n > 0 && n <= math.MaxFloat64
}

// crowded reports whether m is within r of a line, other than the part of its own that is next to it.
func (t *tracer) crowded(m mark, r float64) bool {
	own, at := int(1.5*t.spacing/t.step), t.square(m.Point)
	for _, k := range []int{4, 0, 1, 2, 3, 5, 6, 7, 8} {
		for _, o := range t.marks[[2]int{at[0] + k%3 - 1, at[1] + k/3 - 1}] {
			if o.within(r, m.Point) && (o.line != m.line || max(o.steps-m.steps, m.steps-o.steps) > own) {
				return true
			}
		}
	}
	return false
}

// start adds the line through a seed, if there is room for one that is longer than a spacing.
func (t *tracer) start(seed Point) {
	if _, ok := t.direction(seed); !ok || t.crowded(mark{seed, -1, 0}, 0.99*t.spacing) {
		return
	}
	line, closed := t.follow(seed, 1)
	if !closed {
		behind, _ := t.follow(seed, -1)
		slices.Reverse(behind)
		line = append(behind[:len(behind)-1], line...)
	}
	if float64(len(line)-1)*t.step > t.spacing {
		t.lines = append(t.lines, line)
		return
	}
	for _, p := range line {
		t.marks[t.square(p)] = slices.DeleteFunc(t.marks[t.square(p)], func(m mark) bool { return m.line == len(t.lines) })
	}
}

// follow goes with the flow, or against it, and marks its way.
func (t *tracer) follow(seed Point, sense int) (line []Point, closed bool) {
	for m, ok := (mark{seed, len(t.lines), 0}), true; ok; m.steps += sense {
		if len(line) > 0 && t.crowded(m, t.spacing/2) {
			if rest := t.home(m.Point, seed); sense > 0 && rest != nil {
				return append(line, rest...), true
			}
			break
		}
		line, t.marks[t.square(m.Point)] = append(line, m.Point), append(t.marks[t.square(m.Point)], m)
		m.Point, ok = t.advance(m.Point, float64(sense)*t.step)
	}
	return line, false
}

// home returns the way from p to the seed, if the flow takes it there within a spacing.
func (t *tracer) home(p, seed Point) []Point {
	var way []Point
	for ok := true; ok && float64(len(way))*t.step < t.spacing; p, ok = t.advance(p, t.step) {
		if p.within(0.6*t.step, seed) {
			return append(way, seed)
		}
		way = append(way, p)
	}
	return nil
}

// advance moves a length h along the flow by the classical Runge-Kutta rule. It fails at a point
// where the flow turns back.
func (t *tracer) advance(p Point, h float64) (Point, bool) {
	var k, sum Point
	for stage, weight := range []float64{1, 2, 2, 1} {
		var ok bool
		if k, ok = t.direction(p.plus(h*[]float64{0, 0.5, 0.5, 1}[stage], k)); !ok {
			return p, false
		}
		sum = sum.plus(weight/6, k)
	}
	p = p.plus(h, sum)
	_, ok := t.direction(p)
	return p, ok && !sum.within(0.9, Point{})
}
