package mesh

import (
	"errors"
	"fmt"
	"math"

	"piclab/internal/contour"
	"piclab/sim/geom"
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
	n, step, total := [3]int{}, geom.Vec{}, 1.0
	for a := range dim {
		count := max(1, math.Ceil(float64(cells)*size[a]/max(size[0], size[1], size[2])-1e-9))
		n[a], step[a], total = int(count), size[a]/count, total*count
	}
	if total > maxContourCells {
		return Mesh{}, fmt.Errorf("a contour on %.3g cells passes the limit of %d; use fewer", total, maxContourCells)
	}
	var cut contour.Cell
	w := contour.Welder{Place: func(cell [3]int, x geom.Vec) geom.Vec {
		for a := range x {
			x[a] = box.Min[a] + (float64(cell[a])+x[a])*step[a]
		}
		return x
	}}
	row := n[0] + 1
	layers := [2][]float64{make([]float64, row*(n[1]+1)), make([]float64, row*(n[1]+1))}
	for k := 0; k <= n[2]; k++ {
		layers[0], layers[1] = layers[1], layers[0]
		for i := range layers[1] {
			x := w.Place([3]int{i % row, i / row, k}, geom.Vec{})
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
			if cut.Cut(dim, &values) {
				w.Add(&cut, cell)
			}
		}
	}
	return Mesh{Vertices: w.Vertices, Segments: w.Segments, Triangles: w.Triangles}, nil
}
