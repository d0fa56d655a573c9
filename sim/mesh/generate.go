package mesh

import (
	"fmt"
	"math"

	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
)

// Box returns a solid 2D or 3D box, with each cell cut into 2 triangles or 6 tetrahedra. Give
// the cells along each axis, or only those along x to have cells that are nearly square.
func Box(box geom.Box, cells ...int) (Mesh, error) {
	dim, size := box.Dim(), box.Size()
	if len(cells) != 1 && len(cells) != dim {
		return Mesh{}, fmt.Errorf("a %dD box was given %d numbers of cells; give 1 or %d", dim, len(cells), dim)
	}
	var l lattice
	for a := range dim {
		if !size.Finite() || !(size[a] > 0) {
			return Mesh{}, fmt.Errorf("the box runs from %v to %v; give it finite corners with Max above Min", box.Min, box.Max)
		}
		if a < len(cells) {
			l.cells[a] = float64(cells[a])
		} else {
			l.cells[a] = max(1, math.Round(l.cells[0]*size[a]/size[0]))
		}
	}
	return l.build(dim, func(u geom.Vec) (x geom.Vec) {
		x = box.Min
		for a := range dim {
			x[a] = (1-u[a])*box.Min[a] + u[a]*box.Max[a]
		}
		return x
	})
}

// Sheet returns the parallelogram with two given sides from a corner, as triangles that face along
// u × v. Give the cells along each side, or only those along u to have cells that are nearly square.
func Sheet(corner, u, v geom.Vec, cells ...int) (Mesh, error) {
	if !corner.Finite() || !u.Cross(v).Finite() || u.Cross(v).Norm() == 0 {
		return Mesh{}, fmt.Errorf("the sheet has the corner %v and the sides %v and %v; make them finite, and the sides not parallel", corner, u, v)
	}
	flat, err := Box(geom.Box{Max: geom.Vec{u.Norm(), v.Norm()}}, cells...)
	return flat.Map(func(x geom.Vec) geom.Vec { return corner.Add(u.Scale(x[0] / u.Norm())).Add(v.Scale(x[1] / v.Norm())) }), err
}

// Disc returns a 2D disc of triangles, with the given number of cells along its radius.
func Disc(centre geom.Vec, radius float64, cells int) (Mesh, error) {
	return round(2, centre, radius, cells)
}

// Ball returns a solid ball of tetrahedra, with the given number of cells along its radius.
func Ball(centre geom.Vec, radius float64, cells int) (Mesh, error) {
	return round(3, centre, radius, cells)
}

func round(dim int, centre geom.Vec, radius float64, cells int) (Mesh, error) {
	if !(radius > 0) {
		return Mesh{}, fmt.Errorf("the radius is %g; it must be positive", radius)
	}
	n := 2 * float64(cells)
	return lattice{cells: geom.Vec{n, n, n}, mirrored: dim}.build(dim, func(u geom.Vec) geom.Vec {
		return centre.Add(inflate(u, dim).Scale(radius))
	})
}

// Torus returns a solid ring of tetrahedra round the z direction. The middle of its tube is at
// radius from the centre, and the tube's own radius has the given number of cells.
func Torus(centre geom.Vec, radius, tube float64, cells int) (Mesh, error) {
	if !(0 < tube && tube < radius) {
		return Mesh{}, fmt.Errorf("the torus has radius %g and a tube of radius %g; the tube's must be positive, and the smaller", radius, tube)
	}
	n := float64(cells)
	l := lattice{cells: geom.Vec{2 * n, 2 * n, 4 * math.Ceil(math.Pi/2*n*radius/tube)}, mirrored: 2, ring: true}
	return l.build(3, func(u geom.Vec) geom.Vec {
		d := inflate(u, 2).Scale(tube)
		sin, cos := math.Sincos(2 * math.Pi * u[2])
		return centre.Add(geom.Vec{(radius + d[0]) * cos, (radius + d[0]) * sin, d[1]})
	})
}

// inflate takes the unit square or cube to the disc or ball of radius 1 about the origin.
func inflate(u geom.Vec, dim int) (x geom.Vec) {
	shell := 0.0
	for a := range dim {
		x[a] = 2*u[a] - 1
		shell = max(shell, math.Abs(x[a]))
	}
	if shell == 0 {
		return x
	}
	return x.Scale(shell / x.Norm())
}

// A lattice is a block of cells, each cut into the simplices that join two opposite corners
// along its edges (Kuhn's subdivision).
type lattice struct {
	cells    geom.Vec // whole numbers, as floats so that their product cannot overflow
	mirrored int      // along this many axes the cuts point away from the middle, so no element lies all in the surface
	ring     bool     // the last layer along z joins the first
}

// axisOrders lists the paths through a cell. The first two stay in the xy plane for two moves.
var axisOrders = [6][3]int{{0, 1, 2}, {1, 0, 2}, {0, 2, 1}, {2, 0, 1}, {1, 2, 0}, {2, 1, 0}}

// build places the vertices by a map from the unit square or cube.
func (l lattice) build(dim int, place func(u geom.Vec) geom.Vec) (Mesh, error) {
	paths := axisOrders[:dim*(dim-1)]
	count := float64(len(paths))
	for _, n := range l.cells[:dim] {
		if n < 1 {
			return Mesh{}, fmt.Errorf("the mesh has %g cells across; give it at least 1", n)
		}
		count *= n
	}
	if !(count <= MaxElements) {
		return Mesh{}, fmt.Errorf("the mesh would have %.3g elements, and the limit is %d; use fewer cells", count, MaxElements)
	}
	if err := check.Room(48*count, fmt.Sprintf("a mesh of %.3g elements", count), "use fewer cells"); err != nil {
		return Mesh{}, err
	}
	cells, nodes := [3]int{1, 1, 1}, [3]int{1, 1, 1}
	for a := range dim {
		cells[a], nodes[a] = int(l.cells[a]), int(l.cells[a])+1
	}
	if l.ring {
		nodes[2]--
	}
	m := Mesh{Vertices: make([]geom.Vec, nodes[0]*nodes[1]*nodes[2])}
	for v := range m.Vertices {
		var u geom.Vec
		for a, i := range unravel(v, nodes) {
			u[a] = float64(i) / float64(cells[a])
		}
		m.Vertices[v] = place(u)
	}
	if dim == 2 {
		m.Triangles = make([][3]int, int(count))
	} else {
		m.Tetrahedra = make([][4]int, int(count))
	}
	for e := range m.Len() {
		at, step := unravel(e/len(paths), cells), [3]int{1, 1, 1}
		for a := range l.mirrored {
			if 2*at[a] < cells[a] {
				at[a], step[a] = at[a]+1, -1
			}
		}
		corners := m.Element(e)
		for k := range corners {
			if k > 0 {
				a := paths[e%len(paths)][k-1]
				at[a] += step[a]
			}
			corners[k] = at[0] + nodes[0]*(at[1]+nodes[1]*(at[2]%nodes[2]))
		}
		m.wind(corners)
	}
	return m, m.Check()
}

func unravel(i int, n [3]int) [3]int { return [3]int{i % n[0], i / n[0] % n[1], i / (n[0] * n[1])} }
