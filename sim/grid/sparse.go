package grid

import "math"

// sparseSamples returns a sparse grid's values on the least box round its nodes.
func (g Grid) sparseSamples(name string, values []float64) Samples {
	cell := func(index int) (at [3]int) {
		at[0], at[1], at[2] = g.Cell(index)
		return at
	}
	var first, size [3]int
	origin := g.Domain().Min
	for a := 0; a < 3 && len(values) > 0; a++ {
		last := math.MinInt
		first[a] = math.MaxInt
		for index := range values {
			first[a], last = min(first[a], cell(index)[a]), max(last, cell(index)[a])
		}
		size[a] = last - first[a] + 1
		origin[a] += g.Dx() * float64(first[a])
	}
	s := newSamples(name, size, origin, g.Dx())
	for index, v := range values {
		at := cell(index)
		s.Values[at[0]-first[0]+size[0]*(at[1]-first[1]+size[1]*(at[2]-first[2]))] = v
	}
	return s
}
