// Package contour cuts one cell of a level set, by marching squares or marching cubes
// (Lorensen and Cline 1987).
//
// The inside is where the values are negative, so a zero is outside. A face whose
// diagonals differ in sign follows the saddle of its bilinear interpolant (Nielson and
// Hamann 1991), on which the two cells that share it agree. So the surfaces of
// neighbouring cells join exactly, into an oriented manifold. Sheets within one cube are
// never joined by a tunnel.
package contour

import "piclab/sim/geom"

// A Piece is a triangle, anticlockwise when seen from outside. In 2D it is a segment,
// the first two points, with the inside on its left. It holds indices into
// [Cell.Points]. Where a value is zero, a piece may have no area.
type Piece [3]uint8

// The points of a cell are its corners, the crossings of its edges, and the centres of
// the polygons that have no triangulation clear of the cell's faces.
const (
	firstEdge   = 8
	firstCentre = firstEdge + 12
	points      = firstCentre + 2
)

// A Cell is the unit square or cube, cut. Keep one for each goroutine; it never allocates.
type Cell struct {
	// Points holds those that the pieces name, from the cell's lowest corner.
	Points [points]geom.Vec
	// Surface is the contour. Sides is the inside parts of the cell's own faces, which
	// close it: together they bound the inside. Both are shared, and only for reading.
	Surface, Sides []Piece

	dim int
}

// Cut finds the geometry for finite values at the corners, and reports whether there is
// a surface. Bit a of a corner's index is its coordinate along axis a; 2D has the first four.
func (c *Cell) Cut(dim int, values *[8]float64) bool {
	t := tables()[dim]
	if c.dim != dim {
		c.dim = dim
		for corner := range firstEdge {
			c.Points[corner] = geom.Vec{float64(corner & 1), float64(corner >> 1 & 1), float64(corner >> 2)}
		}
	}
	signs := 0
	for corner, v := range values[:1<<dim] {
		if v < 0 {
			signs |= 1 << corner
		}
	}
	entry, joined := &t[signs], 0
	for i, d := range entry.saddles {
		if values[d[0]]*values[d[2]] > values[d[1]]*values[d[3]] {
			joined |= 1 << i
		}
	}
	shape := &entry.shapes[joined]
	c.Surface, c.Sides = shape.surface, shape.sides
	for _, e := range entry.crossed {
		low, high := values[e.corner], values[e.corner|1<<e.axis]
		c.Points[e.point] = c.Points[e.corner]
		c.Points[e.point][e.axis] = low / (low - high)
	}
	for i, loop := range shape.centred {
		var sum geom.Vec
		for _, p := range loop {
			sum = sum.Add(c.Points[p])
		}
		c.Points[firstCentre+i] = sum.Scale(1 / float64(len(loop)))
	}
	return len(c.Surface) > 0
}

// Area returns a piece's outward normal times its area, or in 2D its length.
func (c *Cell) Area(p Piece) geom.Vec {
	along := c.Points[p[1]].Sub(c.Points[p[0]])
	if c.dim == 2 {
		return geom.Vec{along[1], -along[0]}
	}
	return along.Cross(c.Points[p[2]].Sub(c.Points[p[0]])).Scale(0.5)
}

// Edge returns the lower corner and the axis of the edge that a point of the surface is
// on, by which a mesh can merge it with its neighbours'. It is false for a point within
// the cell.
func Edge(point uint8) (corner, axis int, ok bool) {
	if point < firstEdge || point >= firstCentre {
		return 0, 0, false
	}
	axis, rest := int(point-firstEdge)/4, int(point-firstEdge)%4
	return rest&1<<((axis+1)%3) | rest>>1<<((axis+2)%3), axis, true
}
