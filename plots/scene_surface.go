package plots

import (
	"math"

	"piclab/sim/geom"
	"piclab/sim/mpm"
	"piclab/sim/surface"
)

// SurfaceScene is [Scene] with the surface round each body, from [surface.Around] or its own mesh.
// Spray that is too thin to have a surface shows as small dots.
func SurfaceScene(sim *mpm.Sim) *Figure {
	if sim == nil {
		return failed(errMissing)
	}
	return drawScene(sim, func(s *scene) {
		points, volumes := make([][]geom.Vec, len(s.inks)), make([][]float64, len(s.inks))
		for p, v := range sim.Volumes() {
			if b := s.body[p]; v > 0 && !s.hasMesh(b) { // one that is inside out fills nothing
				points[b], volumes[b] = append(points[b], s.x[p]), append(volumes[b], v)
			}
		}
		skins := make([]reach, len(points))
		for b := range points {
			if len(points[b]) == 0 {
				continue
			}
			m, err := surface.Around(s.dim, points[b], volumes[b], s.spacing[b]) // a coarser one would wear thin bodies away
			if s.fail(err); m.Len() > 0 {
				s.surface(m, s.inks[b], false)
			}
			if s.dim == 3 {
				skins[b] = newReach(m.Vertices, s.spacing[b])
			}
			s.spacing[b] /= 3
		}
		kept := 0
		for p, x := range s.x { // dots at a surface would show through it
			if b := s.body[p]; !skins[b].holds(x) {
				s.x[kept], s.body[kept], kept = x, b, kept+1
			}
		}
		s.x, s.body = s.x[:kept], s.body[:kept]
		s.key().particles(cloud{inks: s.inks})
	})
}

// reach is the cubes of a lattice that come within a distance of some points. The zero reach is empty.
type reach struct {
	side  float64
	cubes map[[3]int32]bool
}

func newReach(points []geom.Vec, distance float64) reach {
	r, half := reach{2 * distance, map[[3]int32]bool{}}, geom.Vec{distance, distance, distance}
	for _, x := range points {
		for bits := range 8 {
			r.cubes[r.cube(corner(geom.Box{Min: x.Sub(half), Max: x.Add(half)}, bits))] = true
		}
	}
	return r
}

func (r reach) cube(x geom.Vec) (index [3]int32) {
	for a := range x {
		index[a] = int32(math.Floor(x[a] / r.side))
	}
	return index
}

func (r reach) holds(x geom.Vec) bool { return r.cubes != nil && r.cubes[r.cube(x)] }
