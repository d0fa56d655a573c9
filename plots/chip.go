package plots

import (
	"piclab/sim/geom"
	"piclab/sim/stokes"
)

// Chip draws the walls of a microfluidic chip from above, and marks its inlets and outlets, by name if they are few.
func Chip(chip stokes.Chip) *Figure {
	walls, err := chip.Walls()
	if err != nil {
		return failed(err)
	}
	f := New().Title(chip.Name)
	f.addMesh(walls, newWires(walls, rgb(0x222222), 0.8), true)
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
	if len(chip.Ports) <= 8 {
		for _, p := range chip.Ports {
			f.Note(p.At[0], p.At[1], p.Name)
		}
	}
	return f
}

// chipField draws the speed or the pressure, in 3D at half the depth.
func chipField(s *stokes.Solution, quantity string, scale ColorScale) *Figure {
	if quantity != "speed" && quantity != "pressure" {
		return noQuantity(quantity, "speed", "pressure")
	}
	box := s.Bounds()
	margin := geom.Vec{1, 1}.Scale(0.02 * max(box.Size()[0], box.Size()[1]))
	picture, err := s.Picture(geom.Box{Min: box.Min.Sub(margin), Max: box.Max.Add(margin)}, 1024)
	if err != nil {
		return failed(err)
	}
	if quantity == "speed" {
		return New().Heatmap(picture.Speed, scale)
	}
	return New().Heatmap(picture.Pressure, scale)
}
