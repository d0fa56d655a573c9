package plots

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"

	"piclab/plots/internal/depth"
	"piclab/sim/geom"
	"piclab/sim/mesh"
	"piclab/sim/mpm"
)

// scene is a figure of a simulation, on its way. Emitters count as bodies.
type scene struct {
	*Figure
	setup   mpm.Setup
	dim     int
	x       []geom.Vec
	body    []int // of each particle
	names   []string
	inks    []color.RGBA
	spacing []float64       // of each body's particles, at rest
	solid   plotter.GridXYZ // the obstacles' level set, in 2D
}

// paint draws the particles: in their bodies' colours, or in those of a tint that is not nil.
func (s *scene) paint(t *tint) {
	if t == nil {
		s.key().particles(cloud{inks: s.inks})
		return
	}
	bar, err := particleBar(len(s.x), t.values, t.scale, true)
	if s.fail(err); err == nil {
		s.inks = slices.Repeat([]color.RGBA{noValueColor}, len(s.inks))
		s.particles(cloud{values: t.values, bar: bar, inks: s.inks})
	}
}

func drawScene(sim *mpm.Sim, material func(*scene)) *Figure {
	s := &scene{Figure: New().Title("t = " + fixed(sim.Time(), -1)), setup: sim.Setup(), dim: sim.Grid().Dim(), body: sim.Bodies()}
	s.x, _ = sim.Particles()
	s.survey(sim.Masses())
	if g := s.setup.Gravity; s.dim == 3 {
		s.in3D().camera.zUp = -g[2] > math.Hypot(g[0], g[1])
	}
	s.keyBelow = true // where it stays from frame to frame
	s.hold("the domain", []geom.Vec{s.setup.Domain.Min, s.setup.Domain.Max}, false)
	if len(s.setup.Obstacles) > 0 {
		s.obstacles(sim)
	}
	if material(s); s.solid != nil { // again, so that an obstacle shows where material has got into it
		s.Contours(s.solid, 0)
	}
	s.blades(sim)
	s.walls()
	return s.Figure
}

// survey finds each body's name, colour and spacing.
func (s *scene) survey(masses []float64) {
	var densities []float64
	for _, b := range s.setup.Bodies {
		s.names, densities = append(s.names, b.Name), append(densities, b.Material.Density)
	}
	for _, e := range s.setup.Emitters {
		s.names, densities = append(s.names, e.Name), append(densities, e.Material.Density)
	}
	mass, count, used := make([]float64, len(s.names)), make([]float64, len(s.names)), 0
	for p, b := range s.body {
		mass[b], count[b] = mass[b]+masses[p], count[b]+1
	}
	for b, name := range s.names {
		s.spacing = append(s.spacing, math.Pow(mass[b]/max(1, count[b])/densities[b], 1/float64(s.dim)))
		if first := slices.Index(s.names, name); name != "" && first < b {
			s.inks = append(s.inks, s.inks[first])
		} else {
			s.inks, used = append(s.inks, bodyColor(used)), used+1
		}
	}
}

// key lists the named bodies in the legend.
func (s *scene) key() *scene {
	for b, name := range s.names {
		if name != "" && slices.Index(s.names, name) == b {
			s.series = append(s.series, &series{name: name, color: s.inks[b], radius: markerRadius, guide: true})
		}
	}
	return s
}

// particles draws the bodies' meshes, and then a cloud whose colours have been chosen.
func (s *scene) particles(d cloud) {
	for b, body := range s.setup.Bodies {
		if !s.hasMesh(b) {
			continue
		}
		m := body.Mesh
		if s.dim == 3 {
			m = m.Boundary()
		}
		if m.Vertices = s.x[slices.Index(s.body, b):][:len(m.Vertices)]; s.dim == 3 {
			s.surface(m, s.inks[b], false)
		} else {
			s.addMesh(m, newWires(m, s.inks[b], 0.4), false)
		}
		s.spacing[b] /= 3 // so that the mesh shows
	}
	d.at, d.group, d.spacing = s.x, s.body, s.spacing
	s.cloud(d, false)
}

func (s *scene) hasMesh(body int) bool {
	return body < len(s.setup.Bodies) && s.setup.Bodies[body].Mesh.Len() > 0
}

// obstacles draws them all, as one shape.
func (s *scene) obstacles(sim *mpm.Sim) {
	all := posed(s.setup.Obstacles[0], sim.Time())
	for _, c := range s.setup.Obstacles[1:] {
		all = all.Union(posed(c, sim.Time()))
	}
	s.fillShape(all, s.setup.Domain, sim.Grid().Cells())
}

// fillShape draws a shape within a box, finely enough for a grid of n cells.
func (s *scene) fillShape(all geom.Shape, box geom.Box, n [3]int) {
	if longest := max(n[0], n[1], n[2]); s.dim == 2 {
		k := min(4, 512/float64(longest))
		level := Area{box.Min[0], box.Max[0], box.Min[1], box.Max[1]}.divide(int(k*float64(n[0]))+1, int(k*float64(n[1]))+1)
		level.fill(func(i, j int) float64 { return all(geom.Vec{level.X(i), level.Y(j)}) })
		s.Solid(level)
		s.solid = level
	} else if m, err := mesh.Contour(all, box, min(2*longest, 96)); err != nil {
		s.fail(fmt.Errorf("the obstacles: %w", err))
	} else {
		s.addMesh(m, newSkin(m, depth.Finish{Ink: solidColor, Glass: true}), false)
	}
}

func posed(c mpm.Obstacle, t float64) geom.Shape {
	if c.Motion == nil {
		return c.Shape
	}
	pose := c.Motion(t)
	return func(x geom.Vec) float64 { return c.Shape(pose.Undo(x)) }
}

// walls draws the domain's edges: in 2D heavily where a side is solid, and in 3D only those of solid sides.
func (s *scene) walls() {
	sides := s.setup.Sides
	surfaces := [3][2]mpm.Surface{{sides.Left, sides.Right}, {sides.Bottom, sides.Top}, {sides.Back, sides.Front}}
	var solid, other mesh.Mesh
	for bits := range 1 << s.dim {
		solid.Vertices = append(solid.Vertices, corner(s.setup.Domain, bits))
		for a := range s.dim {
			edges := &other
			for across := range s.dim {
				surface := cmp.Or(surfaces[across][bits>>across&1], s.setup.Walls)
				if across != a && !slices.Contains([]mpm.Surface{{}, mpm.Open(), mpm.Periodic()}, surface) {
					edges = &solid
				}
			}
			if bits>>a&1 == 1 {
				edges.Segments = append(edges.Segments, [2]int{bits - 1<<a, bits})
			}
		}
	}
	other.Vertices = solid.Vertices
	faint := solid
	if s.dim == 2 {
		faint = other
	}
	if len(faint.Segments) > 0 {
		s.addMesh(faint, newWires(faint, grey, 0.4), false)
	}
	if s.dim == 2 && len(solid.Segments) > 0 {
		s.addMesh(solid, newWires(solid, rgb(0x222222), lineWidth), false)
	}
}
