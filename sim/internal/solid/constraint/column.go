package constraint

import (
	"math"

	"piclab/sim/geom"
)

// ColumnLen is the number of nodes in a column: enough for the widest kernel, across an oblique surface.
const ColumnLen = 6

// A Column is a line of nodes along the axis that is nearest to a surface's normal. There is one for each
// cell's face of the surface, so their constraints neither leave gaps nor lock the material.
type Column struct {
	Nodes   [ColumnLen]int     // -1 for one that is not stored
	Heights [ColumnLen]float64 // over the surface's tangent plane, in cells
	Normal  geom.Vec           // towards the material
}

// Axis returns that of the column for a normal. It is biased, so that rounding does not decide on a diagonal.
func Axis(normal geom.Vec) int {
	x, y, z := 1.01*math.Abs(normal[0]), 1.02*math.Abs(normal[1]), math.Abs(normal[2])
	switch {
	case y >= x && y >= z:
		return 1
	case x >= z:
		return 0
	}
	return 2
}

// NewColumn returns the column along an axis through a node that is so high over the surface: a cell at most.
func (s *Set) NewColumn(node, axis int, height float64, normal geom.Vec) (c Column) {
	i, j, k := s.Tiles.Cell(node)
	c.Normal = normal
	for n := range ColumnLen {
		at, offset := [3]int{i, j, k}, n-ColumnLen/2
		at[axis] += offset * int(math.Copysign(1, normal[axis]))
		c.Nodes[n], c.Heights[n] = s.Tiles.Index(at[0], at[1], at[2]), height+float64(offset)*math.Abs(normal[axis])
	}
	return c
}

// A Face is the part of the material's surface that faces a column's.
type Face struct {
	Area   float64 // Σ c_i, before the weights are scaled
	Volume float64 // of the material on the nodes within a cell of the surface
	Gap    float64 // its height over the surface, in cells; less if some particles are ahead of it

	first, count   int // its shares
	heights        [ColumnLen]float64
	mean, variance float64 // of those, by the weights
}

// AppendFace appends the shares c_i ∝ -a_i · n of the material on some nodes at the column's places, which sum to sign.
// A weight may be slightly negative, as the quadrature makes it, but not as the far side of a thin body would. The weights
// fade beyond the kernel's radius, where a_i is only the noise of disordered particles.
func (s *Set) AppendFace(shares []Share, c *Column, nodes *[ColumnLen]int, sign float64) (_ []Share, f Face) {
	reach, nearest := s.Kernel.Radius()+0.75, math.Inf(1)
	f.first = len(shares)
	for n, node := range nodes {
		height := c.Heights[n]
		if node < 0 || math.Abs(height) >= reach {
			continue
		}
		volume, area := s.Occupied(node)
		facing := -sign * area.Dot(c.Normal)
		if math.Abs(height) <= 1 {
			f.Volume += volume
		}
		if volume > 1e-4 && facing >= 0 { // D a/V leads from the mean of the particles that a node has
			nearest = min(nearest, sign*height+s.Stencil.Variance*facing/volume)
		}
		if weight := max(facing, -0.12*volume) * min(1, 2*(reach-math.Abs(height))); math.Abs(weight) > 1e-9*volume {
			shares, f.heights[f.count] = append(shares, Share{node, weight}), height
			f.count, f.Area, f.mean = f.count+1, f.Area+weight, f.mean+weight*height
		}
	}
	if !(f.Area > 0) {
		return shares[:f.first], Face{Volume: f.Volume}
	}
	f.mean /= f.Area
	for i, height := range f.heights[:f.count] {
		share := &shares[f.first+i]
		f.variance += share.Weight / f.Area * (height - f.mean) * (height - f.mean)
		share.Weight *= sign / f.Area
	}
	f.Gap = min(sign*f.mean, nearest-0.1)
	return shares, f
}

// MeetAt tilts the weights of two faces of one column, so that both are centred at the same height. At an edge that may
// take more than is safe, and then they only come nearer.
func (f *Face) MeetAt(other *Face, shares []Share) {
	tilt := max(-3, min(3, (other.mean-f.mean)/max(f.variance+other.variance, 0.01)))
	for _, face := range [2]*Face{f, other} {
		for i, height := range face.heights[:face.count] {
			shares[face.first+i].Weight *= 1 + tilt*(height-face.mean)
		}
		tilt = -tilt
	}
}

// Margins are gaps, in cells, that must exceed the roughness of the material's faces.
type Margins struct {
	Touch float64 // up to which a face touches
	Grip  float64 // up to which a surface that the material cannot leave holds it
}

// Smooth is for solids that a regular layout fills.
var Smooth = Margins{Touch: 0.04, Grip: 0.1}

// longestTether is the gap up to which a surface that the material cannot leave does not let it. A face that is held seems
// to have a gap once it is stretched or sheared far.
const longestTether = 0.9

var apart = Rule{Kind: Separating}

// Across returns a contact that acts across a gap, in cells: the material may close it in the step, and no more.
func (s *Set) Across(c Contact, gap float64, m Margins) Contact {
	holds := c.Rule.Kind != Separating
	if gap <= Smooth.Touch || holds && gap <= m.Grip {
		return c
	}
	if gap <= m.Touch { // a rough face settles slowly, so that its noise makes no impacts
		c.Velocity = c.Velocity.Sub(c.Normal.Scale(0.01 * (gap - Smooth.Touch) * s.Dx / s.Dt))
		return c
	}
	speed := (gap - m.Touch/2) * s.Dx / s.Dt
	if holds && gap <= longestTether {
		c.tether = speed
	} else if holds {
		c.Rule = &apart
	}
	c.gap, c.Velocity = gap, c.Velocity.Sub(c.Normal.Scale(speed))
	return c
}
