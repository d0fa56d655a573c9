package plots

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"piclab/plots/internal/depth"
	"piclab/sim/contact"
	"piclab/sim/geom"
	"piclab/sim/mesh"
	"piclab/sim/mpm"
)

func contactScene(sim *contact.Sim, t *tint) *Figure {
	setup := sim.Setup()
	s := &scene{Figure: New().Title("t = " + fixed(sim.Time(), -1)), setup: setup.MPM, dim: sim.Dim()}
	var standIns []mpm.Body // so that all the bodies are named and coloured as one list
	for _, b := range setup.Bodies {
		standIns = append(standIns, mpm.Body{Name: b.Name})
	}
	s.setup.Bodies = append(standIns, s.setup.Bodies...)
	var masses []float64
	if points := sim.MPM(); points != nil {
		s.x, _ = points.Particles()
		s.body, masses = points.Bodies(), points.Masses()
	}
	for p := range s.body {
		s.body[p] += len(setup.Bodies)
	}
	if s.survey(masses); t != nil {
		s.inks = slices.Repeat([]color.RGBA{noValueColor}, len(s.inks))
	}
	if g := setup.Gravity; s.dim == 3 {
		s.in3D().camera.zUp = -g[2] > math.Hypot(g[0], g[1])
	}
	s.keyBelow = true
	s.surroundings(sim, roomFor(sim))
	for i, b := range setup.Bodies { // before any edges, so that one body never hides how far another is in it
		if m, _ := sim.Mesh(i); b.Kind != contact.Cloth {
			s.inside(m, s.inks[i])
		}
	}
	for i, b := range setup.Bodies {
		m, _ := sim.Mesh(i)
		if s.piece(m, s.inks[i]); s.dim == 2 && b.Kind == contact.Rigid {
			centre, _, _ := sim.Center(i)
			spoke := mesh.Mesh{Vertices: []geom.Vec{centre, m.Vertices[0]}, Segments: [][2]int{{0, 1}}}
			s.addMesh(spoke, newWires(spoke, s.inks[i], 0.8), false)
		}
	}
	if t != nil {
		x, _ := sim.Particles()
		return s.tinted(x, *t)
	}
	if s.key(); len(s.x) > 0 {
		s.particles(cloud{inks: s.inks})
	}
	return s.Figure
}

// roomFor returns a box round the bodies, as they are and as they were given, with a margin.
func roomFor(sim *contact.Sim) geom.Box {
	setup := sim.Setup()
	x, _ := sim.Particles()
	for _, b := range setup.Bodies {
		x = append(x, b.Mesh.Vertices...)
	}
	if len(x) == 0 {
		return setup.MPM.Domain
	}
	box := mesh.Mesh{Vertices: x}.Bounds()
	for a, margin := 0, 0.06*max(box.Size().Norm(), 1e-9); a < sim.Dim(); a++ {
		box.Min[a], box.Max[a] = box.Min[a]-margin, box.Max[a]+margin
	}
	return box
}

func (s *scene) surroundings(sim *contact.Sim, box geom.Box) {
	setup := sim.Setup()
	s.hold("the scene", []geom.Vec{box.Min, box.Max}, false)
	centre, size := box.Min.Add(box.Max).Scale(0.5), box.Size().Norm()
	var shapes geom.Shape
	for k, o := range setup.Obstacles {
		m, _ := sim.Mesh(len(setup.Bodies) + k)
		pose, _ := sim.Pose(len(setup.Bodies) + k)
		switch {
		case o.Shape != nil:
			shape := posed(mpm.Obstacle{Shape: o.Shape, Motion: o.Motion}, sim.Time())
			if shapes != nil {
				shape = shape.Union(shapes)
			}
			shapes = shape
		case m.Len() > 0:
			if m.CheckClosed() == nil {
				s.inside(m, solidColor)
			}
			s.piece(m, solidColor)
		default:
			n := pose.Rotation.Apply(o.Normal.Scale(1 / o.Normal.Norm()))
			foot := centre.Add(n.Scale(pose.Rotation.Apply(o.Point).Add(pose.Offset).Sub(centre).Dot(n)))
			s.hold("the plane", []geom.Vec{foot.Sub(n.Scale(0.03 * size))}, false)
			s.plane(foot, n, 4*size)
		}
	}
	if shapes != nil {
		s.beyond(shapes, box)
	}
}

// beyond draws a shape in a box and well past it, without making room for it, so that it does not end
// in mid air in a wider view, or in one frame of a movie.
func (s *scene) beyond(shape geom.Shape, box geom.Box) {
	var cells [3]int
	for a, size := 0, box.Size().Norm(); a < s.dim; a++ {
		box.Min[a], box.Max[a] = box.Min[a]-size/2, box.Max[a]+size/2
		cells[a] = 1 + int(64*box.Size()[a]/size)
	}
	x, y, z := s.plot.X, s.plot.Y, s.depth
	s.fillShape(shape, box, cells)
	s.plot.X, s.plot.Y, s.depth = x, y, z
}

// plane draws one so far each way from a point, without making room for it. In 3D, all but a floor is of glass.
func (s *scene) plane(foot, n geom.Vec, reach float64) {
	across := geom.Vec{0, 0, 1}
	if math.Abs(n[2]) > 0.7 {
		across = geom.Vec{1}
	}
	u := n.Cross(across)
	u = u.Scale(reach / u.Norm())
	v := n.Cross(u)
	if s.dim == 2 {
		under := n.Scale(-reach)
		s.addProp(patch{[][]geom.Vec{{foot.Add(u), foot.Sub(u), foot.Sub(u).Add(under), foot.Add(u).Add(under)}}, solidColor}, 12)
		return
	}
	m := mesh.Mesh{Vertices: []geom.Vec{foot.Add(u), foot.Add(v), foot.Sub(u), foot.Sub(v)}, Triangles: [][3]int{{0, 1, 2}, {0, 2, 3}}}
	up := n[1]
	if s.camera.zUp {
		up = n[2]
	}
	s.addProp(newSkin(m, depth.Finish{Ink: pale(solidColor), Glass: up < 0.7}), 18)
}

// skinOf returns a mesh's boundary, or the mesh itself if it is a surface.
func (s *scene) skinOf(m mesh.Mesh) mesh.Mesh {
	if len(m.Element(0)) > s.dim {
		return m.Boundary()
	}
	return m
}

// inside fills a closed mesh, in 2D.
func (s *scene) inside(m mesh.Mesh, ink color.RGBA) {
	if s.dim == 2 {
		skin := s.skinOf(m)
		s.addProp(patch{loops(skin), pale(ink)}, 3*skin.Len())
	}
}

// piece draws the surface of a body's or an obstacle's mesh, and in 2D its elements.
func (s *scene) piece(m mesh.Mesh, ink color.RGBA) {
	if s.dim == 2 && len(m.Triangles) > 0 {
		s.addMesh(m, newWires(m, ink, 0.3), false)
	}
	s.surface(s.skinOf(m), ink, true)
}

func pale(c color.RGBA) color.RGBA {
	return color.RGBA{255 - (255-c.R)/5*2, 255 - (255-c.G)/5*2, 255 - (255-c.B)/5*2, 255}
}

// loops joins the segments round a solid into polygons.
func loops(m mesh.Mesh) (all [][]geom.Vec) {
	next := slices.Repeat([]int{-1}, len(m.Vertices))
	for _, e := range m.Segments {
		next[e[0]] = e[1]
	}
	for v := range next {
		var loop []geom.Vec
		for next[v] >= 0 {
			loop, next[v], v = append(loop, m.Vertices[v]), -1, next[v]
		}
		if loop != nil {
			all = append(all, loop)
		}
	}
	return all
}

// patch is the inside of some polygons, in 2D. One that is wound the other way is a hole.
type patch struct {
	loops [][]geom.Vec
	ink   color.RGBA
}

func (patch) shoot(*shot) {}

func (f patch) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	var path vg.Path
	for _, loop := range f.loops {
		var points []vg.Point
		for _, at := range loop {
			points = append(points, vg.Point{X: x(at[0]), Y: y(at[1])})
		}
		if points = c.ClipPolygonXY(points); len(points) > 2 {
			path.Move(points[0])
			for _, at := range points[1:] {
				path.Line(at)
			}
			path.Close()
		}
	}
	if len(path) > 0 {
		c.SetColor(f.ink)
		c.Fill(path)
	}
}
