package mesh

import (
	"errors"
	"fmt"
	"math"

	"piclab/sim/geom"
	"piclab/sim/internal/contour"
)

const maxContourCells = 1 << 27

// Contour returns the surface of a shape within a box, by marching cubes on the given number of
// cells along the box's longest side: triangles that face out, or in a 2D box, segments with the
// inside on their left. It is open where it meets the box, and has no elements if the box holds
// none of it. The shape is called from one goroutine.
func Contour(shape geom.Shape, box geom.Box, cells int) (Mesh, error) {
	size, dim := box.Size(), box.Dim()
	switch {
	case shape == nil:
		return Mesh{}, errors.New("the shape is nil")
	case !size.Finite() || !(size[0] > 0 && size[1] > 0 && size[2] >= 0):
		return Mesh{}, fmt.Errorf("the box runs from %v to %v; make it finite, with Min below Max", box.Min, box.Max)
	case cells < 1:
		return Mesh{}, fmt.Errorf("a contour needs 1 cell or more, not %d", cells)
	}
	w, n, total := welder{dim: dim, origin: box.Min, index: map[[4]int]int{}}, [3]int{}, 1.0
	for a := range dim {
		count := max(1, math.Ceil(float64(cells)*size[a]/max(size[0], size[1], size[2])-1e-9))
		n[a], w.step[a], total = int(count), size[a]/count, total*count
	}
	if total > maxContourCells {
		return Mesh{}, fmt.Errorf("a contour on %.3g cells passes the limit of %d; use fewer", total, maxContourCells)
	}
	row := n[0] + 1
	layers := [2][]float64{make([]float64, row*(n[1]+1)), make([]float64, row*(n[1]+1))}
	for k := 0; k <= n[2]; k++ {
		layers[0], layers[1] = layers[1], layers[0]
		for i := range layers[1] {
			x := w.place([3]int{i % row, i / row, k}, geom.Vec{})
			if layers[1][i] = shape(x); 0*layers[1][i] != 0 {
				return Mesh{}, fmt.Errorf("the shape is %g at %v; it must be finite", layers[1][i], x)
			}
		}
		for i := 0; i < n[0]*n[1] && k >= dim-2; i++ {
			var values [8]float64
			cell := [3]int{i % n[0], i / n[0], k - (dim - 2)}
			for c := range 1 << dim {
				values[c] = layers[c>>2+3-dim][(cell[1]+c>>1&1)*row+cell[0]+c&1]
			}
			w.add(cell, &values)
		}
	}
	return w.mesh, nil
}

// A welder joins the contours of cells into one mesh.
type welder struct {
	dim          int
	origin, step geom.Vec
	cut          contour.Cell
	index        map[[4]int]int // of the vertex on the edge from a node along an axis, or within a cell
	mesh         Mesh
}

func (w *welder) place(cell [3]int, within geom.Vec) (x geom.Vec) {
	for a := range x {
		x[a] = w.origin[a] + (float64(cell[a])+within[a])*w.step[a]
	}
	return x
}

func (w *welder) add(cell [3]int, values *[8]float64) {
	if !w.cut.Cut(w.dim, values) {
		return
	}
	for _, p := range w.cut.Surface {
		if a, b := w.vertex(cell, p[0]), w.vertex(cell, p[1]); w.dim == 2 {
			w.mesh.Segments = append(w.mesh.Segments, [2]int{a, b})
		} else {
			w.mesh.Triangles = append(w.mesh.Triangles, [3]int{a, b, w.vertex(cell, p[2])})
		}
	}
}

func (w *welder) vertex(cell [3]int, point uint8) int {
	key := [4]int{cell[0], cell[1], cell[2], int(point)}
	if c, axis, ok := contour.Edge(point); ok {
		key = [4]int{cell[0] + c&1, cell[1] + c>>1&1, cell[2] + c>>2, axis}
	}
	i, ok := w.index[key]
	if !ok {
		i = len(w.mesh.Vertices)
		w.index[key], w.mesh.Vertices = i, append(w.mesh.Vertices, w.place(cell, w.cut.Points[point]))
	}
	return i
}
