// Package shape meshes canonical components in the plane (Ding 2019, §4.3.5), with quadratic
// triangles. Lengths are in cells.
//
// Every cross section is cut evenly, so it is the same from both sides. No triangle has two edges
// on walls or inlets, which could leave a pressure undetermined.
package shape

import (
	"math"
	"math/cmplx"

	"piclab/sim/stokes/internal/layout"
)

// A Shape is a mesh of six-node triangles.
type Shape struct {
	Nodes     []complex128 // the vertices, then the middles of the edges
	Vertices  int
	Triangles [][6]int32 // the corners, then the middles of 01, 02 and 12
	Wall      []bool     // for each node
	Sockets   [][]int32  // the nodes of each cross section, in order
	// Depth is about how many cells each vertex is from a wall. On a socket it is exact, so that
	// the two sides agree when prisms are cut by it.
	Depth []float64
}

// A section is a socket, from its first node to its last.
type section struct {
	from, to complex128
	cells    int
}

func sorted(a, b int32) [2]int32 { return [2]int32{min(a, b), max(a, b)} }

// newShape adds the middle nodes to a mesh whose boundary is the given sections and walls.
func newShape(vertices []complex128, triangles [][3]int32, sections []section, walls [][2]complex128) *Shape {
	s := &Shape{Nodes: vertices, Vertices: len(vertices), Depth: make([]float64, len(vertices))}
	middles := make(map[[2]int32]int32, 2*len(triangles))
	middle := func(a, b int32) int32 {
		node, known := middles[sorted(a, b)]
		if !known {
			node, s.Nodes = int32(len(s.Nodes)), append(s.Nodes, (s.Nodes[a]+s.Nodes[b])/2)
			middles[sorted(a, b)] = node
		}
		return node
	}
	for _, t := range triangles {
		s.Triangles = append(s.Triangles, [6]int32{t[0], t[1], t[2], middle(t[0], t[1]), middle(t[0], t[2]), middle(t[1], t[2])})
	}
	const on = 1e-7
	s.Wall = make([]bool, len(s.Nodes))
	for _, c := range sections {
		s.Sockets = append(s.Sockets, make([]int32, 2*c.cells+1))
	}
	for node, z := range s.Nodes {
		depth := math.Inf(1)
		for _, w := range walls {
			depth = min(depth, layout.Distance(z, w[0], w[1]))
		}
		s.Wall[node] = depth < on
		for k, c := range sections {
			if layout.Distance(z, c.from, c.to) < on {
				j := int(math.Round(float64(2*c.cells) * cmplx.Abs(z-c.from) / cmplx.Abs(c.to-c.from)))
				s.Sockets[k][j], depth = int32(node), float64(min(j, 2*c.cells-j))/2
			}
		}
		if node < s.Vertices {
			s.Depth[node] = depth
		}
	}
	return s
}

// Slice returns one row of an even number of cells across a pipe, from x = 0 to length. Its
// sockets are its left and right sides, each by rising y.
//
// The diagonals lead from the left corners towards the middle, which keeps apart the unknowns of the
// slices on either side (figure 4.6). The last slice of a pipe is mirrored, for the corners at its end.
func Slice(cells int, width, length float64, mirrored bool) *Shape {
	x := [2]float64{0, length}
	if mirrored {
		x[0], x[1] = x[1], x[0]
	}
	var vertices []complex128
	var triangles [][3]int32
	for j := range cells + 1 {
		y := width * (float64(j)/float64(cells) - 0.5)
		vertices = append(vertices, complex(x[0], y), complex(x[1], y))
		if v := int32(2 * j); j < cells/2 {
			triangles = append(triangles, [3]int32{v, v + 1, v + 3}, [3]int32{v, v + 3, v + 2})
		} else if j < cells {
			triangles = append(triangles, [3]int32{v, v + 1, v + 2}, [3]int32{v + 1, v + 3, v + 2})
		}
	}
	half, right := complex(0, width/2), complex(length, 0)
	return newShape(vertices, triangles, []section{{-half, half, cells}, {right - half, right + half, cells}},
		[][2]complex128{{-half, right - half}, {half, right + half}})
}

// Joint meshes an outline as for a resolution of 2, and cuts each triangle evenly from there, so
// that errors fall smoothly with the resolution. It returns nil if the outline has no good mesh.
func Joint(o *layout.Outline, resolution int) *Shape {
	split := resolution / 2
	var sections []section
	var walls [][2]complex128
	c := &coarse{size: float64(split)}
	for i, from := range o.Corners {
		to, k := o.Corners[(i+1)%len(o.Corners)], len(sections)
		pieces, wall := max(1, int(math.Round(cmplx.Abs(to-from)/c.size+0.1))), k == len(o.Sockets) || o.Sockets[k].Corner != i
		if wall {
			walls = append(walls, [2]complex128{from, to})
		} else {
			sections, pieces = append(sections, section{from, to, o.Sockets[k].Cells}), o.Sockets[k].Cells/split
		}
		for j := range pieces {
			c.points, c.wall = append(c.points, from+layout.Scale(to-from, float64(j)/float64(pieces))), append(c.wall, wall)
		}
	}
	if !c.triangulate() {
		return nil
	}
	vertices, triangles := c.subdivide(split)
	return newShape(vertices, triangles, sections, walls)
}
