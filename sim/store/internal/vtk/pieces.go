package vtk

import (
	"slices"

	"piclab/sim/dataset"
	"piclab/sim/store/internal/input"
)

// A piece is the part of a data set that one process wrote.
type piece struct {
	Data
	start [3]int // the index of its first point in a grid
}

func join(r *input.Reader, pieces []piece) Data {
	first := pieces[0]
	pieces = slices.DeleteFunc(pieces, func(p piece) bool { return p.Len() == 0 })
	if len(pieces) < 2 {
		return append(pieces, first)[0].Data
	}
	same := func(a, b dataset.Array) bool { return a.Name == b.Name && a.Width == b.Width }
	whole, points, values := pieces[0].Data, 0, 0
	for i, p := range pieces {
		if !slices.EqualFunc(p.OnPoints, whole.OnPoints, same) || !slices.EqualFunc(p.OnCells, whole.OnCells, same) ||
			p.IsGrid() != whole.IsGrid() || (p.Points == nil) != (whole.Points == nil) {
			r.FailAt(0, "piece %d does not have the type and the arrays of the first", i+1)
		}
		points, values = points+p.Len(), values+3*len(p.Points)+len(p.Cells.Corners)
		for _, a := range slices.Concat(p.OnPoints, p.OnCells) {
			values += len(a.Values)
		}
	}
	r.Count(points, "points", 0, 0)
	r.Reserve(16 * float64(values))
	switch {
	case !r.Ok():
		return Data{}
	case whole.IsGrid():
		return joinGrids(r, pieces, points)
	}
	for _, p := range pieces[1:] {
		whole.Cells.add(p.Cells, len(whole.Points))
		whole.Points = append(whole.Points, p.Points...)
		for k, a := range p.OnPoints {
			whole.OnPoints[k].Values = append(whole.OnPoints[k].Values, a.Values...)
		}
		for k, a := range p.OnCells {
			whole.OnCells[k].Values = append(whole.OnCells[k].Values, a.Values...)
		}
	}
	return whole
}

// joinGrids puts each piece where its extent says. Pieces share the points on their borders.
func joinGrids(r *input.Reader, pieces []piece, points int) Data {
	first := pieces[0]
	whole, start := Data{Spacing: first.Spacing}, first.start
	for a := range start {
		end := start[a]
		for _, p := range pieces {
			start[a], end = min(start[a], p.start[a]), max(end, p.start[a]+p.Size[a])
		}
		whole.Size[a], whole.First[a] = end-start[a], first.First[a]-first.Spacing[a]*float64(first.start[a]-start[a])
	}
	gather := func(onCells bool, of func(p piece) dataset.Array) dataset.Array {
		size, a := whole.Size, of(first)
		if onCells {
			size = cellsAlong(size)
		}
		covered := make([]bool, input.Product(size[:]...))
		a.Values = make([]float64, len(covered)*a.Width)
		for _, p := range pieces {
			from, own := of(p), p.Size
			if onCells {
				own = cellsAlong(own)
			}
			for i := range from.Len() {
				x, y, z := p.start[0]-start[0]+i%own[0], p.start[1]-start[1]+i/own[0]%own[1], p.start[2]-start[2]+i/(own[0]*own[1])
				if at := x + size[0]*(y+size[1]*z); x < size[0] && y < size[1] && z < size[2] {
					covered[at] = true
					copy(a.Values[at*a.Width:][:a.Width], from.Values[i*a.Width:])
				}
			}
		}
		if slices.Contains(covered, false) {
			r.FailAt(0, "its pieces leave gaps in the grid")
		}
		return a
	}
	if whole.Len() > points {
		r.FailAt(0, "its pieces leave gaps in the grid")
		return Data{}
	}
	if first.Points != nil {
		whole.setPoints(gather(false, func(p piece) dataset.Array { return dataset.Vectors("", p.Points) }).Values)
	}
	for k := range first.OnPoints {
		whole.OnPoints = append(whole.OnPoints, gather(false, func(p piece) dataset.Array { return p.OnPoints[k] }))
	}
	for k := range first.OnCells {
		whole.OnCells = append(whole.OnCells, gather(true, func(p piece) dataset.Array { return p.OnCells[k] }))
	}
	return whole
}
