package mac

import (
	"context"
	"math"
	"slices"

	"piclab/sim/cases"
	"piclab/sim/geom"
	"piclab/sim/grid"
)

// boundaryLayer carries the viscous layer on a no-slip obstacle on the grid.
//
// There the velocity bends within a cell, so a trip to the particles and back changes it by an amount that depends
// on how they happen to lie. That would thicken the layer, and make the force wander in a steady flow. So what the
// particles bring is replaced by the last step's velocity at the point that the fluid came from, by a quadratic.
//
// The share that is replaced fades with the distance, and where the quadratic would not be stable or damped.
type boundaryLayer struct {
	*Solver
	passive
	carried  [3][]carriedFace // for each of the solids' layer
	crossing []float64        // each obstacle's greatest speed along its normal
}

// A layerFace is within layerDepth of a no-slip surface.
type layerFace struct {
	face, owner int
	share       float64
}

type carriedFace struct{ value, share float64 }

const (
	layerDepth = 4 // cells
	// Half of the share is left at these Reynolds numbers of a cell: by the flow past the surface, and by the surface's
	// own speed along its normal. Particles follow a surface that crosses the grid better than the quadratic does.
	passingReynolds, crossingReynolds = 40, 0.1
)

func hasBoundaryLayer(c cases.Case) bool {
	return Viscous(c) && c.Liquid == nil && slices.ContainsFunc(c.Obstacles, func(o cases.Obstacle) bool { return o.NoSlip })
}

func (l *boundaryLayer) begin(context.Context, float64) error {
	clear(l.crossing)
	for _, f := range l.solids.skin[0] {
		if math.Abs(f.distance) < 1 {
			l.crossing[f.owner] = max(l.crossing[f.owner], math.Abs(l.solids.states[f.owner].VelocityAt(f.arm).Dot(f.normal)))
		}
	}
	for a := range l.dim {
		l.carried[a] = l.carried[a][:0]
		for i := 0; !l.next.reflected && i < len(l.solids.layer[a]); i++ {
			l.carried[a] = append(l.carried[a], l.carry(a, l.solids.layer[a][i]))
		}
	}
	return nil
}

func (l *boundaryLayer) carry(a int, f layerFace) carriedFace {
	x, cells := position(l.cell(f.face), l.Grid.Offset(a)), l.next.dt/l.Grid.Dx()
	solid := l.solids.states[f.owner].VelocityAt(l.arm(f.owner, l.Place(x)))
	if l.kind[a][f.face] != free && l.kind[a][f.face] != stuck {
		return carriedFace{}
	}
	velocity := l.driftAt(x)
	move := velocity.Scale(cells)
	reach := max(math.Abs(move[0]), math.Abs(move[1]), math.Abs(move[2]))
	if !(reach < 1) {
		return carriedFace{}
	}
	perSpeed := l.Grid.Dx() / l.viscosityAt(f.face)
	passing, crossing := perSpeed*velocity.Sub(solid).Norm()/passingReynolds, perSpeed*l.crossing[f.owner]/crossingReynolds
	share := f.share * min(1, 4*(1-reach)) / (1 + passing*passing + crossing*crossing)
	if l.kind[a][f.face] == stuck {
		return carriedFace{solid[a], share}
	}
	return carriedFace{l.quadratic(l.velocity.Component(a), f.face, l.driftAt(x.Sub(move)).Scale(-cells)), share}
}

// driftAt returns the velocity with which the fluid at a position moves in this step.
func (l *boundaryLayer) driftAt(x geom.Vec) (v geom.Vec) {
	lead := l.multistep.lead()
	for a := range l.dim {
		v[a], _ = l.Interpolate(l.velocity.Component(a), l.Grid.Offset(a), x)
		if lead > 0 {
			acceleration, _ := l.Interpolate(l.Now.history.fluid[0].Component(a), l.Grid.Offset(a), x)
			v[a] += lead * acceleration
		}
	}
	return v
}

// quadratic returns the Taylor series of some values about an index, by central differences, at an offset in cells.
func (l *Lattice) quadratic(v []float64, i int, d geom.Vec) float64 {
	near, sum := l.around(i), v[i]
	for a, p := range near[:l.dim] {
		sum += d[a] * (v[p[1]] - v[p[0]] + d[a]*(v[p[1]]-2*v[i]+v[p[0]])) / 2
		for b, q := range near[:a] {
			sum += d[a] * d[b] * (v[p[1]+q[1]-i] + v[p[0]+q[0]-i] - v[p[1]+q[0]-i] - v[p[0]+q[1]-i]) / 4
		}
	}
	return sum
}

func (l *boundaryLayer) prepare(stage Stage) {
	for a := range l.dim {
		u := stage.Velocity.Component(a)
		for i, c := range l.carried[a] {
			face := l.solids.layer[a][i].face
			u[face] += c.share * (c.value - u[face])
		}
	}
}

func (*boundaryLayer) enforce(*grid.Field, fieldKind) {}
