package plots

import (
	"errors"

	"piclab/sim/dataset"
)

func setScene(set dataset.Set) *Figure {
	switch {
	case set.Mesh.Len() > 0 && set.Mesh.Dim() == 2:
		return New().Edges(set.Mesh)
	case set.Mesh.Len() > 0:
		return New().Surface(set.Mesh)
	case set.Points != nil:
		return New().Particles(set.Points)
	}
	return failed(errors.New("a scene needs points or a mesh, and the data set has neither"))
}

func setField(set dataset.Set, quantity string, scale ColorScale) *Figure {
	if set.Points == nil {
		return failed(errors.New("a data set's field is drawn on its points, and this one has none; for a grid, use Heatmap"))
	}
	values, err := set.Column(quantity)
	if v, notVectors := set.Vectors(quantity); err != nil && notVectors == nil {
		values, err = Norms(v), nil
	}
	if err != nil {
		return failed(err)
	}
	return New().ColorParticles(set.Points, values, scale)
}
