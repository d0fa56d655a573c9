package fem

import (
	"math"
	"slices"

	"piclab/sim/dataset"
	"piclab/sim/geom"
)

// Linear returns the system and its solution along the world's axes and in the user's units, with no padding.
func (s *State) Linear() dataset.System {
	var out dataset.System
	// A row of momentum is multiplied by force, and one of mass by area.
	area := s.area()
	force := area * s.viscosity / s.cell
	starts := make([]int32, len(s.owners))
	for a := range starts {
		starts[a] = int32(len(out.Solution))
		out.Right = s.appendBlock(out.Right, s.B, a, force, area)
		out.Solution = s.appendBlock(out.Solution, s.X, a, 1, s.viscosity/s.cell)
	}
	var sums []float64 // a dense block
	var touched, columns []int32
	for a, rows := range s.System.Blocks {
		columns = columns[:0]
		for _, t := range rows.Terms {
			if int(t.Column) <= a && !slices.Contains(columns, t.Column) {
				columns = append(columns, t.Column)
			}
		}
		slices.Sort(columns)
		for _, c := range columns {
			width := int32(s.System.Blocks[c].Size)
			if n := rows.Size * int(width); len(sums) < n {
				sums = make([]float64, n)
			}
			touched = touched[:0]
			s.entries(int32(a), c, func(i, j int32, value float64) {
				if sums[i*width+j] == 0 {
					touched = append(touched, i*width+j)
				}
				sums[i*width+j] += value
			})
			slices.Sort(touched)
			for _, at := range touched {
				i, j, value := at/width, at%width, sums[at]
				if sums[at] = 0; math.Abs(value) <= 10*negligible || starts[a]+i < starts[c]+j {
					continue
				}
				scale := area
				if int(i) < rows.Positive && int(j) < s.System.Blocks[c].Positive {
					scale = force
				}
				out.Lower = append(out.Lower, dataset.Entry{Row: starts[a] + i, Column: starts[c] + j, Value: scale * value})
			}
		}
	}
	return out
}

func (s *State) appendBlock(out, x []float64, block int, velocity, pressure float64) []float64 {
	b := &s.System.Blocks[block]
	for i := 0; i < b.Positive; i += s.dim {
		var v geom.Vec
		copy(v[:s.dim], x[b.Start+i:])
		v = turn(v, s.owners[block].along).Scale(velocity)
		out = append(out, v[:s.dim]...)
	}
	for _, p := range x[b.Start+b.Positive : b.Start+b.Size] {
		out = append(out, pressure*p)
	}
	return out
}

// entries visits the terms of one block of the matrix, turned to the world's axes.
func (m *Model) entries(a, c int32, visit func(i, j int32, value float64)) {
	// shares returns the two unknowns along the world's axes that one along a block's is made of.
	shares := func(block, i int32) (first int32, weights [2]float64) {
		along := m.owners[block].along
		switch axis := i % int32(m.dim); {
		case int(i) >= m.System.Blocks[block].Positive || axis == 2:
			return i, [2]float64{1, 0}
		case axis == 0:
			return i, [2]float64{real(along), imag(along)}
		}
		return i - 1, [2]float64{-imag(along), real(along)}
	}
	for _, t := range m.System.Blocks[a].Terms {
		if t.Column != c {
			continue
		}
		for _, e := range t.Matrix.Entries {
			if t.Transpose {
				e.Row, e.Column = e.Column, e.Row
			}
			i, down := shares(a, e.Row)
			j, across := shares(c, e.Column)
			for p, u := range down {
				for q, v := range across {
					if u*v != 0 {
						visit(i+int32(p), j+int32(q), u*v*e.Value)
					}
				}
			}
		}
	}
}
