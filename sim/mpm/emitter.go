package mpm

import (
	"errors"
	"fmt"
	"math"

	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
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

// A nozzle is an emitter's layer of particles.
type nozzle struct {
	Emitter
	layer  []geom.Vec // in cells
	mass   float64    // of each
	period float64    // the time between layers
}

const emitSpacing = 0.5 // cells

func (s *Sim) newNozzle(e Emitter) (nozzle, error) {
	speed := e.Velocity.Norm()
	err := errors.Join(check.Vec("its Center", e.Center, s.dim), check.Vec("its Velocity", e.Velocity, s.dim),
		check.Optional("its From", e.From), check.Optional("its Until", e.Until))
	switch {
	case err != nil:
	case !(e.Radius > 0 && e.Radius <= s.setup.Domain.Size().Norm()):
		err = fmt.Errorf("its Radius is %g; it must be positive, and fit in the domain", e.Radius)
	case speed == 0:
		err = errors.New("its Velocity is zero, so nothing would flow")
	case e.Until != 0 && e.Until <= e.From:
		err = fmt.Errorf("it closes at %g, before it opens at %g", e.Until, e.From)
	default:
		err = s.checkRoom(math.Pow(2*e.Radius/s.dx/emitSpacing, float64(s.dim-1)))
	}
	if err != nil {
		return nozzle{}, err
	}
	along, count := e.Velocity.Scale(1/speed), max(1, int(math.Round(2*e.Radius/s.dx/emitSpacing)))
	across, area, depth := along.Cross(geom.Vec{0, 0, 1}), 2*e.Radius, 1
	if s.dim == 3 {
		if area, depth = math.Pi*e.Radius*e.Radius, count; across.Norm() < 0.5 {
			across = along.Cross(geom.Vec{1})
		}
	}
	across = across.Scale(e.Radius / across.Norm())
	var places []geom.Vec
	for k := range count * depth {
		if a, b := float64(2*(k%count)+1)/float64(count)-1, float64(2*(k/count)+1)/float64(depth)-1; a*a+b*b < 1 {
			places = append(places, e.Center.Add(across.Scale(a)).Add(along.Cross(across).Scale(b)))
		}
	}
	n := nozzle{Emitter: e, mass: e.Material.Density * area * emitSpacing * s.dx / float64(len(places)), period: emitSpacing * s.dx / speed}
	n.layer, err = s.inCells(places, "particle")
	return n, err
}

// layers returns how many have left by a time. Each leaves in the middle of its period.
func (n *nozzle) layers(t float64) float64 {
	if n.Until != 0 {
		t = min(t, n.Until)
	}
	return max(0, math.Floor((t-n.From)/n.period+0.5))
}

// due returns the particles, by kind, that are emitted or appear from now to a time, where they are then.
// It returns nil if there are none.
func (s *Sim) due(end float64) (batches []batch, err error) {
	total := 0.0
	reserve := func(more float64) error {
		if total += more; batches == nil {
			batches = make([]batch, len(s.kinds))
		}
		return s.checkRoom(total)
	}
	for kind := range s.setup.Bodies {
		// The factor lets a step that is meant to end at From count as reaching it.
		if from := s.setup.Bodies[kind].From * (1 - 1e-12); s.time < from && from <= end {
			if err := reserve(float64(len(s.kinds[kind].late.x))); err != nil {
				return nil, err
			}
			batches[kind] = s.kinds[kind].late
		}
	}
	for i := range s.nozzles {
		n, kind := &s.nozzles[i], len(s.setup.Bodies)+i
		first, last := n.layers(s.time), n.layers(end)
		if first == last {
			continue
		}
		if err := reserve((last - first) * float64(len(n.layer))); err != nil {
			return nil, err
		}
		b := batch{mass: []float64{n.mass}, F: geom.Identity(), motion: func(int) (geom.Vec, geom.Mat, error) { return n.Velocity, geom.Mat{}, nil }}
		for k := first; k < last; k++ {
			travel := n.Velocity.Scale((end - n.From - (k+0.5)*n.period) / s.dx)
			for _, x := range n.layer {
				if x = x.Add(travel); !s.inDomain(x, 1e-9) {
					return nil, fmt.Errorf("%s would put a particle at %s, outside the domain; point it inwards, or use a shorter Dt", s.kinds[kind].name, s.format(s.place(x)))
				}
				b.x = append(b.x, x)
			}
		}
		batches[kind] = b
	}
	return batches, nil
}
