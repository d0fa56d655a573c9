package fluid

import (
	"math"
	"slices"

	"piclab/sim/dataset"
	"piclab/sim/geom"
	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/stepping/describe"
)

// Data returns the particles with their "velocity" and "id", in the order of [Sim.IDs], for
// package store to write.
func (f *Sim) Data() dataset.Set {
	order := f.byID()
	n := len(order)
	x, v, id := make([]geom.Vec, n), make([]geom.Vec, n), make([]float64, n)
	pool.Each(n, 16384, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			p := order[i]
			x[i], v[i], id[i] = f.position(p), f.system.V().At(p), float64(f.system.ID(p))
		}
	})
	set := dataset.OfPoints(x, dataset.Vectors("velocity", v), dataset.Scalars("id", id))
	set.About = f.about()
	return set
}

// GridData returns "velocity", "pressure" and "vorticity" at the cells' centres, where they are
// NaN if there is no fluid, and the level sets "liquid" and "solid", and the "smoke", if the case has them.
func (f *Sim) GridData() dataset.Set {
	pressure := f.Pressure()
	nan := geom.Vec{math.NaN(), math.NaN(), math.NaN()}
	velocity := slices.Repeat([]geom.Vec{nan}, f.grid.Len())
	vorticity := slices.Clone(velocity)
	f.eachWet([3]int{}, f.grid.Cells(), func(c cell) {
		i := f.grid.Index(c[0], c[1], c[2])
		velocity[i], vorticity[i] = geom.Vec{f.centred(c, 0), f.centred(c, 1), f.centred(c, 2)}, f.curl(c)
	})
	set := dataset.Set{
		About: f.about(), Grid: dataset.Lattice{Size: pressure.Size, First: pressure.First, Step: pressure.Step},
		Arrays: []dataset.Array{dataset.Vectors("velocity", velocity), dataset.Scalars("pressure", pressure.Values), dataset.Vectors("vorticity", vorticity)},
	}
	if f.problem.Liquid != nil {
		set = set.With(dataset.Scalars("liquid", f.Liquid().Values))
	}
	if len(f.problem.Obstacles) > 0 {
		set = set.With(dataset.Scalars("solid", f.Solid().Values))
	}
	if f.smoke != nil {
		set = set.With(dataset.Scalars("smoke", f.Smoke().Values))
	}
	return set
}

func (f *Sim) about() dataset.About { return describe.About("fluid", f.setup, f.time, f.steps) }
