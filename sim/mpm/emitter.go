package mpm

import (
	"errors"
	"fmt"
	"math"

	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/solid/source"
	"piclab/sim/material"
)

// An Emitter is a nozzle from which material flows, in layers of particles half a cell apart. The
// mass that it gives in a unit of time is exactly the density times the speed times its area.
type Emitter struct {
	Name     string // for errors; it may be empty
	Material material.Material
	Tension  float64 // as a [Body] has
	Center   geom.Vec
	Radius   float64  // of a disc across the Velocity; in 2D, half the width
	Velocity geom.Vec // not zero
	From     float64  // the time at which it opens
	Until    float64  // and closes; never, by default
}

const emitSpacing = 0.5 // cells

// newNozzle lays out an emitter's layer of particles.
func (a *assembly) newNozzle(kind int, e Emitter) (source.Nozzle, error) {
	speed := e.Velocity.Norm()
	err := errors.Join(check.Vec("its Center", e.Center, a.Dim), check.Vec("its Velocity", e.Velocity, a.Dim),
		check.Optional("its From", e.From), check.Optional("its Until", e.Until))
	switch {
	case err != nil:
	case !(e.Radius > 0 && e.Radius <= a.Domain.Size().Norm()):
		err = fmt.Errorf("its Radius is %g; it must be positive, and fit in the domain", e.Radius)
	case speed == 0:
		err = errors.New("its Velocity is zero, so nothing would flow")
	case e.Until != 0 && e.Until <= e.From:
		err = fmt.Errorf("it closes at %g, before it opens at %g", e.Until, e.From)
	default:
		err = a.CheckRoom(math.Pow(2*e.Radius/a.Dx/emitSpacing, float64(a.Dim-1)))
	}
	if err != nil {
		return source.Nozzle{}, err
	}
	along, count := e.Velocity.Scale(1/speed), max(1, int(math.Round(2*e.Radius/a.Dx/emitSpacing)))
	across, area, depth := along.Cross(geom.Vec{0, 0, 1}), 2*e.Radius, 1
	if a.Dim == 3 {
		if area, depth = math.Pi*e.Radius*e.Radius, count; across.Norm() < 0.5 {
			across = along.Cross(geom.Vec{1})
		}
	}
	across = across.Scale(e.Radius / across.Norm())
	var places []geom.Vec
	for k := range count * depth {
		p, q := float64(2*(k%count)+1)/float64(count)-1, float64(2*(k/count)+1)/float64(depth)-1
		if p*p+q*q < 1 {
			places = append(places, e.Center.Add(across.Scale(p)).Add(along.Cross(across).Scale(q)))
		}
	}
	n := source.Nozzle{
		Kind: kind, Velocity: e.Velocity, From: e.From, Until: e.Until,
		Mass: e.Material.Density * area * emitSpacing * a.Dx / float64(len(places)), Period: emitSpacing * a.Dx / speed,
	}
	n.Layer, err = a.inCells(places, "particle")
	return n, err
}
