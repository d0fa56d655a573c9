package elim

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/compute/vec"
)

// An Entry is a number in a sparse matrix.
type Entry struct {
	Row, Column int32
	Value       float64
}

// A Sparse matrix is a contribution to one block of a system. Its address is its identity: blocks
// that are sums of the same ones are the same.
type Sparse struct{ Entries []Entry }

// Apply adds scale times the product with x to y.
func (s *Sparse) Apply(y, x []float64, scale float64, transpose bool) {
	if transpose {
		for _, e := range s.Entries {
			y[e.Column] += scale * e.Value * x[e.Row]
		}
		return
	}
	for _, e := range s.Entries {
		y[e.Row] += scale * e.Value * x[e.Column]
	}
}

// A Term is a contribution to a block row.
type Term struct {
	Matrix    *Sparse
	Column    int32
	Transpose bool
}

// A Block is a group of unknowns of a saddle-point system. Those with positive pivots come first,
// and then no pivoting is needed.
type Block struct {
	Size, Positive int
	Start          int // in a vector, where each block is padded with zeros to whole tiles
	Terms          []Term
}

func (b *Block) padded() int { return pool.Chunks(b.Size, vec.Tile) * vec.Tile }

// A System is a symmetric matrix of blocks.
type System struct {
	Blocks []Block
	// Singular says that the vector which is 1 at each negative pivot, and else 0, spans the null space.
	Singular bool
	// Unknowns counts those of all the blocks, and Length is that of a vector.
	Unknowns, Length int
}

// NewBlock adds a block, and returns its number.
func (s *System) NewBlock(size, positive int) int32 {
	b := Block{Size: size, Positive: positive, Start: s.Length}
	s.Blocks, s.Unknowns, s.Length = append(s.Blocks, b), s.Unknowns+size, s.Length+b.padded()
	return int32(len(s.Blocks) - 1)
}

// Add adds m to a block and, off the diagonal, its transpose to the opposite one.
func (s *System) Add(row, column int32, m *Sparse) {
	s.Blocks[row].Terms = append(s.Blocks[row].Terms, Term{m, column, false})
	if row != column {
		s.Blocks[column].Terms = append(s.Blocks[column].Terms, Term{m, row, true})
	}
}

// Part returns a block's part of a vector, with its padding.
func (s *System) Part(x []float64, block int32) []float64 {
	b := &s.Blocks[block]
	return x[b.Start:][:b.padded()]
}

// residual sets r to b - K x, and returns its norm.
func (s *System) residual(r, b, x []float64) float64 {
	const chunk = 64
	squares := make([]float64, pool.Chunks(len(s.Blocks), chunk))
	pool.Run(len(squares), pool.Func(func(_, task int) {
		lo, hi := pool.Chunk(len(s.Blocks), chunk, task)
		for a := int32(lo); a < int32(hi); a++ {
			part := s.Part(r, a)
			copy(part, s.Part(b, a))
			for _, t := range s.Blocks[a].Terms {
				t.Matrix.Apply(part, s.Part(x, t.Column), -1, t.Transpose)
			}
			squares[task] += floats.Dot(part, part)
		}
	}))
	return math.Sqrt(floats.Sum(squares))
}

// Largest returns the block that has the most unknowns.
func (s *System) Largest() (block int32) {
	for a := range s.Blocks {
		if s.Blocks[a].Size > s.Blocks[block].Size {
			block = int32(a)
		}
	}
	return block
}
