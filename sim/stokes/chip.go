package stokes

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/mesh"
	"piclab/sim/stokes/internal/layout"
)

// MaxPipes is the most that a chip may have.
const MaxPipes = 10_000

// A Pipe is a straight channel, given by its centre line in the plane z = 0.
type Pipe struct {
	Name     string // for messages; optional
	From, To geom.Vec
	Width    float64
}

// Path returns pipes of one width through some points.
func Path(width float64, points ...geom.Vec) (pipes []Pipe) {
	for i := 1; i < len(points); i++ {
		pipes = append(pipes, Pipe{From: points[i-1], To: points[i], Width: width})
	}
	return pipes
}

// A Port is what happens at the free end of a pipe. Make one with [Inlet] or [Outlet].
type Port struct {
	Name string
	At   geom.Vec
	Open bool // it is an outlet
	// Value is the flow into an inlet, or the pressure outside an outlet.
	Value float64
}

// Inlet returns a port with a given flow into the chip, in a quadratic profile. A negative flow draws
// fluid out, and no flow makes a dead end.
func Inlet(name string, at geom.Vec, flow float64) Port { return Port{name, at, false, flow} }

// Outlet returns a port that is open to a given pressure: the traction on it is -pressure × normal.
// Fluid may go through it either way.
func Outlet(name string, at geom.Vec, pressure float64) Port { return Port{name, at, true, pressure} }

// A Chip is a connected network of pipes, with a port at each free end. Pipes that end at the same
// point are joined there, at any angle from 10° and with any widths.
type Chip struct {
	Name  string
	Pipes []Pipe
	Ports []Port
	Depth float64 // the fluid lies from z = 0 to this; 0 makes the chip 2D
}

// String describes the chip without listing it.
func (c Chip) String() string {
	return fmt.Sprintf("%s, in %dD, with %d pipes and %d ports", c.name(), c.dim(), len(c.Pipes), len(c.Ports))
}

func (c Chip) name() string {
	if c.Name == "" {
		return "a chip"
	}
	return c.Name
}

func (c Chip) dim() int {
	if c.Depth > 0 {
		return 3
	}
	return 2
}

// Extruded returns the chip in 3D.
func (c Chip) Extruded(depth float64) Chip {
	c.Depth = depth
	return c
}

// Closed returns the chip with no outlet: each becomes an inlet that draws an equal share of the inflow.
func (c Chip) Closed() Chip {
	var inflow, outlets float64
	for _, p := range c.Ports {
		if p.Open {
			outlets++
		} else {
			inflow += p.Value
		}
	}
	c.Ports = slices.Clone(c.Ports)
	for i, p := range c.Ports {
		if p.Open {
			c.Ports[i] = Inlet(p.Name, p.At, -inflow/outlets)
		}
	}
	return c
}

// Walls returns those of the chip seen from above, as segments, or the first fault in its geometry.
func (c Chip) Walls() (mesh.Mesh, error) {
	l, err := c.layOut(1 << 10) // so fine that only overlaps make a pipe too short
	if err != nil {
		return mesh.Mesh{}, err
	}
	return walls(l), nil
}

func walls(l *layout.Layout) (m mesh.Mesh) {
	for _, r := range l.Regions() {
		first := len(m.Vertices)
		for i, z := range r.Corners {
			m.Vertices = append(m.Vertices, vector(z).Scale(l.Cell))
			if !slices.Contains(r.Open, i) {
				m.Segments = append(m.Segments, [2]int{first + i, first + (i+1)%len(r.Corners)})
			}
		}
	}
	return m
}

func point(x geom.Vec) complex128  { return complex(x[0], x[1]) }
func vector(z complex128) geom.Vec { return geom.Vec{real(z), imag(z)} }

func (c Chip) layOut(resolution int) (*layout.Layout, error) {
	switch {
	case len(c.Pipes) == 0:
		return nil, errors.New("the chip has no Pipes")
	case len(c.Pipes) > MaxPipes:
		return nil, fmt.Errorf("the chip has %d pipes, and the limit is %d", len(c.Pipes), MaxPipes)
	case c.Depth != 0 && !check.Positive(c.Depth):
		return nil, fmt.Errorf("the chip's Depth is %g; make it positive, or 0 for 2D", c.Depth)
	}
	var lines []layout.Line
	for i, p := range c.Pipes {
		name := fmt.Sprintf("pipe %d from %s to %s", i, layout.Where(point(p.From)), layout.Where(point(p.To)))
		if p.Name != "" {
			name = fmt.Sprintf("pipe %q", p.Name)
		}
		if !check.InSpace(p.From, 2) || !check.InSpace(p.To, 2) {
			return nil, fmt.Errorf("%s has the ends %v and %v; make them finite, with z = 0", name, p.From, p.To)
		}
		if !check.Positive(p.Width) {
			return nil, fmt.Errorf("%s has a Width of %g; make it positive", name, p.Width)
		}
		if c.Depth > 0 && c.Depth < 1e-4*p.Width {
			return nil, fmt.Errorf("%s is %.3g times as wide as the chip's Depth, and the limit is 10,000", name, p.Width/c.Depth)
		}
		lines = append(lines, layout.Line{Name: name, Ends: [2]complex128{point(p.From), point(p.To)}, Width: p.Width})
	}
	var marks []layout.Mark
	named := map[string]bool{"": true}
	for i, p := range c.Ports {
		if named[p.Name] {
			return nil, fmt.Errorf("port %d is named %q; give each port a name of its own", i, p.Name)
		}
		if !check.InSpace(p.At, 2) {
			return nil, fmt.Errorf("port %q is at %v; make that finite, with z = 0", p.Name, p.At)
		}
		named[p.Name], marks = true, append(marks, layout.Mark{Name: fmt.Sprintf("port %q", p.Name), At: point(p.At)})
	}
	return layout.New(lines, marks, resolution)
}

// checkValues refuses ports that no flow can satisfy.
func checkValues(ports []Port) error {
	var net, gross float64
	var largest Port
	for _, p := range ports {
		if 0*p.Value != 0 {
			return fmt.Errorf("port %q has the value %g; make it finite", p.Name, p.Value)
		}
		if net, gross = net+p.Value, gross+math.Abs(p.Value); math.Abs(p.Value) > math.Abs(largest.Value) {
			largest = p
		}
	}
	if !slices.ContainsFunc(ports, func(p Port) bool { return p.Open }) && math.Abs(net) > 1e-12*gross {
		return fmt.Errorf("the chip has no outlet, and the flows of its inlets add up to %.6g; add an Outlet, or balance them, as by giving port %q a flow of %.15g",
			net, largest.Name, largest.Value-net)
	}
	return nil
}
