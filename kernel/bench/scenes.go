package bench

import (
	"cmp"
	"context"
	"math"

	"piclab/sim/cases"
	"piclab/sim/fluid"
	"piclab/sim/geom"
	"piclab/sim/material"
	"piclab/sim/mpm"
	"piclab/sim/transfer"
)

type simulation interface {
	Step(ctx context.Context) error
	Len() int
	Particles() (x, v []geom.Vec)
}

var materials = map[string]material.Material{
	"corotated":  material.Corotated(1, 100, 0.3),
	"neohookean": material.NeoHookean(1, 100, 0.3),
	"fluid":      material.Fluid(1, 100, 0),
	"snow":       material.Snow(1, 100, 0.3),
	"sand":       material.Sand(1, 100, 0.3, 30),
}

// start returns the scene, and the mass of each of its particles.
func (o options) start(ctx context.Context) (simulation, float64, error) {
	if o.name == "mac" {
		return taylorGreen(ctx, o.dim, o.cells)
	}
	box := []func(lo, hi float64) geom.Box{geom.Square, geom.Cube}[o.dim-2]
	sim, err := mpm.NewContext(ctx, mpm.Setup{Domain: box(0, 1), Cells: o.cells, Dt: 0.02 / float64(o.cells), Bodies: []mpm.Body{{
		Shape: box(0.25, 0.75).Shape(), Material: materials[cmp.Or(o.material, "corotated")],
		Flow: func(x geom.Vec) geom.Vec { return geom.Vec{0.5 - x[1] + math.Sin(4*math.Pi*(x[1]-0.5))/2, x[0] - 0.5} }, ZeroSlopes: true,
	}}})
	return sim, math.Pow(0.5/float64(o.cells), float64(o.dim)), err
}

func taylorGreen(ctx context.Context, dim, cells int) (simulation, float64, error) {
	c := []func() cases.Case{cases.TaylorGreen, cases.TaylorGreen3D}[dim-2]()
	flow, err := fluid.NewContext(ctx, fluid.Setup{Case: c, Scheme: transfer.APIC(), Cells: cells})
	if err != nil {
		return nil, 0, err
	}
	return flow, c.Density * math.Pow(c.Domain.Size()[0], float64(dim)) / float64(flow.Len()), nil
}
