package describe_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/internal/base/checkpoint"
	"piclab/sim/internal/compute/vec"
	"piclab/sim/internal/stepping/describe"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/material"
	"piclab/sim/mesh"
	"piclab/sim/particles"
	"piclab/sim/transfer"
)

// A spring stands for a type from a cell.
type spring struct {
	stiffness float64
	next      *spring
}

func (s *spring) Pull(x geom.Vec) geom.Vec { return x.Scale(s.stiffness) }

type constant struct {
	Name  string
	Value float64
}

type scene struct {
	Constants []constant
	Material  material.Material
	Scheme    transfer.Scheme
	Layout    particles.Layout
	Mesh      mesh.Mesh
	Force     interface{ Pull(geom.Vec) geom.Vec }
	Moving    func(t float64) geom.Shape
	Broken    func(x geom.Vec) float64
	OnStep    func() error
}

func newScene() scene {
	loop := &spring{stiffness: 2}
	loop.next = loop
	box := reference.Must(mesh.Box(geom.Square(0, 1), 20))
	return scene{
		Constants: []constant{{"young", 60}},
		Material:  material.Sand(1, 1e4, 0.3, 30), Scheme: transfer.ASFLIP(0.9, 0, 1), Layout: particles.Points(box.Vertices...), Mesh: box, Force: loop,
		Moving: func(t float64) geom.Shape { return geom.Ball(geom.Vec{t}, 1) }, Broken: func(geom.Vec) float64 { panic("not here") },
	}
}

func TestChangesAreNamed(t *testing.T) {
	for _, domain := range []geom.Box{geom.Square(0, 1), geom.Cube(0, 1)} {
		saved := describe.Probed(newScene(), domain, 1)
		for want, change := range map[string]func(*scene){
			"<nil>":                          func(s *scene) { s.OnStep = func() error { return nil } },
			"Material.Density was 1, and is": func(s *scene) { s.Material.Density = 2 },
			"Constants[young] was 60, and":   func(s *scene) { s.Constants[0].Value = 70 },
			"Force.stiffness was 2, and is":  func(s *scene) { s.Force.(*spring).stiffness = 3 },
			"Moving (a function) gives":      func(s *scene) { s.Moving = func(t float64) geom.Shape { return geom.Ball(geom.Vec{t * t}, 1) } },
			"Mesh.Vertices (a list of 441)":  func(s *scene) { s.Mesh.Vertices[77][1] += 1e-7 },
			"Mesh.Triangles (a list of 800)": func(s *scene) { slices.Reverse(s.Mesh.Triangles[5:22]) },
			"Layout (441 given) gives":       func(s *scene) { s.Layout = particles.Points(s.Mesh.Scale(0.5).Vertices...) },
			"Material (sand) gives":          func(s *scene) { s.Material.Return = material.Sand(1, 1e4, 0.3, 30.001).Return },
		} {
			s := newScene()
			change(&s)
			if got := fmt.Sprint(checkpoint.Differences(saved, describe.Probed(s, domain, 1))); !strings.Contains(got, want) {
				t.Errorf("%dD: got %s, want %q", domain.Dim(), got, want)
			}
		}
	}
}

func TestEveryConstantOfAMaterialShows(t *testing.T) {
	probe := func(k [5]float64, domain geom.Box) []checkpoint.Parameter {
		snow := material.SnowWith(1, k[0], k[1], k[2], k[3], k[4])
		return describe.Probed(material.Material{Name: "mine", Density: 1, Energy: snow.Energy, Return: snow.Return, History: snow.History}, domain, 0)
	}
	for _, domain := range []geom.Box{geom.Square(0, 1), geom.Cube(0, 1)} {
		constants := [5]float64{1e5, 0.2, 0.025, 0.0075, 10}
		for i := range constants {
			changed := constants
			if changed[i] *= 1.00001; checkpoint.Differences(probe(constants, domain), probe(changed, domain)) == nil {
				t.Errorf("%dD: a change of constant %d is not noticed", domain.Dim(), i)
			}
		}
	}
}

func TestCodePathsAgree(t *testing.T) {
	for _, m := range []material.Material{material.Snow(400, 1.4e5, 0.2), material.Fluid(1, 1, 0)} {
		s := scene{Material: m, Scheme: transfer.ASFLIP(0.9, 0, 1)}
		saved := describe.Probed(s, geom.Cube(0, 1), 1)
		if len(saved[0].Probe) == 0 {
			t.Errorf("%v has no probe", m)
		}
		for _, path := range vec.Paths() {
			t.Setenv("PICLAB_SIMD", path.Name())
			if err := checkpoint.Differences(saved, describe.Probed(s, geom.Cube(0, 1), 1)); err != nil {
				t.Errorf("%s: %v", path.Name(), err)
			}
		}
	}
}
