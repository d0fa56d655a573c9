package plots

import (
	"errors"
	"fmt"
	"math"

	"piclab/sim/geom"
	"piclab/sim/grid"
)

// Layers cuts a 3D field across an axis (0, 1 or 2) at each coordinate, and draws the cuts on one
// colour scale. Each shows the nearest layer of samples, whose coordinate is its title.
func Layers(s grid.Samples, scale ColorScale, axis int, at ...float64) *Figure {
	if axis < 0 || axis > 2 {
		return failed(fmt.Errorf("there is no axis %d: use 0, 1 or 2", axis))
	}
	cuts := make([]cut, len(at))
	for i, coordinate := range at {
		cuts[i] = cut{axis, coordinate}
	}
	return drawCuts(s, scale, cuts)
}

// Planes is like [Layers], but cuts across each of the three axes, through one point. The cuts
// have one scale of length too.
func Planes(s grid.Samples, scale ColorScale, through geom.Vec) *Figure {
	return drawCuts(s, scale, []cut{{2, through[2]}, {1, through[1]}, {0, through[0]}})
}

type cut struct {
	axis int
	at   float64
}

func drawCuts(s grid.Samples, scale ColorScale, cuts []cut) *Figure {
	switch {
	case s.Size[2] < 2:
		return failed(errors.New("the field is not 3D: draw it with Heatmap"))
	case len(s.Values) < s.Size[0]*s.Size[1]*s.Size[2]:
		return failed(fmt.Errorf("the field has %d values for a size of %v", len(s.Values), s.Size))
	case len(cuts) < 1 || len(cuts) > maxPanels:
		return failed(fmt.Errorf("a field is cut at 1 to %d coordinates, not %d", maxPanels, len(cuts)))
	}
	fields, panels, all := make([]field, len(cuts)), make([]*Figure, len(cuts)), emptySpan()
	for i, c := range cuts {
		n, first := s.Size[c.axis], s.First[c.axis]
		index := (c.at - first) / s.Step
		if !(index >= -1 && index <= float64(n)) {
			return failed(fmt.Errorf("%s = %g is outside the field, whose layers run from %g to %g",
				s.Axes[c.axis], c.at, first, first+float64(n-1)*s.Step))
		}
		layer, err := s.Slice(c.axis, min(n-1, max(0, int(math.Round(index)))))
		if err == nil {
			fields[i], err = newField("the field", layer)
		}
		if err != nil {
			return failed(err)
		}
		if c.axis == 0 { // y stays upright, as in a cut across z
			fields[i] = fields[i].transposed()
		}
		all = all.union(fields[i].span())
		panels[i] = New().Title(layer.Axes[2] + " = " + fixed(layer.First[2], -1))
	}
	bar, err := fieldBar(scale, s.Name, all)
	if err != nil {
		return failed(err)
	}
	var room [2]float64
	for _, g := range fields {
		room = [2]float64{max(room[0], g.area.XMax-g.area.XMin), max(room[1], g.area.YMax-g.area.YMin)}
	}
	for i, p := range panels {
		p.heatmap(fields[i], bar)
		p.room = room
	}
	if len(panels) == 4 {
		return Panels(4, panels...)
	}
	return Panels(3, panels...)
}
