package fem

import (
	"piclab/sim/geom"
	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/engine/core"
)

// differences fills matrices with those of a field along the edges.
type differences struct {
	*Elements
	dst  *Matrices
	from core.Vector
}

const chunk = 4096

func (e *Elements) along(dst *Matrices, from core.Vector) {
	e.relative = differences{e, dst, from}
	pool.Run(pool.Chunks(len(e.Corners), chunk), &e.relative)
}

func (d *differences) Do(_, task int) {
	lo, hi := pool.Chunk(len(d.Corners), chunk, task)
	for a, values := range d.from[:d.dim] {
		for j, dst := range d.dst[a][:d.dim] {
			for i := lo; i < hi; i++ {
				dst[i] = values[d.Index[d.Corners[i][j+1]]] - values[d.Index[d.Corners[i][0]]]
			}
		}
	}
}

// sharing takes the edges' values to the vertices. Each vertex sums its own, so threads do not meet.
type sharing struct {
	*Elements
	out   [3][]float64 // each row of Elements.out, with its columns end to end
	first []int        // of each vertex's ends
	ends  []uint32     // twice a place in out, and 1 more if the edge starts at the vertex
	dst   core.Vector
	sign  float64
}

// link lists the edges at each vertex.
func (e *Elements) link() {
	n, s := len(e.Corners), &e.sharing
	s.Elements, s.first, s.ends = e, make([]int, len(e.Index)+2), make([]uint32, 2*e.dim*n)
	for a := range e.dim {
		s.out[a] = make([]float64, e.dim*n)
		for j := range e.dim {
			e.out[a][j] = s.out[a][j*n:][:n]
		}
	}
	each := func(visit func(vertex int32, end uint32)) {
		for k := range e.dim * n {
			visit(e.Corners[k%n][k/n+1], uint32(2*k))
			visit(e.Corners[k%n][0], uint32(2*k+1))
		}
	}
	each(func(v int32, _ uint32) { s.first[v+2]++ })
	for v := range e.Index {
		s.first[v+2] += s.first[v+1]
	}
	each(func(v int32, end uint32) {
		s.ends[s.first[v+1]] = end
		s.first[v+1]++
	})
}

const vertexChunk = chunk / 4

// share adds a sign times out to the vertices at the edges' ends.
func (e *Elements) share(dst core.Vector, sign float64) {
	e.sharing.dst, e.sharing.sign = dst, sign
	pool.Run(pool.Chunks(len(e.Index), vertexChunk), &e.sharing)
}

func (s *sharing) Do(_, task int) {
	lo, hi := pool.Chunk(len(s.Index), vertexChunk, task)
	last, signs := s.dim-1, [2]float64{s.sign, -s.sign} // in 2D, z is y over again
	xs, ys, zs := s.out[0], s.out[1], s.out[last]
	for v := lo; v < hi; v++ {
		i := s.Index[v]
		x, y, z := s.dst[0][i], s.dst[1][i], s.dst[last][i]
		for _, end := range s.ends[s.first[v]:s.first[v+1]] {
			k, sign := end/2, signs[end%2]
			x, y, z = x+sign*xs[k], y+sign*ys[k], z+sign*zs[k]
		}
		s.dst[0][i], s.dst[1][i], s.dst[last][i] = x, y, z
	}
}

// Diagonal adds to each vertex's block the part of what Linearise kept that joins it to itself.
func (e *Elements) Diagonal(blocks []geom.Mat) {
	for a := range e.dim {
		for b := range a + 1 {
			for k := range e.dim * e.dim {
				j, l := k/e.dim, k%e.dim
				for i, h := range e.hessian.Entry(a*e.dim+j, b*e.dim+l)() {
					if blocks[e.Corners[i][0]][a][b] += h; j == l {
						blocks[e.Corners[i][j+1]][a][b] += h
					}
				}
			}
		}
	}
	for v := range blocks {
		m := &blocks[v]
		m[0][1], m[0][2], m[1][2] = m[1][0], m[2][0], m[2][1]
	}
}
