package plots

import (
	"image/color"
	"maps"
	"math"
	"slices"

	"piclab/sim/fluid"
	"piclab/sim/geom"
	"piclab/sim/grid"
)

// flowScene draws a flow's particles among its obstacles, and a liquid's surface.
func flowScene(flow *fluid.Sim, t *tint) *Figure {
	c := flow.Setup().Case
	s := &scene{Figure: timed(New(), flow), dim: flow.Dim()}
	if g := c.Gravity; s.dim == 3 {
		s.in3D().camera.zUp = -g[2] > math.Hypot(g[0], g[1])
	}
	s.hold("the domain", []geom.Vec{c.Domain.Min, c.Domain.Max}, false)
	if x, _ := flow.Particles(); t != nil {
		s.tinted(x, *t)
	} else if len(x) > 0 {
		s.cloud(cloud{at: x, inks: []color.RGBA{bodyColor(0)}}, false)
	}
	if c.Liquid != nil && s.dim == 2 {
		s.Contours(flow.Liquid(), 0)
	}
	if len(c.Obstacles) > 0 { // last, since a liquid's level set means nothing inside them
		all := geom.Shape(func(geom.Vec) float64 { return math.MaxFloat64 })
		for i, o := range c.Obstacles {
			body, _ := flow.Body(i) // there is one
			all = all.Union(func(x geom.Vec) float64 { return o.Shape(body.Pose.Undo(x)) })
		}
		s.fillShape(all, c.Domain, flow.Grid().Cells())
	}
	return s.Domain(c.Domain)
}

func flowField(flow *fluid.Sim, quantity string, scale ColorScale) *Figure {
	all := map[string]func() grid.Samples{
		"speed": flow.Speed, "pressure": flow.Pressure, "vorticity": flow.Vorticity, "divergence": flow.Divergence, "smoke": flow.Smoke,
	}
	measure, c := all[quantity], flow.Setup().Case
	if measure == nil {
		return noQuantity(quantity, slices.Sorted(maps.Keys(all))...)
	}
	if scale == (ColorScale{}) {
		scale.Diverging = quantity == "vorticity" || quantity == "divergence"
	}
	if flow.Dim() == 3 {
		return timed(Planes(measure(), scale, c.Domain.Min.Add(c.Domain.Max).Scale(0.5)), flow)
	}
	f := timed(New(), flow).Heatmap(measure(), scale)
	if len(c.Obstacles) > 0 {
		f.Solid(flow.Solid())
	}
	return f
}
