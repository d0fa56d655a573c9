package contact

import (
	"slices"

	"piclab/sim/dataset"
	"piclab/sim/internal/stepping/describe"
	"piclab/sim/mesh"
)

// Data returns the surfaces of the bodies and obstacles as one mesh, for package store to write, with
// each vertex's "velocity", "body" and "stress". The MPM has its own Data, and a scene
// with no mesh gives that.
func (s *Sim) Data() dataset.Set {
	m, owners := mesh.Mesh{Vertices: slices.Clone(s.now.x)}, make([]int, len(s.owner))
	for _, f := range s.faces {
		if s.dim == 3 {
			m.Triangles = append(m.Triangles, [3]int{int(f[0]), int(f[1]), int(f[2])})
		} else {
			m.Segments = append(m.Segments, [2]int{int(f[0]), int(f[1])})
		}
	}
	for v, b := range s.owner {
		owners[v] = int(b)
	}
	set := dataset.OfMesh(m, dataset.Vectors("velocity", slices.Clone(s.now.v)), dataset.Integers("body", owners), dataset.Matrices("stress", s.vertexStress()))
	if m.Len() == 0 {
		set = s.mpm.Data()
	}
	set.About = describe.About("contact", s.setup, s.time, s.steps)
	return set
}
