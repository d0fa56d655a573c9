package stokes

import (
	"fmt"
	"math"
	"slices"

	"piclab/sim/dataset"
	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/stepping/describe"
	"piclab/sim/mesh"
	"piclab/sim/stokes/internal/fem"
	"piclab/sim/table"
)

// A Solution is a chip's velocity, which is quadratic in each element, and its pressure, which is
// linear. With no outlet, the mean pressure is zero. It does not keep its solver's dense matrices alive.
type Solution struct {
	setup    Setup
	fields   Fields
	title    string
	bounds   geom.Box
	stats    Stats
	state    *fem.State
	residual float64
}

// Chip returns the chip, with the values that its ports had.
func (s *Solution) Chip() Chip {
	c := s.setup.Chip
	c.Pipes, c.Ports = slices.Clone(c.Pipes), slices.Clone(c.Ports)
	return c
}

// Bounds returns the smallest box that holds the fluid.
func (s *Solution) Bounds() geom.Box { return s.bounds }

// Stats returns those of the solver.
func (s *Solution) Stats() Stats { return s.stats }

// Residual returns |b - K x| / |b|, with lengths in cells and a viscosity of 1.
func (s *Solution) Residual() float64 { return s.residual }

// A Reading is what a port measures.
type Reading struct {
	Flow     float64 // into the chip
	Pressure float64 // the mean over the port
}

// Port returns the reading at a port.
func (s *Solution) Port(name string) (r Reading, err error) {
	k, err := s.setup.Chip.port(name)
	if err == nil {
		r.Flow, r.Pressure = s.state.Port(k)
	}
	return r, err
}

// Table lists the flow and the pressure at each port.
func (s *Solution) Table() table.Table {
	t := table.New(s.title, "port", "kind", "flow in", "pressure")
	net := 0.0
	for k, p := range s.setup.Chip.Ports {
		flow, pressure := s.state.Port(k)
		kind := "inlet"
		if net += flow; p.Open {
			kind = "outlet"
		}
		t.Add(table.Text(p.Name), table.Text(kind), table.Number(flow), table.Number(pressure))
	}
	t.Notes = []string{fmt.Sprintf("The flows add up to %.2g. The relative residual is %.2g.", net, s.residual)}
	return t
}

// String returns the table of ports as text.
func (s *Solution) String() string { return s.Table().String() }

// VelocityAt returns the velocity at a point of the fluid.
func (s *Solution) VelocityAt(x geom.Vec) (geom.Vec, error) {
	v, _, err := s.at(x)
	return v, err
}

// PressureAt returns the pressure at a point of the fluid.
func (s *Solution) PressureAt(x geom.Vec) (float64, error) {
	_, p, err := s.at(x)
	return p, err
}

func (s *Solution) at(x geom.Vec) (velocity geom.Vec, pressure float64, err error) {
	err = fmt.Errorf("%v is not in the fluid", x)
	if x.Finite() && (s.setup.Chip.dim() == 3 || x[2] == 0) {
		s.state.Sample(x, s.bounds.Size()[0], [2]int{1, 1}, func(_, _ int, u geom.Vec, p float64) { velocity, pressure, err = u, p, nil })
	}
	return velocity, pressure, err
}

// A Picture is a solution on a level lattice, for package plots. Outside the fluid it is NaN.
type Picture struct {
	U, V, Speed, Pressure grid.Samples
}

// Picture samples a part of the chip, or with the zero box all of it, at so many points along its
// longer side. In 3D it is at the box's middle height, or if that is 0 at the chip's.
func (s *Solution) Picture(box geom.Box, points int) (Picture, error) {
	const most = 4096
	if box == (geom.Box{}) {
		box = s.bounds
	}
	size, z := box.Size(), (box.Min[2]+box.Max[2])/2
	switch {
	case points < 1 || points > most:
		return Picture{}, fmt.Errorf("a picture cannot have %d points along a side; use 1 to %d", points, most)
	case !check.Positive(size[0]) || !check.Positive(size[1]):
		return Picture{}, fmt.Errorf("cannot picture the box %v: its Min must be below its Max in x and y", box)
	case !(z >= 0 && z <= s.setup.Chip.Depth):
		return Picture{}, fmt.Errorf("cannot picture the height %g, since the chip's Depth is %g", z, s.setup.Chip.Depth)
	case z == 0:
		z = s.setup.Chip.Depth / 2
	}
	step := max(size[0], size[1]) / float64(points)
	n := [2]int{max(1, int(math.Round(size[0]/step))), max(1, int(math.Round(size[1]/step)))}
	first := geom.Vec{box.Min[0] + (size[0]-float64(n[0]-1)*step)/2, box.Min[1] + (size[1]-float64(n[1]-1)*step)/2, z}
	blank := func(name string) grid.Samples {
		return grid.Samples{
			Name: name, Axes: [3]string{"x", "y", "z"}, Size: [3]int{n[0], n[1], 1}, First: first, Step: step,
			Values: slices.Repeat([]float64{math.NaN()}, n[0]*n[1]),
		}
	}
	p := Picture{blank("u"), blank("v"), blank("speed"), blank("pressure")}
	s.state.Sample(first, step, n, func(i, j int, u geom.Vec, pressure float64) {
		at := j*n[0] + i
		p.U.Values[at], p.V.Values[at], p.Speed.Values[at], p.Pressure.Values[at] = u[0], u[1], u.Norm(), pressure
	})
	return p, nil
}

// Mesh returns the triangles or tetrahedra of the whole chip.
func (s *Solution) Mesh() mesh.Mesh {
	m, _, _ := s.state.Mesh()
	return m
}

// Data returns the mesh for package store to write, with the "velocity" and "pressure" at its vertices.
func (s *Solution) Data() dataset.Set {
	m, velocity, pressure := s.state.Mesh()
	set := dataset.OfMesh(m, dataset.Vectors("velocity", velocity), dataset.Scalars("pressure", pressure))
	set.About = s.about()
	return set
}

// System returns equation 4.7 and its solution, for store.WriteSystem, along the world's axes and in
// the user's units. Pressures are measured from that of the first outlet, which is the parameter "Datum".
func (s *Solution) System() dataset.System {
	system := s.state.Linear()
	system.About = s.about()
	system.About.Parameters = append(system.About.Parameters, dataset.Parameter{Name: "Datum", Value: fmt.Sprint(s.state.Datum)})
	return system
}

func (s *Solution) about() dataset.About {
	return describe.About("stokes", struct {
		Chip      Chip
		Cells     int
		Viscosity float64
		Fields    Fields
	}{s.setup.Chip, s.setup.Cells, s.setup.Viscosity, s.fields}, 0, 0)
}
