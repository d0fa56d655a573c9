// Package source adds particles to a running MPM simulation: the layers that leave a nozzle, and the
// bodies that appear late. They join at the end of the step in which they are due. It also says which leave (sink.go).
package source

import (
	"context"
	"fmt"
	"math"

	"piclab/sim/geom"
	"piclab/sim/internal/solid/step"
	"piclab/sim/progress"
)

// A Nozzle gives one layer of particles in each period.
type Nozzle struct {
	Kind        int
	Layer       []geom.Vec // in cells
	Mass        float64    // of each
	Velocity    geom.Vec
	Period      float64
	From, Until float64 // with an Until of zero it never closes

	warned bool
}

// layers returns how many have left by a time. Each leaves in the middle of its period.
func (n *Nozzle) layers(t float64) float64 {
	if n.Until != 0 {
		t = min(t, n.Until)
	}
	return max(0, math.Floor((t-n.From)/n.Period+0.5))
}

// A Late is a body that appears at a time. Its Motion must not fail.
type Late struct {
	step.Batch
	Kind int
	From float64
}

type sources struct {
	step.Defaults
	*step.State
	nozzles []Nozzle
	late    []Late

	due   []step.Batch // by kind, in the step in hand; nil if there are none
	count float64      // of their particles
}

// Add plugs the sources in, if there are any.
func Add(s *step.State, nozzles []Nozzle, late []Late) {
	if len(nozzles)+len(late) == 0 {
		return
	}
	var kinds []int
	for _, n := range nozzles {
		kinds = append(kinds, n.Kind)
	}
	for _, l := range late {
		kinds = append(kinds, l.Kind)
	}
	for _, kind := range kinds {
		if k := &s.Kinds[kind]; !k.Law.Relaxed(k.History()) { // it brings energy that is not in the ledger
			s.WatchEnergyEvery(0)
		}
	}
	s.AddPart(&sources{State: s, nozzles: nozzles, late: late})
}

func (s *sources) Bound(b *step.Bounds) {
	for i := range s.nozzles {
		b.Speed = max(b.Speed, s.nozzles[i].Velocity.Norm())
	}
	for i := range s.late {
		if from := s.late[i].From; from > s.Time { // so that it is not much later than it should be
			b.Dt = min(b.Dt, from/16)
		}
	}
}

func (s *sources) Prepare(context.Context) error {
	s.due, s.count = nil, 0
	for i := range s.late {
		l := &s.late[i]
		from := l.From * (1 - 1e-12) // so that a step that is meant to end at From reaches it
		if s.Time >= from || from > s.End {
			continue
		}
		if err := s.reserve(float64(len(l.X))); err != nil {
			return err
		}
		s.due[l.Kind] = l.Batch
	}
	for i := range s.nozzles {
		if err := s.emit(&s.nozzles[i]); err != nil {
			return err
		}
	}
	s.Expect(s.due)
	return nil
}

// Detect holds back the layers of a nozzle that is buried in a solid or a granular material. Nothing would make room
// for them, so the mass would pile up unseen. A liquid makes room (package volume).
func (s *sources) Detect(ctx context.Context) error {
	for i := 0; i < len(s.nozzles) && s.due != nil && !s.Textbook; i++ {
		n := &s.nozzles[i]
		if k := &s.Kinds[n.Kind]; k.Liquid || len(s.due[n.Kind].X) == 0 || !s.buried(n) {
			continue
		}
		s.due[n.Kind] = step.Batch{}
		if !n.warned {
			n.warned = true
			progress.Warn(ctx, fmt.Sprintf("at t = %.4g %s is buried, and gives nothing while it is; move it clear of the heap",
				s.Time, s.Kinds[n.Kind].Name))
		}
	}
	return nil
}

// buried reports whether the grid is denser at a nozzle than a free jet could make it. That fills only its front.
func (s *sources) buried(n *Nozzle) bool {
	mass, sum := s.GridMass(), 0.0
	for _, x := range n.Layer {
		node := s.Tiles.Index(int(math.Round(x[0])), int(math.Round(x[1])), int(math.Round(x[2])))
		for ; node >= 0; node = s.NextCopy(node) {
			sum += mass[node]
		}
	}
	return sum > 1.1*float64(len(n.Layer))*s.Kinds[n.Kind].Material.Density*s.CellVolume()
}

func (s *sources) reserve(particles float64) error {
	if s.due == nil {
		s.due = make([]step.Batch, len(s.Kinds))
	}
	s.count += particles
	return s.CheckRoom(s.count)
}

// emit makes the layers that leave in the step in hand, where they are at its end.
func (s *sources) emit(n *Nozzle) error {
	first, last := n.layers(s.Time), n.layers(s.End)
	if first == last {
		return nil
	}
	if err := s.reserve((last - first) * float64(len(n.Layer))); err != nil {
		return err
	}
	b := &s.due[n.Kind]
	b.Masses = []float64{n.Mass}
	b.Motion = func(int) (geom.Vec, geom.Mat, error) { return n.Velocity, geom.Mat{}, nil }
	for k := first; k < last; k++ {
		travel := n.Velocity.Scale((s.End - n.From - (k+0.5)*n.Period) / s.Dx)
		for _, start := range n.Layer {
			x := start.Add(travel)
			if !s.InDomain(x, 1e-9) {
				return fmt.Errorf("%s would put a particle at %s, outside the domain; point it inwards, or use a shorter Dt",
					s.Kinds[n.Kind].Name, s.Format(s.Place(x)))
			}
			b.X = append(b.X, x)
		}
	}
	return nil
}
