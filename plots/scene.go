package plots

import (
	"cmp"
	"errors"
	"fmt"
	"image/color"
	"maps"
	"reflect"
	"slices"

	"piclab/sim/contact"
	"piclab/sim/dataset"
	"piclab/sim/fluid"
	"piclab/sim/geom"
	"piclab/sim/mpm"
	"piclab/sim/solver"
	"piclab/sim/stokes"
)

// Scene draws a simulation, a chip's solution or a data set as it is now. In 3D it has a
// [Figure.View], and obstacles are of glass. [Figure.Domain] shows a part.
//
//   - MPM and contact: each body in a colour of its own, among the walls, obstacles and blades. Bodies
//     that have a Name are in the legend, and those of one Name share a colour. In 2D a solid shows its
//     elements, and a rigid body has a spoke that turns with it.
//   - A flow: a liquid's particles, and in 2D its surface; or else the [Field] of its speed.
//   - A chip's solution: the Field of its speed.
//   - A data set: its mesh or its points.
func Scene(source dataset.Source) *Figure {
	if missing(source) {
		return failed(errMissing)
	}
	switch s := source.(type) {
	case *mpm.Sim, *contact.Sim:
		return particleScene(s.(solver.Sim), nil)
	case *fluid.Sim:
		if s.Setup().Case.Liquid != nil {
			return flowScene(s, nil)
		}
		return flowField(s, "speed", ColorScale{})
	case *stokes.Solution:
		return chipField(s, "speed", ColorScale{})
	}
	return setScene(source.Data())
}

// Field draws a quantity in colour, such as "speed". An unknown name gives an error that lists the known ones.
//
//   - A flow has "speed", "pressure", "vorticity", "divergence" and "smoke" on its grid. In 3D they
//     are drawn on three planes through the middle.
//   - MPM has "speed", "pressure", "von Mises" and its materials' History variables on its particles.
//   - A chip's solution has "speed" and "pressure", in 3D at half its depth.
//   - A contact scene has "speed", "pressure" and "von Mises", on its vertices and particles.
//   - A data set of points has its scalar arrays, and its vector ones by their lengths.
//
// A [ColorScale] may follow. Its Label is by default the quantity's name.
func Field(source dataset.Source, quantity string, scales ...ColorScale) *Figure {
	var scale ColorScale
	switch {
	case missing(source):
		return failed(errMissing)
	case len(scales) > 1:
		return failed(fmt.Errorf("a field has one ColorScale, and was given %d", len(scales)))
	case len(scales) == 1:
		scale = scales[0]
	}
	switch s := source.(type) {
	case *fluid.Sim:
		return flowField(s, quantity, scale)
	case *stokes.Solution:
		return chipField(s, quantity, scale)
	}
	scale.Label = cmp.Or(scale.Label, quantity)
	sim, ok := source.(solver.Sim)
	if !ok {
		return setField(source.Data(), quantity, scale)
	}
	values, known := particleQuantity(sim, quantity)
	if values == nil {
		return noQuantity(quantity, known...)
	}
	return ColorScene(sim, values(), scale)
}

// ColorScene is [Scene] with each of the simulation's Particles in the colour of a value of your own.
// A particle whose value is NaN is grey.
func ColorScene(sim solver.Sim, values []float64, scale ColorScale) *Figure {
	if missing(sim) {
		return failed(errMissing)
	}
	return particleScene(sim, &tint{values, scale})
}

// A tint is a value for each particle, and how to colour it.
type tint struct {
	values []float64
	scale  ColorScale
}

func particleScene(sim solver.Sim, t *tint) *Figure {
	switch sim := sim.(type) {
	case *mpm.Sim:
		return drawScene(sim, func(s *scene) { s.paint(t) })
	case *contact.Sim:
		return contactScene(sim, t)
	case *fluid.Sim:
		return flowScene(sim, t)
	}
	x, _ := sim.Particles()
	return timed(New(), sim).tinted(x, *t)
}

func (f *Figure) tinted(x []geom.Vec, t tint) *Figure {
	bar, err := particleBar(len(x), t.values, t.scale, true)
	if err != nil {
		return f.fail(err)
	}
	return f.cloud(cloud{at: x, values: t.values, bar: bar, inks: []color.RGBA{noValueColor}}, false)
}

// particleQuantity returns what measures the quantity, or nil and the names that are known.
func particleQuantity(sim solver.Sim, quantity string) (measure func() []float64, known []string) {
	all := map[string]func() []float64{"speed": func() []float64 {
		_, v := sim.Particles()
		return Norms(v)
	}}
	if s, ok := sim.(*contact.Sim); ok {
		all["pressure"], all["von Mises"] = s.Pressure, s.VonMises
	}
	if s, ok := sim.(*mpm.Sim); ok {
		all["pressure"], all["von Mises"] = s.Pressure, s.VonMises
		for _, name := range s.Variables() {
			all[name] = func() []float64 {
				values, _ := s.Variable(name)
				return values
			}
		}
	}
	return all[quantity], slices.Sorted(maps.Keys(all))
}

func timed(f *Figure, sim solver.Sim) *Figure { return f.Title("t = " + fixed(sim.Time(), -1)) }

func noQuantity(name string, known ...string) *Figure {
	return failed(fmt.Errorf("there is no quantity %q to draw; there are %q", name, known))
}

var errMissing = errors.New("the simulation is nil")

func missing(source dataset.Source) bool {
	v := reflect.ValueOf(source)
	return !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil()
}
