package surface

import (
	"fmt"
	"math"

	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/numerics/levelset"
	"piclab/sim/mesh"
)

// maxCells bounds the distance of a point from the origin.
const maxCells = 1 << 30

// Around returns the surface within which the particles' volume, smoothed, fills half of space:
// closed segments in 2D and triangles in 3D, facing out. volumes has one for all the points, or one
// for each.
//
// cell is the size of the mesh's elements; twice the particles' spacing is right. What is thinner
// than about a cell, as a lone particle is, has no surface, so the mesh may be empty.
func Around(dim int, points []geom.Vec, volumes []float64, cell float64) (mesh.Mesh, error) {
	switch {
	case dim != 2 && dim != 3:
		return mesh.Mesh{}, fmt.Errorf("the dimension is %d; it must be 2 or 3", dim)
	case !check.Positive(cell):
		return mesh.Mesh{}, fmt.Errorf("the cell is %g; it must be positive and finite, and is best twice the particles' spacing", cell)
	case len(volumes) != 1 && len(volumes) != len(points):
		return mesh.Mesh{}, fmt.Errorf("there are %d points and %d volumes; give one volume for all, or one for each", len(points), len(volumes))
	}
	if err := check.Volumes(volumes); err != nil {
		return mesh.Mesh{}, err
	}
	var x [3][]float64
	for a := range dim {
		x[a] = make([]float64, len(points))
	}
	fills, unit := make([]float64, len(points)), math.Pow(cell, float64(dim))
	for p, point := range points {
		if !check.InSpace(point, dim) {
			return mesh.Mesh{}, check.Vec(fmt.Sprint("point ", p), point, dim)
		}
		for a := range dim {
			if x[a][p] = point[a] / cell; math.Abs(x[a][p]) > maxCells {
				return mesh.Mesh{}, fmt.Errorf("point %d, at %v, is over %d cells from the origin; use a larger cell, or move the points", p, point, maxCells)
			}
		}
		fills[p] = volumes[min(p, len(volumes)-1)] / unit
	}
	set := levelset.Set{Dim: dim}
	if err := set.Build(x, fills); err != nil {
		return mesh.Mesh{}, err
	}
	return set.Mesh(geom.Vec{}, cell), nil
}
