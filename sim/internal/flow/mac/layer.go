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
// The share that is replaced fades with the distance, at a free surface, and where the quadratic would not be stable or damped.
type boundaryLayer struct {
	*Solver
	passive
	carried [3][]carriedFace // for each of the solids' layer
}

type carriedFace struct{ value, share float64 }

const (
	layerDepth = 4 // cells
	// layerReynolds is the cell's Reynolds number, in the obstacle's frame, at which half of the share is left.
	layerReynolds = 40
)

func hasBoundaryLayer(c cases.Case) bool {
	return Viscous(c) && slices.ContainsFunc(c.Obstacles, func(o cases.Obstacle) bool { return o.NoSlip })
}

func (l *boundaryLayer) begin(context.Context, float64) error {
	usable := !l.next.reflected && l.Now.dt > 0 // the first velocity is not yet continued into the obstacles
	for a := range l.dim {
		l.carried[a] = l.carried[a][:0]
		for i := 0; usable && i < len(l.solids.layer[a]); i++ {
			l.carried[a] = append(l.carried[a], l.carry(a, &l.solids.layer[a][i]))
		}
	}
	return nil
}

func (l *boundaryLayer) carry(a int, f *skinFace) carriedFace {
	x, cells := position(l.cell(f.face), l.Grid.Offset(a)), l.next.dt/l.Grid.Dx()
	solid := l.solids.states[f.owner].VelocityAt(f.arm)
	if l.kind[a][f.face] != free && l.kind[a][f.face] != stuck {
		return carriedFace{}
	}
	velocity := l.driftAt(x)
	move := velocity.Scale(cells)
	reach := max(math.Abs(move[0]), math.Abs(move[1]), math.Abs(move[2]))
	if !(reach < 1) {
		return carriedFace{}
	}
	re := velocity.Sub(solid).Norm() * l.Grid.Dx() / l.viscosityAt(f.face) / layerReynolds
	share := min(1, 2-2*f.distance/layerDepth) * l.submersion(f.face) * min(1, 4*(1-reach)) / (1 + re*re)
	if l.solids.held[a][f.face] != 0 {
		return carriedFace{solid[a], share}
	}
	return carriedFace{l.quadratic(a, f, l.driftAt(x.Sub(move)).Scale(-cells)), share}
}

// submersion is 1 in or beside a cell that is deep in the fluid, and falls to 0 at a free surface.
func (l *boundaryLayer) submersion(cell int) float64 {
	level, near := l.Now.Level[cell], l.around(cell)
	for _, pair := range near[:l.dim] {
		level = min(level, l.Now.Level[pair[0]], l.Now.Level[pair[1]])
	}
	return max(0, min(1, 4*(-level-1)))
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

// quadratic returns the Taylor series of the last velocity about a face, by central differences, at an offset d in
// cells. Into the obstacle the relative velocity goes on in proportion to the distance, so that it has no kink.
func (l *boundaryLayer) quadratic(a int, f *skinFace, d geom.Vec) float64 {
	v, near, dx := l.velocity.Component(a), l.around(f.face), l.Grid.Dx()
	then := &l.Now.Bodies[f.owner]
	solid := l.solids.states[f.owner].VelocityAt(f.arm)
	shift := solid.Scale(l.next.dt)
	distance := f.distance + f.normal.Dot(shift)/dx // from where the surface was
	rigid := func(offset geom.Vec) float64 { return then.VelocityAt(f.arm.Add(shift).Add(offset.Scale(dx)))[a] }
	stored := func(offset geom.Vec) float64 {
		i := f.face
		for b, by := range offset[:l.dim] {
			if by != 0 {
				i += near[b][int(by+1)/2] - f.face
			}
		}
		return v[i]
	}
	outward := geom.Vec{math.Round(f.normal[0]), math.Round(f.normal[1]), math.Round(f.normal[2])}
	slope := (stored(outward) - rigid(outward)) / max(0.5, distance+f.normal.Dot(outward))
	at := func(offset geom.Vec) float64 {
		if s := distance + f.normal.Dot(offset); s <= 0 {
			return rigid(offset) + s*slope
		}
		return stored(offset)
	}

	centre, axes := at(geom.Vec{}), geom.Identity()
	sum := centre
	for b, p := range axes[:l.dim] {
		above, below := at(p), at(p.Scale(-1))
		sum += d[b] * (above - below + d[b]*(above-2*centre+below)) / 2
		for c, q := range axes[:b] {
			sum += d[b] * d[c] * (at(p.Add(q)) + at(p.Add(q).Scale(-1)) - at(p.Sub(q)) - at(q.Sub(p))) / 4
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
