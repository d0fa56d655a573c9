package plots

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"piclab/plots/internal/depth"
	"piclab/sim/geom"
	"piclab/sim/mesh"
)

// Surface draws the boundary of a mesh, each in the next colour, or in grey if colours already stand
// for values. A 3D mesh is shaded, and makes the figure 3D; see [Figure.View]. A 2D one is outlined.
func (f *Figure) Surface(m mesh.Mesh) *Figure {
	if err := checkMesh(m); err != nil {
		return f.fail(err)
	}
	if len(m.Tetrahedra) > 0 || len(m.Triangles) > 0 && m.Dim() == 2 {
		m = m.Boundary()
	}
	return f.each(func(f *Figure) {
		if f.scale != nil {
			f.surface(m, solidColor, true)
			return
		}
		f.surface(m, bodyColor(f.surfaces), true)
		f.surfaces++
	})
}

// Edges draws those of a mesh's elements, or for tetrahedra those on the boundary. A 3D mesh makes
// the figure 3D; see [Figure.View].
func (f *Figure) Edges(m mesh.Mesh) *Figure {
	if err := checkMesh(m); err != nil {
		return f.fail(err)
	}
	if len(m.Tetrahedra) > 0 {
		m = m.Boundary()
	}
	w := newWires(m, rgb(0x444444), 0.35)
	return f.each(func(f *Figure) { f.addMesh(w.Mesh, w, true) })
}

func checkMesh(m mesh.Mesh) error {
	if m.Len() > maxPoints {
		return fmt.Errorf("the mesh has %d elements; the limit is %d", m.Len(), maxPoints)
	}
	return m.CheckIndices()
}

// surface adds triangles or segments to one set of axes.
func (f *Figure) surface(m mesh.Mesh, ink color.RGBA, margin bool) {
	if len(m.Segments) > 0 {
		f.addMesh(m, newWires(m, ink, lineWidth), margin)
	} else {
		f.in3D().addMesh(m, newSkin(m, depth.Finish{Ink: ink}), margin)
	}
}

func (f *Figure) addMesh(m mesh.Mesh, layer prop, margin bool) {
	if m.Dim() == 3 {
		f.in3D()
	}
	f.hold("the mesh", m.Vertices, margin)
	f.addProp(layer, 3*(len(m.Vertices)+m.Len()))
}

// addProp adds a layer that holds so many numbers to one set of axes.
func (f *Figure) addProp(layer prop, numbers int) {
	f.props, f.numbers = append(f.props, layer), f.numbers+numbers
	if flat, ok := layer.(plot.Plotter); ok {
		f.plot.Add(flat)
	}
}

// wires is a mesh of segments.
type wires struct {
	mesh.Mesh
	ink   color.RGBA
	width vg.Length
}

// newWires takes each edge of some triangles or segments once.
func newWires(m mesh.Mesh, ink color.RGBA, width vg.Length) wires {
	edges := slices.Clone(m.Segments)
	for _, t := range m.Triangles {
		for k, a := range t {
			edges = append(edges, [2]int{min(a, t[(k+1)%3]), max(a, t[(k+1)%3])})
		}
	}
	slices.SortFunc(edges, func(a, b [2]int) int { return cmp.Or(a[0]-b[0], a[1]-b[1]) })
	return wires{mesh.Mesh{Vertices: slices.Clone(m.Vertices), Segments: slices.Compact(edges)}, ink, width}
}

func (w wires) Plot(c draw.Canvas, p *plot.Plot) {
	if len(w.Segments) > maxMarks {
		panic(refusal{fmt.Errorf("the mesh has %d edges, and a flat figure draws at most %d; draw its Surface", len(w.Segments), maxMarks)})
	}
	strokeSegments(c, p, draw.LineStyle{Color: w.ink, Width: w.width}, func(segment func(a, b [2]float64)) {
		for _, e := range w.Segments {
			segment([2]float64(w.Vertices[e[0]][:2]), [2]float64(w.Vertices[e[1]][:2]))
		}
	})
}

func (w wires) shoot(s *shot) {
	for _, e := range w.Segments {
		if from, to, some := s.clip(w.Vertices[e[0]], w.Vertices[e[1]]); some {
			s.Line(from, to, float64(w.width)*s.perPoint, w.ink)
		}
	}
}

// skin is a mesh of triangles in 3D.
type skin struct {
	mesh.Mesh
	finish depth.Finish
}

func newSkin(m mesh.Mesh, finish depth.Finish) skin {
	return skin{mesh.Mesh{Vertices: slices.Clone(m.Vertices), Triangles: slices.Clone(m.Triangles)}, finish}
}

// shoot shades smoothly, by the mean normal at each vertex, except across a crease.
func (k skin) shoot(s *shot) {
	const crease = 0.8 // the cosine between a triangle's normal and its corner's
	at, normals := k.Map(s.pixel).Vertices, make([]geom.Vec, len(k.Vertices))
	area := func(t [3]int) geom.Vec { return at[t[1]].Sub(at[t[0]]).Cross(at[t[2]].Sub(at[t[0]])) }
	for _, t := range k.Triangles {
		n := area(t)
		for i, v := range t { // by its angle, so that how a face is split does not tilt a box's corner
			if size := n.Norm(); size > 0 {
				angle := math.Atan2(size, at[t[(i+1)%3]].Sub(at[v]).Dot(at[t[(i+2)%3]].Sub(at[v])))
				normals[v] = normals[v].Add(n.Scale(angle / size))
			}
		}
	}
	for _, t := range k.Triangles {
		own, finish := area(t), k.finish
		facing := math.Copysign(1, own[2])
		own = own.Scale(facing / own.Norm())
		var corners, smooth [3]geom.Vec
		for i, v := range t {
			if corners[i], smooth[i] = at[v], normals[v].Scale(facing/normals[v].Norm()); !(smooth[i].Dot(own) > crease) {
				smooth[i] = own
			}
			if !s.contains(k.Vertices[v]) {
				finish.Keep = s.shows
			}
		}
		s.Triangle(corners, smooth, finish)
	}
}
