package contact

import (
	"math"

	"piclab/sim/geom"
)

// A dual is a number and its derivative along one direction. Relaxation is written in them, so the
// code that finds a force finds its exact derivative too, whichever way an attachment walks.
type dual struct{ v, d float64 }

func (a dual) add(b dual) dual      { return dual{a.v + b.v, a.d + b.d} }
func (a dual) sub(b dual) dual      { return dual{a.v - b.v, a.d - b.d} }
func (a dual) mul(b dual) dual      { return dual{a.v * b.v, a.d*b.v + a.v*b.d} }
func (a dual) div(b dual) dual      { return dual{a.v / b.v, (a.d - a.v/b.v*b.d) / b.v} }
func (a dual) scale(k float64) dual { return dual{k * a.v, k * a.d} }

// towards returns the number a share of the way to b.
func (a dual) towards(b, share dual) dual { return a.add(b.sub(a).mul(share)) }

var one = dual{v: 1}

type dualVec struct{ x, y, z dual }

func lift(v, d geom.Vec) dualVec {
	return dualVec{dual{v[0], d[0]}, dual{v[1], d[1]}, dual{v[2], d[2]}}
}

func (a dualVec) value() geom.Vec  { return geom.Vec{a.x.v, a.y.v, a.z.v} }
func (a dualVec) change() geom.Vec { return geom.Vec{a.x.d, a.y.d, a.z.d} }

func (a dualVec) add(b dualVec) dualVec { return dualVec{a.x.add(b.x), a.y.add(b.y), a.z.add(b.z)} }
func (a dualVec) sub(b dualVec) dualVec { return dualVec{a.x.sub(b.x), a.y.sub(b.y), a.z.sub(b.z)} }
func (a dualVec) times(k dual) dualVec  { return dualVec{a.x.mul(k), a.y.mul(k), a.z.mul(k)} }
func (a dualVec) dot(b dualVec) dual    { return a.x.mul(b.x).add(a.y.mul(b.y)).add(a.z.mul(b.z)) }

func (a dualVec) cross(b dualVec) dualVec {
	return dualVec{a.y.mul(b.z).sub(a.z.mul(b.y)), a.z.mul(b.x).sub(a.x.mul(b.z)), a.x.mul(b.y).sub(a.y.mul(b.x))}
}

func (a dualVec) norm() dual {
	square := a.dot(a)
	if n := math.Sqrt(square.v); n != 0 {
		return dual{n, square.d / (2 * n)}
	}
	return dual{}
}
