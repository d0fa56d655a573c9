package plots

import (
	"errors"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/stokes"
)

// Chip draws the walls of a microfluidic chip from above, and marks its inlets and outlets.
func Chip(chip stokes.Chip) *Figure {
	walls, err := chip.Walls()
	if err != nil {
		return failed(err)
	}
	f := New().Title(chip.Name).Edges(walls)
	for kind, name := range []string{"inlets", "outlets"} {
		var x, y []float64
		for _, p := range chip.Ports {
			if p.Open == (kind == 1) {
				x, y = append(x, p.At[0]), append(y, p.At[1])
			}
		}
		if x != nil {
			f.Scatter(name, x, y).Style(kind)
		}
	}
	return f
}

// ChipSpeed draws the speed in a chip, in 3D at half its depth. For a part of it or for streamlines,
// draw the fields of [stokes.Solution.Picture].
func ChipSpeed(s *stokes.Solution) *Figure {
	return chipField(s, func(p stokes.Picture) grid.Samples { return p.Speed })
}

// ChipPressure is [ChipSpeed] for the pressure.
func ChipPressure(s *stokes.Solution) *Figure {
	return chipField(s, func(p stokes.Picture) grid.Samples { return p.Pressure })
}

func chipField(s *stokes.Solution, choose func(stokes.Picture) grid.Samples) *Figure {
	if s == nil {
		return failed(errors.New("the chip's solution is nil"))
	}
	box := s.Bounds()
	margin := geom.Vec{1, 1}.Scale(0.02 * max(box.Size()[0], box.Size()[1]))
	picture, err := s.Picture(geom.Box{Min: box.Min.Sub(margin), Max: box.Max.Add(margin)}, 1024)
	if err != nil {
		return failed(err)
	}
	return New().Heatmap(choose(picture), ColorScale{})
}
