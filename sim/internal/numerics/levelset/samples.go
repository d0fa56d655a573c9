package levelset

import (
	"math"
	"math/rand/v2"

	"piclab/internal/contour"
	"piclab/sim/geom"
)

// A Sample is a point of the surface.
type Sample struct {
	X       geom.Vec
	Area    geom.Vec // the outward normal, times the area that it stands for
	Nearest int32    // particle
}

// A Rule places samples on each piece of the contour, which shares its area equally among them.
// The zero Rule takes Gauss's points: two on a segment, and three on a triangle.
type Rule struct {
	// Random, if set, draws them instead, so many to a unit of area. Their number on a piece is
	// Poisson's, but at least one, so that no area is lost.
	Random float64
	Seed   [2]uint64
}

// small is the area under which one sample, at the centre, does for a piece.
const small = 0.1

// Samples returns those of the whole surface, which last until the next call.
func (s *Set) Samples(rule Rule) []Sample {
	for s.rule = rule; len(s.sampled) < len(s.blocks); {
		s.sampled = append(s.sampled, nil)
	}
	s.each(len(s.blocks), (*Set).sample)
	s.combined = s.combined[:0]
	for _, list := range s.sampled[:len(s.blocks)] {
		s.combined = append(s.combined, list...)
	}
	return s.combined
}

func (s *Set) sample(w *worker, index int) {
	b, list := &s.blocks[index], s.sampled[index][:0]
	var random source
	random.Seed(mix(mix(s.rule.Seed[0])+s.rule.Seed[1]), mix(mix(mix(uint64(b.at[0]))+uint64(b.at[1]))+uint64(b.at[2])))
	corner := s.corner(b)
	s.cut(w, b, func(cell [3]int) {
		for _, piece := range w.cell.Surface {
			area := w.cell.Area(piece)
			n := s.Dim
			if s.rule.Random > 0 {
				n = max(1, random.poisson(s.rule.Random*area.Norm()))
			} else if area.Dot(area) < small*small {
				n = 1
			}
			for i := range n {
				x := s.point(&w.cell, piece, i, n, &random)
				for a := range s.Dim {
					x[a] += corner[a] + float64(cell[a])
				}
				list = append(list, Sample{x, area.Scale(1 / float64(n)), s.nearest(w, corner, x)})
			}
		}
	})
	s.sampled[index] = list
}

// point returns the ith of n on a piece.
func (s *Set) point(c *contour.Cell, piece contour.Piece, i, n int, random *source) (x geom.Vec) {
	var weights [3]float64
	switch {
	case s.rule.Random > 0 && s.Dim == 2:
		u := random.uniform()
		weights = [3]float64{u, 1 - u}
	case s.rule.Random > 0:
		root, u := math.Sqrt(random.uniform()), random.uniform()
		weights = [3]float64{1 - root, root * u, root * (1 - u)}
	case n == 1:
		weights = [3]float64{1 / float64(s.Dim), 1 / float64(s.Dim), 1 / float64(s.Dim)}
	case s.Dim == 2:
		weights[i], weights[1-i] = 0.5+math.Sqrt(3)/6, 0.5-math.Sqrt(3)/6
	default:
		weights = [3]float64{1. / 6, 1. / 6, 1. / 6}
		weights[i] = 2. / 3
	}
	for k, point := range piece[:s.Dim] {
		for a := range s.Dim {
			x[a] += weights[k] * c.Points[point][a]
		}
	}
	return x
}

// A source is a block's own random numbers.
type source struct{ rand.PCG }

func (r *source) uniform() float64 { return float64(r.Uint64()>>11) / (1 << 53) }

// poisson counts the arrivals, at a rate of one, in a time.
func (r *source) poisson(time float64) (n int) {
	for time += math.Log(1 - r.uniform()); time > 0; time += math.Log(1 - r.uniform()) {
		n++
	}
	return n
}

// mix is the finaliser of SplitMix64.
func mix(h uint64) uint64 {
	h += 0x9e3779b97f4a7c15
	h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
	h = (h ^ h>>27) * 0x94d049bb133111eb
	return h ^ h>>31
}
