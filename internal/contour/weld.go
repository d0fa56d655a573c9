package contour

import "piclab/sim/geom"

// A Welder joins the contours of a lattice's cells into one mesh. Set Place before the first Add.
type Welder struct {
	// Place returns where a point within a cell is.
	Place func(cell [3]int, within geom.Vec) geom.Vec

	Vertices  []geom.Vec
	Segments  [][2]int
	Triangles [][3]int

	// A vertex is named by the node and the axis of its edge, or else by its cell and its own number.
	index map[[4]int]int
}

// Add takes in the surface of a cell that has been cut.
func (w *Welder) Add(c *Cell, cell [3]int) {
	if w.index == nil {
		w.index = map[[4]int]int{}
	}
	for _, p := range c.Surface {
		if a, b := w.vertex(c, cell, p[0]), w.vertex(c, cell, p[1]); c.dim == 2 {
			w.Segments = append(w.Segments, [2]int{a, b})
		} else {
			w.Triangles = append(w.Triangles, [3]int{a, b, w.vertex(c, cell, p[2])})
		}
	}
}

func (w *Welder) vertex(c *Cell, cell [3]int, point uint8) int {
	name := [4]int{cell[0], cell[1], cell[2], int(point)}
	if corner, axis, ok := Edge(point); ok {
		name = [4]int{cell[0] + corner&1, cell[1] + corner>>1&1, cell[2] + corner>>2, axis}
	}
	v, ok := w.index[name]
	if !ok {
		v = len(w.Vertices)
		w.index[name], w.Vertices = v, append(w.Vertices, w.Place(cell, c.Points[point]))
	}
	return v
}
